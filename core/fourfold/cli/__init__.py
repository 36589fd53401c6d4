"""The ``fourfold`` command. It dispatches to the subcommands that plugins declare."""

import contextlib
import errno
import importlib
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from fourfold.cli.process import Terminated, discard, prepared, uncollected
from fourfold.kernel.errors import InputError
from fourfold.kernel.visible_text import visible

if TYPE_CHECKING:
    from fourfold.kernel.extensions import Command

_HELP = """\
fourfold: one table of counts in, every method side by side.

examples:
  fourfold compare 7/34 1/34
  fourfold compare trial.csv --group arm --outcome died
  fourfold evaluate -n 20,20 -m rd.wald -m rd.newcombe
  fourfold plan 0.6 0.4 --power 0.8
  fourfold methods --search prop.test

usage: fourfold COMMAND [options]   (fourfold COMMAND --help says more; --version gives the version)

commands:
"""


def main(argv: Sequence[str] | None = None) -> int:
    """Exit status: 0; 1 when a method failed; 2 for bad input; 130 or 143 when stopped."""
    with prepared():
        try:
            status = _dispatch(list(sys.argv[1:] if argv is None else argv), argv is None)
            sys.stdout.flush()
        except InputError as error:
            return _stop(str(error))
        except Terminated:
            return _stop("terminated.", 143)
        except KeyboardInterrupt:
            return _stop("interrupted.", 130)
        except BrokenPipeError:  # the reader, such as head, has all it wants
            discard(sys.stdout)
            return 0
        except MemoryError:
            return _stop("There is not enough memory. Ask for fewer methods, points or sizes.")
        except OSError as error:
            return _stop(_about(error))
        return status


def _about(error: OSError) -> str:
    try:
        sys.stdout.flush()
    except OSError:
        discard(sys.stdout)
    place = repr(str(error.filename)[:80]) if error.filename else "the output or a temporary file"
    remedy = (
        "Free some space, or set TMPDIR." if error.errno == errno.ENOSPC else "Check that place."
    )
    return f"Could not use {place}: {error.strerror or error}. {remedy}"


def _stop(message: str, status: int = 2) -> int:
    print(f"fourfold: {visible(message)}", file=sys.stderr)
    return status


def _dispatch(words: list[str], owns_process: bool) -> int:
    place = 0
    while place < len(words) and words[place].partition("=")[0] in ("--plugin", "--disable"):
        place += 1 if "=" in words[place] else 2
    name = words.pop(place) if place < len(words) else "--help"
    if name in ("-h", "--help", "help"):
        lines = (f"  {each.name:<11} {visible(each.summary)}".rstrip() for each in _commands(words))
        print(_HELP + "\n".join(lines))
        return 0
    if name == "--version":
        print("fourfold", importlib.import_module("fourfold").__version__)
        return 0
    with contextlib.ExitStack() as stack:
        with uncollected() if owns_process else contextlib.nullcontext():
            from fourfold.cli import commands

            stack.enter_context(commands.plugins_loaded(words))
            args = commands.parsed(command := commands.command_named(name), words)
        return commands.run(command, args)


def _commands(words: list[str]) -> Iterable["Command"]:
    """With no outside plugin to ask, the families of methods need not be loaded."""
    from fourfold.kernel import sources, tools

    names_files = any(word.startswith("--plugin") for word in words)
    if not names_files and all(each.is_built_in for each in sources.installed()):
        return getattr(tools.plugin(), "fourfold_commands", list)()
    from fourfold import loading
    from fourfold.cli.commands import plugins_loaded

    with plugins_loaded(words):
        return loading.current().commands.values()
