"""The properties. Each maps a batch of counts to the faults it finds, by position in the batch."""

import math
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import attrs
import numpy as np

from fourfold import loading
from fourfold.comparison.api import compute
from fourfold.kernel.counts import Bools, Floats, Ints
from fourfold.kernel.kind import about
from fourfold.kernel.method import FIELDS, Method
from fourfold.kernel.results import Computation
from fourfold.kernel.runner import UNEXPLAINED
from fourfold.kernel.table import Table
from fourfold.kernel.targets import Target
from fourfold.request import parameter_of
from fourfold_tools.check import samples
from fourfold_tools.check.functions import faults_of_method
from fourfold_tools.evaluate.symmetry import mirrored_values

Faults = Iterator[tuple[int, str]]

_SIDES = ({"alternative": "greater", "level": 0.9}, {"alternative": "less"})
_RTOL = 2e-6
_OPPOSITE = {"two-sided": "two-sided", "greater": "less", "less": "greater"}


@attrs.frozen
class Subject:
    """A method under test. It remembers its runs, since many properties look at the same ones."""

    method: Method
    _runs: dict[Any, Computation] = attrs.field(factory=dict, eq=False)

    @property
    def target(self) -> Target:
        return self.target_named(self.method.target)

    @property
    def kind(self) -> type[Table]:
        return loading.kind_named(self.method.kind)

    def target_named(self, name: str) -> Target:
        return loading.current().target(name, self.method.kind)

    def run(self, counts: Ints, reflection: str = "", **options: Any) -> Computation:
        key = (counts.tobytes(), counts.shape, reflection, repr(sorted(options.items())))
        if key not in self._runs:
            self._runs[key] = compute(
                samples.table_of(self.kind, counts, reflection),
                self.method.key,
                draws=2000,
                **options,
            )
        return self._runs[key]

    def settings(self) -> list[dict[str, Any]]:
        """The usual options; and, if it takes them, each side with another level and null."""
        name = parameter_of(self.method)
        shifted = {}
        if name is not None:
            known = self.target_named(name)
            usual, top = known.null or 0.0, known.domain[1]
            start = known.domain[0] if math.isnan(usual) else usual
            shifted = {"null": {name: start + 0.2 * min(top - start, 2.5)}}
            if math.isnan(usual):  # with no usual null, nothing is tested unless one is given
                return [{**each, **shifted} for each in ({}, *_SIDES * self.method.one_sided)]
        if not self.method.one_sided:
            return [{}, {"level": 0.9, **shifted}]
        return [{}, {"alternative": "greater", "level": 0.9}, {"alternative": "less", **shifted}]


def _found(broken: Bools, done: Computation, options: dict[str, Any], text: str) -> Faults:
    """The first table that breaks a property, with the method's result on it."""
    for index in np.argwhere(broken)[:1]:
        values = ", ".join(
            f"{name} {getattr(done, name)[tuple(index)]:.6g}"
            for name in done.fields
            if name != "df"
        )
        asked = "".join(f", {name}={value!r}" for name, value in options.items())
        yield int(index[0]), f"{text} ({values}{asked})"


def _differ(first: Floats, second: Floats) -> Bools:
    return np.asarray(~np.isclose(first, second, rtol=_RTOL, atol=1e-9, equal_nan=True))


def _each(subject: Subject, counts: Ints) -> Iterator[tuple[dict[str, Any], Computation]]:
    return ((options, subject.run(counts, **options)) for options in subject.settings())


def runs(subject: Subject, counts: Ints) -> Faults:
    """It neither raises nor warns, zero cells included."""
    for options, done in _each(subject, counts):
        for i in np.flatnonzero(
            done.status == "failed"
        ).tolist():  # one table can fail its whole batch
            if (alone := subject.run(counts[i], **options).rows()[0]).status == "failed":
                yield i, " ".join(alone.notes)
                break
    yield from faults_of_method(subject.method, subject.kind, counts)
    for i, warned in _warnings(subject, counts):
        yield i, f"it warns: {warned}"


def _warnings(subject: Subject, counts: Ints) -> Faults:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        Subject(subject.method).run(counts).notes  # noqa: B018
    if caught and len(counts) == 1:
        yield 0, str(caught[0].message)
    elif caught:
        yield from (
            (i, text)
            for i in range(len(counts))
            for _, text in _warnings(subject, counts[i : i + 1])
        )


def is_defined(subject: Subject, counts: Ints) -> Faults:
    """A value is NaN only with a note that says why."""
    for options, done in _each(subject, counts):
        for note in done.notes:
            if note.text == UNEXPLAINED:
                where = (
                    np.asarray(note.where)[:, np.newaxis] if done.terms else np.asarray(note.where)
                )
                yield from _found(where, done, options, "a value is NaN, and no note says why")


def limits_ordered(subject: Subject, counts: Ints) -> Faults:
    """The lower limit is at most the upper, and both are in the target's domain."""
    bottom, top = subject.target.domain
    for options, done in _each(subject, counts):
        broken = (done.lower > done.upper) | (done.lower < bottom) | (done.upper > top)
        yield from _found(
            broken & (not subject.target.wraps), done, options, "the limits are out of order"
        )


def p_in_range(subject: Subject, counts: Ints) -> Faults:
    """A p-value is from 0 to 1."""
    for options, done in _each(subject, counts):
        yield from _found(
            (done.p_value < 0) | (done.p_value > 1), done, options, "the p-value is outside 0 to 1"
        )


