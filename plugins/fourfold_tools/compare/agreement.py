"""The closing lines: whether the methods that worked, and test one hypothesis, agree on it."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from fourfold import loading
from fourfold.comparison.findings import Findings
from fourfold.kernel.document import Document, Paragraph
from fourfold.kernel.results import Result
from fourfold.request import parameter_of
from fourfold_tools.compare import verdicts
from fourfold_tools.compare.claims import Claim
from fourfold_tools.layout import labels, numbers, prose
from fourfold_tools.layout.look import Look

_Votes = dict[Result, bool]


class _SharedQuestion(NamedTuple):
    """``margin`` is empty for the usual null of no effect, which every parameter shares."""

    order: tuple[str, ...]
    margin: str


def _question(found: Findings, claim: Claim, look: Look) -> _SharedQuestion:
    method, tested = claim.method, found.request.tested_by(claim.method)
    is_usual = tested is None or tested.edges == (found.request.target(tested.parameter).null,)
    if tested and method.quantity and (not is_usual or not parameter_of(method)):
        name = labels.quantity(found.table, claim.target, method)
        return _SharedQuestion(claim.order, f"that {name} is {verdicts.null(found, tested, look)}")
    margin = (method.hypothesis and f"of {method.hypothesis}") if is_usual else str(tested)
    return _SharedQuestion(claim.order, margin)


def _has_a_say(found: Findings, claim: Claim) -> bool:
    """Not if its formula broke, if it ignores the strata, or if it only restates its parent."""
    method = claim.method
    is_echo = method.parent in found.methods and not (method.parent or "").startswith(method.target)
    if method.key in found.broken or is_echo or claim.is_crude:
        return False
    if claim.row.lower is None:
        return method.target == "test" or bool(method.hypothesis)
    return found.request.tested_by(method) is not None


def _ballots(found: Findings, look: Look) -> dict[_SharedQuestion, _Votes]:
    """A lone row's verdict on a quantity of its own is not repeated, unless it is starred."""
    ballots: dict[_SharedQuestion, _Votes] = {}
    for claim in (Claim.of(found, row) for row in found):
        if _has_a_say(found, claim) and claim.is_rejected is not None:
            ballots.setdefault(_question(found, claim, look), {})[claim.row] = claim.is_rejected

    def is_repeated(row: Result, *others: Result) -> bool:
        is_apart = found.methods[row.method].quantity and verdicts.verdict(found, row)
        return bool(is_apart) and not others and not found.is_starred(row)

    return {question: votes for question, votes in ballots.items() if not is_repeated(*votes)}


def agreement(found: Findings, look: Look) -> Document:
    ballots, lines = _ballots(found, look), []
    is_one_null = len({question.margin for question in ballots}) == 1
    for (order, margin), votes in sorted(ballots.items(), key=lambda ballot: ballot[0]):
        subject = "the null hypothesis"
        if not is_one_null or margin.startswith(("of ", "that ")):
            subject += f" {margin or 'of no effect'}"
        assuming = f"Assuming that the {numbers.listed(order)} are in order, " if order else ""
        tally = _tally(found, votes, subject, "the" if assuming else "The")
        lines.append(assuming + tally + _spread(found, votes, look) + _advice(found, votes))
    return [*(Paragraph(line, role="chatter") for line in lines), *untested(found, look)]


def untested(found: Findings, look: Look) -> Iterator[Paragraph]:
    """A stated null that has no verdict must not seem to be answered by another p-value."""
    request = found.request
    claims = (Claim.of(found, row) for row in found)
    judged = {x.stated.parameter for x in claims if x.stated and x.is_rejected is not None}
    has_implied = bool(judged - set(request.given))
    for name in (name for name in request.given if name not in judged and not has_implied):
        able = list(itertools.islice(_able_to_test(found, name, look), 3))
        which = "this null hypothesis" if len(request.given) == 1 else f"the null for {name}"
        more = f" Try {numbers.listed(able)}." if able else ""
        yield Paragraph(f"No method shown tests {which}.{more}")


def _able_to_test(found: Findings, parameter: str, look: Look) -> Iterator[str]:
    """Each is tried on the table, the recommended and the quick ones first."""
    request, wanted = found.request, found.request.about(parameter)
    others = [m for m in loading.methods(request.kind) if m.key not in found.methods]
    for method in sorted(others, key=lambda each: (not each.rank, bool(each.cost))):
        if request.tested_by(method) == wanted:
            row = request.task(method).run(found.table).rows()[0]
            if row.lower is not None or (row.p_value is not None and row.estimate is None):
                yield prose.name_of(found, method.key, look)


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


def _spread(found: Findings, votes: _Votes, look: Look) -> str:
    def quoted(row: Result) -> str:
        return f"{look.p_value(row.p_value, found.request.options.alpha)} ({row.method})"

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
