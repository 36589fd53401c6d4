"""Case-control studies, whose columns are sampled, for the kinds that declare them."""

from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from fourfold.kernel.batches import taken
from fourfold.kernel.kind import Sampling
from fourfold.kernel.table import CASE_CONTROL, Table, says_case_control
from fourfold_tools.tabulation.valid_counts import accepted


def samples_columns(sampling: Sampling, attributes: Mapping[str, Any]) -> bool:
    """Whether these attributes make a study of this sampling one of cases and controls."""
    return says_case_control(attributes.get(sampling.case_control))


def case_control_setting(sampling: Sampling) -> dict[str, Any]:
    """The attribute that says so, with its value; empty if the kind has none."""
    return {sampling.case_control: CASE_CONTROL} if sampling.case_control else {}


def as_recorded(sampled: Table, sampling: Sampling) -> Iterator[Table]:
    """A flat batch whose rows are cases and controls, in order, as ``compare`` is given it.

    A table in which everyone or no one is exposed cannot be given so, and stays as it is.
    """
    counts, setting = sampled.counts.swapaxes(-2, -1), case_control_setting(sampling)

    def recorded(places: Any) -> Table:
        return attrs.evolve(taken(sampled, places), counts=counts[places], **setting)

    places = np.arange(len(counts))
    is_accepted = np.isin(places, accepted(recorded, len(counts), {}))
    for run in np.split(places, 1 + np.flatnonzero(np.diff(is_accepted))):
        yield recorded(run) if is_accepted[run[0]] else taken(sampled, run)
