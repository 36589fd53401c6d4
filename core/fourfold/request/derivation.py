"""A method that is another kind's method, on a table that it makes from its own."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import attrs
import numpy as np

from fourfold import loading
from fourfold.kernel.batches import taken
from fourfold.kernel.counts import Bools, Floats, Ints
from fourfold.kernel.errors import InputError
from fourfold.kernel.method import FIELDS, Condition, Method, Note, Options, Values, is_named
from fourfold.kernel.phrases import underlying
from fourfold.kernel.results import remarks_of
from fourfold.kernel.runner import Task
from fourfold.kernel.table import Table
from fourfold.request.hypotheses import parameter_of
from fourfold.request.merging import merged
from fourfold.request.tasks import task_for

_Map = Callable[[Any, Any], Any]  # of a batch and a value for each of its tables
_TURNED = {"two-sided": "two-sided", "greater": "less", "less": "greater"}


def _same(table: Table, value: Any) -> Any:
    return value


def derived(
    key: str,
    parent: tuple[str, str],
    counts: Callable[[Any], Ints],
    *,
    kind: str = "two_by_two",
    maps: tuple[_Map, _Map] | None = None,
    falls: bool = False,
    empty: str = "There are no subjects to estimate it from.",
    **fields: Any,
) -> Method:
    """A method with the values, notes, conditions and limit of a ``parent``: its kind and key.

    Args:
        counts: Gives the parent's counts from a batch.
        maps: ``f(batch, values)`` from the parent's scale to this method's, and back for a null.
        falls: The first map falls, so the limits and the sides change places.
        empty: The note where the parent's table would have no subjects, or an empty group.
        fields: Those of ``Method``.
    """
    function = _Derivation(
        (kind, key),
        parent,
        counts,
        maps or (_same, _same),
        falls,
        empty,
    )
    inherited = Condition(f"the conditions of {function.parent_name} hold", function.cautions)
    conditions = [inherited, *fields.pop("conditions", ())]
    return Method(
        key,
        function,
        **{"kind": kind, "vectorised": True, "one_sided": True, **fields},
        conditions=conditions,
    )


@attrs.frozen
class _Derivation:
    own: tuple[str, str]
    parent: tuple[str, str]
    counts: Callable[[Any], Ints]
    maps: tuple[_Map, _Map]
    falls: bool
    empty: str

    @property
    def parent_name(self) -> str:
        return "{1} for a {0} table".format(*self.parent)

    def _table(self, batch: Table) -> tuple[Table, Bools]:
        """With 1s where the parent's table would be empty, and where that is."""
        counts = np.asarray(self.counts(batch))
        is_empty = (counts.sum(axis=-1).reshape(len(counts), -1) == 0).any(axis=1)
        filled = np.where(is_empty.reshape(-1, *[1] * (counts.ndim - 1)), 1, counts)
        return loading.table(self.parent[0], filled), is_empty

    def _task(self, options: Options, null: float = math.nan) -> Task:
        if (method := loading.current().by_key.get(self.parent)) is None:
            raise InputError(f"It derives from {self.parent_name}, which is off or not installed.")
        side = _TURNED[options.alternative] if self.falls else options.alternative
        name = parameter_of(method)
        nulls = {name: null} if name and not math.isnan(null) else {}
        task = task_for(method, attrs.evolve(options, alternative=side), nulls, is_named(options))
        own = attrs.evolve(task.options, is_null_stated=options.is_null_stated and bool(nulls))
        return attrs.evolve(task, options=own)

    def __call__(self, batch: Table, options: Options) -> Values:
        try:
            task = self._task(options)
        except InputError as error:
            return Values(notes=[Note(str(error), status="skipped")])
        table, is_empty = self._table(batch)
        nulls = np.broadcast_to(self.maps[1](batch, options.null), is_empty.shape)
        distinct, which = np.unique(nulls, return_inverse=True)
        places = [np.flatnonzero(which == i) for i in range(len(distinct))]
        parts = [
            (at, self._task(options, x).run(taken(table, at)))
            for at, x in zip(places, distinct.tolist(), strict=True)
        ]
        order, first = np.argsort(np.concatenate(places)), parts[0][1]
        fields = [
            name
            for name in first.fields
            if "lower" not in first.fields or name in FIELDS[:3] or not math.isnan(options.null)
        ]
        arrays = {
            name: np.concatenate([getattr(done, name) for _, done in parts])[order]
            for name in fields
        }
        notes = self._adopted(remarks_of(merged(task, table, {}, parts)), is_empty)
        return Values(
            **self._mapped(batch, arrays, is_empty), notes=[*notes, Note(self.empty, is_empty)]
        )

    def _mapped(self, batch: Table, arrays: dict[str, Floats], is_empty: Bools) -> dict[str, Any]:
        """An empty table has no estimate, and limits that the runner clips to the domain."""
        own = {
            name: self.maps[0](batch, x) if name in FIELDS[:3] else x for name, x in arrays.items()
        }
        if self.falls and "lower" in own:
            own["lower"], own["upper"] = own["upper"], own["lower"]
        blanks = {"lower": -math.inf, "upper": math.inf}
        return {name: np.where(is_empty, blanks.get(name, math.nan), x) for name, x in own.items()}

    def cautions(self, batch: Table, options: Options) -> Iterator[Note]:
        table, is_empty = self._table(batch)
        return self._adopted(self._task(options).cautions(table), is_empty)

    def _adopted(self, notes: tuple[Note, ...], is_empty: Bools) -> Iterator[Note]:
        """Advice names the method for this quantity that derives from the one advised, if any."""
        kind, target = self.own[0], self.own[1].partition(".")[0]
        alike = (
            m for m in loading.current().by_key.values() if (m.kind, m.target) == (kind, target)
        )
        keys = {m.function.parent[1]: m.key for m in alike if isinstance(m.function, _Derivation)}
        scale = loading.current().target(self.parent[1].partition(".")[0], self.parent[0])
        for note in notes:
            advised = [keys[key] for key in note.instead if key in keys]
            own = attrs.evolve(note, instead=advised, where=np.asarray(note.where) & ~is_empty)
            yield own if self.maps[0] is _same else underlying(own, scale.title)
