"""Two independent groups, each with its events and non-events."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from fourfold import Axis, Column, Kind, Sampling, attribute
from fourfold.kinds.binomial import OUTCOMES, share
from fourfold.kinds.r_by_c import Labelled, unassociated
from fourfold.numerics import Discrete, Floats, restricted_groups

DESIGNS = ("trial", "cohort", "cross-sectional", "case-control")
NO_EFFECT = {"rd": 0.0, "rr": 1.0, "or": 1.0}


@attrs.frozen
class Fourfold(Labelled):
    """The base of the kinds whose last two axes hold four cells."""

    @property
    def cells(self) -> tuple[Floats, Floats, Floats, Floats]:
        """a, b, c and d of ``[[a, b], [c, d]]``, as floats so that products cannot overflow."""
        cells = self.counts.reshape(*self.counts.shape[:-2], 4)
        a, b, c, d = cells.transpose(-1, *range(cells.ndim - 1)).astype(float, order="C")
        return a, b, c, d


def _by_design(usual: Sequence[str], case_control: Sequence[str]) -> Callable[[Any], Sequence[str]]:
    return lambda table: case_control if table.design == "case-control" else usual


def _pooled(terms: Callable[..., tuple[Floats, Floats]]) -> Callable[[Any, Floats], Floats]:
    """Over strata, the Mantel-Haenszel value, which is the common one when there is one."""

    def truth(table: Fourfold, counts: Floats) -> Floats:
        a, b, c, d = counts.reshape(len(counts), -1, 4).T
        top, bottom = terms(a, b, c, d)
        n = a + b + c + d
        return np.asarray((top / n).sum(axis=0) / (bottom / n).sum(axis=0))

    return truth


AXES = (
    Axis("groups", _by_design(("Group 1", "Group 2"), ("Exposed", "Unexposed"))),
    Axis("outcomes", _by_design(OUTCOMES, ("Cases", "Controls"))),
)
EFFECTS = {
    "rd": _pooled(lambda a, b, c, d: (a * d - b * c, (a + b) * (c + d))),
    "rr": _pooled(lambda a, b, c, d: (a * (c + d), c * (a + b))),
    "or": _pooled(lambda a, b, c, d: (a * d, b * c)),
}


def is_observational(table: Any) -> bool:
    return table.design not in (None, "trial")


def risk(table: Any) -> str:
    """A cross-sectional study measures prevalence."""
    return "prevalence" if table.design == "cross-sectional" else "risk"


def words(table: Any) -> dict[str, str]:
    return {"risk": risk(table)}


def advice_of_the_design(table: Any, target: str) -> Iterator[str]:
    if target == "or" and table.design == "case-control":
        yield "It is near the risk ratio when both risks are under about 0.1."
    elif target == "or" and table.design:
        yield (
            f"Report the difference and the ratio, with the baseline {risk(table)}, before the "
            "odds ratio."
        )


def _advice(table: "TwoByTwo", target: str) -> Iterator[str]:
    a, b, c, d = table.counts.ravel().tolist()
    times = (
        (a + b) * d / (b * (c + d)) if a * b * c * d else 1
    )  # the odds ratio over the risk ratio
    if target == "or" and table.design != "case-control" and max(times, 1 / times) > 1.1:
        ratio = f"the {risk(table)} ratio"
        yield f"It is not near {ratio}, but {times:#.3g} times that; prefer {ratio}."
    else:
        yield from advice_of_the_design(table, target)


def two_shares(table: Any, labels: Sequence[Sequence[str]]) -> str:
    """Each group's risk; or in a case-control study, the exposure of cases and of controls."""
    counts, (groups, outcomes) = table.counts.reshape(-1, 2, 2).sum(axis=0), labels[-2:]
    verb = "occurred in"
    if table.design == "case-control":
        counts, groups, outcomes, verb = counts.T, outcomes, groups, "made up"
    first, second = (
        f'{share(x, x + y)} of "{name}"'
        for (x, y), name in zip(counts.tolist(), groups, strict=True)
    )
    return f'"{outcomes[0]}" {verb} {first} and {second}.'


def restricted(table: Any, counts: Floats, nulls: Mapping[str, float]) -> Floats:
    """The likeliest counts with the same group sizes and the stated effect, in each stratum."""
    name = next((name for name, usual in NO_EFFECT.items() if nulls.get(name, usual) != usual), "")
    return restricted_groups(name, nulls[name], counts) if name else unassociated(table, counts, {})


def _view(table: "TwoByTwo", labels: Sequence[Sequence[str]]) -> Iterator[list[Column]]:
    counts, (rows, columns) = table.counts, labels
    panel = Column.with_totals(counts, rows, columns)
    if table.design == "case-control":
        yield panel
        yield [
            Column("Among", columns),
            Column(f"Share {rows[0]}", counts[0], out_of=counts.sum(axis=0)),
        ]
    else:
        yield [*panel, Column(risk(table).title(), counts[:, 0], out_of=counts.sum(axis=1))]


@attrs.frozen
class TwoByTwo(Fourfold):
    """Two independent groups: rows are groups, exposed first; columns are event, no event."""

    kind = "two_by_two"
    shape = (2, 2)
    layout = "two rows of two counts: [[events, non-events], [events, non-events]]"
    about = Kind(
        title="Two groups",
        axes=AXES,
        inferred=True,
        view=_view,
        summary=two_shares,
        advice=_advice,
        observational=is_observational,
        words=words,
        sampling=Sampling(
            "binomials",
            point="the two groups' risks",
            introduction="Two groups with risks",
            coordinates=["Risk in group 1", "Risk in group 2"],
            case_control="design",
        ),
        parameter="rd",
        truths=EFFECTS,
        under_null=restricted,
        conditional=("or", Discrete.hypergeometric),
    )

    design: str | None = attribute("choice", choices=DESIGNS, help="how the subjects were sampled")
