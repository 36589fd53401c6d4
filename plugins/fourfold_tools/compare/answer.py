"""The answer first: a sentence or two that could go into a paper, filled in from claims."""

from collections.abc import Iterator, Sequence

from fourfold.comparison.findings import Findings
from fourfold.kernel.kind import about
from fourfold_tools.compare import verdicts
from fourfold_tools.compare.claims import Claim
from fourfold_tools.layout import labels, numbers
from fourfold_tools.layout.cells import Style
from fourfold_tools.layout.counts_view import summary
from fourfold_tools.layout.look import Look


def answer(found: Findings, look: Look) -> str:
    """What was seen, then the leading effect and its test. It never picks among unstarred rows."""
    return " ".join(filter(None, [summary(found.table, look), *_inference(found, look)]))


def _chosen(found: Findings) -> list[Claim]:
    """Each target's starred row; or its only row, which the user chose in advance."""
    chosen = []
    for rows in found.by_target().values():
        starred = [row for row in rows if found.is_starred(row)] or rows
        if len(starred) == 1 and starred[0].term is None:
            chosen.append(Claim.of(found, starred[0]))
    return chosen


def _effects(found: Findings, chosen: Sequence[Claim]) -> list[Claim]:
    """Those with a stated null; else the kind's headline, or the first."""
    headline = about(type(found.table)).headline
    named = found.request.given or [x.target.name for x in chosen if x.target.name in headline]
    estimates = [each for each in chosen if each.row.estimate is not None]
    return [each for each in estimates if each.target.name in named] if named else estimates[:1]


def _inference(found: Findings, look: Look) -> Iterator[str]:
    chosen = _chosen(found)
    quoted = about(type(found.table)).headline or ["test"]
    tests = [
        each
        for each in chosen
        if each.row.estimate is None and (each.target.name in quoted or each.method.quantity)
    ]
    if not (effects := _effects(found, chosen)):
        for test in [each for each in tests if each.p_value is not None][:1]:
            yield f"The test gives {_p(found, test, look)} ({_by(test)})."
        return
    pairs = [(each, next(filter(each.is_tested_by, tests), None)) for each in effects]
    text = "; ".join(_clause(found, *pair, look) for pair in pairs)
    if {"strata", "groups"} <= {axis.role for axis in about(type(found.table)).axes}:
        yield f"{'Ignoring' if effects[0].is_crude else 'Allowing for'} the strata, {text}."
    else:
        yield f"{text[0].upper()}{text[1:]}."
    yield from dict.fromkeys(_second_opinion(found, *pair, look) for pair in pairs)


def _clause(found: Findings, effect: Claim, test: Claim | None, look: Look) -> str:
    """A verdict has its own method's p-value or none. An estimate alone can have a test's."""
    text = _estimate(found, effect, look)
    if effect.stated and effect.by_interval is not None:
        shown = "shown" if effect.by_interval else "not shown"
        text += f", and is {shown} to be {verdicts.alternative(found, effect.stated, look)}"
        is_quoted = effect.by_p_value == effect.by_interval
        return f"{text} ({_p(found, effect, look)})" if is_quoted else text
    if test:
        return f"{text}; {_p(found, test, look)} ({_by(test)})"
    is_its_own = effect.method.quantity or effect.order
    if is_its_own and effect.p_value is not None:
        return f"{text}; {_p(found, effect, look)}"
    return text


def _second_opinion(found: Findings, effect: Claim, test: Claim | None, look: Look) -> str:
    """What a test makes of it, where that differs or where the verdict has no p-value."""
    if test and effect.is_opposed_by(test):
        return verdicts.disagreement(found, effect, f"the test ({test.method.title})", look)
    if effect.is_opposed_by(effect) and (effect.stated or not test):
        return verdicts.disagreement(found, effect, "its own test", look)
    if test and effect.stated and effect.by_interval is not None and effect.p_value is None:
        return f"The test agrees: {_p(found, test, look)} ({_by(test)})."
    return ""


def _estimate(found: Findings, claim: Claim, look: Look) -> str:
    request, row = found.request, claim.row
    style = Style.of(claim.target, found.by_target()[claim.target], look)
    name, details = labels.quantity(found.table, claim.target, claim.method), []
    if row.lower is not None:
        side = "" if request.options.alternative == "two-sided" else "one-sided "
        level = numbers.percent(request.interval_level)
        details.append(f"{side}{level} interval {style.interval(row)}")
    if claim.method.title.lower() not in name.lower():
        details.append(_by(claim))
    elif row.status == "caution":
        details.append("with a caution below")
    text = f"{name} is {style.estimate(row)}"
    return f"{text} ({'; '.join(details)})" if details else text


def _p(found: Findings, claim: Claim, look: Look) -> str:
    options = found.request.options
    side = "one-sided " if options.alternative != "two-sided" and claim.method.one_sided else ""
    shown = look.p_value(claim.p_value, options.alpha)
    return f"{side}p < {shown[1:]}" if shown.startswith("<") else f"{side}p = {shown}"


def _by(claim: Claim) -> str:
    title = claim.method.title
    return f"{title}, with a caution below" if claim.row.status == "caution" else title
