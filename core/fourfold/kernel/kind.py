"""What a kind of table says about itself. The rest of fourfold asks, and knows no kind by name."""

import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar, cast

import attrs
from numpy.typing import ArrayLike

from fourfold.kernel.counts import Floats
from fourfold.kernel.errors import InputError, choice_of
from fourfold.kernel.from_columns import FromColumns
from fourfold.kernel.guards import Guard

_Function = TypeVar("_Function", bound=Callable[..., Any])
Labels = tuple[tuple[str, ...], ...]  # for each axis, a name for each level


@attrs.frozen
class Axis:
    """What one axis of the counts means.

    Attributes:
        role: ``strata``, ``groups``, ``outcomes``, or one of two ``measurement`` axes.
        labels: The levels' default names: a word to number, a list, or a function of the table.
        ordered: Every method relies on the order of its levels.
    """

    role: str = attrs.field(validator=choice_of("strata", "groups", "outcomes", "measurement"))
    labels: str | Sequence[str] | Callable[[Any], Sequence[str]] = "Level"
    ordered: bool = attrs.field(default=False, kw_only=True)


@attrs.frozen
class Sampling:
    """How a kind's tables arise from sample sizes and a point of true values.

    Attributes:
        model: One ``multinomial`` over all cells; independent ``multinomials`` or ``binomials``
            along the last axis; or a ``poisson`` count in each cell.
        point, introduction: What a point holds, for messages; and the words before one in a plan.
        coordinates: Names for the values that a grid varies. ``rest`` follows them in each point.
        steps: How many values each coordinate takes in the default grid.
        cells: Turns points that are given another way, a row each, into probabilities.
        by_columns: The independent groups are the columns, not the rows.
        refuses: ``refuses(method, table)`` says why a method makes no sense under it, or is empty.
        per: The attribute, if any, that says for how much of the amount a Poisson rate is given.
        given_by: The attribute, if any, that can give a plan the first coordinate of its point.
        case_control: The attribute, if any, whose value ``case-control`` says that the two
            columns were sampled in place of the two rows.
        draw: For sampling that no ``model`` expresses. ``draw(rng, sizes, point, draws)`` gives
            the counts of that many tables; or those, and a dict of the attributes that they share.
        sizes: Names for the whole numbers that ``draw`` takes as its sizes; by default it has one.
        truths: With ``draw``, for a target's name or a method's key, ``truth(table, points)``.
    """

    model: str = attrs.field(
        default="multinomial",
        validator=choice_of("multinomial", "multinomials", "binomials", "poisson"),
    )
    point: str = attrs.field(default="", kw_only=True)
    introduction: str = attrs.field(default="A design with true values", kw_only=True)
    coordinates: Sequence[str] = attrs.field(default=(), kw_only=True)
    rest: Sequence[float] = attrs.field(default=(), kw_only=True)
    steps: int = attrs.field(default=99, kw_only=True)
    cells: Callable[[Floats], Floats] | None = attrs.field(default=None, kw_only=True)
    by_columns: bool = attrs.field(default=False, kw_only=True)
    refuses: Callable[[Any, Any], str] | None = attrs.field(default=None, kw_only=True)
    per: str = attrs.field(default="", kw_only=True)
    given_by: str = attrs.field(default="", kw_only=True)
    case_control: str = attrs.field(default="", kw_only=True)
    draw: Callable[..., Any] | None = attrs.field(default=None, kw_only=True)
    sizes: Sequence[str] = attrs.field(default=(), kw_only=True)
    truths: Mapping[str, Callable[[Any, Floats], ArrayLike]] = attrs.field(
        factory=dict, kw_only=True, hash=False
    )

    def __attrs_post_init__(self) -> None:
        of_a_model = ("cells", "by_columns", "per", "given_by", "case_control")
        unused = of_a_model if self.draw else ("sizes", "truths")
        if name := next((name for name in unused if getattr(self, name)), ""):
            having = "with" if self.draw else "without"
            raise InputError(f"A Sampling {having} draw has no use for {name}. Leave it out.")


