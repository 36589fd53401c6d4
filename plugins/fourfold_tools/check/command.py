"""``fourfold check``."""

import argparse
from collections.abc import Sized

from fourfold.kernel.document import Document, Paragraph
from fourfold.kernel.progress import track
from fourfold.testing import Check, checks
from fourfold_tools.flags import common
from fourfold_tools.formats import plain_text
from fourfold_tools.layout.rendering import printable


def arguments(parser: common.Parser) -> None:
    parser.add_argument(
        "families", nargs="+", metavar="FAMILY", help="as fourfold plugins lists it"
    )


def run(args: argparse.Namespace) -> int:
    document: Document = []
    broken = 0
    for family, found in {family: checks(family) for family in args.families}.items():
        faults = [f"{check}: {fault}" for check in track(found, family) if (fault := check.fault())]
        document += [Paragraph(fault, "FAILED") for fault in faults]
        document += [
            Paragraph(f"{check}: {reason}.", "NOT CHECKED")
            for check in found
            if (reason := check.unchecked())
        ]
        of_kinds = [check for check in found if check.name.startswith("kind-")]
        of_methods = [check for check in found if not check.name.startswith("kind-")]
        document += _score(family, of_methods, "method", {check.method for check in of_methods})
        document += _score(family, of_kinds, "kind", {str(check).split()[0] for check in of_kinds})
        broken += len(faults)
    args.stdout.write(plain_text.text(printable(document)))
    return int(broken > 0)


def _score(family: str, found: list[Check], noun: str, subjects: Sized) -> Document:
    made = [check for check in found if not check.unchecked()]
    passed = sum(not check.fault() for check in made)
    on = f"1 {noun}" if len(subjects) == 1 else f"{len(subjects)} {noun}s"
    return [Paragraph(f"{family}: {passed} of {len(made)} checks pass, on {on}.")] if made else []
