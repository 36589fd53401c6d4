"""Finding a command among the plugins, and running it."""

import argparse
import contextlib
import os
import sys
import warnings
from collections.abc import Iterator
from pathlib import Path

from fourfold import loading
from fourfold.cli.parser import Parser, say, split
from fourfold.kernel import tools
from fourfold.kernel.errors import InputError, did_you_mean
from fourfold.kernel.extensions import Command


@contextlib.contextmanager
def plugins_loaded(words: list[str]) -> Iterator[None]:
    """Load the plugins that the words ask for. They come first, since kinds bring flags."""
    args, _ = Parser().parse_known_args(words)
    for name in args.plugin:
        if not os.path.isfile(name):
            raise InputError(
                f"There is no plugin file {name[:200]!r} that can be read. Give the path of a "
                "Python file."
            )
    disabled = split(args.disable)
    loading.configure([Path(name) for name in args.plugin], disabled)
    try:
        with contextlib.redirect_stdout(sys.stderr):
            families = [family.source.name for family in loading.current().families]
        if unknown := [name for name in disabled if name not in families]:
            name = unknown[0]
            raise InputError(
                f"There is no family {name!r} to disable.{did_you_mean(name, families)}"
            )
        yield
    finally:
        loading.configure()


def command_named(name: str) -> Command:
    known = loading.current().commands
    if name not in known:
        tools.require()
        hint = did_you_mean(name, known) or " Try: fourfold compare 7/34 1/34"
        unloaded = [x.source.name for x in loading.current().families if x.state != "loaded"]
        more = f" Plugins that are not loaded: {', '.join(unloaded)}." if unloaded else ""
        raise InputError(f"There is no command {name!r}.{more}{hint}")
    return known[name]


def parser_for(command: Command) -> Parser:
    parser = Parser(command)
    with loading.blaming(command):
        if command.arguments:
            command.arguments(parser)
    return parser


def parsed(command: Command, words: list[str]) -> argparse.Namespace:
    """argparse leaves by ``SystemExit`` after its help, which is no fault of the plugin's."""
    parser = parser_for(command)
    with loading.blaming(command), contextlib.suppress(SystemExit):
        return parser.parse_intermixed_args(words)
    raise SystemExit(0)


def run(command: Command, args: argparse.Namespace) -> int:
    """Its exit status. Warnings are shown as remarks."""
    with warnings.catch_warnings(), loading.blaming(command):
        warnings.simplefilter("default", UserWarning)
        warnings.showwarning = lambda message, *_, **__: say(str(message))
        try:
            status: object = command.run(args)
        except SystemExit as stop:
            if isinstance(stop.code, str):
                raise InputError(stop.code) from None
            status = stop.code
        if not isinstance(status, int | None):
            raise TypeError(f"run gave {type(status).__name__}, not an exit status or None")
        return status or 0
