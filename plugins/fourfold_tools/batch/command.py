"""``fourfold batch``."""

import argparse
import contextlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TextIO

import attrs

from fourfold.kernel.copies import from_fields
from fourfold.kernel.errors import InputError, option
from fourfold.kernel.runner import Task
from fourfold.kernel.table import Table
from fourfold.numerics.adjusting import ADJUSTMENTS
from fourfold.request import Request, prepare
from fourfold.request.api import for_any_table
from fourfold_tools import parallel
from fourfold_tools.batch import by_group, count_columns, parquet, plugin_formats, results_file
from fourfold_tools.batch.by_row import RowLayout
from fourfold_tools.batch.chunks import chunk_size
from fourfold_tools.batch.dialects import FORMATS, Dialect
from fourfold_tools.batch.result_lines import Lines, Tidier
from fourfold_tools.flags import attribute_flags, common, file_flags, unused_flags
from fourfold_tools.layout import output_files
from fourfold_tools.layout.counts_view import reading_of
from fourfold_tools.layout.look import SCREEN
from fourfold_tools.readers import remarks
from fourfold_tools.readers.blocks import Block
from fourfold_tools.readers.rows import Row, Rows
from fourfold_tools.tabulation import forms
from fourfold_tools.tabulation.choices import Choices
from fourfold_tools.tabulation.forms import Form
from fourfold_tools.tabulation.own_layouts import made_tables, requests
from fourfold_tools.tabulation.records import attribute_columns
from fourfold_tools.tabulation.shaping import kind_inference
from fourfold_tools.tabulation.single_table import wanted_columns
from fourfold_tools.tabulation.sources import opened
from fourfold_tools.tabulation.split_tables import NamedTable, split


def arguments(parser: common.Parser) -> None:
    parser.add_argument("data", nargs=1, metavar="FILE", help="or - for standard input")
    group = parser.add_argument_group("the tables")
    group.add_argument(
        "--by", action="append", metavar="COLUMN", help="a table for each value; may be repeated"
    )
    group.add_argument("--kind", help="the kind of every table (default two_by_two)")
    file_flags.add_options(parser)
    common.add_method_options(parser)
    group = parser.add_argument_group("output")
    group.add_argument(
        "--adjust", choices=ADJUSTMENTS, help="add p_adjusted, over the tables of each method"
    )
    group.add_argument(
        "--with-counts", action="store_true", help="add each table's cells and risks"
    )
    group.add_argument(
        "--format", choices=(*FORMATS, *plugin_formats.outside_formats()), help="csv by default"
    )
    group.add_argument("--digits", type=common.whole, help="decimals to write")
    group.add_argument(
        "-o", "--output", metavar="FILE", help="write here, in the format of the suffix"
    )
    group.add_argument("--jobs", type=common.whole, metavar="N", help="use N processes")
    suffixes = {f".{name}": name for name in FORMATS}  # these come first, and are not displaced
    parser.set_defaults(formats=suffixes | plugin_formats.outside_suffixes() | suffixes)
    attribute_flags.add_options(parser)
    file_flags.add_own_options(parser)


class _Asked(NamedTuple):
    form: Form
    choices: Choices
    attributes: dict[str, Any]
    own_layout: requests.LayoutRequest | None = None

    def wanted(self, by: Sequence[str]) -> list[str]:
        """The columns that will be used; none if the source is to be read whole."""
        if self.own_layout:
            return self.own_layout.wanted(by)
        columns = wanted_columns(self.choices) if by else []
        return [*by, *columns] if columns else []

    def tables(self, rows: Rows, by: Sequence[str]) -> Iterator[NamedTable]:
        if self.own_layout:
            return made_tables.split(rows, by, self.own_layout)
        return split(rows, by, self.form, self.choices, self.attributes)


def _asked(args: argparse.Namespace, default: str = "two_by_two") -> _Asked:
    chosen, given = file_flags.of_the_data(args), attribute_flags.given(args)
    if (own := file_flags.own_columns(args)) and not args.by:
        raise InputError(f"{option(min(own))} goes with --by. With a table to a row, give --cells.")
    if args.by and (request := requests.find(args.kind, chosen, given | own)):
        return _Asked(request.form, request.choices, {}, request)
    choices = Choices(**chosen)
    if args.kind is None and args.by:
        form = kind_inference.from_the_columns(choices, given)
    else:
        form = forms.named(default if args.kind is None else args.kind)
    return _Asked(form, *attribute_columns.with_columns(choices, form, given))


