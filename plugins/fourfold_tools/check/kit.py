"""Choosing the checks for a family, and reducing a fault to the smallest table that shows it."""

import functools
import importlib
import os
import warnings
from collections.abc import Callable
from typing import Any, NoReturn

import attrs
import numpy as np

from fourfold import loading
from fourfold.kernel.counts import Ints
from fourfold.kernel.errors import InputError, did_you_mean
from fourfold.kernel.guards import PluginError
from fourfold.kernel.method import Method
from fourfold.kernel.table import Table
from fourfold.numerics import Monotone, Ranked
from fourfold_tools.check import kind_checks, properties, samples
from fourfold_tools.check.exactness import CannotCheckError, inexact
from fourfold_tools.check.properties import Property, Subject
from fourfold_tools.check.shortcuts import wrong_region
from fourfold_tools.evaluate.jobs import seconds_per_table

_VERY_SLOW = 0.006  # seconds a table
_MOST_IF_SLOW = 60


@attrs.frozen
class Check:
    """One property of a method or of a kind. Calling it raises ``AssertionError`` if that fails.

    For a kind's property, ``method`` is the family's first method for the kind, if it has one.
    """

    method: Method | None
    name: str
    _search: Callable[[], str | None] = attrs.field(repr=False)
    _kind: str = ""

    @functools.cached_property
    def _outcome(self) -> tuple[str | None, str | None]:
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                return self._search(), None
            except CannotCheckError as error:
                return None, str(error)
            except PluginError as error:
                return str(error), None

    def fault(self) -> str | None:
        """The smallest table found to break the property, and how; ``None`` if none was."""
        return self._outcome[0]

    def unchecked(self) -> str | None:
        """Why a claimed trait could not be checked; ``None`` if it was."""
        return self._outcome[1]

    def __call__(self) -> None:
        """Under pytest, what cannot be checked is skipped with the reason."""
        if fault := self.fault():
            raise AssertionError(f"{self}: {fault}")
        if (reason := self.unchecked()) and "PYTEST_CURRENT_TEST" in os.environ:
            importlib.import_module("pytest").skip(f"{self} was not checked: {reason}")

    def __str__(self) -> str:
        if self._kind or self.method is None:
            return f"{self._kind} {self.name}"
        return f"{self.method.kind} {self.method.key} {self.name}"


def checks(family: str) -> list[Check]:
    """Every check of a family's methods and kinds. One that did not load cleanly is refused."""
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
    kinds = [kind for kind in known.kinds.values() if any(kind in each.declared for each in found)]
    if not methods and not kinds:
        raise InputError(
            f"The family {family!r} is off, or has no kind and no method for a known kind. There "
            "is nothing to check: the kit does not try readers, formats or commands."
        )
    of_methods = [check for method in methods for check in _checks_of(method)]
    return [*of_methods, *(check for kind in kinds for check in _kind_checks(kind, methods))]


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
    if "exact" in method.traits:
        found.append(Check(method, "is-exact", functools.partial(inexact, method)))
    if isinstance(method.function, Monotone | Ranked):
        found.append(Check(method, "region-holds", functools.partial(wrong_region, method)))
    for trait, reason in properties.why_unchecked(method).items():
        found.append(Check(method, trait, functools.partial(_cannot_check, reason)))
    return found


def _smallest(subject: Subject, prop: Property) -> str | None:
    kind = loading.current().kinds[subject.method.kind]
    tables = samples.samples(kind)
    if subject.method.cost and len(tables) > _MOST_IF_SLOW:
        tables = np.concatenate([tables[: _MOST_IF_SLOW // 2], tables[_MOST_IF_SLOW // 2 :: 12]])

    if seconds_per_table(subject.method, samples.table_of(kind, tables[-1])) > _VERY_SLOW:
        tables = tables[::3]

    def first(tables: Ints) -> tuple[Ints, str] | None:
        fault = min(prop(subject, tables), default=None) if len(tables) else None
        return None if fault is None else (tables[fault[0]], fault[1])

    if (fault := first(tables)) is None:
        return None
    while prop not in properties.OF_THE_BATCH and (less := first(samples.smaller(kind, fault[0]))):
        fault = less
    return f"on {fault[0].tolist()}, {fault[1]}"


def _kind_checks(kind: type[Table], methods: list[Method]) -> list[Check]:
    def search(prop: Callable[[type[Table]], str | None]) -> str | None:
        try:
            return prop(kind)
        except CannotCheckError:
            raise
        except (Exception, SystemExit) as error:
            return f"it raised {type(error).__name__}: {error}"

    method = next((method for method in methods if method.kind == kind.kind), None)
    return [
        Check(
            method,
            f"kind-{prop.__name__.replace('_', '-')}",
            functools.partial(search, prop),
            kind.kind,
        )
        for prop in kind_checks.PROPERTIES
    ]


def _cannot_check(reason: str) -> NoReturn:
    raise CannotCheckError(reason)
