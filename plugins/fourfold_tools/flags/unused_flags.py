"""A flag takes effect, or a remark says that it had none."""

import argparse
from collections.abc import Container, Iterator, Sequence

import attrs

from fourfold.comparison.findings import Findings
from fourfold.kernel.attributes import Attribute
from fourfold.kernel.runner import Task
from fourfold.kernel.table import Table
from fourfold.request import Request
from fourfold.request.api import is_conditional
from fourfold.request.hypotheses import Value, has_margins
from fourfold.request.recommending import Recommended
from fourfold_tools.flags import attribute_flags, dependence
from fourfold_tools.flags.common import is_given, say_unused
from fourfold_tools.flags.dependence import Trial
from fourfold_tools.tabulation import forms


def of_comparisons(
    args: argparse.Namespace, found: Sequence[Findings], shown: Container[str], is_simulated: bool
) -> None:
    """Each method that is shown is tried on the first table on which it gave a result."""
    request = found[0].request
    trials: dict[str, Trial] = {}
    tasks = {task.method.key: task for task in request.tasks}
    for one in reversed(found):
        for key, method in ((key, x) for key, x in one.methods.items() if key in shown):
            rows = [row for row in one if row.method == key]
            if rows[0].status in ("ok", "caution") or key not in trials:
                trials[key] = Trial(tasks.get(key) or request.task(method), one.table, rows)
    has_only_rows = args.format in ("csv", "bibtex")
    of_options(args, request, list(trials.values()), is_simulated)
    if not of_nulls(request, [each.task for each in trials.values()]) and has_only_rows:
        _of_bare_rows(args, request, list(trials.values()))
    rules = [Trial(x, found[0].table) for x in request.tasks if isinstance(x, Recommended)]
    for each in given_attributes(args, request):
        is_in_view = each.holds in ("labels", "choice") or dependence.is_shown(found[0].table, each)
        if has_only_rows or not is_in_view:
            of_attribute(each, request, [*trials.values(), *rules])


def of_batch(args: argparse.Namespace, request: Request, example: Table) -> None:
    trials = dependence.on_ordinary_counts(request.tasks, example)
    of_options(args, request, trials, is_simulated=False)
    if not of_nulls(request, request.tasks):
        _of_bare_rows(args, request, trials)
    for each in given_attributes(args, request):
        is_written = args.with_counts or (args.by and each.holds == "labels")
        if not is_written:
            of_attribute(each, request, trials)


def of_options(
    args: argparse.Namespace, request: Request, trials: Sequence[Trial], is_simulated: bool
) -> None:
    flags = [name for name in ("draws", "seed") if is_given(args, name)]
    if flags and not dependence.on_chance(trials, request):
        for name in (name for name in flags if not (name == "seed" and is_simulated)):
            say_unused(f"--{name}", "nothing here is drawn at random")
    is_sideless = all(x.task.options.alternative == "two-sided" for x in trials)
    if request.options.alternative != "two-sided" and is_sideless and trials:
        say_unused("--alternative", "the methods chosen have no side")


def of_nulls(request: Request, tasks: Sequence[Task]) -> bool:
    """Whether any had no effect. A test that is skipped for a null says so itself, and two
    margins set the level of every interval.
    """
    if has_margins(request.nulls) or any(
        task.refusal and task.target.name == "test" for task in tasks
    ):
        return False
    tested = {each.parameter for task in tasks if (each := request.tested_by(task.method))}
    implied = request.nulls.keys() - set(request.given)
    unused = [name for name in request.given if not tested & {name, *implied}]
    for name in unused:
        say_unused(f"--null for {name}", "no method chosen tests it")
    return bool(unused)


def _of_bare_rows(args: argparse.Namespace, request: Request, trials: Sequence[Trial]) -> None:
    """Rows with no verdicts have a use for α or a null only in their intervals and p-values."""
    level, is_cited = _other(request.options.level), args.format == "bibtex"
    if is_given(args, "level") and (
        is_cited or not dependence.on_option(trials, request, level=level)
    ):
        say_unused("--level", "this output has no interval, and no verdict")
    if request.given and not dependence.on_option(trials, request, nulls=_moved(request)):
        say_unused(
            "--null", "the methods chosen give no p-value for it, and this output has no verdict"
        )


def _other(level: float) -> float:
    return (1 + level) / 2


def _moved(request: Request) -> dict[str, Value]:
    """No nulls; or, as one may have been given at its usual value, each a little lower."""
    is_usual = all(value == request.target(name).null for name, value in request.nulls.items())
    return {name: (request.target(name).null or 0) - 0.01 for name in request.nulls if is_usual}


def given_attributes(args: argparse.Namespace, request: Request) -> Iterator[Attribute]:
    """Those that were given by a flag, and that a table can be made without."""
    form = forms.named(request.kind)
    for key in attribute_flags.given(args):
        if (each := form.attribute(key)) and each.holds != "amounts":
            yield attrs.evolve(each, flag=key.replace("_", "-"))


def of_attribute(attribute: Attribute, request: Request, trials: Sequence[Trial]) -> None:
    shown = {trial.task.target for trial in trials}
    chosen = [
        x.method for x in request.tasks if x.target in shown and is_conditional(x.method, request)
    ]
    if not dependence.on_attribute(trials, attribute, chosen):
        what = "The values of " if attribute.holds == "scores" else ""
        say_unused(what + attribute.option(), "no result shown depends on that")
