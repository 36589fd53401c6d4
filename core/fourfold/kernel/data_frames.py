"""Results as pandas frames."""

from typing import Any

import numpy as np

from fourfold.kernel.errors import InputError
from fourfold.kernel.method import FIELDS

# Fields that hold something other than a number, though they may be empty.
_NOT_NUMBERS = ("term", "stratum", "row", "column", "version", "null_holds", "least_over")


def _pandas() -> Any:
    try:
        import pandas
    except ImportError:
        raise InputError("to_pandas needs pandas. Install it: pip install pandas") from None
    return pandas


def frame_of(records: list[dict[str, Any]]) -> Any:
    frame = _pandas().DataFrame(records)
    empty = (name for name in frame if name not in _NOT_NUMBERS and frame[name].isna().all())
    return frame.astype({name: float for name in empty if not name.endswith(("_at", "_method"))})


def computation_frame(done: Any) -> Any:
    pandas, status, terms = _pandas(), done.status, max(len(done.terms), 1)
    notes: list[list[str]] = [[] for _ in range(status.size)]
    for i in np.flatnonzero(
        np.any([np.zeros(status.shape), *(n.where for n in done.notes)], axis=0)
    ):
        notes[i] = list(
            done.rows(*np.unravel_index(i, status.shape or (1,))[: status.ndim])[0].notes
        )
    places = np.indices(status.shape or (1,)).reshape(max(status.ndim, 1), -1).repeat(terms, axis=1)
    columns = {
        "method": done.method.key,
        "family": done.method.family,
        "term": list(done.terms or [None]) * status.size,
        **{name: getattr(done, name).ravel() for name in FIELDS},
        "status": status.ravel().repeat(terms),
        "notes": [each for each in notes for _ in range(terms)],
    }
    index = pandas.MultiIndex.from_arrays(places) if len(places) > 1 else places[0]
    return pandas.DataFrame(columns, index=index)
