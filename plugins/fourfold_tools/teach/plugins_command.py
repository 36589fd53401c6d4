"""``fourfold plugins``."""

import argparse

from fourfold_tools.flags import common
from fourfold_tools.teach.listings import FamilyList

_EXAMPLES = """
  fourfold plugins
  fourfold plugins --plugin mine.py --disable wald
"""


def parser() -> common.Parser:
    parser = common.Parser("plugins", "[options]", _EXAMPLES)
    parser.add_output_options()
    return parser


def run(args: argparse.Namespace) -> int:
    common.emit(FamilyList(), args)
    return 0
