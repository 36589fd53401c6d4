"""Where plugins come from: installed packages, and files that the user names."""

import functools
import importlib.metadata
import importlib.util
import logging
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import attrs

DISABLE_VARIABLE = "FOURFOLD_DISABLE"
FILE_MODULE_PREFIX = "_fourfold_file_"


@attrs.frozen
class Source:
    """Where a family comes from. Nothing is imported until ``load`` is called."""

    name: str
    distribution: str
    version: str
    package: str
    load: Callable[[], object]

    @property
    def is_built_in(self) -> bool:
        return self.distribution == "fourfold"


def installed() -> list[Source]:
    """Entry points in the group ``fourfold``: fourfold's own first, so that they keep their keys.

    Python puts the working folder first on its path in some modes; that entry is not searched,
    unless fourfold itself is installed there.
    """
    is_home = Path(__file__).resolve().parents[2] == Path.cwd()
    path = sys.path[1:] if sys.path[:1] in ([""], [os.getcwd()]) and not is_home else sys.path
    found: dict[tuple[str, str], Source] = {}
    for distribution in importlib.metadata.distributions(path=path):
        if not (points := _entry_points(distribution)):
            continue
        metadata = distribution.metadata  # it is parsed at each use
        for point in points:
            package = point.value.partition(":")[0].partition(".")[0]
            source = Source(point.name, metadata["Name"], metadata["Version"], package, point.load)
            found.setdefault((source.distribution, source.name), source)
    return sorted(found.values(), key=lambda s: (not s.is_built_in, s.name, s.package))


def _entry_points(distribution: importlib.metadata.Distribution) -> list[Any]:
    """Only a package that names the group is parsed, so that no other can do harm."""
    try:
        if "fourfold" not in (distribution.read_text("entry_points.txt") or ""):
            return []
        return list(distribution.entry_points.select(group="fourfold"))
    except (OSError, TypeError, ValueError) as error:
        warn_once(f"The entry points of an installed package could not be read: {error}")
        return []


def from_file(path: Path) -> Source:
    """A plugin file that the user named."""
    package = f"{FILE_MODULE_PREFIX}{abs(hash(path.resolve()))}"
    return Source(path.stem, str(path), "", package, functools.partial(_run_file, path, package))


def _run_file(path: Path, name: str) -> object:
    if name not in sys.modules:
        spec = importlib.util.spec_from_loader(name, loader=None, origin=str(path))
        assert spec is not None
        module = sys.modules[name] = importlib.util.module_from_spec(spec)
        module.__file__ = str(path)
        try:
            exec(compile(path.read_bytes(), path, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


@functools.cache
def warn_once(message: str) -> None:
    logging.getLogger("fourfold").warning(message)
