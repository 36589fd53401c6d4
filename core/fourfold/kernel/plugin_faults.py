"""A fault in an outside plugin's reader, format or command becomes one line that names it."""

import contextlib
from collections.abc import Iterator

from fourfold.kernel.errors import InputError
from fourfold.kernel.sources import Source


@contextlib.contextmanager
def blaming(source: Source, what: str) -> Iterator[None]:
    """``what`` is the plugin's part that runs in the block, such as ``format typst``."""
    try:
        yield
    except (InputError, BrokenPipeError, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        if source.is_built_in:
            raise
        raise InputError(
            f"The {what} of the plugin {source.name!r} failed: {type(error).__name__}: "
            f"{str(error).rstrip('.')}. Tell its author, or switch that plugin off."
        ) from error
