"""``fourfold.evaluate``."""

from collections.abc import Mapping
from concurrent.futures import Executor
from typing import Any

import attrs

from fourfold import loading
from fourfold.kernel.errors import InputError
from fourfold.request import Methods, Null, prepare, require_whole
from fourfold.request.api import for_any_table
from fourfold_tools import parallel
from fourfold_tools.evaluate import engine, points
from fourfold_tools.evaluate.designs import Design, check_rows, designs
from fourfold_tools.evaluate.results import Evaluation
from fourfold_tools.evaluate.spaces import MOST_SIMULATED_CELLS
from fourfold_tools.evaluate.workload import Workload
from fourfold_tools.layout.progress_bar import showing_progress


def evaluate(
    kind: str,
    n: Any,
    at: Any = None,
    methods: Methods = None,
    *,
    grid: int | None = None,
    random: int | None = None,
    effect: Mapping[str, float] | None = None,
    level: float = 0.95,
    alternative: str = "two-sided",
    null: Null = None,
    simulations: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    executor: Executor | None = None,
    **attributes: Any,
) -> Evaluation:
    """Coverage, tail errors and width of intervals, and size or power of tests.

    A design of up to two million likely tables is enumerated exactly, and a larger one simulated.

    Args:
        methods: As for ``compare``. ``"recommended"`` follows the star from table to table.
        n: The sample size, or the size of each group; or a list of such.
        at: The points: true proportions, risks, cell probabilities or rates, as the kind has them.
        grid: Instead of ``at``, this many evenly spaced values of each risk.
        random: Instead of either, this many seeded uniform points.
        effect: A line of fixed effect, such as ``{"rd": 0.1}``. ``at`` or the grid then gives
            only the second group's values.
        simulations: Simulate this many tables at each point, even if they could be enumerated.
        jobs: The number of processes; with an ``executor``, how many workers that has.
        attributes: Those of the table kind, such as ``scores``.
    """
    request = prepare(kind, methods, level=level, alternative=alternative, null=null, seed=seed)
    request = for_any_table(request)
    if simulations is not None:
        simulations = require_whole("simulations", simulations, 1, MOST_SIMULATED_CELLS)
    later = {"random": random, "effect": effect}
    # A plugin's kind may have an attribute by one of these names, and was given it this way first.
    for name in later.keys() & attrs.fields_dict(loading.kind_named(kind)):
        attributes |= {name: value} if (value := later.pop(name)) is not None else {}
    chosen = designs_of(kind, n, at, grid, request.options.seed, attributes, **later)
    check_rows(len(chosen) * len(chosen[0].at) * len(request.tasks))
    with parallel.workers(jobs, executor) as workers, showing_progress():
        work = Workload.of(request, chosen, simulations, workers.count)
        return Evaluation(tuple(engine.behaviours(work, request, workers)), request)


def designs_of(
    kind: str,
    n: Any,
    at: Any,
    grid: int | None,
    seed: int,
    attributes: dict[str, Any],
    random: Any = None,
    effect: Any = None,
) -> list[Design]:
    if random is not None and any(each is not None for each in (at, grid, effect)):
        raise InputError("Random points take the place of points, a grid and an effect. Give one.")
    if random is not None:
        return points.at_random(kind, n, random, seed, attributes)
    if effect is not None:
        return points.on_a_line(kind, n, effect, at, grid, attributes)
    return designs(kind, n, at, grid, attributes)
