"""``fourfold published``."""

import argparse

from fourfold_tools.flags import common
from fourfold_tools.teach import published


def arguments(parser: common.Parser) -> None:
    parser.add_argument("target", help="rd, rr or or: the difference, the ratio or the odds ratio")
    parser.add_argument("estimate", type=common.number, help="as published")
    parser.add_argument("--p-value", type=common.number, metavar="P", help="two-sided")
    parser.add_argument("--z", type=common.number)
    parser.add_argument("--chi-square", type=common.number, metavar="X2", help="on 1 df")
    parser.add_argument(
        "--level", type=common.number, default=0.95, help="confidence level (default 0.95)"
    )
    common.add_output_options(parser)


def run(args: argparse.Namespace) -> int:
    test = {"p_value": args.p_value, "z": args.z, "chi_square": args.chi_square}
    common.emit(published(args.target, args.estimate, level=args.level, **test), args)
    return 0
