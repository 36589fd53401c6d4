"""The hypothesis in words, and each method's verdict on it."""

from fourfold.comparison.findings import Findings
from fourfold.kernel.kind import about
from fourfold.kernel.results import Result
from fourfold.numerics.normal import is_significant
from fourfold.reporting import labels, numbers
from fourfold.reporting.document import Document, Paragraph
from fourfold.request import Hypothesis, Request
from fourfold.request.hypotheses import EQUIVALENT

_SIDES = {
    "less": ("at least", "below"),
    "greater": ("at most", "above"),
    "two-sided": ("equal to", "different from"),
}


def _is_non_inferiority(hypothesis: Hypothesis, request: Request) -> bool:
    """The alternative lies on the side of the margin where there is no effect."""
    usual, margin = request.target(hypothesis.parameter).null or 0.0, hypothesis.edges[0]
    is_towards = {"less": margin > usual, "greater": margin < usual}.get(hypothesis.side, False)
    return is_towards and hypothesis.parameter != "proportion"


def rejects(found: Findings, row: Result) -> bool | None:
    """Whether the row rejects the hypothesis in question; ``None`` if it does not speak to it."""
    method, request = found.methods[row.method], found.request
    if method.target == "test" or (method.hypothesis and row.lower is None):
        if method.target != "test" and request.nulls:
            return None
        alpha = request.options.alpha
        return None if row.p_value is None else bool(is_significant(row.p_value, alpha))
    tested = request.tested_by(method)
    if tested is None or row.lower is None or row.upper is None or "crude" in method.traits:
        return None
    if request.nulls and tested.parameter not in request.nulls:
        return None
    return bool(tested.is_rejected(row.lower, row.upper))


def verdict(found: Findings, row: Result) -> str:
    """The row's answer to a hypothesis that the user stated."""
    tested = found.request.tested_by(found.methods[row.method])
    if tested not in found.request.hypotheses or tested is None:
        return ""
    if (is_rejected := rejects(found, row)) is None:
        return ""
    if tested.side == EQUIVALENT or _is_non_inferiority(tested, found.request):
        claim = "equivalent" if tested.side == EQUIVALENT else "non-inferior"
        return claim if is_rejected else f"not shown {claim}"
    side = _SIDES[tested.side][1].removesuffix(" from")
    return f"{'shown' if is_rejected else 'not shown'} {side}"


def claim(hypothesis: Hypothesis) -> str:
    """The alternative, as in ``below 0.1``."""
    if hypothesis.side == EQUIVALENT:
        return "between {:g} and {:g}".format(*hypothesis.edges)
    return f"{_SIDES[hypothesis.side][1]} {hypothesis.edges[0]:g}"


def _statement(found: Findings, hypothesis: Hypothesis) -> str:
    request, edges = found.request, hypothesis.edges
    what = labels.in_a_sentence(found.table, request.target(hypothesis.parameter).title)
    if hypothesis.side == EQUIVALENT:
        start, null = "Equivalence. ", "at most {:g} or at least {:g}".format(*edges)
    else:
        is_margin = _is_non_inferiority(hypothesis, request)
        start = f"Non-inferiority with margin {edges[0]:g}. " if is_margin else ""
        null = f"{_SIDES[hypothesis.side][0]} {edges[0]:g}"
    return f"{start}Null hypothesis: the {what} is {null}. Alternative: it is {claim(hypothesis)}."


def hypothesis(found: Findings) -> Document:
    request, options = found.request, found.request.options
    stated = request.hypotheses
    if not stated and about(type(found.table)).parameter == "proportion":
        stated = [request.about("proportion")]  # its usual null is only a convention
    lines = [_statement(found, each) for each in stated]
    if any(each.side == EQUIVALENT for each in stated):
        lines.append(
            f"Two one-sided tests, each at α = {options.alpha:g}, so the intervals are "
            f"{numbers.percent(request.interval_level)} and p is the larger of the two. "
            "Failing to show equivalence does not show a difference."
        )
    if options.alternative != "two-sided":
        lines.append(
            f"One-sided ({options.alternative}) at α = {options.alpha:g}. "
            "The side must have been chosen before seeing the data."
        )
    return [Paragraph(line) for line in lines]
