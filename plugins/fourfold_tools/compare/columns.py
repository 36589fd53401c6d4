"""What a table of tables and its forest plot share: the rows' names, counts and chosen methods."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fourfold.comparison.collection import Collection
from fourfold.comparison.findings import Findings
from fourfold.kernel.kind import about
from fourfold.kernel.method import Method
from fourfold.kernel.results import Result
from fourfold.kernel.targets import Target
from fourfold_tools.compare.claims import Claim
from fourfold_tools.layout import shares
from fourfold_tools.layout.shares import Share

_PLACES = ("Compared", "Reference")


class ResultColumn(NamedTuple):
    """One method, or one term of it, and its row for each table that has one."""

    target: Target
    key: str
    term: str | None
    rows: dict[str, Result]


class Counts(NamedTuple):
    """Headings, and for each table its shares and its name with whatever the headings omit."""

    headings: list[str]
    shares: dict[str, list[Share]]
    names: dict[str, str]
    event: str


def columns_of(study: Collection) -> list[ResultColumn]:
    """The chosen methods; or by default the recommended estimates and test."""
    found: dict[tuple[str, str | None], ResultColumn] = {}
    for name, each in study.found.items():
        for row in each:
            target = each.request.target(each.methods[row.method].target)
            blank = ResultColumn(target, row.method, row.term, {})
            found.setdefault((row.method, row.term), blank).rows[name] = row
    columns = [each for each in found.values() if any(map(is_computed, each.rows.values()))]
    columns.sort(key=lambda each: (each.target.order, each.target.name))
    if not study.first.request.is_default_view:
        return columns
    starred = [each for each in columns if each.key in study.columns.values()]
    tests = about(type(study.first.table)).headline or ["test"]
    usual = usual_targets(study.first, [each.target for each in starred if has_estimates(each)])
    effects = [each for each in starred if each.target in usual]

    def is_its_test(column: ResultColumn) -> bool:
        is_test = column.target.name in tests and not has_estimates(column)
        return is_test and not (effects and _is_needless(study, effects[0], column))

    return [each for each in starred if each.target in usual or is_its_test(each)]


def side_by_side(
    study: Collection, effect: ResultColumn, test: ResultColumn
) -> Iterator[tuple[str, Claim, Claim]]:
    """The name and the two claims of each table that has an estimate and a p-value for them."""
    for name, row in test.rows.items():
        own = effect.rows.get(name)
        if own and own.estimate is not None and row.p_value is not None:
            yield name, Claim.of(study.found[name], own), Claim.of(study.found[name], row)


def is_tested_by(study: Collection, effect: ResultColumn, test: ResultColumn) -> bool:
    return all(own.is_tested_by(other) for _, own, other in side_by_side(study, effect, test))


def _is_needless(study: Collection, effect: ResultColumn, test: ResultColumn) -> bool:
    """It answers another question, and no table would be left with nothing without it."""
    has_all = all(name in effect.rows and is_computed(effect.rows[name]) for name in test.rows)
    return has_all and not is_tested_by(study, effect, test)


def method_of(study: Collection, column: ResultColumn) -> Method:
    return study.found[next(iter(column.rows))].methods[column.key]


def usual_targets(found: Findings, targets: Sequence[Target]) -> list[Target]:
    """Those with a stated null; else the kind's headline, or the first two."""
    stated = [each for each in targets if each.name in found.request.given]
    stated = stated or [each for each in targets if each.name in about(type(found.table)).headline]
    return stated or [each for each in dict.fromkeys(targets) if not each.wraps][:2]


def is_computed(row: Result) -> bool:
    return row.status in ("ok", "caution")


def has_estimates(column: ResultColumn) -> bool:
    return any((row.estimate, row.lower) != (None, None) for row in column.rows.values())


def counts_of(study: Collection) -> Counts:
    own = {name: shares.shares_of(each.table) for name, each in study.found.items()}
    if len({len(each) for each in own.values()}) > 1:
        own = {name: [] for name in own}
    places = [
        dict.fromkeys(share.name for share in each) for each in zip(*own.values(), strict=True)
    ]
    headings = [
        next(iter(names)) if len(names) == 1 else _place(i, len(places))
        for i, names in enumerate(places)
    ]
    events = {name: shares.counted(each.table) for name, each in study.found.items() if own[name]}
    is_one_event, names = len(set(events.values())) == 1, {}
    for name, each in own.items():
        varying = [share.name for share, seen in zip(each, places, strict=True) if len(seen) > 1]
        is_said = len(varying) == 1 and name.endswith(varying[0])
        more = [" v ".join(share.name for share in each)] if varying and not is_said else []
        more += [] if is_one_event or not events.get(name) else [events[name]]
        names[name] = f"{name} ({'; '.join(more)})" if more else name
    return Counts(headings, own, names, next(iter(events.values())) if is_one_event else "")


def _place(i: int, count: int) -> str:
    return _PLACES[i] if count == 2 else f"Group {i + 1}"
