"""A progress bar on a terminal's standard error, for work that lasts more than two seconds."""

import contextlib
import sys
import threading
import time
from collections.abc import Iterator

from fourfold.kernel.progress import Stage, listening

_DELAY = 2.0
_TICK = 0.2


def _share(stages: list[Stage]) -> float:
    """How much is done, each loop counting as a part of one item of the loop around it."""
    done, part = 0.0, 1.0
    for stage in stages:
        if not stage.total:
            break
        done, part = done + part * stage.done / stage.total, part / stage.total
    return min(done, 1.0)


def _draw(stages: list[Stage], finished: threading.Event) -> None:
    started = time.monotonic()
    if finished.wait(_DELAY):
        return
    from tqdm import tqdm

    is_measured = any(stage.total for stage in stages[:1])
    layout = "{percentage:3.0f}%|{bar:25}| {desc}" if is_measured else "{desc}"
    with tqdm(total=1.0, leave=False, bar_format=layout, file=sys.stderr) as bar:
        while True:
            now = list(stages)
            words = [
                s.label if s.total or not s.done else f"{s.label} {s.done:,}"
                for s in now
                if s.label
            ]
            bar.n = max(bar.n, _share(now))
            bar.set_description_str(", ".join([f"{time.monotonic() - started:.0f} s", *words]))
            if finished.wait(_TICK):
                return


@contextlib.contextmanager
def showing_progress() -> Iterator[None]:
    """Show the progress of the loops that run inside the block."""
    with listening() as stages:
        if stages is None or not (sys.stderr and sys.stderr.isatty()):
            yield
            return
        finished = threading.Event()
        drawer = threading.Thread(target=_draw, args=(stages, finished), daemon=True)
        drawer.start()
        try:
            yield
        finally:
            finished.set()
            drawer.join()
