"""The parser that every command is given, and the remarks that it makes."""

import argparse
import re
import sys
from collections.abc import Iterable
from typing import Any, NoReturn

from fourfold.kernel.errors import InputError, did_you_mean
from fourfold.kernel.extensions import Command
from fourfold.kernel.sources import DISABLE_VARIABLE
from fourfold.kernel.visible_text import visible


class Last(argparse.Action):
    """Stores a value. If the flag comes again with another, that one is used and this is said."""

    def __call__(self, parser: Any, args: Any, value: Any, flag: str | None = None) -> None:
        earlier = vars(args).setdefault("_earlier", {})
        if flag and earlier.setdefault(self.dest, value) != value:
            self.repeated(flag)
        setattr(args, self.dest, value)

    def repeated(self, flag: str) -> None:
        say(f"{flag} is given more than once; the last is used.")


class Once(Last):
    """Stores a value, and refuses a second: it would change which table is read."""

    def repeated(self, flag: str) -> None:
        raise InputError(f"{flag} is given twice, with different values. Give it once.")


class Parser(argparse.ArgumentParser):
    """A help page that leads with examples, and errors that are one line."""

    def __init__(self, command: Command | None = None) -> None:
        """With no command, it has only the flags that choose plugins."""
        name = f"fourfold {command.name}" if command else "fourfold"
        usage = f"{name} {command.usage}".replace("%", "%%") if command and command.usage else None
        super().__init__(name, usage, allow_abbrev=False, add_help=command is not None)
        self._examples = command.examples if command else ()
        self.register("action", None, Last)
        # Lets -3/10 and -1,0,1 through as values, as argparse itself does from Python 3.14.
        self._negative_number_matcher = re.compile(r"-\.?\d")
        plugins = self.add_argument_group("plugins")
        plugins.add_argument(
            "--plugin",
            action="append",
            default=[],
            metavar="FILE.py",
            help="load a plugin from a file",
        )
        plugins.add_argument(
            "--disable",
            action="append",
            default=[],
            metavar="FAMILY",
            help=f"switch a family off, as the variable {DISABLE_VARIABLE} does",
        )

    def has_flag(self, flag: str) -> bool:
        return flag in self._option_string_actions

    def format_help(self) -> str:
        self._action_groups.sort(key=lambda group: group.title == "plugins")
        examples = "".join(f"  {line}\n" for line in self._examples)
        return (f"examples:\n{examples}\n" if examples else "") + super().format_help()

    def error(self, message: str) -> NoReturn:
        unknown = re.search(r"unrecognized arguments:.*? (--?[\w-]+)", message)
        hint = did_you_mean(unknown[1], self._option_string_actions) if unknown else ""
        raise InputError(f"{message[0].upper()}{message[1:]}.{hint or f' See: {self.prog} --help'}")


def say(message: str) -> None:
    print(f"fourfold: {visible(message)}", file=sys.stderr)


def is_given(args: argparse.Namespace, name: str) -> bool:
    """Whether the user typed a flag that takes a value, even its usual one."""
    return name in vars(args).get("_earlier", {})


def split(values: Iterable[str]) -> list[str]:
    return [part.strip() for value in values for part in value.split(",") if part.strip()]
