"""Remarks on the flags that had no effect on a design."""

import argparse
import contextlib

import attrs

from fourfold.kernel.attributes import Attribute
from fourfold.request import Request
from fourfold_tools.evaluate.designs import Design
from fourfold_tools.flags import dependence, unused_flags


def report_unused(
    args: argparse.Namespace, request: Request, design: Design, is_simulated: bool
) -> None:
    trials = dependence.on_ordinary_counts(request.tasks, design.example())
    unused_flags.of_options(args, request, trials, is_simulated)
    for each in unused_flags.given_attributes(args, request):
        if each.name in design.attributes and not _shapes_the_design(design, request, each):
            unused_flags.of_attribute(each, request, trials)


def _shapes_the_design(design: Design, request: Request, attribute: Attribute) -> bool:
    def marks(own: Design) -> list[object]:
        refuses = own.sampling.refuses
        reasons = [refuses(x.method, own.example()) for x in request.tasks] if refuses else []
        return [own.per, own.is_case_control, reasons]

    rest = {name: value for name, value in design.attributes.items() if name != attribute.name}
    with contextlib.suppress(Exception):  # the kind cannot do without it
        return marks(design) != marks(attrs.evolve(design, attributes=rest))
    return True
