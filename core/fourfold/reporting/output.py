"""Choosing a format, and writing files so that a failure harms nothing."""

import contextlib
import os
import shutil
import uuid
from collections.abc import Iterator, Mapping
from pathlib import Path

from fourfold.kernel.errors import InputError
from fourfold.request import require_whole

SUFFIXES = {
    **{".txt": "text", ".md": "markdown", ".tex": "latex", ".html": "html", ".htm": "html"},
    **{".docx": "docx", ".csv": "csv", ".json": "json", ".bib": "bibtex"},
}
FORMATS = tuple(dict.fromkeys(SUFFIXES.values()))


def check_digits(digits: int | None) -> None:
    if digits is not None:
        require_whole("digits", digits, 0, 17)


def format_of(path: str | os.PathLike[str], known: Mapping[str, str] = SUFFIXES) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in known:
        raise InputError(
            f"The name {os.fspath(path)!r} gives no format. End it in {', '.join(known)}."
        )
    return known[suffix]


def write(path: str | os.PathLike[str], content: str | bytes) -> None:
    with replacing(path) as temporary:
        if isinstance(content, bytes):
            temporary.write_bytes(content)
        else:
            temporary.write_text(content, encoding="utf-8", errors="backslashreplace", newline="")


def check_destination(path: str | os.PathLike[str]) -> None:
    """Refuse, before any work, a file that could not be written."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{str(target)!r} is a folder. Give the name of a file to write.")
    if not target.parent.is_dir():
        raise InputError(f"There is no folder {str(target.parent)!r}. Make it, or write elsewhere.")
    if not os.access(target if target.exists() else target.parent, os.W_OK):
        raise InputError(f"There is no permission to write {str(target)!r}. Write elsewhere.")


@contextlib.contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A path to write, which takes the place of ``path`` only if the block ends well."""
    check_destination(path)
    if Path(path).exists() and not Path(path).is_file():  # a device or a pipe cannot be replaced
        yield Path(path)
        return
    target = Path(path).resolve()
    temporary = target.with_name(f".fourfold-{uuid.uuid4().hex}{target.suffix}")
    try:
        yield temporary
        if target.exists():
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise InputError(
            f"Could not write {os.fspath(path)!r}: {error.strerror}. It is unchanged."
        ) from None
    finally:
        temporary.unlink(missing_ok=True)
