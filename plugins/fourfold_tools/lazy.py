"""Functions whose modules are imported at the first call, so that declaring them costs nothing."""

import importlib
from collections.abc import Callable
from typing import Any


def lazy(module: str, name: str) -> Callable[..., Any]:
    def call(*args: Any) -> Any:
        return getattr(importlib.import_module(f"fourfold_tools.{module}"), name)(*args)

    return call
