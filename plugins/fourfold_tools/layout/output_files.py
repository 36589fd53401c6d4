"""Choosing a format, and writing files so that a failure harms nothing."""

import contextlib
import errno
import os
import re
import shutil
import stat
import tempfile
import uuid
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from fourfold import loading
from fourfold.kernel.errors import InputError
from fourfold.request import require_whole


def checked_digits(digits: int | None) -> int | None:
    return None if digits is None else require_whole("digits", digits, 0, 17)


def format_of(path: str | os.PathLike[str], known: Mapping[str, str] | None = None) -> str:
    """A stream such as /dev/stdout takes the first format."""
    known, suffix = known or loading.current().suffixes, Path(path).suffix.lower()
    if _descriptor(path) is not None or os.fspath(path) == os.devnull:
        return next(iter(known.values()))
    if suffix not in known:
        raise InputError(
            f"The name {os.fspath(path)!r} gives no format. End it in {', '.join(known)}."
        )
    return known[suffix]


def write(path: str | os.PathLike[str], pieces: Iterable[str | bytes]) -> None:
    with replacing(path) as temporary, temporary.open("wb") as file:
        for piece in pieces:
            file.write(
                piece if isinstance(piece, bytes) else piece.encode(errors="backslashreplace")
            )


def _status(path: str | os.PathLike[str]) -> os.stat_result | None:
    """``None`` if there is no such file yet."""
    try:
        return os.stat(path)
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        name = os.fspath(path)
        raise InputError(
            f"Cannot write {name[:80]!r}: {error.strerror}. Write elsewhere."
        ) from None


def _descriptor(path: str | os.PathLike[str]) -> int | None:
    """The open stream that a name such as /dev/stdout stands for."""
    name = os.path.abspath(path)
    if numbered := re.fullmatch(r"/(?:dev|proc/self)/fd/(\d+)", name):
        return int(numbered[1])
    return {"/dev/stdout": 1, "/dev/stderr": 2}.get(name)


def check_destination(path: str | os.PathLike[str]) -> None:
    """Refuse, before any work, a file that could not be written."""
    if _descriptor(path) is not None:
        return
    target, status = Path(path), _status(path)
    if status and stat.S_ISDIR(status.st_mode):
        raise InputError(f"{str(target)!r} is a folder. Give the name of a file to write.")
    if not os.path.isdir(target.parent):
        raise InputError(f"There is no folder {str(target.parent)!r}. Make it, or write elsewhere.")
    needed = [target] if status else []
    if not status or stat.S_ISREG(status.st_mode):
        needed.append(target.resolve().parent)
    if not all(os.access(each, os.W_OK) for each in needed):
        raise InputError(f"There is no permission to write {str(target)!r}. Write elsewhere.")


@contextlib.contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A path to write, which takes the place of ``path`` only if the block ends well."""
    check_destination(path)
    writing: contextlib.AbstractContextManager[Path]
    if (descriptor := _descriptor(path)) is not None:
        writing = _appending(descriptor)
    elif os.path.exists(path) and not os.path.isfile(path):
        writing = contextlib.nullcontext(Path(path))  # a device or a pipe cannot be replaced
    else:
        writing = _swapping(Path(path).resolve())
    try:
        with writing as place:
            yield place
    except BrokenPipeError:
        raise
    except OSError as error:
        kept = " It is unchanged." if os.path.isfile(path) and descriptor is None else ""
        remedy = "Free some space, or write" if error.errno == errno.ENOSPC else "Write"
        raise InputError(
            f"Could not write {os.fspath(path)!r}: {_cause(error)}.{kept} {remedy} elsewhere."
        ) from None


def _cause(error: OSError) -> str:
    return os.strerror(error.errno) if error.errno else str(error)


@contextlib.contextmanager
def in_temporary_files() -> Iterator[None]:
    """The block writes only temporary files, so a failure is no fault of the destination's."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Could not write a temporary file in {tempfile.tempdir or 'any usual folder'}: "
            f"{_cause(error)}. Free some space, or set TMPDIR."
        ) from None


@contextlib.contextmanager
def _appending(descriptor: int) -> Iterator[Path]:
    """Opening the stream again by its name would empty a file that it adds to."""
    with tempfile.TemporaryDirectory() as folder:
        with in_temporary_files():
            yield (temporary := Path(folder, "output"))
        with temporary.open("rb") as written, open(descriptor, "wb", closefd=False) as stream:
            shutil.copyfileobj(written, stream)


@contextlib.contextmanager
def _swapping(target: Path) -> Iterator[Path]:
    """An old file may be private, so its successor is private until it takes the old one's mode."""
    temporary = target.with_name(f".fourfold-{uuid.uuid4().hex}{target.suffix[:10]}")
    try:
        temporary.touch(0o600 if target.exists() else 0o666, exist_ok=False)
        yield temporary
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)
