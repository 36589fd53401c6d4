"""Each stratum of a table as a table of its own, with the interval that is recommended for it."""

from collections.abc import Mapping

from fourfold import loading
from fourfold.comparison.collection import with_common_methods
from fourfold.kernel.attributes import attributes_of
from fourfold.kernel.errors import InputError
from fourfold.kernel.results import Result
from fourfold.kernel.table import Table
from fourfold.kernel.targets import Target
from fourfold.request import Request, prepare
from fourfold.request.tasks import candidates
from fourfold_tools.layout import labels
from fourfold_tools.tabulation import forms
from fourfold_tools.tabulation.forms import STRATA


def tables_of(table: Table, most: int) -> dict[str, Table | None]:
    """``None`` for a stratum that makes no table. Empty if no kind fits, or there are too many."""
    form = forms.form_of(type(table))
    if not form.is_declared or STRATA not in form.sizes or len(table.counts) > most:
        return {}
    sizes = dict(zip(list(form.sizes)[1:], table.counts.shape[1:], strict=True))
    alike = [each for each in forms.every() if each.amounts == form.amounts and not each.is_ordered]
    usual = [
        each for each in alike if (form.amounts or each in forms.usual()) and not each.is_paired
    ]
    if (single := forms.closest(usual, sizes)) is None or not single.fits(sizes):
        return {}
    names = enumerate(labels.along(table, -len(table.shape)))
    return {name: _stratum(table, single.name, i) for i, name in names}


def _stratum(table: Table, kind: str, i: int) -> Table | None:
    own, attributes = attributes_of(type(table)), {}
    for name in attributes_of(loading.kind_named(kind)).keys() & own.keys():
        value = getattr(table, name)
        attributes[name] = value[i] if own[name].holds == "amounts" else value
    try:
        return loading.table(kind, table.counts[i], **attributes)
    except InputError:
        return None


def intervals(
    whole: Request, target: Target, strata: Mapping[str, Table | None]
) -> tuple[str, dict[str, Result]]:
    """The title of the one method that serves every stratum, and its rows."""
    tables = {name: each for name, each in strata.items() if each is not None}
    kind = next((each.kind for each in tables.values()), None)
    if kind is None or not candidates(kind, target.name):
        return "", {}
    level, side = whole.interval_level, whole.options.alternative
    request = prepare(kind, f"{target.name}.recommended", level=level, alternative=side)
    (task,) = with_common_methods(request, list(tables.values()))[0].tasks
    rows = {name: task.run(each).rows()[0] for name, each in tables.items()}
    return task.method.title, {name: row for name, row in rows.items() if row.lower is not None}
