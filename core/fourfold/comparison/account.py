"""What a document says of how a comparison was made."""

from collections.abc import Iterable

from fourfold.comparison import columns, several
from fourfold.comparison.collection import Collection
from fourfold.comparison.findings import Findings
from fourfold.kernel.method import Method
from fourfold.reporting import numbers
from fourfold.reporting.paper import Account
from fourfold.request import Request


def of_one(found: Findings) -> Account:
    keys = (row.method for rows in found.by_target().values() for row in rows)
    methods = [found.methods[key] for key in dict.fromkeys(keys)]
    how = _how(found.request, methods)
    return Account(caption="Estimates and tests, by method", how=how, methods=methods)


def of_several(study: Collection) -> Account:
    known = {key: method for each in study.found.values() for key, method in each.methods.items()}
    methods = [known[key] for key in dict.fromkeys(each.key for each in columns.columns_of(study))]
    by = "method" if several.suits(study) else study.heading or "table"
    return Account(
        caption=f"Results by {by}", how=_how(study.first.request, methods), methods=methods
    )


def _how(request: Request, methods: Iterable[Method]) -> str:
    options, level = request.options, numbers.percent(request.interval_level)
    sides = "two-sided" if options.alternative == "two-sided" else "one-sided"
    text = f"Confidence intervals are {sides}, at the {level} level, and tests are {sides}."
    if request.interval_level != options.level:
        text = (
            f"Equivalence was judged by two one-sided tests at α = {options.alpha:g}, with "
            f"{level} intervals."
        )
    if any("monte carlo" in method.title.lower() for method in methods):
        text += f" The Monte Carlo test took {options.draws:,} draws, with seed {options.seed}."
    return text
