"""The null hypotheses that a user states: a value, a margin, or two margins of equivalence."""

import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import ArrayLike

from fourfold import loading
from fourfold.kernel.counts import Bools, Floats
from fourfold.kernel.errors import InputError, option, require_choice
from fourfold.kernel.kind import about
from fourfold.kernel.method import Method, Options

Value = float | tuple[float, float]
Null = float | Sequence[float] | Mapping[str, float | Sequence[float]] | None

EQUIVALENT = "equivalent"


@attrs.frozen
class Hypothesis:
    """A null about one parameter. ``edges`` holds its value; or, if ``side`` is
    ``equivalent``, the two margins between which the alternative lies.
    """

    parameter: str
    edges: tuple[float, ...]
    side: str

    @classmethod
    def of(cls, parameter: str, value: Value, alternative: str) -> "Hypothesis":
        if isinstance(value, tuple):
            return cls(parameter, value, EQUIVALENT)
        return cls(parameter, (value,), alternative)

    def __str__(self) -> str:
        if self.side == EQUIVALENT:
            return "{} outside {:g} to {:g}".format(self.parameter, *self.edges)
        return f"{self.parameter} = {self.edges[0]:g}"

    def is_rejected(self, lower: ArrayLike, upper: ArrayLike) -> Bools:
        """By an interval that holds none of the null. An undefined one rejects nothing."""
        above, below = np.greater(lower, self.edges[0]), np.less(upper, self.edges[-1])
        return np.asarray(above & below if self.side == EQUIVALENT else above | below)

    def holds(self, truth: Floats) -> Bools:
        """Where the null is true, but for rounding."""
        above, below = truth - self.edges[0], self.edges[-1] - truth
        lead = {
            "two-sided": abs(above),
            "greater": above,
            "less": below,
            EQUIVALENT: np.minimum(above, below),
        }[self.side]
        return np.asarray(lead <= slack(max(map(abs, self.edges))))


def slack(edge: float) -> float:
    """How far from an edge a true value may be by rounding alone."""
    return 1e-9 * (1e-3 + abs(edge))


def parameter_of(method: Method) -> str | None:
    """The target whose null the method takes, if there is one."""
    if method.parameter is None:
        return None
    has_null = loading.current().target(method.parameter, method.kind).null is not None
    return method.parameter if has_null else None


def _can_be_judged(method: Method) -> bool:
    """Whether its interval can be held against a value of its target, though it takes no null."""
    target = loading.current().target(method.target, method.kind)
    is_test = method.target == "test" or (bool(method.hypothesis) and target.null is None)
    return method.one_sided and not (is_test or target.wraps)


def _parameters(methods: Iterable[Method]) -> list[str]:
    return sorted({name for method in methods if (name := parameter_of(method))})


def _judged(methods: Iterable[Method]) -> list[str]:
    return sorted({method.target for method in methods if _can_be_judged(method)})


def has_margins(nulls: Mapping[str, Value]) -> bool:
    """Whether equivalence is in question."""
    return any(isinstance(value, tuple) for value in nulls.values())


def checked_nulls(
    null: Null, kind: str, chosen: Sequence[Method], options: Options
) -> dict[str, Value]:
    if null is None:
        return {}
    known = loading.current()
    every = known.methods(kind)
    testable = sorted({*_parameters(every), *_judged(every)})
    if not testable:
        raise InputError(
            f"A {kind} table has no parameter that takes a null. Leave {option('null')} out."
        )
    if not isinstance(null, Mapping):
        names = _parameters(chosen) or _judged(chosen) or _parameters(every) or testable
        if len(names) > 1:
            raise InputError(
                f"The null {null!r} could be a value of {', '.join(names)}. "
                f"Say which, as in {option('null', {names[-1]: null})}."
            )
        null = {names[0]: null}
    nulls = {}
    for name, given in null.items():
        require_choice(f"null for a {kind} table", name, testable)
        nulls[name] = _checked(name, given, known.target(name, kind).domain)
    if has_margins(nulls):
        _check_equivalence(nulls, options)
    return nulls


def with_implied(nulls: Mapping[str, Value], kind: str) -> dict[str, Value]:
    """With the nulls of other parameters that state the same hypothesis."""
    implied, found = about(loading.kind_named(kind)).implied_nulls, dict(nulls)
    for name, value in nulls.items() if implied else ():
        each = [implied(name, edge) for edge in np.atleast_1d(value).tolist() if implied]
        for other in each[0]:
            low, *high = sorted(edge[other] for edge in each)
            if found.setdefault(other, same := (low, high[0]) if high else low) != same:
                raise InputError(f"A null for {name} is also one for {other}. Give one of them.")
    return found


def _checked(name: str, given: Any, domain: tuple[float, float]) -> Value:
    is_pair = isinstance(given, list | tuple | np.ndarray) and np.shape(given) == (2,)
    values = list(given) if is_pair else [given]
    if not all(isinstance(x, numbers.Real) and domain[0] < float(x) < domain[1] for x in values):
        raise InputError(
            f"The null {name} = {given!r} is outside its range. Give a number strictly between "
            f"{domain[0]:g} and {domain[1]:g}, or two for equivalence."
        )
    if is_pair and not values[0] < values[1]:
        raise InputError(f"The margins of {name} are {given!r}. Give the lower one first.")
    return (float(values[0]), float(values[1])) if is_pair else float(given)


def _check_equivalence(nulls: Mapping[str, Value], options: Options) -> None:
    if not all(isinstance(value, tuple) for value in nulls.values()):
        raise InputError("One null has two margins and another has one value. Ask one at a time.")
    if options.alternative != "two-sided":
        raise InputError(
            "Equivalence tests both margins, one side each. Leave the alternative out."
        )
    if options.level <= 0.5:
        raise InputError("For equivalence the level is that of each test. Give one above 0.5.")
