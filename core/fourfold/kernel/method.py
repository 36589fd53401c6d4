"""What a plugin declares about a method, what its function receives, and what it returns."""

import functools
import math
import re
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from statistics import NormalDist
from typing import Any

import attrs
from numpy.typing import ArrayLike

from fourfold.kernel.errors import InputError, as_tuple, choice_of
from fourfold.kernel.guards import Guard, or_default

ALTERNATIVES = ("two-sided", "greater", "less")
STATUSES = ("ok", "caution", "skipped", "failed")
FIELDS = ("estimate", "lower", "upper", "statistic", "df", "p_value")
AXES = {"rows": -2, "columns": -1}
TRAITS = ("symmetric", "dual", "hull", "exact", "crude", "discordant", "unnested", "equivariant")


@attrs.frozen(kw_only=True)
class Options:
    """What the user asked for, as one method sees it.

    Attributes:
        null: The hypothesised value of the method's parameter; NaN if it has none.
        is_null_stated: The user gave it, so an interval should report its test of it.
        draws, seed: For a Monte Carlo method.
        limit: The size limit in force, for a method that counts its own work.
    """

    level: float = 0.95
    alternative: str = "two-sided"
    null: float = math.nan
    is_null_stated: bool = False
    draws: int = 100_000
    seed: int = 0
    limit: float = math.inf
    _is_named: bool = attrs.field(default=False, alias="_is_named", eq=False, repr=False)

    @functools.cached_property
    def alpha(self) -> float:
        """1 − level, taken in decimal so that 0.95 gives exactly 0.05."""
        return float(1 - Decimal(str(self.level)))

    @property
    def tail(self) -> float:
        """The error allowed beyond one limit: α/2, or α when one-sided."""
        return self.alpha / 2 if self.alternative == "two-sided" else self.alpha

    @functools.cached_property
    def z(self) -> float:
        """The normal point with ``tail`` above it."""
        return -NormalDist().inv_cdf(self.tail)


def is_named(options: Options) -> bool:
    """Whether the user named the method exactly, which lifts its default limit."""
    return options._is_named


def _alternatives(given: str | Iterable[str]) -> tuple[str, ...]:
    return tuple(filter(None, given.split(" or ") if isinstance(given, str) else given))


@attrs.frozen(eq=False)
class Note:
    """A remark on the tables of a batch for which ``where`` is true.

    ``{figure}`` in the text stands for that table's element of ``figure``, and ``{name}`` for the
    user's own words in ``labels``. ``instead`` holds the keys of methods to advise; each is named
    only where it would run. A row takes the gravest status among its notes.
    """

    text: str = attrs.field(validator=attrs.validators.instance_of(str))
    where: ArrayLike = True
    figure: ArrayLike = attrs.field(default=math.nan, kw_only=True)
    status: str = attrs.field(
        default="caution", validator=attrs.validators.in_(STATUSES), kw_only=True
    )
    instead: tuple[str, ...] = attrs.field(default=(), converter=_alternatives, kw_only=True)
    labels: Mapping[str, str] = attrs.field(factory=dict, kw_only=True)


def _as_notes(given: Iterable[Note]) -> tuple[Note, ...]:
    notes = (given,) if isinstance(given, Note | str) else tuple(given)
    if not all(isinstance(note, Note) for note in notes):
        raise TypeError("each of its notes must be a fourfold.Note.")
    return notes


@attrs.frozen(kw_only=True, eq=False)
class Values:
    """What a method's function returns: one element for each table, NaN where undefined.

    A many-row method names its ``terms`` and adds a last axis for them. A term that is NaN in
    every field does not exist for that table.
    """

    estimate: ArrayLike | None = None
    lower: ArrayLike | None = None
    upper: ArrayLike | None = None
    statistic: ArrayLike | None = None
    df: ArrayLike | None = None
    p_value: ArrayLike | None = None
    terms: tuple[str, ...] = attrs.field(default=(), converter=as_tuple)
    notes: tuple[Note, ...] = attrs.field(default=(), converter=_as_notes)


@attrs.frozen
class Condition:
    """A validity condition: the rule in words, and a check that notes where a batch fails it.

    If it has a ``name``, its cautions advise the methods that declare themselves its remedies.
    """

    rule: str
    check: Callable[[Any, Options], Iterable[Note]]
    name: str = attrs.field(default="", kw_only=True)


