"""The closing lines: whether the methods that worked, and test one hypothesis, agree on it."""

from collections.abc import Iterator
from typing import NamedTuple

from fourfold import loading
from fourfold.comparison import verdicts
from fourfold.comparison.findings import Findings
from fourfold.kernel.results import Result
from fourfold.reporting import numbers
from fourfold.reporting.document import Document, Paragraph
from fourfold.request import parameter_of

_Votes = dict[Result, bool]


class _Question(NamedTuple):
    """``margin`` is empty for the usual null of no effect, which every parameter shares."""

    order: tuple[str, ...]
    margin: str


def _question(found: Findings, row: Result) -> _Question:
    tested = found.request.tested_by(method := found.methods[row.method])
    is_usual = tested is None or tested.edges == (found.request.target(tested.parameter).null,)
    return _Question(
        found.assumed_order(row),
        (method.hypothesis and f"of {method.hypothesis}") if is_usual else str(tested),
    )


def _has_a_say(found: Findings, row: Result) -> bool:
    """Not if its formula broke, or if it only restates its parent's verdict on another scale."""
    method = found.methods[row.method]
    is_echo = method.parent in found.methods and not (method.parent or "").startswith(method.target)
    return row.method not in found.broken and not is_echo


def agreement(found: Findings, digits: int | None) -> Document:
    ballots: dict[_Question, _Votes] = {}
    for row in found:
        if _has_a_say(found, row) and (vote := verdicts.rejects(found, row)) is not None:
            ballots.setdefault(_question(found, row), {})[row] = vote
    is_one_null = len({question.margin for question in ballots}) == 1
    lines = []
    for (order, margin), votes in sorted(ballots.items(), key=lambda ballot: ballot[0]):
        subject = "the null hypothesis"
        if not is_one_null or margin.startswith("of "):
            subject += f" {margin or 'of no effect'}"
        assuming = f"Assuming that the {numbers.listed(order)} are in order, " if order else ""
        tally = _tally(found, votes, subject, "the" if assuming else "The")
        lines.append(assuming + tally + _spread(found, votes, digits) + _advice(found, votes))
    return [*(Paragraph(line, role="chatter") for line in lines), *_untested(found)]


def _untested(found: Findings) -> Iterator[Paragraph]:
    """A stated null that has no verdict must not seem to be answered by another p-value."""
    request = found.request
    if not request.given or any(verdicts.verdict(found, row) for row in found):
        return
    able = [m.key for m in loading.methods(request.kind) if parameter_of(m) in request.given]
    others = [key for key in able if key not in found.methods]
    more = f" Try {numbers.listed(others[:3])}." if others else ""
    yield Paragraph(f"No method shown tests this null hypothesis.{more}")


def _does(is_rejected: bool) -> str:
    return "rejects" if is_rejected else "does not reject"


def _tally(found: Findings, votes: _Votes, subject: str, article: str) -> str:
    at, count = f"at α = {found.request.options.alpha:g}", sum(votes.values())
    if len(votes) == 1:
        return f"{next(iter(votes)).method} {_does(bool(count))} {subject} {at}."
    if 0 < count < len(votes):
        return f"{article} methods disagree {at}: {count} of {len(votes)} reject {subject}."
    how_many = "all" if count else "none of the"
    return f"{article} methods agree {at}: {how_many} {len(votes)} reject {subject}."


def _tests(found: Findings, votes: _Votes) -> list[Result]:
    tests = (row for row in votes if found.methods[row.method].target == "test")
    return sorted(tests, key=lambda row: row.p_value or 0)


def _spread(found: Findings, votes: _Votes, digits: int | None) -> str:
    def quoted(row: Result) -> str:
        return f"{numbers.p_value(row.p_value, digits, found.request.options.alpha)} ({row.method})"

    tests = _tests(found, votes)
    return f" p runs from {quoted(tests[0])} to {quoted(tests[-1])}." if len(tests) > 1 else ""


def _advice(found: Findings, votes: _Votes) -> str:
    starred = [row for row in (*_tests(found, votes), *votes) if found.is_starred(row)]
    if not starred or len(set(votes.values())) == 1:
        return ""
    best = starred[0]
    return (
        f" Report the method chosen in advance: the recommended {best.method} {_does(votes[best])}."
    )
