"""Choosing the checks for a family, and reducing a fault to the smallest table that shows it."""

import functools
import warnings
from collections.abc import Callable, Hashable
from typing import Any, cast

import attrs
import numpy as np

from fourfold import loading
from fourfold.evaluation import evaluate
from fourfold.kernel.counts import Ints
from fourfold.kernel.errors import InputError, did_you_mean
from fourfold.kernel.method import Method
from fourfold.testing import properties, samples
from fourfold.testing.properties import Property, Subject

_SMALL_DESIGNS = {"binomial": (12, 99), "two_by_two": ((4, 6), 19), "paired": (7, 9)}
_MOST_IF_SLOW = 60


@attrs.frozen
class Check:
    """One property of one method. Calling it raises ``AssertionError`` if the method lacks it."""

    method: Method
    name: str
    _search: Callable[[], str | None] = attrs.field(repr=False)

    def fault(self) -> str | None:
        """The smallest table found to break the property, and how; ``None`` if it holds."""
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return self._search()

    def __call__(self) -> None:
        if fault := self.fault():
            raise AssertionError(f"{self}: {fault}")

    def __str__(self) -> str:
        return f"{self.method.kind} {self.method.key} {self.name}"


def checks(family: str) -> list[Check]:
    """Every check for every method of a family. One that did not load cleanly is refused."""
    known = loading.current()
    found = [each for each in known.families if each.source.name == family]
    if not found:
        hint = did_you_mean(family, (each.source.name for each in known.families))
        raise InputError(
            "There is no family "
            f"{family!r}.{hint or ' Install it, or load its file with --plugin.'}"
        )
    if problems := [problem for each in found for problem in each.problems]:
        raise InputError(f"The family {family!r} {' '.join(problems)}")
    methods = [
        method
        for method in known.methods()
        if method.family == family and method.kind in known.kinds
    ]
    if not methods:
        raise InputError(
            f"The family {family!r} is off, or has no method for a known kind. "
            "There is nothing to check."
        )
    return [check for method in methods for check in _checks_of(method)]


def parametrize_with_checks(family: str) -> Any:
    """A pytest mark that passes each of the family's checks as the argument ``check``."""
    import pytest

    return pytest.mark.parametrize("check", checks(family), ids=str)


def _checks_of(method: Method) -> list[Check]:
    subject = Subject(method)
    found = [
        Check(method, prop.__name__.replace("_", "-"), functools.partial(_smallest, subject, prop))
        for prop in properties.properties_of(method)
    ]
    if "exact" in method.traits and method.kind in _SMALL_DESIGNS:
        found.append(Check(method, "is-exact", functools.partial(_inexact, method)))
    return found


def _smallest(subject: Subject, prop: Property) -> str | None:
    kind = loading.current().kinds[subject.method.kind]
    tables = samples.samples(cast("Hashable", kind))
    if subject.method.cost and len(tables) > _MOST_IF_SLOW:
        tables = np.concatenate([tables[: _MOST_IF_SLOW // 2], tables[_MOST_IF_SLOW // 2 :: 12]])

    def first(tables: Ints) -> tuple[Ints, str] | None:
        fault = min(prop(subject, tables), default=None) if len(tables) else None
        return None if fault is None else (tables[fault[0]], fault[1])

    if (fault := first(tables)) is None:
        return None
    while prop not in properties.OF_THE_BATCH and (less := first(samples.smaller(kind, fault[0]))):
        fault = less
    return f"on {fault[0].tolist()}, {fault[1]}"


def _inexact(method: Method) -> str | None:
    """Coverage is at least the level, and size at most α, over a grid for a small design."""
    n, grid = _SMALL_DESIGNS[method.kind]
    (found,) = (
        evaluate(method.kind, n, methods=[method.key], grid=grid, level=0.9).summary().to_records()
    )
    if found["least_coverage"] is not None and found["least_coverage"] < 0.9 - 1e-9:
        return (
            f"with n = {n} its 90% interval covers {found['least_coverage']:.4f} at "
            f"{found['least_at']}"
        )
    if found["greatest_size"] is not None and found["greatest_size"] > 0.1 + 1e-9:
        return (
            f"with n = {n} its size at α = 0.1 is {found['greatest_size']:.4f} at "
            f"{found['greatest_at']}"
        )
    return None