def nested_by_level(subject: Subject, counts: Ints) -> Faults:
    """A higher level never gives a shorter interval."""
    narrow, wide = subject.run(counts), subject.run(counts, level=0.99)
    for inner, outer, sign in ((narrow.lower, wide.lower, 1), (narrow.upper, wide.upper, -1)):
        broken = (sign * outer > sign * inner) & _differ(inner, outer) & (not subject.target.wraps)
        yield from _found(
            broken, wide, {"level": 0.99}, "the interval does not hold that at level 0.95"
        )


def heeds_options(subject: Subject, counts: Ints) -> Faults:
    """The level moves an interval, and a declared side moves a p-value, on some table."""
    usual = subject.run(counts)
    if (
        "lower" in usual.fields
        and (moves := np.isfinite(usual.upper - usual.lower) & (usual.lower != usual.upper)).any()
    ):
        other = subject.run(counts, level=0.99)
        if not (_differ(usual.lower, other.lower) | _differ(usual.upper, other.upper)).any():
            yield from _found(moves, other, {"level": 0.99}, "the level is ignored")
    if "p_value" in usual.fields and subject.method.one_sided:
        greater, less = (subject.run(counts, alternative=side) for side in ("greater", "less"))
        if not _differ(greater.p_value, less.p_value).any():
            yield from _found(
                greater.p_value < 0.4, less, {"alternative": "less"}, "the alternative is ignored"
            )


def batch_equals_tables(subject: Subject, counts: Ints) -> Faults:
    """A batch gives what its tables give one by one."""
    batch = subject.run(counts)
    for i in np.unique(
        np.linspace(0, len(counts) - 1, 6 if subject.method.cost else 40).astype(int)
    ).tolist():
        alone = subject.run(counts[i])
        for name in FIELDS:
            mine, theirs = getattr(alone, name), getattr(batch, name)[i]
            if _differ(mine, theirs).any():
                yield i, f"its {name} is {mine} alone, but {theirs} in a batch"
                return


def symmetric(subject: Subject, counts: Ints) -> Faults:
    """Swapping the groups mirrors the estimate and the limits, and keeps the p-value."""
    return _unreflected(subject, counts, "symmetric", "swapping the groups")


def equivariant(subject: Subject, counts: Ints) -> Faults:
    """So does exchanging events and non-events."""
    return _unreflected(subject, counts, "equivariant", "exchanging the outcomes")


def _unreflected(subject: Subject, counts: Ints, trait: str, change: str) -> Faults:
    for options, done in _each(subject, counts):
        turned = {**options, "alternative": _OPPOSITE[options.get("alternative", "two-sided")]}
        if "null" in options:
            turned["null"] = {
                name: mirrored_values(subject.target_named(name), x)
                for name, x in options["null"].items()
            }
        other = subject.run(counts, trait, **turned)
        broken = _differ(done.p_value, other.p_value)
        for name, counterpart in (("estimate", "estimate"), ("lower", "upper"), ("upper", "lower")):
            broken |= _differ(
                getattr(done, name), mirrored_values(subject.target, getattr(other, counterpart))
            )
        yield from _found(broken, done, options, f"{change} does not mirror the result")


def agrees_with_its_test(subject: Subject, counts: Ints) -> Faults:
    """The interval holds the null if p > α; and for a ``dual`` method only then."""
    for options, done in _each(subject, counts):
        null = np.array(
            next(iter(options.get("null", {}).values()), subject.target.null), dtype=float
        )
        alpha = 1 - options.get("level", 0.95)
        is_clear = (
            _differ(done.lower, null)
            & _differ(done.upper, null)
            & _differ(done.p_value, np.array(alpha))
        )
        holds = (done.lower <= null) & (null <= done.upper)
        broken = (~holds & (done.p_value > alpha)) | (
            holds & (done.p_value < alpha) & ("dual" in subject.method.traits)
        )
        yield from _found(
            broken & is_clear, done, options, "the interval and its p-value disagree about the null"
        )


def sees_only_discordant(subject: Subject, counts: Ints) -> Faults:
    """Moving pairs between the concordant cells changes nothing."""
    moved = about(subject.kind).invariances["discordant"](counts)
    done, other = subject.run(counts), subject.run(moved)
    broken = np.any([_differ(getattr(done, name), getattr(other, name)) for name in FIELDS], axis=0)
    yield from _found(broken, done, {}, "the result depends on which concordant cell a pair is in")


Property = Callable[[Subject, Ints], Faults]

_ALWAYS: tuple[Property, ...] = (
    runs,
    is_defined,
    limits_ordered,
    p_in_range,
    nested_by_level,
    heeds_options,
    batch_equals_tables,
)
_BY_TRAIT: dict[str, Property] = {
    "symmetric": symmetric,
    "equivariant": equivariant,
    "dual": agrees_with_its_test,
    "hull": agrees_with_its_test,
    "discordant": sees_only_discordant,
}
# These need a varied batch to show at all, so a table that breaks one is not made smaller.
OF_THE_BATCH = (heeds_options, batch_equals_tables)


def properties_of(method: Method) -> list[Property]:
    """Chosen by what the method declares, never by its name."""
    checkable = [trait for trait in method.traits if trait not in why_unchecked(method)]
    return [
        *(each for each in _ALWAYS if each is not nested_by_level or "unnested" not in checkable),
        *dict.fromkeys(_BY_TRAIT[trait] for trait in checkable if trait in _BY_TRAIT),
    ]


def why_unchecked(method: Method) -> dict[str, str]:
    """The traits that a method claims and that no property can try, each with the reason."""
    subject, reasons = Subject(method), {}
    if "discordant" not in about(subject.kind).invariances:
        reasons["discordant"] = "its kind declares no such invariance"
    if subject.target.null is None:
        reasons |= dict.fromkeys(("dual", "hull"), "its target has no null")
    return {trait: reason for trait, reason in reasons.items() if trait in method.traits}
