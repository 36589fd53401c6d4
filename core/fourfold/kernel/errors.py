"""The error that bad input raises, and the wording its messages share."""

import contextlib
import difflib
import shlex
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextvars import ContextVar
from typing import Any

_on_command_line = ContextVar("on_command_line", default=False)


class InputError(ValueError):
    """Input that fourfold cannot use. The message names the cause and the remedy."""


@contextlib.contextmanager
def naming_flags() -> Iterator[None]:
    """Within the block, messages name the command's flags and not Python's arguments."""
    token = _on_command_line.set(True)
    try:
        yield
    finally:
        _on_command_line.reset(token)


def option(name: str, value: object = None, flag: str = "") -> str:
    """An option as the user would give it: ``--event yes``, or in Python ``event='yes'``."""
    if not _on_command_line.get():
        return f"{name}=" + ("" if value is None else repr(value).replace("'…'", "…"))
    flag = "--" + (flag or name).replace("_", "-")
    if value is None:
        return flag
    typed = _typed(value)
    is_plain = shlex.quote(plain := typed.replace("…", "x")) == plain
    return f"{flag} {typed if is_plain else shlex.quote(typed)}"


def _typed(value: object) -> str:
    if isinstance(value, Mapping):
        return ",".join(f"{name}={_typed(item)}" for name, item in value.items())
    if isinstance(value, list | tuple):
        return ",".join(f'"{item}"' if "," in str(item) else str(item) for item in value)
    return str(value)


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence, with a leading space, that offers the nearest choice; empty if none is near."""
    by_case = {choice.casefold(): choice for choice in choices}
    near = difflib.get_close_matches(str(word).casefold(), by_case, n=1, cutoff=0.5)
    return f" Did you mean {by_case[near[0]]!r}?" if near else ""


def require_choice(name: str, value: object, choices: Iterable[str]) -> None:
    """Refuse a value that is not one of the choices."""
    choices = list(choices)
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"Unknown {name} {value!r}: choose from {', '.join(choices)}.")


def as_tuple(items: Iterable[Any]) -> tuple[Any, ...]:
    """An attrs converter for several items, or for one text alone."""
    return (items,) if isinstance(items, str) else tuple(items)


def choice_of(*choices: str) -> Callable[[object, Any, Any], None]:
    """An attrs validator for one of the choices, or for a tuple of them."""

    def check(instance: object, field: Any, value: Any) -> None:
        for item in value if isinstance(value, tuple) else [value]:
            require_choice(field.name.removesuffix("s"), item, choices)

    return check