@attrs.frozen
class Limit:
    """The largest table a method takes: ``default``, or ``hard`` when it is named exactly.

    ``size`` maps a batch to its size in ``unit``. Without one the method counts its own work
    against ``Options.limit`` and raises ``OverBudgetError`` past it.
    """

    unit: str
    default: float
    hard: float
    size: Callable[[Any], ArrayLike] | None = attrs.field(default=None, kw_only=True)
    instead: str = attrs.field(default="", kw_only=True)


class OverBudgetError(Exception):
    """A method's work would pass its size limit. The runner makes this a ``skipped`` row.

    A message, if there is one, names a fixed limit that naming the method does not lift.
    """


def _check_key(method: object, field: object, key: str) -> None:
    if not isinstance(key, str) or not re.fullmatch(r"[a-z][\w-]*\.[\w-]+", key):
        raise InputError(f"The method key {key!r} is not of the form target.name; write it so.")


@attrs.frozen(kw_only=True, eq=False)
class Method:
    """One way to estimate or test a target on one kind of table.

    ``function(table, options)`` gives ``Values``; with a ``parent``, it takes that method's as a
    third argument. docs/plugin-reference.md describes every field.
    """

    key: str = attrs.field(kw_only=False, validator=_check_key)
    function: Callable[..., Values] = attrs.field(
        kw_only=False, validator=attrs.validators.is_callable(), repr=False
    )
    kind: str = "two_by_two"
    family: str = ""
    title: str = attrs.field(default=attrs.Factory(lambda self: self.key, takes_self=True))
    formula: str = attrs.field(default="", repr=False)
    citation: str = attrs.field(default="", repr=False)
    references: tuple[Any, ...] = attrs.field(default=(), converter=as_tuple, repr=False)
    aliases: Mapping[str, str] = attrs.field(factory=dict, repr=False)
    vectorised: bool = attrs.field(default=False, repr=False)
    one_sided: bool = attrs.field(default=False, repr=False)
    ordered: tuple[str, ...] = attrs.field(
        default=(), converter=as_tuple, validator=choice_of(*AXES), repr=False
    )
    parameter: str | None = attrs.field(
        default=attrs.Factory(lambda self: self.target, takes_self=True), repr=False
    )
    parent: str | None = attrs.field(default=None, repr=False)
    conditions: tuple[Condition, ...] = attrs.field(default=(), converter=as_tuple, repr=False)
    limit: Limit | None = attrs.field(default=None, repr=False)
    cost: float | Callable[[Any], float] = attrs.field(default=0.0, repr=False)
    applies: Callable[[Any], str] | None = attrs.field(default=None, repr=False)
    domain: Callable[[Any], tuple[float, float]] | None = attrs.field(default=None, repr=False)
    truth: Callable[[Any, Any], ArrayLike] | None = attrs.field(default=None, repr=False)
    quantity: str = attrs.field(default="", repr=False)
    evaluation_note: str = attrs.field(default="", repr=False)
    hypothesis: str = attrs.field(default="", repr=False)
    default: bool | Callable[[Any], bool] = attrs.field(default=True, repr=False)
    rank: int | Callable[[Any], int] = attrs.field(default=0, repr=False)
    stands_in_for: str | None = attrs.field(default=None, repr=False)
    remedies: tuple[str, ...] = attrs.field(default=(), converter=as_tuple, repr=False)
    planned: int = attrs.field(default=0, repr=False)
    exact_rule: str | None = attrs.field(default=None, repr=False)
    published: Callable[..., tuple[float, float]] | None = attrs.field(default=None, repr=False)
    traits: tuple[str, ...] = attrs.field(
        default=(), converter=as_tuple, validator=choice_of(*TRAITS), repr=False
    )

    def __attrs_post_init__(self) -> None:
        """The runner itself guards the function and the conditions."""
        skipped = ("function", "conditions", "references", "aliases")
        Guard(f"the method {self.key}", may_refuse=False).apply(self, skipped)

    @property
    def target(self) -> str:
        """The part of the key before the dot."""
        return str(self.key).partition(".")[0]


def cost_of(method: Method, table: Any) -> float:
    """The seconds that a method declares for one table like this; 0 if its rule fails."""
    cost = method.cost
    return or_default(functools.partial(cost, table), 0.0) if callable(cost) else cost
