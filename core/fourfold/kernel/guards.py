"""Calling what a plugin supplies, so that a fault becomes one line that names the function.

A record's functions are found by walking its attrs fields, so a new field needs no guard of its
own. ``Method`` and ``Target`` guard theirs when they are made, and a ``Kind`` in ``about``.
"""

import contextlib
import functools
import operator
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any, TypeVar

import attrs

from fourfold.kernel.errors import InputError
from fourfold.kernel.returns import RETURNS, anything
from fourfold.kernel.sources import Source, warn_once

_Result = TypeVar("_Result")

FAULTS = (Exception, SystemExit)

# By field, what stands in where a function that only words the results fails.
_FALLBACKS: dict[str, Callable[[], Any]] = {
    "title": str,
    "summary": str,
    "advice": list,
    "words": dict,
}


class PluginError(InputError):
    """A plugin's function raised, or returned what it should not."""


def _failure(name: str, error: BaseException) -> PluginError:
    if isinstance(error, PluginError):
        return error
    reason = " ".join(f"{type(error).__name__}: {error}".split()).rstrip(".: ")
    return PluginError(f"{name} failed: {reason}.")


@contextlib.contextmanager
def blaming(source: Source, what: str) -> Iterator[None]:
    """For an outside plugin's reader, format or command. ``what`` is as in ``format typst``."""
    try:
        yield
    except (InputError, BrokenPipeError, MemoryError):
        raise
    except FAULTS as error:
        if source.is_built_in:
            raise
        raise _failure(f"The {what} of the plugin {source.name!r}", error) from error


def or_default(work: Callable[[], _Result], default: _Result, name: str = "A function") -> _Result:
    """What the work gives; or, with a warning, the default."""
    try:
        return work()
    except FAULTS as error:
        warn_once(f"{_failure(name, error)} Going on without it.")
        return default


@attrs.frozen(eq=False, repr=False)
class Guarded:
    """The function in a ``field`` of a record. It equals that function, and has its attributes.

    If it ``may_refuse``, an ``InputError`` of its own is a message for the user and no fault.
    """

    function: Callable[..., Any]
    field: str
    description: str
    may_refuse: bool

    def __call__(self, *given: Any, **named: Any) -> Any:
        if fallback := _FALLBACKS.get(self.field):
            work = functools.partial(self.strictly, *given, **named)
            return or_default(work, fallback(), self.description)
        return self.strictly(*given, **named)

    def strictly(self, *given: Any, **named: Any) -> Any:
        """Call it with no fallback. A generator is run to its end."""
        try:
            result = self.function(*given, **named)
            result = list(result) if isinstance(result, Iterator) else result
            return RETURNS.get(self.field, anything)(result, given)
        except FAULTS as error:
            if self.may_refuse and isinstance(error, InputError):
                raise
            raise _failure(self.description, error) from error

    def __getattr__(self, name: str) -> Any:
        return getattr(object.__getattribute__(self, "function"), name)

    def __eq__(self, other: object) -> bool:
        return bool(self.function == (other.function if isinstance(other, Guarded) else other))

    def __hash__(self) -> int:
        return hash(self.function)

    def __repr__(self) -> str:
        return repr(self.function)


def strict(function: Callable[..., _Result]) -> Callable[..., _Result]:
    """The function, raising where it would fall back."""
    return function.strictly if isinstance(function, Guarded) else function


@functools.cache
def _fields_to_search(record: Any) -> tuple[str, ...]:
    """Those that may hold a function. Hundreds of methods are made at each start."""
    plain = (str, bool, int, float, str | None, tuple[str, ...], Sequence[str])
    return tuple(field.name for field in attrs.fields(record) if field.type not in plain)


@attrs.frozen
class Guard:
    """Wraps the functions of one ``owner``, such as "the kind paired"."""

    owner: str
    may_refuse: bool = True

    def changes(self, record: Any, skipped: Collection[str] = (), path: str = "") -> dict[str, Any]:
        """The fields of an attrs record that hold functions, at any depth, with those wrapped."""
        changed = {}
        for name in _fields_to_search(record.__class__):
            value = getattr(record, name)
            if value is None or isinstance(value, (str, int, float)) or name in skipped:
                continue
            if (wrapped := self._wrapped(value, name, path + name)) is not value:
                changed[name] = wrapped
        return changed

    def apply(self, record: Any, skipped: Collection[str] = ()) -> None:
        """Wrap in place, for a frozen record that is being made."""
        for name, value in self.changes(record, skipped).items():
            object.__setattr__(record, name, value)

    def _wrapped(self, value: Any, field: str, path: str) -> Any:
        """The value itself, if it holds no function."""
        if callable(value):
            description = f"The function {path} of {self.owner}"
            if isinstance(value, Guarded) and value.description == description:
                return value
            function = value.function if isinstance(value, Guarded) else value
            return Guarded(function, field, description, self.may_refuse)
        if isinstance(value, (list, tuple)):
            items = [x if isinstance(x, str) else self._wrapped(x, field, path) for x in value]
            return value if all(map(operator.is_, items, value)) else tuple(items)
        if isinstance(value, Mapping):
            named = {
                key: x if isinstance(x, str) else self._wrapped(x, field, f"{path}[{key!r}]")
                for key, x in value.items()
            }
            return value if all(map(operator.is_, named.values(), value.values())) else named
        if attrs.has(type(value)) and (changed := self.changes(value, path=f"{path}.")):
            return attrs.evolve(value, **changed)
        return value


def guard_construction(kind: Any) -> None:
    """Guard a table class's converters, validators and ``__attrs_post_init__``."""
    make = kind.__init__
    if getattr(make, "is_guarded", False):
        return

    @functools.wraps(make)
    def guarded(table: Any, *given: Any, **named: Any) -> None:
        try:
            make(table, *given, **named)
        except InputError:
            raise
        except FAULTS as error:
            if error.__traceback__ and error.__traceback__.tb_next is None:
                raise  # the caller's arguments do not fit
            raise _failure(f"Making a table of the kind {table.kind}", error) from error

    vars(guarded)["is_guarded"] = True
    kind.__init__ = guarded
