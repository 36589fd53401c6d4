"""The textbook validity conditions, shared by the families whose methods rest on them."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple, TypeVar

import attrs
import numpy as np

from fourfold import loading
from fourfold.kernel.attributes import Unscored
from fourfold.kernel.batches import changed
from fourfold.kernel.counts import Bools, Floats
from fourfold.kernel.kind import about
from fourfold.kernel.method import Condition, Note, Options, Values
from fourfold.kernel.origin import Order
from fourfold.kernel.table import (
    Table,
    case_control_attributes,
    is_case_control,
    origin_of,
)
from fourfold.kinds.binomial import Binomial
from fourfold.kinds.paired import Paired
from fourfold.kinds.r_by_c import RByC
from fourfold.kinds.stratified import Stratified
from fourfold.kinds.two_by_two import TwoByTwo
from fourfold.numerics import independence
from fourfold.numerics.skewed_tails import skewed_tail, tilted_tail

__all__ = [
    "COCHRAN",
    "COMMON_EFFECT",
    "DISCORDANT_PAIRS",
    "EXPECTED_COUNTS",
    "HOMOGENEITY",
    "LARGE_STRATA",
    "MANTEL_FLEISS",
    "SMALL_SAMPLE",
    "SPREAD_AT_NULL",
    "as_sampled",
    "cochran_rule",
    "declared",
    "each_count_at_least",
    "each_sample_at_least",
    "has_ordered_columns",
    "least_expected",
    "mantel_fleiss",
    "on_the_samples",
    "skewed_tail",
    "sparseness",
    "spread_in_each_group",
    "tail_at_each_limit",
    "tail_at_the_null",
    "tilted_tail",
]

SMALL_SAMPLE = "small sample"  # the name of the conditions that any exact method remedies

# How many times its nominal value the error on one side may be. Two-sided, the other side makes up.
_MOST_ONE_SIDED, _MOST_TWO_SIDED = 1.75, 2.8

_Groups = TypeVar("_Groups", bound=Table)


def as_sampled(table: _Groups) -> _Groups:
    """With the groups that were sampled as its rows; in a case-control study, the columns."""
    if not is_case_control(table) or len(table.shape) < 2:
        return table
    return changed(table, lambda name: np.swapaxes(getattr(table, name), -1, -2))


def on_the_samples(function: Callable[[TwoByTwo, Options], Values]) -> Callable[..., Values]:
    """A method's function, for a method that takes the rows to be the groups that were sampled."""

    def turned(table: TwoByTwo, options: Options) -> Values:
        if not (saying := case_control_attributes(table)):
            return function(table, options)
        counts = as_sampled(table).counts
        # With no cases or no controls there is nothing to compare: a table with no events says so.
        has_both = counts.sum(axis=-1, keepdims=True).min(axis=-2, keepdims=True) > 0
        counts = np.where(has_both, counts, [[0, 1], [0, 1]])
        cleared: dict[str, Any] = dict.fromkeys(saying)
        return function(attrs.evolve(table, counts=counts, **cleared), options)

    return turned


def has_ordered_columns(table: RByC) -> bool:
    """Three or more, with scores or an order that was given, declared or is in their labels."""
    variable, size = origin_of(table).variable(-1), table.counts.shape[-1]
    settled = (Order.GIVEN, Order.DECLARED, Order.SORTED)
    is_known = variable is not None and (variable.order in settled or variable.is_ranked)
    return size > 2 and (is_known or not isinstance(table.column_scores, Unscored))


def least_expected(table: TwoByTwo) -> Floats:
    """The smallest expected count, which depends on the margins alone."""
    a, b, c, d = table.cells
    return np.asarray(np.minimum(a + b, c + d) * np.minimum(a + c, b + d) / (a + b + c + d))


def _expected_counts(table: TwoByTwo, options: Options) -> Iterator[Note]:
    least = least_expected(table)
    yield Note(
        "The smallest expected count is {figure}, under 5.",
        least < 5,
        figure=least,
    )
    yield Note(
        "The smallest expected count is {figure}; under 10, OpenIntro already prefers an exact "
        "test.",
        (least >= 5) & (least < 10),
        figure=least,
        status="ok",
    )


