"""Optional dependencies."""

import importlib
from types import ModuleType

from fourfold import InputError


def import_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import an optional dependency, or give the command that installs it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        package = module.partition(".")[0]
        raise InputError(
            f"{purpose} needs {package}, from the extra {extra!r}. "
            f'Install it with: pip install "fourfold[{extra}]"'
        ) from None
