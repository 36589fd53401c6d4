"""``fourfold evaluate``."""

import argparse
import contextlib
from typing import Any

from fourfold.kernel.errors import InputError
from fourfold_tools import parallel
from fourfold_tools.evaluate import design_flags, evaluate, ranges
from fourfold_tools.evaluate.api import designs_of
from fourfold_tools.evaluate.designs import designs, has_one_value, sampled_as
from fourfold_tools.evaluate.figures import AXES, LABELS, check_plot
from fourfold_tools.evaluate.layout import checked_columns
from fourfold_tools.evaluate.results import Evaluation, workings_of
from fourfold_tools.evaluate.sizes import fixed_groups
from fourfold_tools.flags import attribute_flags, common, unused_flags
from fourfold_tools.tabulation import forms
from fourfold_tools.tabulation.forms import Form


def arguments(parser: common.Parser) -> None:
    group = parser.add_argument_group("the design")
    group.add_argument(
        "--kind", default="two_by_two", help="the kind of table (default two_by_two)"
    )
    group.add_argument(
        "-n",
        "--n",
        type=ranges.sizes,
        action="extend",
        required=True,
        metavar="SIZES",
        help="the size, or each group's, or a range such as 10:100:10; may be repeated",
    )
    group.add_argument(
        "--at",
        type=ranges.points,
        action="append",
        metavar="POINT",
        help="true risks or cell probabilities, any of them a range; may be repeated",
    )
    group.add_argument(
        "--grid", type=common.whole, metavar="K", help="instead of --at, K values of each risk"
    )
    group.add_argument(
        "--random", type=common.whole, metavar="K", help="instead, K seeded uniform points"
    )
    group.add_argument(
        "--effect", metavar="rd=0.1", help="a line of fixed effect; --at gives the second risk"
    )
    group.add_argument(
        "--simulations", type=common.whole, metavar="N", help="simulate N tables a point"
    )
    group.add_argument("--seed", type=common.whole, default=0)
    common.add_method_options(parser)
    common.add_worker_options(parser)
    common.add_output_options(parser, plot=True)
    parser.add_argument(
        "--summary", action="store_true", help="one row for each method, not each point"
    )
    parser.add_argument("--plot-style", choices=("curves", "heatmap"), default="curves")
    parser.add_argument(
        "--plot-measure", choices=LABELS, help="coverage, or a test's power, by default"
    )
    parser.add_argument("--plot-against", choices=AXES)
    parser.add_argument(
        "--columns",
        action="append",
        metavar="NAMES",
        help="the summary's, as in mean_mesial,mean_width",
    )
    parser.add_argument("--pool", action="store_true", help="one summary over all the sizes")
    attribute_flags.add_options(parser, attribute_flags.OF_A_DESIGN)


def _points(args: argparse.Namespace, form: Form, n: Any, attributes: dict[str, Any]) -> Any:
    """With ranges; unless the design fits only if the colons part a point's values."""
    if not args.at:
        return None
    ranged, plain = ([point for each in args.at for point in each[i]] for i in (0, 1))
    if has_one_value(form.kind) or args.effect:
        return [value for point in ranged for value in point]
    for points in (ranged, plain) if ranged != plain else ():
        with contextlib.suppress(InputError):
            designs(form.name, n[:1], points[:1], None, attributes)
            return points
    return ranged


def run(args: argparse.Namespace) -> int:
    form = forms.named(args.kind)
    groups, n = fixed_groups(sampled_as(args.kind, args.at and args.at[0][0])), args.n
    if groups == 1:
        n = [size for each in n for size in (each if isinstance(each, tuple) else [each])]
    elif groups:
        n = [each if isinstance(each, tuple) else (each,) * groups for each in n]
    attributes, columns = (
        form.renamed(attribute_flags.given(args)),
        common.split(args.columns or []),
    )
    checked_columns(columns)
    name, _, value = (args.effect or "").rpartition("=")
    later = {"random": args.random, "effect": args.effect and {name: _number(value)}}
    at, plot = (
        _points(args, form, n, attributes),
        (args.plot_style, args.plot_measure, args.plot_against),
    )
    if args.plot:
        own = {name: value for name, value in later.items() if name not in attributes}
        (first,) = designs_of(args.kind, n[:1], at, args.grid, args.seed, attributes, **own)
        check_plot(first, len(set(n)), *plot)
    with parallel.dask_client(args.dask) as client:
        found = evaluate(
            args.kind,
            n,
            at,
            grid=args.grid,
            simulations=args.simulations,
            seed=args.seed,
            jobs=args.jobs,
            executor=client,
            **common.method_options(args),
            **(later | attributes),
        )
    is_summary = args.summary or columns or args.pool
    report = found.summary(columns, pool=args.pool) if is_summary else found
    common.emit(report, args, lambda: found.plot(plot[0], measure=plot[1], against=plot[2]))
    _say_unused(args, found)
    return common.exit_status(found.summary().to_records())


def _say_unused(args: argparse.Namespace, found: Evaluation) -> None:
    request, behaviours = workings_of(found)
    design = behaviours[0].design
    is_drawn = design.spread == "random" or any(each.simulations for each in behaviours)
    design_flags.report_unused(args, request, design, is_drawn)
    unused_flags.of_nulls(request, request.tasks)
    if args.grid is not None and args.at:
        common.say_unused("--grid", "--at gives the points")
    for name in ("plot_style", "plot_measure", "plot_against"):
        if common.is_given(args, name) and not args.plot:
            common.say_unused(f"--{name.replace('_', '-')}", "there is no --plot")
    if args.plot and design.spread == "random" and args.plot_against not in (None, "n"):
        common.say_unused("--plot-against", "random points are drawn as distributions")


def _number(text: str) -> float:
    try:
        return common.number(text)
    except argparse.ArgumentTypeError as error:
        raise InputError(f"In --effect, {error}.") from None
