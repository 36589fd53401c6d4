"""The hypothesis in words, each method's verdict on it, and whether the methods agree."""

from fourfold.comparison.findings import Findings
from fourfold.kernel.kind import about
from fourfold.kernel.method import Method
from fourfold.kernel.results import Result
from fourfold.numerics.normal import is_significant
from fourfold.reporting import labels, numbers
from fourfold.reporting.document import Document, Paragraph
from fourfold.request import Request, parameter_of

_SIDES = {
    "less": ("at least", "below"),
    "greater": ("at most", "above"),
    "two-sided": ("equal to", "different from"),
}


def method_of(found: Findings, row: Result) -> Method:
    return found.methods[row.method]


def _is_non_inferiority(name: str, request: Request) -> bool:
    """The alternative lies on the side of the margin where there is no effect."""
    usual, alternative = request.target(name).null or 0.0, request.options.alternative
    margin = request.nulls.get(name, usual)
    is_towards = margin > usual if alternative == "less" else margin < usual
    return alternative != "two-sided" and name != "proportion" and is_towards


def rejects(found: Findings, row: Result) -> bool | None:
    """Whether the row rejects the hypothesis in question; ``None`` if it does not speak to it."""
    method, request = method_of(found, row), found.request
    name = parameter_of(method)
    if method.target == "test":
        return (
            None
            if row.p_value is None
            else bool(is_significant(row.p_value, request.options.alpha))
        )
    if name is None or row.lower is None or row.upper is None or "crude" in method.traits:
        return None
    if request.nulls and name not in request.nulls:
        return None
    return not row.lower <= request.nulls.get(name, request.target(name).null or 0.0) <= row.upper


def verdict(found: Findings, row: Result) -> str:
    """The row's answer to a hypothesis that the user stated."""
    request, name = found.request, parameter_of(method_of(found, row))
    if name not in request.nulls or name is None or (is_rejected := rejects(found, row)) is None:
        return ""
    if _is_non_inferiority(name, request):
        return "non-inferior" if is_rejected else "not shown non-inferior"
    side = _SIDES[request.options.alternative][1].removesuffix(" from")
    return f"{'shown' if is_rejected else 'not shown'} {side}"


def hypothesis(found: Findings) -> Document:
    table, request = found.table, found.request
    alternative, alpha = request.options.alternative, request.options.alpha
    nulls = dict(request.nulls)
    if not nulls and about(type(table)).parameter == "proportion":  # its null is only a convention
        nulls = {"proportion": 0.5}
    null_side, other_side = _SIDES[alternative]
    lines = []
    for name, value in nulls.items():
        what = labels.speak(table, request.target(name).title.lower())
        start = (
            f"Non-inferiority with margin {value:g}. " if _is_non_inferiority(name, request) else ""
        )
        lines.append(
            f"{start}Null hypothesis: the {what} is {null_side} {value:g}. "
            f"Alternative: it is {other_side} {value:g}."
        )
    if alternative != "two-sided":
        lines.append(
            f"One-sided ({alternative}) at α = {alpha:g}. "
            "The side must have been chosen before seeing the data."
        )
    return [Paragraph(line) for line in lines]


def agreement(found: Findings, digits: int | None) -> Paragraph:
    """The closing line."""
    alpha = found.request.options.alpha
    votes = {row: vote for row in found if (vote := rejects(found, row)) is not None}
    if len(votes) < 2:
        return Paragraph("Fewer than two of these methods judge the null, so none can disagree.")
    subject = "the null hypothesis"
    count = sum(votes.values())
    if count in (0, len(votes)):
        opening = (
            f"The methods agree at α = {alpha:g}: {'all' if count else 'none of the'} {len(votes)} "
            f"reject {subject}."
        )
    else:
        opening = (
            f"The methods disagree at α = {alpha:g}: {count} of {len(votes)} reject {subject}."
        )
    tests = sorted(
        (row for row in votes if method_of(found, row).target == "test"),
        key=lambda row: row.p_value or 0,
    )

    def quoted(row: Result) -> str:
        return f"{numbers.p_value(row.p_value, digits, alpha)} ({row.method})"

    spread = f" p runs from {quoted(tests[0])} to {quoted(tests[-1])}." if len(tests) > 1 else ""
    advice = ""
    if 0 < count < len(votes):
        chosen = [row for row in (*tests, *votes) if row.method in found.recommended.values()]
        does = "rejects" if chosen and votes[chosen[0]] else "does not reject"
        advice = (
            f" Report the method chosen in advance: the recommended {chosen[0].method} {does}."
            if chosen
            else ""
        )
    return Paragraph(opening + spread + advice)
