"""How long work tells a listener how far it has come. With no listener it costs nothing."""

import contextlib
from collections.abc import Iterable, Iterator, Sized
from contextvars import ContextVar
from typing import TypeVar

import attrs

_Item = TypeVar("_Item")


@attrs.define
class Stage:
    """One loop in progress. ``total`` is 0 when its length is unknown."""

    label: str
    total: int
    done: int = 0


_stages: ContextVar[list[Stage] | None] = ContextVar("stages", default=None)


def track(items: Iterable[_Item], label: str = "") -> Iterator[_Item]:
    """Yield the items, counting them for the progress bar. Loops may nest."""
    stages = _stages.get()
    if stages is None:
        yield from items
        return
    depth = len(stages)
    stage = Stage(label, len(items) if isinstance(items, Sized) else 0)
    stages.append(stage)
    try:
        for item in items:
            yield item
            stage.done += 1
    finally:
        del stages[depth:]


@contextlib.contextmanager
def listening() -> Iterator[list[Stage] | None]:
    """The live list of the loops in progress, outermost first; ``None`` if another listens."""
    if _stages.get() is not None:
        yield None
        return
    stages: list[Stage] = []
    token = _stages.set(stages)
    try:
        yield stages
    finally:
        _stages.reset(token)
