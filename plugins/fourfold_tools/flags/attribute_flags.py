"""A flag for each attribute that some kind declares."""

import argparse
import json
from collections.abc import Callable, Collection
from typing import Any

from fourfold import loading
from fourfold.kernel.attributes import Attribute, attributes_of
from fourfold_tools.flags import common

OF_A_DESIGN = ("scores", "ratios", "texts", "choice", "number", "anything")
OF_A_TABLE = (*OF_A_DESIGN, "labels", "amounts")

_PREFIX = "attribute "


def _labels(text: str) -> list[str]:
    return [label.strip() for label in text.split(",")]


def _texts(text: str) -> Any:
    """A list, perhaps by name as in a=x,b=y; or else the name of the column that has them."""
    from fourfold_tools.tabulation.choices import split_list

    items = split_list(text)
    if "=" not in text:
        return items if len(items) > 1 else text
    parts = [item.partition("=") for item in items]
    named = {name.strip(): value.strip() for name, sign, value in parts if sign}
    if "" in named or len(named) < len(parts):
        raise argparse.ArgumentTypeError(f"{text!r} does not name each level once, as a=x,b=y does")
    return named


def _numbers(text: str) -> Any:
    """Numbers, perhaps by name; or else the name of the column that has them."""
    try:
        return common.numbers_or_named(text)
    except argparse.ArgumentTypeError:
        if "=" in text or not text.strip()[:1].isalpha():
            raise
        return text


def _number_or_numbers(text: str) -> Any:
    found = _numbers(text)
    return found[0] if isinstance(found, list) and len(found) == 1 else found


def _anything(text: str) -> Any:
    for form in (text, f"[{text}]"):
        try:
            return json.loads(form)
        except (ValueError, RecursionError):
            continue
    return text


_READERS: dict[str, tuple[Callable[[str], Any], str | None]] = {
    "labels": (_labels, "A,B"),
    "scores": (_numbers, "NUMBERS"),
    "ratios": (_numbers, "NUMBERS"),
    "texts": (_texts, "A,B"),
    "number": (_number_or_numbers, "NUMBER"),
    "amounts": (_number_or_numbers, "NUMBERS"),
    "choice": (str, None),
    "anything": (_anything, "VALUE"),
}


def add_options(parser: common.Parser, holding: Collection[str] = OF_A_TABLE) -> None:
    """Call this last: a flag that the command already has stays the command's."""
    by_flag: dict[str, list[tuple[str, Attribute]]] = {}
    for name, kind in loading.current().kinds.items():
        for each in attributes_of(kind).values():
            by_flag.setdefault(each.flag, []).append((name, each))
    group = parser.add_argument_group("attributes of the table")
    for flag, declared in by_flag.items():
        first = declared[0][1]
        if first.holds not in holding or parser.has_flag(f"--{flag}"):
            continue
        read, placeholder = _READERS[first.holds]
        choices = list(dict.fromkeys(choice for _, each in declared for choice in each.choices))
        kinds = ", ".join(name for name, _ in declared)
        text = next((each.help for _, each in declared if each.help), f"for {kinds}")
        group.add_argument(
            f"--{flag}",
            dest=_PREFIX + flag.replace("-", "_"),
            type=read,
            choices=choices if first.holds == "choice" else None,
            metavar=placeholder,
            help=text.replace("%", "%%"),
        )


def given(args: argparse.Namespace) -> dict[str, Any]:
    """By the names of their flags; a kind's form knows its own names for them."""
    found = ((name, value) for name, value in vars(args).items() if value is not None)
    return {name.removeprefix(_PREFIX): value for name, value in found if name.startswith(_PREFIX)}
