"""What a document says of how a comparison was made."""

from collections.abc import Sequence

from fourfold.comparison.collection import Collection
from fourfold.comparison.findings import Findings
from fourfold.kernel.method import Method
from fourfold.request import Request
from fourfold_tools.compare import columns, methods_by_table
from fourfold_tools.layout import labels, numbers
from fourfold_tools.layout.paper import Account


def of_one(found: Findings) -> Account:
    keys = (row.method for rows in found.by_target().values() for row in rows)
    methods = [found.methods[key] for key in dict.fromkeys(keys)]
    return _account("Estimates and tests, by method", found, methods)


def of_several(study: Collection) -> Account:
    methods = {each.key: columns.method_of(study, each) for each in columns.columns_of(study)}
    by = "method" if methods_by_table.suits(study) else study.heading or "table"
    return _account(f"Results by {by}", study.first, list(methods.values()))


def _account(caption: str, found: Findings, methods: Sequence[Method]) -> Account:
    targets = (found.request.target(each.target) for each in methods)
    titles = {each.name: labels.title(found.table, each.title) for each in targets}
    return Account(
        caption=caption, how=_how(found.request, methods), methods=methods, titles=titles
    )


def _how(request: Request, methods: Sequence[Method]) -> str:
    options, level = request.options, numbers.percent(request.interval_level)
    sides = "two-sided" if options.alternative == "two-sided" else "one-sided"
    text = f"Confidence intervals are {sides}, at the {level} level, and tests are {sides}."
    if request.interval_level != options.level:
        text = (
            f"The margins were judged by two one-sided tests at α = {options.alpha:g}, with "
            f"{level} intervals."
        )
    elif sides == "one-sided" and not all(method.one_sided for method in methods):
        text += " A test with no direction, such as one of homogeneity, has no side."
    if any("monte carlo" in method.title.lower() for method in methods):
        text += f" The Monte Carlo test took {options.draws:,} draws, with seed {options.seed}."
    return text
