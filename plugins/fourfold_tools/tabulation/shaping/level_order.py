"""The order of an axis as ordered methods will meet it: known, doubtful or left to chance."""

from fourfold.kernel.errors import InputError, option
from fourfold.kernel.origin import Order, Variable
from fourfold_tools.readers.remarks import tell
from fourfold_tools.readers.rows import quoted
from fourfold_tools.tabulation.forms import ROWS
from fourfold_tools.tabulation.labelled_counts import LabelledAxis, LabelledCounts
from fourfold_tools.tabulation.shaping import orientation
from fourfold_tools.tabulation.words import label_order
from fourfold_tools.tabulation.words.numerals import Notation


def variable(
    axis: LabelledAxis, side: str, notation: Notation, is_compared: bool = False
) -> Variable:
    """``side`` stands for the name of an axis that has none. Compared levels are groups."""
    name, order, query, is_ranked = axis.name or side, axis.order, "", False
    what = repr(axis.name) if axis.name else f"the {side}"
    if order is Order.UNKNOWN and is_compared and len(axis.labels) == 2:
        flags = " or ".join(option("reference", label) for label in axis.labels)
        lists = option("categories", {name: list(axis.labels)})
        query = f"Which level of {what} is the reference? Add {flags}, or an order such as {lists}."
    elif order is Order.UNKNOWN:
        flag = option("categories", {name: ["lowest", "…", "highest"]})
        query = f"Neither the labels of {what} nor its rows give it an order. Give one with {flag}."
    elif order in (Order.LAID_OUT, Order.WRITTEN) and len(axis.labels) > 2:
        natural = label_order.natural_order(axis.labels, notation)
        is_ranked = natural in (sorted(natural), sorted(natural)[::-1]) if natural else False
        if natural and not is_ranked:
            flag = option("categories", {name: [axis.labels[i] for i in natural][:20]})
            order = Order.DOUBTFUL
            query = (
                f"The order of {what} ({quoted(axis.labels)}) looks wrong. If it is, give {flag}."
            )
        elif not natural and axis.keys == sorted(axis.keys) and max(map(len, axis.keys)) > 1:
            query = (
                "That is alphabetical; if it is not the true order, give "
                f"{option('categories', {name: '…'})}."
            )
    return Variable(axis.name, axis.labels, order, query, is_ranked)


def by_score(
    crossed: LabelledCounts, reference: str | None, has_scores: bool
) -> tuple[LabelledCounts, list[float] | None]:
    """A trend's groups, lowest first. Numbers are sorted and are the scores."""
    own = crossed.axes[ROWS]
    numbers = label_order.numbers_of(own.labels, crossed.notation)
    scores = [number for number in numbers if number is not None]
    if len(scores) == crossed.counts.shape[ROWS]:
        order = list(range(len(scores)))
        if own.order is not Order.GIVEN:
            order.sort(key=scores.__getitem__)
            crossed = crossed.taking(ROWS, order, Order.SORTED)
        if reference is not None and orientation.find(own, reference, "reference") != order[0]:
            raise InputError(
                f"Numeric groups are in the order of their scores. Leave {option('reference')} out."
            )
        return crossed, [scores[i] for i in order]
    if scores and not has_scores and own.order in (Order.LAID_OUT, Order.WRITTEN):
        tell(
            f"The group {own.labels[numbers.index(None)]!r} is not a number, so the groups are "
            "scored 1, 2, …"
        )
    if reference is not None:
        return orientation.put_at_end(crossed, ROWS, reference, "reference", first=True), None
    exposed = orientation.usual_first(own, is_group=True)
    if own.order is Order.UNKNOWN and exposed is not None:
        crossed = crossed.taking(ROWS, [1 - exposed, exposed], Order.SORTED)
    return crossed, None


def require_known(found: Variable) -> None:
    """For a kind whose every method relies on the order."""
    if found.order is Order.UNKNOWN:
        raise InputError(f"{found.query} The levels are {quoted(found.levels)}.")
    if found.order is Order.DOUBTFUL:
        tell(found.query)