@attrs.frozen
class Column:
    """A column of a kind's view: text, counts or other numbers. ``None`` is a blank.

    With ``out_of`` the values are events, and are shown as shares with their exact intervals.
    Other values can have ``exact_limits(tail)``, which gives their lower and upper limits.
    """

    heading: str
    values: ArrayLike | Sequence[Any]
    out_of: ArrayLike | None = attrs.field(default=None, kw_only=True)
    decimals: int = attrs.field(default=3, kw_only=True)
    exact_limits: Callable[[float], Sequence[Floats]] | None = attrs.field(
        default=None, kw_only=True
    )

    @classmethod
    def with_totals(
        cls, counts: Any, rows: Sequence[str], columns: Sequence[str]
    ) -> list["Column"]:
        """The columns of a two-way table of counts, with its labels and both margins."""
        body = zip([*columns, "Total"], [*counts.T, counts.sum(axis=1)], strict=True)
        totalled = (cls(name, [*cells.tolist(), int(cells.sum())]) for name, cells in body)
        return [cls("", [*rows, "Total"]), *totalled]


@attrs.frozen(kw_only=True)
class Kind:
    """A table class's ``about``. Every part is optional; docs/plugin-reference.md has the rest.

    Attributes:
        title: The first words on the screen, or a function of the table that gives them.
        inferred: Counts or a file of its shape are of this kind unless another is named.
        view: ``view(table, labels)`` gives the panels at the top of the screen.
        summary: ``summary(table, labels)`` says what was seen, in the answer's first sentence.
        advice: ``advice(table, target)`` gives footnotes for a target's block.
        headline: The targets that the answer quotes, if not the first and the test.
        compares: Its two groups or measurements are one side and its reference.
        observational: ``observational(table)`` is true if those are not treatments.
        words: ``words(table)`` maps words in the titles of targets to those that suit the table.
        other_sampling: Taken when a point has a value for each of its coordinates.
        implied_nulls: ``implied_nulls(name, value)`` maps other parameters to the same hypothesis.
        parameter: The target whose usual null the kind's tests address.
        truths: For a target's name or a method's key, ``truth(table, expected_counts)``.
        under_null: ``under_null(table, counts, nulls)`` gives the nearest expected counts at
            which the null holds. It maps any point to one on the null's boundary.
        conditional: A parameter, and what makes the first cell's ``numerics.Discrete`` from it.
        mirror: Swaps the two sides of a comparison in a batch of counts.
        invariances: For a trait, a change to counts that leaves such methods unmoved.
        examples: Small tables for the conformance kit to try first.
        subjects: ``subjects(table)`` is how many it holds, if that is not the sum of its counts.
        from_columns: Its own ways to be made from named columns of a file.
    """

    title: str | Callable[[Any], str] = ""
    axes: Sequence[Axis] = ()
    inferred: bool = False
    view: Callable[[Any, Labels], Iterable[Sequence[Column]]] | None = None
    summary: Callable[[Any, Labels], str] | None = None
    advice: Callable[[Any, str], Iterable[str]] | None = None
    sampling: Sampling = attrs.Factory(Sampling)
    headline: Sequence[str] = ()
    compares: bool = True
    observational: Callable[[Any], bool] | None = None
    words: Callable[[Any], Mapping[str, str]] | None = None
    other_sampling: Sampling | None = None
    implied_nulls: Callable[[str, float], Mapping[str, float]] | None = None
    parameter: str | None = None
    truths: Mapping[str, Callable[[Any, Floats], Floats]] = attrs.Factory(dict)
    under_null: Callable[[Any, Floats, Mapping[str, float]], Floats] | None = None
    conditional: tuple[str, Callable[..., Any]] | None = None
    mirror: Callable[[Any], Any] | None = None
    invariances: Mapping[str, Callable[[Any], Any]] = attrs.Factory(dict)
    examples: Sequence[ArrayLike] = ()
    subjects: Callable[[Any], ArrayLike] | None = None
    from_columns: Sequence[FromColumns] = ()


def per_kind(function: _Function) -> _Function:
    """Remember a function's result for each table class, and keep its type."""
    return cast("_Function", functools.cache(function))


@per_kind
def about(kind: type) -> Kind:
    """What a table class declares, with its functions guarded."""
    declared = _declared(kind)
    guard = Guard(f"the kind {getattr(kind, 'kind', kind.__name__)}")
    return attrs.evolve(declared, **guard.changes(declared, skipped=["examples"]))


def _declared(kind: type) -> Kind:
    """A new kind inherits how its parent looks, not how it arises."""
    for base in kind.__mro__:
        if not isinstance(declared := vars(base).get("about"), Kind):
            continue
        if getattr(base, "kind", None) in (None, getattr(kind, "kind", None)):
            return declared
        shown = ("title", "axes", "view", "summary", "advice", "words", "under_null", "subjects")
        return Kind(**{name: getattr(declared, name) for name in shown})
    return Kind()