def spread_in_each_group(least: float, instead: str = "") -> Condition:
    """n·p(1−p) must reach ``least`` in every group that has subjects, summed over any strata.

    In a case-control study the groups are the columns. With no method to use ``instead``, its
    cautions advise the remedies of a ``SMALL_SAMPLE``.
    """

    def check(table: Table, options: Options) -> Iterator[Note]:
        counts = as_sampled(table).counts.astype(float)
        x, y = np.moveaxis(counts.reshape(len(counts), -1, *counts.shape[-2:]).sum(axis=1), -1, 0)
        spread = np.where(x + y > 0, x * y / np.maximum(x + y, 1), np.inf).min(axis=1)
        among = "in one group" if as_sampled(table) is table else "among the cases or the controls"
        text = f"n·p(1−p) is {{figure}} {among}, under {least:g}."
        yield Note(text, spread < least, figure=spread, instead=instead)

    rule = f"n·p(1−p) is at least {least:g} in each group"
    return Condition(rule, check, name="" if instead else SMALL_SAMPLE)


def each_count_at_least(least: int) -> Condition:
    """For a table of any kind. Its cautions advise the remedies of a ``SMALL_SAMPLE``."""

    def check(table: Table, options: Options) -> Iterator[Note]:
        smallest = table.counts.reshape(len(table.counts), -1).min(axis=1)
        text = f"The smallest count is {{figure}}, under {least}."
        yield Note(text, smallest < least, figure=smallest)

    return Condition(f"every count is at least {least}", check, name=SMALL_SAMPLE)


def each_sample_at_least(least: int) -> Condition:
    """The subjects of each group, over all strata; or of the whole table, if it has no groups."""

    def check(table: Table, options: Options) -> Iterator[Note]:
        roles = [axis.role for axis in about(type(table)).axes]
        summed = tuple(i for i, role in enumerate(roles, start=1) if role != "groups")
        sizes = as_sampled(table).counts.sum(axis=summed) if roles else table.total
        smallest = sizes.reshape(len(sizes), -1).min(axis=1)
        yield Note(f"A sample of {{figure}} is under {least}.", smallest < least, figure=smallest)

    return Condition(f"each sample is of at least {least}", check, name=SMALL_SAMPLE)


def _spread_at_null(table: Binomial, options: Options) -> Iterator[Note]:
    spread = table.total * options.null * (1 - options.null)
    text = "n·p(1−p) is {figure} at the null, under 10."
    yield Note(text, spread < 10 - 1e-12, figure=spread)


def _discordant_pairs(table: Paired, options: Options) -> Iterator[Note]:
    _, b, c, _ = table.cells
    text = "Discordant pairs number {figure}, under 30."
    yield Note(text, b + c < 30, figure=b + c)


class _Sparseness(NamedTuple):
    least: Floats
    percent: Floats
    is_under_one: Bools
    is_over_a_fifth: Bools


def cochran_rule(expected: Floats, axis: tuple[int, ...]) -> _Sparseness:
    """Cochran's rule for the expected counts along these axes. An infinite one is left out.

    It gives the ``least`` count and the ``percent`` under 5; and where the rule fails, because the
    first ``is_under_one`` or the second ``is_over_a_fifth``.
    """
    least = expected.min(axis=axis)
    percent = 100 * (expected < 5).sum(axis=axis) / (expected != np.inf).sum(axis=axis)
    return _Sparseness(least, percent, least < 1, percent > 20)


def _under_independence(table: RByC) -> _Sparseness:
    expected = independence(table.counts).expected
    return cochran_rule(np.where(expected > 0, expected, np.inf), (-2, -1))


def sparseness(table: RByC) -> tuple[Floats, Floats]:
    """The smallest expected count, and the percentage of expected counts under 5."""
    rule = _under_independence(table)
    return rule.least, rule.percent


def _cochran(table: RByC, options: Options) -> Iterator[Note]:
    rule = _under_independence(table)
    text = "The smallest expected count is {figure}, under 1."
    yield Note(text, rule.is_under_one, figure=rule.least)
    text = "{figure}% of the expected counts are under 5, more than a fifth."
    yield Note(text, rule.is_over_a_fifth, figure=rule.percent)


def mantel_fleiss(table: Stratified) -> Floats:
    """How far the expected sum of first cells is from its nearer bound (Mantel and Fleiss 1980)."""
    a, b, c, d = table.cells
    expected = ((a + b) * (a + c) / np.maximum(a + b + c + d, 1)).sum(axis=-1)
    least, most = np.maximum(a - d, 0).sum(axis=-1), (a + np.minimum(b, c)).sum(axis=-1)
    return np.asarray(np.minimum(expected - least, most - expected).round(10))


def _mantel_fleiss(table: Stratified, options: Options) -> Iterator[Note]:
    room = mantel_fleiss(table)
    yield Note("The Mantel-Fleiss criterion is {figure}, under 5.", room < 5, figure=room)


