"""The answer first: a sentence or two that could go into a paper."""

from fourfold.comparison import verdicts
from fourfold.comparison.cells import Style
from fourfold.comparison.findings import Findings, is_its_own_test
from fourfold.kernel.kind import about
from fourfold.kernel.results import Result
from fourfold.kernel.targets import Target
from fourfold.reporting import labels, numbers


def answer(found: Findings, digits: int | None) -> str:
    """What was seen, then the leading effect and the test. It never picks among unstarred rows."""
    summary = about(type(found.table)).summary
    seen = (
        labels.speak(found.table, summary(found.table, labels.of(found.table))) if summary else ""
    )
    return " ".join(filter(None, [seen, _inference(found, digits)]))


def _chosen(found: Findings) -> dict[Target, Result]:
    """Each target's starred row; or its only row, which the user chose in advance."""
    chosen = {}
    for target, rows in found.by_target().items():
        starred = [row for row in rows if found.is_starred(row)] or rows
        if len(starred) == 1 and starred[0].term is None:
            chosen[target] = starred[0]
    return chosen


def _inference(found: Findings, digits: int | None) -> str:
    chosen, headline = _chosen(found), about(type(found.table)).headline
    stated = found.request.given or [each.name for each in chosen if each.name in headline]
    effects = [
        (target, row)
        for target, row in chosen.items()
        if row.estimate is not None and (not stated or target.name in stated)
    ]
    tests = [row for target, row in chosen.items() if _is_the_test(found, target, row)]
    clauses = [_effect(found, *effect, digits) for effect in effects[: len(stated) or 1]]
    if tests and effects and is_its_own_test(found, effects[0][1], tests[0]):
        tests, clauses = [], [*clauses, _p(found, effects[0][1], digits)]
    clauses += [
        f"{_p(found, row, digits)} ({_by(found, row)})" for row in tests if row.p_value is not None
    ]
    text = "; ".join(clauses)
    if effects and "strata" in [axis.role for axis in about(type(found.table)).axes]:
        is_crude = "crude" in found.methods[effects[0][1].method].traits
        return f"{'Ignoring' if is_crude else 'Allowing for'} the strata, {text}."
    if effects:
        return f"{text[0].upper()}{text[1:]}."
    return f"The test gives {text}." if text else ""


def _is_the_test(found: Findings, target: Target, row: Result) -> bool:
    headline = about(type(found.table)).headline
    is_quoted = (
        target.name in headline and not found.request.nulls if headline else target.name == "test"
    )
    return is_quoted and row.estimate is None


def _effect(found: Findings, target: Target, row: Result, digits: int | None) -> str:
    request, style = found.request, Style.of(target, found.by_target()[target], digits)
    name = f"the {labels.in_a_sentence(found.table, target.title)}"
    if row.lower is None:  # a block of bare estimates holds several measures, named by their titles
        return f"{name} is {style.estimate(row)} by {_by(found, row)}"
    interval = f"{numbers.percent(request.interval_level)} interval {style.interval(row)}; "
    if request.options.alternative != "two-sided":
        interval = f"one-sided {interval}"
    text = f"{name} is {style.estimate(row)} ({interval}{_by(found, row)})"
    if target.name not in request.nulls or (is_shown := verdicts.rejects(found, row)) is None:
        return text
    claim = verdicts.claim(request.about(target.name))
    is_tested = (
        any(_is_the_test(found, *each) for each in _chosen(found).items()) or row.p_value is None
    )
    p = "" if is_tested else f" ({_p(found, row, digits)})"
    return f"{text}, and is {'shown' if is_shown else 'not shown'} to be {claim}{p}"


def _p(found: Findings, row: Result, digits: int | None) -> str:
    options = found.request.options
    side = "" if options.alternative == "two-sided" else "one-sided "
    shown = numbers.p_value(row.p_value, digits, options.alpha)
    return f"{side}p {shown.replace('<', '< ') if '<' in shown else f'= {shown}'}"


def _by(found: Findings, row: Result) -> str:
    title = found.methods[row.method].title
    return f"{title}, with a caution below" if row.status == "caution" else title
