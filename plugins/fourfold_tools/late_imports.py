"""Imports that wait until they are needed: the tools' own modules, and optional libraries."""

import importlib
from collections.abc import Callable
from types import ModuleType
from typing import Any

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


def lazy(module: str, name: str) -> Callable[..., Any]:
    """A function of the tools whose module is imported at the first call."""

    def call(*args: Any) -> Any:
        return getattr(importlib.import_module(f"fourfold_tools.{module}"), name)(*args)

    return call
