"""``fourfold plugins``."""

import argparse

from fourfold_tools.flags import common
from fourfold_tools.teach.plugin_list import PluginList


def arguments(parser: common.Parser) -> None:
    common.add_output_options(parser)


def run(args: argparse.Namespace) -> int:
    common.emit(PluginList(), args)
    return 0
