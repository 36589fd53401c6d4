"""Running one method on a batch, so that whatever goes wrong stays in its own rows."""

import functools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping

import attrs
import numpy as np

from fourfold.kernel.accumulator import Accumulator, Index
from fourfold.kernel.batches import flat, taken
from fourfold.kernel.counts import Floats
from fourfold.kernel.guards import FAULTS, PluginError
from fourfold.kernel.method import AXES, FIELDS, Method, Note, Options, OverBudgetError, Values
from fourfold.kernel.origin import Order
from fourfold.kernel.phrases import underlying, verbatim, word
from fourfold.kernel.progress import track
from fourfold.kernel.results import Computation, remarks_of
from fourfold.kernel.table import Table, is_case_control, origin_of
from fourfold.kernel.targets import Target

UNEXPLAINED = "A value is undefined on this table, and the method gives no reason."
UNCHECKED = "Could not check that"
NO_RISKS = (
    "A case-control study fixes the numbers of cases and controls, so it cannot "
    "estimate risks or what derives from them; use the odds ratio."
)
_CHUNK_CELLS = 2**17  # small enough for a formula's temporaries to stay in the processor's cache


@attrs.frozen
class Task:
    """A method with its options settled. It needs no registry, so it can go to another process.

    ``refusal`` is why the method cannot honour the options, if it cannot. ``remedies`` holds, for
    a condition's name, the methods to use where it fails; ``counterparts``, the method to advise
    where a parent advises another. ``advise(table, note)`` puts a note's advice into words.
    """

    method: Method
    target: Target
    options: Options
    advise: Callable[[Table, Note], Iterable[Note]]
    parent: "Task | None" = None
    refusal: str = ""
    remedies: Mapping[str, tuple[str, ...]] = attrs.Factory(dict)
    counterparts: Mapping[str, str] = attrs.Factory(dict)

    def run(self, table: Table) -> Computation:
        """Compute every table of the batch. This never raises on a plugin's account."""
        batch = flat(table)
        counts = batch.counts
        try:
            if refusal := self.why_not(table):
                return self.without_values(table, verbatim(refusal, "skipped"))
        except PluginError as error:
            return self.without_values(table, verbatim(str(error), "failed"))
        gathered = Accumulator(len(counts))
        step = max(1, _CHUNK_CELLS // counts[0].size) if self.method.vectorised else 1
        if counts.size > _CHUNK_CELLS:
            _keep_freed_memory()
        with np.errstate(all="ignore"):
            for start in track(range(0, len(counts), step)):
                place = slice(start, start + step)
                try:
                    self._run_chunk(taken(batch, place), place, gathered)
                except PluginError as error:
                    gathered.fail(place, str(error))
                except FAULTS as error:
                    gathered.fail(place, f"The method failed: {type(error).__name__}: {error}")
        return self._computation(table, gathered)

    def without_values(self, table: Table, note: Note) -> Computation:
        """Only this note, on every table."""
        gathered = Accumulator(math.prod(table.batch_shape))
        gathered.note(slice(None), note)
        return self._computation(table, gathered)

    def _computation(self, table: Table, gathered: Accumulator) -> Computation:
        shape = (*table.batch_shape, len(gathered.terms)) if gathered.terms else table.batch_shape
        arrays, blank = gathered.arrays(shape), np.broadcast_to(math.nan, shape)
        return Computation(
            **{name: arrays.get(name, blank) for name in FIELDS},
            method=self.method,
            fields=tuple(name for name in FIELDS if name in arrays),
            terms=gathered.terms,
            remarks=gathered.notes(table.batch_shape),
            cautions=functools.partial(self.cautions, table),
            advise=functools.partial(self.advise, table),
        )

    def refuses(self, table: Table) -> str:
        """Why the method does not apply to tables of this design with these options, or ''.

        A rule that fails refuses nothing, so that the method is run and its row reports the fault.
        """
        try:
            return self.why_not(table)
        except PluginError:
            return ""

    def why_not(self, table: Table) -> str:
        """As ``refuses``, but a rule that fails raises ``PluginError``."""
        if self.target.needs_risks and is_case_control(table):
            return NO_RISKS
        if self.method.applies and (reason := self.method.applies(table)):
            return reason
        unknown = " ".join(self._queries(table, Order.UNKNOWN))
        return self.refusal or unknown or (self.parent.why_not(table) if self.parent else "")

    def _queries(self, table: Table, order: Order) -> list[str]:
        """What to ask of each axis that the method relies on and that has such an order."""
        method, origin = self.method, origin_of(table)
        has_sign = method.target != "test" or self.options.alternative != "two-sided"
        sets_row_against_row = has_sign and method.one_sided and table.counts.shape[-2:-1] == (2,)
        axes = AXES if method.ordered and sets_row_against_row else method.ordered
        variables = (origin.variable(AXES[axis]) for axis in axes)
        return [variable.query for variable in variables if variable and variable.order is order]

    def oversize(self, batch: Table) -> Note | None:
        """A note on the tables of a flat batch that are over the size limit, if any are."""
        if self.method.limit is None or self.method.limit.size is None:
            return None
        size = np.full(len(batch.counts), self.method.limit.size(batch), dtype=float)
        if not np.count_nonzero(over := size > self.options.limit):
            return None
        return attrs.evolve(self._too_large("{figure}, against"), where=over, figure=size)

    def _too_large(self, size: str, fixed_limit: str = "") -> Note:
        limit, in_force = self.method.limit, self.options.limit
        unit, instead = (limit.unit, limit.instead) if limit else ("steps", "")
        text = f"Over its size limit: {size} {word('{figure}', in_force)} {unit}."
        if fixed_limit:
            text = f"Over its size limit: {fixed_limit}."
        elif limit and in_force < limit.hard:
            text += f" Naming the method lifts the limit to {word('{figure}', limit.hard)}."
        return Note(text, status="skipped", instead=instead)

    def _run_chunk(self, chunk: Table, place: slice, gathered: Accumulator) -> None:
        index: Index = place
        if oversize := self.oversize(chunk):
            gathered.note(place, oversize)
            kept = np.flatnonzero(np.logical_not(oversize.where))
            if not kept.size:
                return
            chunk, index = taken(chunk, kept), place.start + kept
        size = len(chunk.counts)
        values = self._call(chunk if self.method.vectorised else taken(chunk, 0))
        arrays = _as_arrays(values, size)
        least = {name: array.min() for name, array in arrays.items() if name != "statistic"}
        gathered.fill(index, self._bounded(arrays, least, chunk), values.terms)
        for note in values.notes:
            gathered.note(index, note)
        if gaps := [arrays[name] for name in least if math.isnan(least[name]) and name != "df"]:
            gathered.note(index, _unexplained(gaps, values))

    def _call(self, table: Table) -> Values:
        inherited = []
        if self.parent:
            done = self.parent.run(table)
            arrays = {name: getattr(done, name) for name in done.fields}
            inherited = [Values(**arrays, terms=done.terms, notes=self._adopted(remarks_of(done)))]
            if not arrays:
                return inherited[0]
        try:
            values = self.method.function(table, self.options, *inherited)
        except OverBudgetError as error:
            return Values(notes=[self._too_large("more than", str(error))])
        if not isinstance(values, Values):
            raise TypeError(f"it returned {type(values).__name__}; return fourfold.Values(...).")
        if inherited:
            return attrs.evolve(values, notes=(*values.notes, *inherited[0].notes))
        return values

    def _bounded(
        self, arrays: dict[str, Floats], least: dict[str, float], chunk: Table
    ) -> dict[str, Floats]:
        """Clip the limits to the domain, and end a one-sided interval at its edge."""
        if "lower" not in arrays or self.target.wraps:
            return arrays
        bottom, top = self.method.domain(chunk) if self.method.domain else self.target.domain
        lower, upper = (
            limits
            if bottom <= least[name] and (top == math.inf or limits.max() <= top)
            else limits.clip(bottom, top)
            for name, limits in (("lower", arrays["lower"]), ("upper", arrays["upper"]))
        )
        if self.options.alternative != "two-sided":
            if (self.options.alternative == "greater") != self.target.falls:
                upper = np.where(np.isnan(lower), np.nan, top)
            else:
                lower = np.where(np.isnan(upper), np.nan, bottom)
        return {**arrays, "lower": lower, "upper": upper}

    def cautions(self, table: Table) -> tuple[Note, ...]:
        """Where the batch fails the validity conditions of the method or of its parent."""
        batch = flat(table)
        gathered = Accumulator(len(batch.counts))
        for query in self._queries(table, Order.DOUBTFUL):
            gathered.note(slice(None), verbatim(query, "caution"))
        for note in self._adopted(self.parent.cautions(batch)) if self.parent else ():
            gathered.note(slice(None), note)
        for condition in self.method.conditions:
            try:
                with np.errstate(all="ignore"):
                    for note in condition.check(batch, self.options):
                        gathered.note(slice(None), self._advising(note, condition.name))
            except FAULTS as error:
                text = f"{UNCHECKED} {condition.rule}: {error!r}"
                gathered.note(slice(None), Note(text))
        return gathered.notes(table.batch_shape)

    def _adopted(self, notes: tuple[Note, ...]) -> Iterator[Note]:
        scale = self.parent.target if self.parent else self.target
        for note in notes:
            own = attrs.evolve(note, instead=[self.counterparts.get(x, x) for x in note.instead])
            yield own if scale == self.target else underlying(own, scale.title)

    def _advising(self, note: Note, condition: str) -> Note:
        if note.status != "caution" or note.instead:
            return note
        return attrs.evolve(note, instead=self.remedies.get(condition, ()))


def _keep_freed_memory() -> None:
    """Spare each chunk the page faults of getting its temporaries from the system again.

    glibc keeps freed memory up to twice the largest block it has unmapped, so free a large one.
    The block is never touched, and costs nothing under another allocator.
    """
    np.empty(2**24, dtype=np.uint8)


def _as_arrays(values: Values, size: int) -> dict[str, Floats]:
    shape = (size, len(values.terms)) if values.terms else (size,)
    arrays = {}
    for name in FIELDS:
        if (given := getattr(values, name)) is not None:
            array = np.asarray(given).astype(float, casting="same_kind", copy=False)
            if hasattr(given, "mask") and hasattr(given, "filled"):  # a masked array
                array = np.where(given.mask, np.nan, array)
            if array.shape not in ((), shape) and (1, *array.shape) != shape:
                raise ValueError(f"its {name} has shape {array.shape}, but should have {shape}.")
            arrays[name] = array if array.shape == shape else np.full(shape, array)
    if ("lower" in arrays) != ("upper" in arrays):
        raise ValueError("it gave one limit; give both lower and upper.")
    if not arrays and not values.notes:
        raise ValueError("it gave no values.")
    return arrays


def _unexplained(arrays: list[Floats], values: Values) -> Note:
    """A note on the tables that have a NaN among these arrays, and no note of the method's."""
    undefined = np.isnan(arrays).reshape(len(arrays), len(arrays[0]), -1).all(axis=2).any(axis=0)
    for note in values.notes:
        undefined &= np.logical_not(note.where) | (note.status == "ok")
    return Note(UNEXPLAINED, undefined)