def _large_strata(table: Stratified, options: Options) -> Iterator[Note]:
    mean = table.total / table.counts.any(axis=(-2, -1)).sum(axis=-1)
    yield Note("The strata average {figure} subjects, under 10.", mean < 10, figure=mean)


def tail_at_the_null(
    tail: Callable[[Any, Options, float], Floats],
    *,
    two_sided: bool = False,
    instead: str = "",
    name: str = "",
) -> Condition:
    """A one-sided test rejects a true null not much more often than it should.

    ``tail(table, options, z)`` is how often, where ``z`` is the critical value with its sign.
    With ``two_sided``, each side of a two-sided test is checked too, more leniently.
    """

    def check(table: Table, options: Options) -> Iterator[Note]:
        if signs := _signs(options, two_sided):
            tails = [tail(table, options, sign * options.z) for sign in signs]
            yield _too_often(tails, options, instead)

    return Condition(_tail_rule("of rejecting a true null", two_sided), check, name=name)


def tail_at_each_limit(
    interval: Callable[[Any, Options], Values],
    tail: Callable[[Floats, Any, float], Floats],
    *,
    two_sided: bool = False,
    instead: str = "",
    name: str = "",
) -> Condition:
    """Were a one-sided limit the truth, the data would be about as rare as the level says.

    ``tail(limit, table, z)`` is how rare, where ``z`` is the critical value: positive at the lower
    limit, which the data lie above. ``two_sided`` is as for ``tail_at_the_null``.
    """

    def check(table: Table, options: Options) -> Iterator[Note]:
        if signs := _signs(options, two_sided):
            values = interval(table, options)
            yield _too_often([beyond(values, table, options, s) for s in signs], options, instead)

    def beyond(values: Values, table: Table, options: Options, sign: int) -> Floats:
        limit = np.full(len(table.counts), values.lower if sign > 0 else values.upper, dtype=float)
        return np.where(limit != values.estimate, tail(limit, table, sign * options.z), 0)

    return Condition(_tail_rule("of such data at a limit", two_sided), check, name=name)


def _signs(options: Options, two_sided: bool) -> tuple[int, ...]:
    """The sides to check. A limit at a level of ½ or less claims nothing."""
    if options.z <= 0 or (options.alternative == "two-sided" and not two_sided):
        return ()
    return {"greater": (1,), "less": (-1,), "two-sided": (1, -1)}[options.alternative]


def _too_often(tails: list[Floats], options: Options, instead: str) -> Note:
    most = _MOST_TWO_SIDED if options.alternative == "two-sided" else _MOST_ONE_SIDED
    worst, meant = np.fmax.reduce(tails), f"{100 * options.tail:.3g}%"
    text = f"With these counts the error on one side may be {{figure}}%, where {meant} is meant."
    return Note(text, worst > most * options.tail, figure=100 * worst, instead=instead)


def _tail_rule(of_what: str, two_sided: bool) -> str:
    rule = f"one-sided, the chance {of_what} is at most {_MOST_ONE_SIDED}α"
    return f"{rule}, and two-sided {_MOST_TWO_SIDED / 2}α a side" if two_sided else rule


def declared(name: str, rule: str) -> Condition:
    """The condition that some family declares under this name. If none does, it always holds."""

    def check(table: Table, options: Options) -> Iterable[Note]:
        found = loading.current().conditions.get(name)
        return found.check(table, options) if found else ()

    return Condition(rule, check, name=name)


EXPECTED_COUNTS = Condition(
    "every expected count is at least 5", _expected_counts, name="expected counts"
)
SPREAD_AT_NULL = Condition(
    "n·p(1−p) is at least 10 at the null", _spread_at_null, name="spread at null"
)
DISCORDANT_PAIRS = Condition(
    "there are at least 30 discordant pairs", _discordant_pairs, name="discordant pairs"
)
_HOMOGENEOUS = "the strata are too sparse to test, or a test of one {} does not reject at 0.05"
HOMOGENEITY = declared("homogeneity", _HOMOGENEOUS.format("odds ratio"))
COMMON_EFFECT = {
    "rd": declared("common difference", _HOMOGENEOUS.format("difference")),
    "rr": declared("common ratio", _HOMOGENEOUS.format("ratio")),
    "or": HOMOGENEITY,
}
COCHRAN = Condition(
    "no expected count is under 1, and at most a fifth are under 5", _cochran, name="sparse table"
)
MANTEL_FLEISS = Condition(
    "the Mantel-Fleiss criterion is at least 5", _mantel_fleiss, name=SMALL_SAMPLE
)
LARGE_STRATA = Condition(
    "the strata average at least 10 subjects", _large_strata, name="sparse strata"
)
