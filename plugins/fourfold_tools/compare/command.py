"""``fourfold compare``."""

import argparse
from collections.abc import Iterable, Mapping
from typing import Any

from fourfold import loading
from fourfold.comparison.api import compare
from fourfold.comparison.results import Comparison, Comparisons, collection_of, findings_of
from fourfold.kernel.errors import InputError
from fourfold.kernel.report import Report
from fourfold.kernel.table import Table, origin_of
from fourfold.numerics.adjusting import ADJUSTMENTS
from fourfold_tools.flags import attribute_flags, common, file_flags, unused_flags
from fourfold_tools.layout.counts_view import reading_of
from fourfold_tools.layout.look import SCREEN
from fourfold_tools.tabulation import typed_counts


def arguments(parser: common.Parser) -> None:
    parser.add_argument(
        "data", nargs="*", metavar="COUNTS|FILE", help="counts, a file, or - for standard input"
    )
    group = parser.add_argument_group("the table")
    group.add_argument("--kind", help=", ".join(loading.current().kinds))
    group.add_argument(
        "--table",
        action="append",
        default=[],
        metavar="[NAME:]COUNTS",
        help="one of several tables to set side by side",
    )
    group.add_argument(
        "--versus",
        action="append",
        metavar="LEVEL",
        help="a table for each other group against this",
    )
    group.add_argument(
        "--by", action="append", metavar="COLUMN", help="a table for each value; may be repeated"
    )
    group.add_argument("--adjust", choices=ADJUSTMENTS, help="add p_adjusted, over the tables")
    file_flags.add_options(parser, many=True)
    common.add_method_options(parser)
    group = parser.add_argument_group("more to show")
    group.add_argument("--expected", action="store_true", help="expected counts and proportions")
    group.add_argument(
        "--evaluate", action="store_true", help="how each method behaves at these sample sizes"
    )
    group.add_argument(
        "--distribution", action="store_true", help="every table with the same margins"
    )
    group.add_argument(
        "--draws",
        type=common.whole,
        default=100_000,
        help="for Monte Carlo methods (default 100000)",
    )
    group.add_argument(
        "--seed", type=common.whole, default=0, help="for Monte Carlo methods (default 0)"
    )
    common.add_output_options(parser, plot=True)
    attribute_flags.add_options(parser)
    file_flags.add_own_options(parser)


def _table(words: list[str], args: argparse.Namespace) -> Table | Mapping[str, Table]:
    if not typed_counts.looks_typed(words):
        return file_flags.read(words[0], args.kind, attribute_flags.given(args), args)
    file_flags.refuse_options(args)
    return typed_counts.table_of(words, args.kind, attribute_flags.given(args))


def _say_how_read(comparisons: Iterable[Comparison], args: argparse.Namespace) -> None:
    """Output that does not show the table still says how its file was read."""
    if args.format not in ("csv", "json") and not args.table:
        return
    read = (found for found in map(findings_of, comparisons) if origin_of(found.table).variables)
    sentences = (
        text for found in read for text in reading_of(found.table, found.methods.values(), SCREEN)
    )
    for sentence in dict.fromkeys(sentences):
        common.say(sentence)


def _several(args: argparse.Namespace) -> dict[str, Table]:
    if args.data:
        raise InputError("With --table, give every table that way.")
    tables: dict[str, Table] = {}
    for given in args.table:
        name, colon, counts = given.rpartition(":")
        if not (colon and typed_counts.looks_typed([counts])):
            name, counts = (
                " v ".join(given.split())
                if "/" in given and typed_counts.looks_typed([given])
                else given,
                given,
            )
        if name.strip() in tables:
            raise InputError(
                f"Two tables are called {name!r}. Name each, as in --table 'Trial A: 7/34 1/34'."
            )
        if not isinstance(table := _table([counts], args), Table):
            raise InputError(
                "--table takes one table from each source. To split one, leave it out."
            )
        tables[name.strip()] = table
    return tables


def run(args: argparse.Namespace) -> int:
    options = {**common.method_options(args), "draws": args.draws, "seed": args.seed}
    report: Report
    is_extended = args.expected or args.evaluate or args.distribution
    tables = _several(args) if args.table else _table(args.data, args)
    if not isinstance(tables, Table):
        if is_extended:
            raise InputError(
                "--expected, --evaluate and --distribution are for one table at a time."
            )
        if args.plot:
            from fourfold_tools.plots.intervals import check_lines

            check_lines(len(tables))
        report = several = compare(tables, adjust=args.adjust, **options)
        _say_how_read(several.comparisons.values(), args)
        draw, comparisons = several.plot, list(several.comparisons.values())
    else:
        report = comparison = compare(tables, adjust=args.adjust, **options)
        _say_how_read([comparison], args)
        draw, comparisons = comparison.plot, [comparison]
        if is_extended:
            from fourfold_tools.compare.extended_comparison import extended

            report = extended(comparison, args.expected, args.evaluate, args.distribution)
    common.emit(report, args, draw)
    records = report.to_records()
    _say_unused(args, report, comparisons, records)
    return common.exit_status(records)


def _say_unused(
    args: argparse.Namespace,
    report: Report,
    comparisons: list[Comparison],
    records: list[dict[str, Any]],
) -> None:
    is_simulated = any(record.get("simulations") for record in records)
    shown = {record["method"] for record in records}
    is_adjusted = any(record.get("p_adjusted") is not None for record in records)
    if isinstance(report, Comparisons) and args.format not in ("csv", "json"):
        from fourfold_tools.compare.columns import columns_of
        from fourfold_tools.compare.journal import shows_p

        study = collection_of(report)
        if study.first.request.is_default_view:  # it has only some of the methods that were run
            shown = {each.key for each in columns_of(study)} or shown
        is_adjusted = is_adjusted and shows_p(study) and args.format != "bibtex"
    unused_flags.of_comparisons(args, list(map(findings_of, comparisons)), shown, is_simulated)
    if args.adjust and not is_adjusted:
        common.say_unused("--adjust", "the methods shown give no p-values")
    absent = {
        "csv": ("expected", "distribution"),
        "bibtex": ("expected", "distribution", "evaluate"),
    }
    for name in (name for name in absent.get(args.format, ()) if getattr(args, name)):
        common.say_unused(f"--{name}", f"{args.format} has no place for it; use another format")
