"""The ``fourfold`` command. Each subcommand is a module, imported only when it is run."""

import contextlib
import errno
import importlib
import sys
from collections.abc import Sequence
from types import ModuleType

from fourfold.cli.process import Terminated, discard, prepared, uncollected
from fourfold.kernel.errors import InputError, did_you_mean

COMMANDS = {
    "compare": "run every method that applies on one table, side by side",
    "batch": "run methods on a file of many tables",
    "evaluate": "exact coverage, size and power of any method",
    "plan": "sample size or power for a study",
    "published": "an interval from a published estimate and its p-value",
    "methods": "list, find or explain methods",
    "plugins": "list the families of methods",
    "check": "run the conformance checks on a family",
    "new-plugin": "write a package that adds a method",
}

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
""" + "".join(f"  {name:<12}{summary}\n" for name, summary in COMMANDS.items())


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
    mend = "Free some space, or set TMPDIR." if error.errno == errno.ENOSPC else "Check that place."
    return f"Could not use {place}: {error.strerror or error}. {mend}"


def _stop(message: str, status: int = 2) -> int:
    from fourfold.kernel.visible_text import visible

    print(f"fourfold: {visible(message)}", file=sys.stderr)
    return status


def module_of(command: str) -> ModuleType:
    if command in ("published", "methods", "plugins"):
        return importlib.import_module(f"fourfold_tools.teach.{command}_command")
    return importlib.import_module(f"fourfold_tools.{command.replace('-', '_')}.command")


def _dispatch(words: list[str], owns_process: bool) -> int:
    place = 0
    while place < len(words) and words[place].partition("=")[0] in ("--plugin", "--disable"):
        place += 1 if "=" in words[place] else 2
    command = words.pop(place) if place < len(words) else "--help"
    if command in ("-h", "--help", "help"):
        print(_HELP, end="")
        return 0
    if command == "--version":
        print("fourfold", importlib.import_module("fourfold").__version__)
        return 0
    if command not in COMMANDS:
        hint = did_you_mean(command, COMMANDS) or " Try: fourfold compare 7/34 1/34"
        raise InputError(f"There is no command {command!r}.{hint}")
    with contextlib.ExitStack() as stack:
        with uncollected() if owns_process else contextlib.nullcontext():
            from fourfold_tools.flags.common import plugins_loaded, running

            module = module_of(command)
            stack.enter_context(plugins_loaded(words))
            args = module.parser().parse_intermixed_args(words)
        args.stdout = sys.stdout
        # Whatever a plugin prints goes to standard error, so that it cannot spoil the results.
        with contextlib.redirect_stdout(sys.stderr), running(args):
            return int(module.run(args))
