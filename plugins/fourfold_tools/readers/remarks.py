"""Reporting what was left out or assumed while reading."""

import contextlib
import inspect
import warnings
from collections.abc import Iterator
from contextvars import ContextVar

import attrs

_MOST_TOLD = 30  # a file of many tables could otherwise give a remark for each
_OURS = ("fourfold", "fourfold_tools", "pluggy", "contextlib")


@attrs.define
class Remarks:
    """What has been said about one source."""

    told: set[str] = attrs.Factory(set)
    mentioned: dict[str, None] = attrs.Factory(dict)
    unmet: dict[str, bool] = attrs.Factory(dict)

    def for_another_table(self) -> "Remarks":
        return Remarks(self.told, {}, self.unmet)


_current: ContextVar[Remarks] = ContextVar("remarks")


@contextlib.contextmanager
def listening(earlier: Remarks | None = None) -> Iterator[Remarks]:
    """Within the block, nothing is told twice and what is mentioned is kept."""
    token = _current.set(remarks := earlier or Remarks())
    try:
        yield remarks
        for message, is_unmet in () if earlier else remarks.unmet.items():
            if is_unmet:
                tell(message)
    finally:
        _current.reset(token)


def tell(message: str) -> None:
    """Warn of something left out or guessed. The warning points at the user's own line."""
    told = _current.get(Remarks()).told
    if message in told or len(told) > _MOST_TOLD:
        return
    told.add(message)
    if len(told) > _MOST_TOLD:
        message = "There are more remarks, which are not shown."
    warnings.warn(message, stacklevel=_depth_of_caller())


def tell_unless(is_met: bool, message: str) -> None:
    """Warn at the end that a choice had no effect, if it has had none on any table."""
    unmet = _current.get(Remarks()).unmet
    unmet[message] = unmet.get(message, True) and not is_met


def mention(message: str) -> None:
    """Record a routine step, such as dropping totals that add up. It is shown with the table."""
    if len(mentioned := _current.get(Remarks()).mentioned) < _MOST_TOLD:
        mentioned[message] = None


def mentioned() -> tuple[str, ...]:
    return tuple(_current.get(Remarks()).mentioned)


def _depth_of_caller() -> int:
    frame, depth = inspect.currentframe(), 0
    while frame and (
        frame.f_globals.get("__name__", "").partition(".")[0] in _OURS
        or frame.f_code.co_filename.startswith("<attrs generated")
    ):
        frame, depth = frame.f_back, depth + 1
    return depth
