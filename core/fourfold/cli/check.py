"""``fourfold check``."""

import argparse

from fourfold.cli import common
from fourfold.kernel.progress import track
from fourfold.reporting import formats
from fourfold.reporting.document import Document, Paragraph
from fourfold.testing import checks

_EXAMPLES = """
  fourfold check mine                     an installed family
  fourfold check mine --plugin mine.py    a file
"""


def parser() -> common.Parser:
    parser = common.Parser("check", "FAMILY... [options]", _EXAMPLES)
    parser.add_argument(
        "families", nargs="+", metavar="FAMILY", help="as fourfold plugins lists it"
    )
    return parser


def run(args: argparse.Namespace) -> int:
    document: Document = []
    broken = 0
    for family, found in {family: checks(family) for family in args.families}.items():
        faults = [f"{check}: {fault}" for check in track(found, family) if (fault := check.fault())]
        methods = len({check.method for check in found})
        document += [Paragraph(fault, "FAILED") for fault in faults]
        document.append(
            Paragraph(
                f"{family}: {len(found) - len(faults)} of {len(found)} checks pass, on {methods} "
                f"method{'s' * (methods > 1)}."
            )
        )
        broken += len(faults)
    args.stdout.write(formats.text(document))
    return int(broken > 0)
