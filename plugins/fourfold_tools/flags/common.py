"""What the subcommands share: their options, their set-up, and how they print."""

import argparse
import contextlib
import os
import re
import sys
from collections.abc import Callable, Iterable
from fractions import Fraction
from pathlib import Path
from typing import Any

from fourfold import loading
from fourfold.cli.parser import Once as Once
from fourfold.cli.parser import Parser as Parser
from fourfold.cli.parser import is_given as is_given
from fourfold.cli.parser import say as say
from fourfold.cli.parser import split as split
from fourfold.kernel.errors import InputError, naming_flags
from fourfold.kernel.method import ALTERNATIVES
from fourfold.kernel.report import Report
from fourfold.request import Null
from fourfold.request.api import side_named
from fourfold_tools.layout import output_files
from fourfold_tools.layout.progress_bar import showing_progress
from fourfold_tools.layout.rendering import OutputOptions, pieces, unused_options


def add_method_options(parser: argparse.ArgumentParser, *, everything: bool = True) -> None:
    group = parser.add_argument_group("methods")
    group.add_argument(
        "-m",
        "--method",
        action="append",
        metavar="KEY",
        help="a key, a glob such as 'rd.*', a family, or recommended; may be repeated",
    )
    if everything:
        group.add_argument("--all", action="store_true", help="every method, not the default view")
    group.add_argument("--level", type=number, default=0.95, help="confidence level (default 0.95)")
    group.add_argument(
        "--alternative",
        type=_side,
        choices=ALTERNATIVES,
        default="two-sided",
        help="greater: the first group's risk is higher",
    )
    group.add_argument(
        "--null",
        action="append",
        metavar="rd=0.1",
        help="the hypothesised value, such as a margin; two for equivalence, as in rd=-0.2,0.2",
    )


def add_output_options(parser: argparse.ArgumentParser, *, plot: bool = False) -> None:
    group = parser.add_argument_group("output")
    group.add_argument("--format", choices=tuple(loading.current().formats), help="text by default")
    group.add_argument("--digits", type=whole, help="decimals to show")
    group.add_argument("--caption", metavar="TEXT", help="for the table of a document")
    group.add_argument("--percent", action="store_true", help="show shares as percentages")
    group.add_argument(
        "-o", "--output", metavar="FILE", help="write here, in the format of the suffix"
    )
    if plot:
        group.add_argument("--plot", metavar="FILE", help="draw a .png, .svg or .pdf (extra: plot)")


def number(text: str) -> float:
    """A decimal, or a fraction such as 1/3."""
    try:
        return float(Fraction(text) if "/" in text else text)
    except (ValueError, ArithmeticError):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number such as 0.95") from None


def whole(text: str) -> int:
    """100, or as R writes it: 100.0 or 1e+02."""
    with contextlib.suppress(ValueError):
        return int(text)
    with contextlib.suppress(ValueError):
        if float(text).is_integer():
            return int(float(text))
    raise argparse.ArgumentTypeError(f"{text!r} is not a whole number")


def _side(text: str) -> str:
    with contextlib.suppress(InputError):
        return side_named(text)
    return text


def numbers(text: str) -> list[float]:
    """Numbers separated by commas, colons or spaces."""
    return [number(part) for part in re.split(r"[\s,:]+", text.strip())]


def numbers_or_named(text: str) -> list[float] | dict[str, float]:
    """1,2,1 or red=1,pink=2,white=1."""
    if "=" not in text:
        return numbers(text)
    from fourfold_tools.tabulation.choices import split_list

    parts = [item.rpartition("=") for item in split_list(text)]
    named = {name.strip(): number(value) for name, _, value in parts}
    if "" in named or len(named) < len(parts):
        raise argparse.ArgumentTypeError(f"{text!r} does not name each level once, as a=1,b=2 does")
    return named


def method_options(args: argparse.Namespace) -> dict[str, Any]:
    """The keyword arguments that ``compare`` and its relatives share."""
    chosen = split(args.method or []) + (["*"] if getattr(args, "all", False) else [])
    methods = chosen if chosen or args.method else None
    return {
        "methods": methods,
        "level": args.level,
        "alternative": args.alternative,
        "null": _null(args.null),
    }


