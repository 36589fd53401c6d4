"""The command's surroundings: its streams, its signals and its environment."""

import contextlib
import gc
import io
import os
import signal
import sys
import threading
from collections.abc import Iterator
from typing import Any, NoReturn, TextIO


class Terminated(KeyboardInterrupt):
    """SIGTERM. It unwinds as Ctrl-C does, so that workers and temporary files go too."""


def discard(stream: TextIO) -> None:
    """Send the rest nowhere, so that Python does not fail on it again as it exits."""
    with contextlib.suppress(OSError, ValueError), open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


class _Forgiving:
    """Standard error, which may be closed without stopping the work."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
            self._stream.flush()
        except OSError:
            discard(self._stream)
        return len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def _terminate(number: int, frame: object) -> NoReturn:
    raise Terminated


@contextlib.contextmanager
def prepared() -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        if not sys.stdout:  # closed: a stream that cannot be written gives the right refusal
            stack.enter_context(contextlib.redirect_stdout(stack.enter_context(open(os.devnull))))
        errors: Any = _Forgiving(sys.stderr or stack.enter_context(open(os.devnull, "w")))
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                encoding = stream.encoding if stream.isatty() else "utf-8"
                stream.reconfigure(encoding=encoding, errors="backslashreplace")
        stack.enter_context(contextlib.redirect_stderr(errors))
        if threading.current_thread() is threading.main_thread():
            before = signal.signal(signal.SIGTERM, _terminate)
            stack.callback(signal.signal, signal.SIGTERM, before or signal.SIG_DFL)
        # Figures go only to files, and a notebook's backend may not be installed here.
        if backend := os.environ.pop("MPLBACKEND", ""):
            stack.callback(os.environ.update, {"MPLBACKEND": backend})
        yield


@contextlib.contextmanager
def uncollected() -> Iterator[None]:
    """What is loaded in here lasts as long as the process, so the collector need not search it."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
