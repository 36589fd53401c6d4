"""``fourfold methods``."""

import argparse
import fnmatch

from fourfold import loading
from fourfold.kernel.errors import InputError, did_you_mean
from fourfold_tools.flags import common
from fourfold_tools.teach.listings import MethodList, matches


def arguments(parser: common.Parser) -> None:
    parser.add_argument(
        "key", nargs="?", metavar="KEY", help="a key to explain, or a glob or family to list"
    )
    parser.add_argument("--kind", help="only the methods for this kind of table")
    parser.add_argument(
        "--search", default="", metavar="TEXT", help="an author, a topic, or another program's name"
    )
    common.add_output_options(parser)


def run(args: argparse.Namespace) -> int:
    found = known = loading.methods(args.kind)
    if args.key:
        found = [
            m
            for m in known
            if args.key in (m.family, m.target) or fnmatch.fnmatchcase(m.key, args.key)
        ]
    if args.search:
        found = [method for method in found if matches(method, args.search)]
    if not found:
        wanted = args.search or args.key or ""
        names = [
            word for m in known for word in (m.title.split() if args.search else (m.key, m.family))
        ]
        raise InputError(
            "No method matches "
            f"{wanted!r}.{did_you_mean(wanted, names) or ' Try --search with an author.'}"
        )
    explain, overview = all(m.key == args.key for m in found), not (args.key or args.search)
    common.emit(MethodList(found, args.search, explain, overview), args)
    return 0
