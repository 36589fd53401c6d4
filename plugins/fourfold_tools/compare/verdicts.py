"""The hypothesis in words, and each method's verdict on it."""

from fourfold.comparison.findings import Findings
from fourfold.kernel.document import Document, Paragraph
from fourfold.kernel.kind import about
from fourfold.kernel.results import Result
from fourfold.request import Hypothesis, Request
from fourfold.request.hypotheses import EQUIVALENT
from fourfold_tools.compare.claims import Claim
from fourfold_tools.layout import labels, numbers
from fourfold_tools.layout.look import Look

_SIDES = {
    "less": ("at least", "below"),
    "greater": ("at most", "above"),
    "two-sided": ("equal to", "different from"),
    EQUIVALENT: ("", "between"),
}


def _has_a_margin(hypothesis: Hypothesis, request: Request) -> bool:
    """Whether the null is of some harm, and the alternative runs from there to no effect.

    A target that falls as risk rises, such as efficacy, is one of benefit. With any other, the
    side that the user chose says whether events are good.
    """
    target, margin = request.target(hypothesis.parameter), hypothesis.edges[0]
    if not target.compares or target.null is None:
        return False
    if hypothesis.side == "less":
        return margin > target.null and not target.falls
    return hypothesis.side == "greater" and margin < target.null


def _is_non_inferiority(found: Findings, hypothesis: Hypothesis) -> bool:
    """Of two treatments. A hypothesis that was implied is one only if the user's own is."""
    request, kind = found.request, about(type(found.table))
    if not kind.compares or (kind.observational and kind.observational(found.table)):
        return False
    given = () if hypothesis.parameter in request.given else map(request.about, request.given)
    return all(_has_a_margin(each, request) for each in (hypothesis, *given))


def _is_equivalence(found: Findings, hypothesis: Hypothesis) -> bool:
    """Two margins about no effect; or about a standard, for the one value that a table has."""
    if hypothesis.side != EQUIVALENT:
        return False
    target, (low, high) = found.request.target(hypothesis.parameter), hypothesis.edges
    if not target.compares and target.name == about(type(found.table)).parameter:
        return True
    return target.null is not None and low < target.null < high


def verdict(found: Findings, row: Result) -> str:
    """The row's answer to a hypothesis that the user stated."""
    claim = Claim.of(found, row)
    if claim.stated is None or claim.is_rejected is None:
        return ""
    if _is_equivalence(found, claim.stated):
        return "equivalent" if claim.is_rejected else "not shown equivalent"
    if _is_non_inferiority(found, claim.stated):
        return "non-inferior" if claim.is_rejected else "not shown non-inferior"
    side = _SIDES[claim.stated.side][1].removesuffix(" from")
    return f"{'shown' if claim.is_rejected else 'not shown'} {side}"


def _edges(found: Findings, hypothesis: Hypothesis, look: Look) -> list[str]:
    """In the unit of the estimates."""
    if look.percent and found.request.target(hypothesis.parameter).percent:
        return [f"{look.plain(100 * edge)}%" for edge in hypothesis.edges]
    return list(map(look.plain, hypothesis.edges))


def null(found: Findings, hypothesis: Hypothesis, look: Look) -> str:
    """As in ``at least 0.1``."""
    if hypothesis.side == EQUIVALENT:
        return "at most {} or at least {}".format(*_edges(found, hypothesis, look))
    return f"{_SIDES[hypothesis.side][0]} {_edges(found, hypothesis, look)[0]}"


def alternative(found: Findings, hypothesis: Hypothesis, look: Look) -> str:
    """As in ``below 0.1``."""
    edges = " and ".join(_edges(found, hypothesis, look))
    return f"{_SIDES[hypothesis.side][1]} {edges}"


def disagreement(found: Findings, effect: Claim, test: str, look: Look) -> str:
    alone = "the interval" if effect.by_interval else "the test"
    return (
        f"The interval and {test} disagree at α = {look.plain(found.request.options.alpha)}: "
        f"only {alone} rejects the null hypothesis."
    )


def _subject(found: Findings, parameter: str) -> str:
    """The quantity of the target's rows, if they share one."""
    target = found.request.target(parameter)
    rows = [row for row in found.by_target().get(target, ()) if row.lower is not None]
    names = {labels.quantity(found.table, target, found.methods[row.method]) for row in rows}
    general = labels.quantity(found.table, target)
    return f"{general}, as each row measures it," if len(names) > 1 else next(iter(names), general)


def _statement(found: Findings, hypothesis: Hypothesis, look: Look) -> str:
    start, subject = "", _subject(found, hypothesis.parameter)
    if _is_equivalence(found, hypothesis):
        start = "Equivalence. "
    elif _is_non_inferiority(found, hypothesis):
        start = f"Non-inferiority with margin {_edges(found, hypothesis, look)[0]}. "
    return (
        f"{start}Null hypothesis: {subject} is {null(found, hypothesis, look)}. "
        f"Alternative: it is {alternative(found, hypothesis, look)}."
    )


def hypothesis(found: Findings, look: Look) -> Document:
    request, options = found.request, found.request.options
    stated, alpha = request.hypotheses, look.plain(options.alpha)
    if not stated and about(type(found.table)).parameter == "proportion":
        stated = [request.about("proportion")]  # its usual null is only a convention
    lines = [_statement(found, each, look) for each in stated]
    if any(each.side == EQUIVALENT for each in stated):
        lines.append(
            f"Two one-sided tests, each at α = {alpha}, so the intervals are "
            f"{numbers.percent(request.interval_level)} and p is the larger of the two."
        )
    if any(_is_equivalence(found, each) for each in stated):
        lines[-1] += " Failing to show equivalence does not show a difference."
    if options.alternative != "two-sided":
        lines.append(
            f"One-sided ({options.alternative}) at α = {alpha}. "
            "The side must have been chosen before seeing the data."
        )
    return [Paragraph(line) for line in lines]
