"""``fourfold plan``."""

import argparse

from fourfold_tools import parallel
from fourfold_tools.evaluate import design_flags
from fourfold_tools.flags import attribute_flags, common
from fourfold_tools.plan.api import answered, question_for
from fourfold_tools.plan.results import Plan
from fourfold_tools.tabulation import forms


def arguments(parser: common.Parser) -> None:
    parser.add_argument(
        "at",
        nargs="*",
        type=common.numbers,
        metavar="VALUE",
        help="the true risks, proportion or cell probabilities",
    )
    group = parser.add_argument_group("the study")
    group.add_argument(
        "--kind", default="two_by_two", help="a kind with one group or two (default two_by_two)"
    )
    group.add_argument(
        "--power", type=common.number, help="find the size for this power (default 0.8)"
    )
    group.add_argument(
        "-n",
        "--n",
        type=common.sizes,
        metavar="SIZES",
        help="find the power at this size of group 1, or of each group",
    )
    group.add_argument(
        "--margin-of-error",
        type=common.number,
        metavar="E",
        help="find the size for an interval of ± E",
    )
    group.add_argument(
        "--allocation",
        "--controls",
        type=common.number,
        default=1.0,
        metavar="K",
        help="group 2's size over group 1's; controls for each case",
    )
    group.add_argument(
        "--odds-ratio",
        type=common.number,
        metavar="OR",
        help="case-control: VALUE is the share of controls exposed",
    )
    common.add_method_options(parser, everything=False)
    common.add_worker_options(parser)
    common.add_output_options(parser)
    attribute_flags.add_options(parser, attribute_flags.OF_A_DESIGN)


def run(args: argparse.Namespace) -> int:
    names = ("power", "n", "margin_of_error", "allocation", "odds_ratio")
    at = [value for values in args.at for value in values]
    shown: list[str] = []

    def show(so_far: Plan) -> None:
        """A plan's text starts with that of its formulas."""
        text = so_far.render(digits=args.digits, caption=args.caption, percent=args.percent)
        print(text.removeprefix("".join(shown)), end="", file=args.stdout, flush=True)
        shown.append(text)

    is_watched = args.stdout.isatty() and not args.output and args.format in (None, "text")
    attributes = forms.named(args.kind).renamed(attribute_flags.given(args))
    asked = {name: getattr(args, name) for name in names} | common.method_options(args)
    question = question_for(args.kind, at, attributes=attributes, **asked)
    with parallel.dask_client(args.dask) as client:
        found = answered(question, args.jobs, client, show if is_watched else None)
    if is_watched:
        show(found)
        common.say_unused_output_flags(found, args)
    else:
        common.emit(found, args)
    design_flags.report_unused(args, question.request, question.design(1), is_simulated=False)
    if args.null and args.margin_of_error:
        common.say_unused("The value of --null", "a margin of error tests nothing")
    return common.exit_status(found.to_records())
