"""``fourfold evaluate``."""

import argparse

from fourfold import parallel
from fourfold.cli import attribute_flags, common
from fourfold.evaluation import evaluate
from fourfold.evaluation.designs import has_one_value
from fourfold.evaluation.sizes import fixed_groups
from fourfold.reading import forms

_EXAMPLES = """
  fourfold evaluate -n 20,30 -m rd.wald -m rd.newcombe        over a 99×99 grid of risks
  fourfold evaluate -n 15 --at 0.6,0.1 -m test.boschloo --alternative greater
  fourfold evaluate --kind binomial -n 10 -n 40 -m 'proportion.*' -o coverage.tex
  fourfold evaluate --kind paired -n 30 --at 0.4,0.2,0.1,0.3
  fourfold evaluate --kind trend -n 20,20,20 --at 0.1,0.2,0.3
  fourfold evaluate -n 25 -m rd.wald --plot wald.png --plot-style heatmap
"""


def parser() -> common.Parser:
    parser = common.Parser("evaluate", "-n SIZES [options]", _EXAMPLES)
    group = parser.add_argument_group("the design")
    group.add_argument(
        "--kind", default="two_by_two", help="the kind of table (default two_by_two)"
    )
    group.add_argument(
        "-n",
        "--n",
        type=common.sizes,
        action="append",
        required=True,
        metavar="SIZES",
        help="the size, or each group's; may be repeated",
    )
    group.add_argument(
        "--at",
        type=common.numbers,
        action="append",
        metavar="POINT",
        help="true risks or cell probabilities; may be repeated",
    )
    group.add_argument(
        "--grid", type=int, metavar="K", help="instead of --at, K values of each risk"
    )
    group.add_argument("--simulations", type=int, metavar="N", help="simulate N tables a point")
    group.add_argument("--seed", type=int, default=0)
    parser.add_method_options()
    common.add_worker_options(parser)
    parser.add_output_options(plot=True)
    parser.add_argument(
        "--summary", action="store_true", help="one row for each method, not each point"
    )
    parser.add_argument("--plot-style", choices=("curves", "heatmap"), default="curves")
    attribute_flags.add_options(parser, attribute_flags.OF_A_DESIGN)
    return parser


def run(args: argparse.Namespace) -> int:
    form = forms.named(args.kind)
    groups, n, at = fixed_groups(form.kind), args.n, args.at
    if groups == 1:
        n = [size for each in n for size in (each if isinstance(each, tuple) else [each])]
    elif groups:
        n = [each if isinstance(each, tuple) else (each,) * groups for each in n]
    if at and has_one_value(form.kind):
        at = [value for point in at for value in point]
    attributes = form.renamed(attribute_flags.given(args))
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
            **attributes,
        )
    common.emit(
        found.summary() if args.summary else found,
        args,
        found.plot(args.plot_style) if args.plot else None,
    )
    return common.exit_status(found.summary().to_records())
