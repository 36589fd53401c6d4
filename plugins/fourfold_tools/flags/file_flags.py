"""The options that say how to read a file."""

import argparse
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from fourfold import loading
from fourfold.kernel.errors import InputError, option
from fourfold.kernel.kind import about
from fourfold.kernel.table import Table
from fourfold_tools.flags.common import Once, Parser, split

# Each flag's placeholder and its help.
_FLAGS = {
    "group": ("COLUMN", "the column of groups; in compare, repeat it for a table each"),
    "outcome": ("COLUMN", "the column of outcomes; in compare, repeat it for a table each"),
    "strata": ("COLUMN", "the column of strata; repeat it to cross several"),
    "count": ("COLUMN", "the column of counts, if a row is not one subject"),
    "first": ("COLUMN", "the first measurement of each pair"),
    "second": ("COLUMN", "the second measurement of each pair"),
    "events": ("COLUMN", "the column of events, beside --total"),
    "total": ("COLUMN", "the column of totals, beside --events"),
    "cells": ("A,B,C,D", "a row is a table: the columns of its cells, by rows"),
    "fractions": ("X1,N1,X2,N2", "a row is a table: each group's events and total"),
    "event": ("LEVEL", "the outcome that counts as the event; repeat it for any of several"),
    "reference": ("LEVEL", "the group to compare with"),
    "categories": ("COLUMN=A,B,C", "take these levels, in this order; may be repeated"),
    "where": ("COLUMN=VALUE", "take only these rows; may be repeated"),
    "missing": ("CODE", "a code for a missing value, in place of the usual ones; may be repeated"),
    "blank": ("LEVEL", "the outcome that a blank stands for"),
    "sheet": ("NAME", "the sheet of a workbook"),
    "encoding": ("NAME", "if not UTF-8, UTF-16 or Windows-1252"),
}
_OWN = "own column "
_FOR_MANY = ("group", "outcome", "reference")
_REPEATED = ("strata", "event", "categories", "where", "missing")


def add_options(parser: Parser, *, many: bool = False) -> None:
    """With ``many``, the columns that make several tables may be repeated."""
    group = parser.add_argument_group("reading a file")
    for name, (placeholder, text) in _FLAGS.items():
        action = "append" if name in _REPEATED or (many and name in _FOR_MANY) else Once
        group.add_argument(f"--{name}", action=action, metavar=placeholder, help=text)


def add_own_options(parser: Parser) -> None:
    """The flags of the kinds' own layouts. Call this last: one that is taken stays as it is."""
    group = parser.add_argument_group("columns for one kind of table")
    for kind in loading.current().kinds.values():
        for layout in about(kind).from_columns:
            for name, text in layout.flags.items():
                if not parser.has_flag(flag := f"--{name.replace('_', '-')}"):
                    group.add_argument(
                        flag,
                        dest=_OWN + name,
                        action=Once,
                        metavar="A,B,C" if name in layout.several else "COLUMN",
                        help=text.replace("%", "%%"),
                    )


def own_columns(args: argparse.Namespace) -> dict[str, str]:
    found = ((name, value) for name, value in vars(args).items() if value is not None)
    return {name.removeprefix(_OWN): value for name, value in found if name.startswith(_OWN)}


def given(args: argparse.Namespace) -> dict[str, Any]:
    found = {name: value for name in _FLAGS if (value := getattr(args, name)) is not None}
    return found | {name: _one(found[name]) for name in _FOR_MANY if name in found}


def _one(values: Any) -> Any:
    """A flag that was given once, or each time alike, is its value and not a list."""
    return values[0] if isinstance(values, list) and len(set(values)) == 1 else values


def _splitting(args: argparse.Namespace) -> dict[str, Any]:
    found = {"by": args.by and split(args.by), "versus": args.versus and _one(args.versus)}
    return {name: value for name, value in found.items() if value is not None}


def of_the_data(args: argparse.Namespace) -> dict[str, Any]:
    """The flags that choose from the data, and not those that say how to open it."""
    return {name: x for name, x in given(args).items() if name not in ("sheet", "encoding")}


def refuse_options(args: argparse.Namespace) -> None:
    if names := [*given(args), *_splitting(args), *own_columns(args)]:
        raise InputError(
            f"{option(names[0])} is for a file. "
            "Typed counts put the exposed group, and the event, first."
        )


def source(name: str) -> object:
    return sys.stdin.buffer if name == "-" else Path(name)


def read(
    name: str, kind: str | None, attributes: dict[str, Any], args: argparse.Namespace
) -> Table | Mapping[str, Table]:
    from fourfold_tools.tabulation.many_tables import read_any

    chosen = given(args) | _splitting(args)
    sheet, encoding = chosen.pop("sheet", None), chosen.pop("encoding", None)
    return read_any(source(name), kind, chosen, attributes | own_columns(args), sheet, encoding)
