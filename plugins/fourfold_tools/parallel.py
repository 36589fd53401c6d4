"""Running a function over pieces of work in order: here, in processes, or on any executor."""

import collections
import contextlib
import functools
import io
import logging
import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from typing import Any, TypeVar

import attrs

from fourfold.kernel.errors import InputError
from fourfold.kernel.sources import FILE_MODULE_PREFIX
from fourfold.request import require_whole
from fourfold_tools.late_imports import import_extra

_Result = TypeVar("_Result")

MOST_JOBS = 1024

_CACHED: Any = type(functools.cache(len))
_pools: list[str | None] = []  # for each open pool, PYTHONSAFEPATH as it was before the first
_pools_lock = threading.Lock()


@attrs.frozen
class Workers:
    """``count`` workers behind an executor; without one, the work is done in this process."""

    executor: Executor | None = None
    count: int = 1
    is_ours: bool = False

    def map(
        self, function: Callable[..., _Result], pieces: Iterable[tuple[Any, ...]]
    ) -> Iterator[_Result]:
        """``function(*piece)`` for each piece, with only a few pieces in memory at a time."""
        if self.executor is None:
            yield from (function(*piece) for piece in pieces)
            return
        pending: collections.deque[Future[bytes]] = collections.deque()
        try:
            for piece in pieces:
                payload = _pack(function, piece)
                with _interrupts_deferred() if self.is_ours else contextlib.nullcontext():
                    pending.append(self.executor.submit(_unpack_and_call, payload))
                if len(pending) > 2 * self.count:
                    yield pickle.loads(pending.popleft().result())
            while pending:
                yield pickle.loads(pending.popleft().result())
        except BrokenExecutor:
            raise InputError(
                "A worker process died, perhaps for lack of memory. Try fewer jobs."
            ) from None
        except Exception as error:
            if isinstance(error, CancelledError) or type(error).__module__.startswith(
                "distributed"
            ):
                raise InputError(
                    f"The workers stopped before the work was done ({type(error).__name__}). "
                    "Check that the cluster is running and has enough memory."
                ) from None
            raise


def _cached(function: Callable[..., Any], settings: dict[str, Any]) -> Any:
    return functools.lru_cache(**settings)(function)


def _pack(function: Callable[..., Any], piece: tuple[Any, ...]) -> bytes:
    """cloudpickle carries functions from scripts, notebooks and plugin files by value."""
    import cloudpickle

    class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
        def reducer_override(self, thing: Any) -> Any:
            """A cached function would go by the name of a module that the worker lacks."""
            if type(thing) is _CACHED and thing.__module__.startswith(
                (FILE_MODULE_PREFIX, "__main__")
            ):
                return _cached, (thing.__wrapped__, thing.cache_parameters())
            return super().reducer_override(thing)

    for name in [name for name in sys.modules if name.startswith(FILE_MODULE_PREFIX)]:
        cloudpickle.register_pickle_by_value(sys.modules[name])
    try:
        Pickler(out := io.BytesIO()).dump((function, piece))
        return out.getvalue()
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(
            f"A method cannot be sent to a worker ({error}). Run it with one job."
        ) from None


def _unpack_and_call(payload: bytes) -> bytes:
    try:
        function, piece = pickle.loads(payload)
    except ImportError as error:
        raise InputError(
            f"A worker lacks {error.name}. Install it wherever the workers run."
        ) from None
    return pickle.dumps(function(*piece))


@contextlib.contextmanager
def _interrupts_deferred() -> Iterator[None]:
    """Processes started in here inherit the block, so Ctrl-C reaches only their parent."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(2, 1)  # what a plugin prints must not mix with the results


@contextlib.contextmanager
def workers(jobs: int | None, executor: Any = None) -> Iterator[Workers]:
    """The user's executor (or Dask client), or else ``jobs`` processes."""
    if jobs is not None:
        jobs = require_whole("jobs", jobs, 1, MOST_JOBS)
    if hasattr(executor, "get_executor"):
        yield Workers(executor.get_executor(), jobs or max(sum(executor.nthreads().values()), 1))
    elif executor is not None:
        if not hasattr(executor, "submit"):
            raise InputError(f"executor is {executor!r}. Give a concurrent.futures executor.")
        yield Workers(executor, jobs or int(getattr(executor, "_max_workers", 8)))
    elif jobs is None or jobs == 1:
        yield Workers()
    else:
        with _process_pool(jobs) as pool:
            yield Workers(pool, jobs, is_ours=True)


@contextlib.contextmanager
def _process_pool(jobs: int) -> Iterator[Executor]:
    import loky  # unlike multiprocessing's, its workers do not run the user's script again

    one_thread = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS"), "1")
    with _safe_path():
        pool = loky.ProcessPoolExecutor(jobs, initializer=_start_worker, env=one_thread)
        try:
            yield pool
        finally:
            pool.shutdown(kill_workers=True)


@contextlib.contextmanager
def _safe_path() -> Iterator[None]:
    """Keeps every process that a pool starts from importing out of the working folder."""
    with _pools_lock:
        _pools.append(_pools[0] if _pools else os.environ.get("PYTHONSAFEPATH"))
        os.environ["PYTHONSAFEPATH"] = "1"
    try:
        yield
    finally:
        with _pools_lock:
            before = _pools.pop()
            if not _pools:
                os.environ.pop("PYTHONSAFEPATH", None)
                os.environ.update({} if before is None else {"PYTHONSAFEPATH": before})


@contextlib.contextmanager
def dask_client(address: str | None) -> Iterator[Any]:
    """A client of the Dask scheduler at the address; ``None`` if there is no address."""
    if address is None:
        yield None
        return
    connect = functools.partial(
        import_extra("distributed", "dask", "A Dask cluster").Client, timeout=5
    )
    with _unlogged("distributed"):
        try:
            client = connect(address)
        except (OSError, ValueError):
            reason = f"No Dask scheduler answers at {address!r}. Check its address."
            raise InputError(reason) from None
        with client:
            yield client


@contextlib.contextmanager
def _unlogged(name: str) -> Iterator[None]:
    """A client that loses its cluster logs tracebacks, where one line will say the same."""
    names = [each for each in logging.root.manager.loggerDict if each.partition(".")[0] == name]
    loggers = [each for each in map(logging.getLogger, names) if not each.disabled]
    for logger in loggers:
        logger.disabled = True
    try:
        yield
    finally:
        for logger in loggers:
            logger.disabled = False