def _null(given: list[str] | None) -> Null:
    """rd=0.1, or rd=-0.2,0.2 for equivalence. With one parameter its name can be left out."""
    if given is None:
        return None
    unreadable = InputError(
        f"Cannot read --null {' '.join(given)}. Give each parameter once, as in --null rd=0.1, "
        "or --null rd=-0.2,0.2 for equivalence."
    )
    parts = [part for each in given for part in re.split(r",(?=[^,]*=)", each)]
    try:
        named = [
            (name.strip(), numbers(text)) for name, _, text in (p.rpartition("=") for p in parts)
        ]
    except argparse.ArgumentTypeError:
        raise unreadable from None
    values = {name: found[0] if len(found) == 1 else found for name, found in named}
    is_too_many = any(len(found) > 2 for _, found in named)
    if is_too_many or len(values) < len(named) or ("" in values and len(values) > 1):
        raise unreadable
    return values.get("", values)


def say_unused(flag: str, why: str) -> None:
    say(f"{flag} had no effect: {why}.")


def run(command: Callable[[argparse.Namespace], int], args: argparse.Namespace) -> int:
    """Refuse output that could not be written; then run a built-in command, showing its progress.

    It writes to ``args.stdout``. What a plugin prints goes to standard error, so that it cannot
    spoil the results.
    """
    args.stdout = sys.stdout
    with contextlib.redirect_stdout(sys.stderr), naming_flags(), showing_progress():
        _check_outputs(args)
        return command(args)


def _check_outputs(args: argparse.Namespace) -> None:
    output_files.checked_digits(getattr(args, "digits", None))
    inputs = [
        Path(name)
        for name in (*args.plugin, *getattr(args, "data", []), *getattr(args, "table", []))
    ]
    for path in filter(None, (getattr(args, "output", None), getattr(args, "plot", None))):
        output_files.check_destination(path)
        if os.path.isfile(path) and any(
            os.path.exists(each) and each.samefile(path) for each in inputs
        ):
            raise InputError(f"{path!r} is also the input. Write to another file.")
    if getattr(args, "output", None) and not args.format:
        args.format = output_files.format_of(args.output, getattr(args, "formats", None))
    if hasattr(args, "percent"):
        check_format(args)
    if getattr(args, "plot", None):
        from fourfold_tools.plots.canvas import check_plot_path

        check_plot_path(args.plot)


def _style(args: argparse.Namespace) -> OutputOptions:
    return OutputOptions.of(args.format or "text", args.digits, args.caption, args.percent)


def check_format(args: argparse.Namespace) -> None:
    format = (style := _style(args)).format
    if format.binary and not args.output:
        suffix = next(iter(format.suffixes), "")
        raise InputError(f"A {format.name} file is not text. Name a file, as in -o table{suffix}.")
    style.check_format()


def emit(report: Report, args: argparse.Namespace, draw: Callable[[], Any] | None = None) -> None:
    """Print or save the report; then any figure, so that a failure there loses no results."""
    written = pieces(report, _style(args))
    if args.output:
        output_files.write(args.output, written)
    else:
        args.stdout.writelines(written)
    say_unused_output_flags(report, args)
    if draw and args.plot:
        from fourfold_tools.plots.canvas import save_figure

        save_figure(draw(), args.plot)


def say_unused_output_flags(report: Report, args: argparse.Namespace) -> None:
    reasons = {
        "digits": "this output has no decimals",
        "percent": "this output has no shares",
        "caption": "this output has no table",
    }
    for name in unused_options(report, _style(args)):
        say_unused(f"--{name}", reasons[name])


def exit_status(records: Iterable[dict[str, Any]]) -> int:
    """1 if any method failed, each of which is named on standard error."""
    failed = {
        record["method"]: record["notes"] for record in records if record["status"] == "failed"
    }
    for key, notes in failed.items():
        say(f"{key}: {' '.join(notes)}")
    return int(bool(failed))


def add_worker_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("workers")
    group.add_argument("--jobs", type=whole, metavar="N", help="use N processes")
    group.add_argument(
        "--dask", metavar="ADDRESS", help="use the Dask scheduler there (extra: dask)"
    )


def sizes(text: str) -> float | tuple[float, ...]:
    """20, or 20,30. Only person-time may be fractional, which the design checks."""
    try:
        found = tuple(
            int(part) if part.lstrip("+-").isdecimal() else float(part)
            for part in re.split(r"[\s,x×]+", text.strip())
        )
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a size such as 20, or sizes such as 20,30"
        ) from None
    return found[0] if len(found) == 1 else found