def _request(kind: str, args: argparse.Namespace) -> Request:
    """Without a choice of methods: the default view, less those that declare themselves slow."""
    request = for_any_table(prepare(kind, **common.method_options(args)))
    tasks = [task for task in request.tasks if not (request.is_default_view and task.method.cost)]
    if not tasks:
        raise InputError(f"There is no method to run on a {kind} table. Name one with -m.")
    return attrs.evolve(request, tasks=tuple(tasks))


def _tidier(
    args: argparse.Namespace, asked: _Asked, tasks: list[Task], identifiers: Sequence[str]
) -> Tidier:
    counts = count_columns.names(asked.form.kind) if args.with_counts else []
    dialect = Dialect(args.format or "csv", args.digits)
    if dialect.format not in FORMATS:
        dialect = Dialect("json", None)
    return Tidier(tasks, identifiers, dialect, counts, args.adjust)


def _lines_of_rows(layout: RowLayout, tidier: Tidier, piece: list[Row] | Block) -> Lines:
    return tidier.lines(layout.chunk(piece))


def _by_row(
    args: argparse.Namespace, asked: _Asked, rows: Rows, workers: parallel.Workers
) -> tuple[Tidier, Iterator[Lines]]:
    for name in (choices := asked.choices).given:
        if name not in ("cells", "fractions", "where", "categories", "missing", "beside"):
            raise InputError(
                f"--{name} goes with --by. With a table to a row, --cells gives the order."
            )
    if choices.cells and choices.fractions:
        raise InputError("--cells and --fractions both name the counts. Give one of them.")
    tasks = list(_request(asked.form.name, args).tasks)
    layout = RowLayout.find(rows, asked.form, choices, asked.attributes)
    tidier = _tidier(args, asked, tasks, layout.identifiers)
    pieces = layout.pieces(rows, choices, chunk_size(tasks, len(layout.header.names)))
    return tidier, workers.map(_lines_of_rows, ((layout, tidier, piece) for piece in pieces))


def _by_group(
    args: argparse.Namespace, asked: _Asked, rows: Rows, workers: parallel.Workers
) -> tuple[Tidier, Iterator[Lines]]:
    by = common.split(args.by)
    tasks = list(_request(asked.form.name, args).tasks)
    tidier = _tidier(args, asked, tasks, [*by, *by_group.IDENTIFIERS])

    def describe(table: Table) -> None:
        for sentence in reading_of(table, (task.method for task in tasks), SCREEN):
            common.say(sentence)

    chunks = by_group.chunks(asked.tables(rows, by), describe)
    return tidier, workers.map(tidier.lines, ((chunk,) for chunk in chunks))


@contextlib.contextmanager
def _destination(args: argparse.Namespace, tidier: Tidier) -> Iterator[TextIO]:
    if args.format and args.format not in FORMATS:
        with plugin_formats.gathering(args, [task.method for task in tidier.tasks]) as out:
            yield out
        return
    if args.format == "parquet" and not args.output:
        raise InputError("Parquet is not text. Name a file, as in -o results.parquet.")
    if not args.output:
        yield args.stdout
        return
    if args.format == "parquet":
        with parquet.writing(args.output, tidier) as out:
            yield out
        return
    with (
        output_files.replacing(args.output) as temporary,
        Path(temporary).open("w", encoding="utf-8", newline="") as out,
    ):
        yield out


def run(args: argparse.Namespace) -> int:
    asked = _asked(args)
    wanted = asked.wanted(common.split(args.by or []))
    with (
        remarks.listening(),
        opened(file_flags.source(args.data[0]), wanted, args.sheet, args.encoding) as rows,
        parallel.workers(args.jobs) as workers,
    ):
        tidier, chunks = (_by_group if args.by else _by_row)(args, asked, rows, workers)
        with _destination(args, tidier) as out:
            totals = results_file.write(chunks, tidier, out)
    if totals.example:
        example = from_fields(asked.form.kind, totals.example)
        unused_flags.of_batch(args, _request(asked.form.name, args), example)
    if args.adjust and not totals.has_p_values:
        common.say_unused("--adjust", "the methods chosen give no p-values")
    if totals.faults:
        common.say(
            f"{totals.faults:,} of {totals.tables:,} tables are invalid; "
            "their rows are skipped, with the reason."
        )
    return common.exit_status(
        {"method": key, "status": "failed", "notes": [text]}
        for key, text in totals.failures.items()
    )
