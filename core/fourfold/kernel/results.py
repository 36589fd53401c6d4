"""What running a method gives: arrays for a batch, and rows for one table."""

import functools
import math
from collections.abc import Callable, Iterable
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from fourfold.kernel.copies import reduced
from fourfold.kernel.counts import Floats
from fourfold.kernel.data_frames import computation_frame
from fourfold.kernel.method import FIELDS, STATUSES, Method, Note
from fourfold.kernel.phrases import Phrase


@attrs.frozen(kw_only=True)
class Result:
    """One row of a comparison. A value that does not exist is ``None``."""

    method: str
    family: str
    term: str | None = None
    estimate: float | None = None
    lower: float | None = None
    upper: float | None = None
    statistic: float | None = None
    df: float | None = None
    p_value: float | None = None
    status: str = "ok"
    notes: tuple[str, ...] = ()


@attrs.frozen(kw_only=True, eq=False)
class Computation:
    """One method on a batch: arrays of the batch's shape, NaN where a value does not exist.

    A many-row method has a last axis for its ``terms``. ``fields`` names the arrays that the
    method filled. Each note's ``where`` marks the tables it concerns.
    """

    method: Method
    estimate: Floats
    lower: Floats
    upper: Floats
    statistic: Floats
    df: Floats
    p_value: Floats
    fields: tuple[str, ...] = attrs.field(repr=False)
    terms: tuple[str, ...]
    _remarks: tuple[Note, ...] = attrs.field(repr=False)
    _cautions: Callable[[], tuple[Note, ...]] = attrs.field(repr=False)
    _advise: Callable[[Note], Iterable[Note]] = attrs.field(repr=False)

    @functools.cached_property
    def _notes(self) -> tuple[Note, ...]:
        absent = [
            np.asarray(note.where) for note in self._remarks if note.status in ("skipped", "failed")
        ]
        computed = ~np.any(absent, axis=0)
        cautions = self._cautions() if computed.any() else ()
        return (*self._remarks, *(attrs.evolve(n, where=n.where & computed) for n in cautions))

    @functools.cached_property
    def _advised(self) -> tuple[Note, ...]:
        return tuple(each for note in self._notes for each in self._advise(note))

    @functools.cached_property
    def notes(self) -> tuple[Note, ...]:
        """The method's own notes, then those of its validity conditions, checked on first use."""
        return tuple(attrs.evolve(n, text=str(Phrase(n.text, n.labels))) for n in self._advised)

    @property
    def status(self) -> NDArray[np.str_]:
        """Each table's status: ``ok``, ``caution``, ``skipped`` or ``failed``."""
        shape = self.estimate.shape[:-1] if self.terms else self.estimate.shape
        gravest = np.zeros(shape, dtype=np.intp)
        for note in self._notes:
            gravest = np.maximum(gravest, np.asarray(note.where) * STATUSES.index(note.status))
        return np.asarray(np.array(STATUSES)[gravest])

    def to_pandas(self) -> Any:
        """A row for each table and term, with the table's place in the batch as the index."""
        return computation_frame(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return reduced(self)

    def rows(self, *index: int) -> list[Result]:
        """The rows of the table at this index of the batch: one, or one for each term."""
        statuses = (note.status for note in self._notes if np.asarray(note.where)[index])
        blank = Result(
            method=self.method.key,
            family=self.method.family,
            status=max(statuses, key=STATUSES.index, default="ok"),
            notes=tuple(dict.fromkeys(map(str, phrases_of(self, *index)))),
        )
        columns = [np.atleast_1d(getattr(self, name)[index]).tolist() for name in FIELDS]
        rows = [
            attrs.evolve(blank, term=term, **values)
            for term, *numbers in zip(self.terms or [None], *columns, strict=True)
            if (values := _defined(numbers))
        ]
        return rows or [blank]


def remarks_of(done: Computation) -> tuple[Note, ...]:
    """The method's own notes, without the cost of checking its conditions."""
    return done._remarks


def notes_of(done: Computation, *, advised: bool = False) -> tuple[Note, ...]:
    """Every note, with its labels apart from its text; and its advice too, unless ``advised``."""
    return done._advised if advised else done._notes


def phrases_of(done: Computation, *index: int) -> list[Phrase]:
    """What the notes say of the table at this index."""
    own = (note for note in done._advised if np.asarray(note.where)[index])
    return [Phrase.of(note, float(np.asarray(note.figure)[index])) for note in own]


def _defined(numbers: list[float]) -> dict[str, Any]:
    # Adding 0.0 turns −0.0 into 0.0.
    values = {name: x + 0.0 for name, x in zip(FIELDS, numbers, strict=True) if not math.isnan(x)}
    if "df" in values and values["df"].is_integer():
        values["df"] = int(values["df"])
    return values
