"""Every method for a table of counts, side by side.

The public names are those in ``__all__`` here and in ``fourfold.numerics``,
``fourfold.conditions`` and ``fourfold.testing``. Each is imported on first use, which keeps the
command quick to start.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fourfold.comparison.api import Comparison as Comparison
    from fourfold.comparison.api import Comparisons as Comparisons
    from fourfold.comparison.api import compare as compare
    from fourfold.comparison.api import compute as compute
    from fourfold.evaluation import Evaluation as Evaluation
    from fourfold.evaluation import evaluate as evaluate
    from fourfold.kernel.errors import InputError as InputError
    from fourfold.kernel.hookspecs import hookimpl as hookimpl
    from fourfold.kernel.method import Condition as Condition
    from fourfold.kernel.method import Limit as Limit
    from fourfold.kernel.method import Method as Method
    from fourfold.kernel.method import Note as Note
    from fourfold.kernel.method import Options as Options
    from fourfold.kernel.method import Values as Values
    from fourfold.kernel.results import Computation as Computation
    from fourfold.kernel.results import Result as Result
    from fourfold.kernel.table import Binomial as Binomial
    from fourfold.kernel.table import OneWay as OneWay
    from fourfold.kernel.table import Paired as Paired
    from fourfold.kernel.table import RByC as RByC
    from fourfold.kernel.table import Stratified as Stratified
    from fourfold.kernel.table import Table as Table
    from fourfold.kernel.table import Trend as Trend
    from fourfold.kernel.table import TwoByTwo as TwoByTwo
    from fourfold.kernel.targets import Target as Target
    from fourfold.loading import methods as methods
    from fourfold.loading import register as register
    from fourfold.loading import table as table
    from fourfold.planning import Plan as Plan
    from fourfold.planning import plan as plan
    from fourfold.reading import read as read
    from fourfold.teaching import describe as describe
    from fourfold.teaching import distribution as distribution
    from fourfold.teaching import published as published

    __version__: str
else:
    _EXPORTS = {
        "comparison.api": "Comparison Comparisons compare compute",
        "kernel.errors": "InputError",
        "evaluation": "Evaluation evaluate",
        "kernel.hookspecs": "hookimpl",
        "kernel.method": "Condition Limit Method Note Options Values",
        "planning": "Plan plan",
        "reading": "read",
        "loading": "methods register table",
        "kernel.results": "Computation Result",
        "kernel.table": "Binomial OneWay Paired RByC Stratified Table Trend TwoByTwo",
        "kernel.targets": "Target",
        "teaching": "describe distribution published",
    }
    _HOMES = {name: module for module, names in _EXPORTS.items() for name in names.split()}
    __all__ = sorted(_HOMES)

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return importlib.import_module("importlib.metadata").version("fourfold")
        if name in ("conditions", "numerics", "testing"):
            return importlib.import_module(f"fourfold.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module 'fourfold' has no attribute {name!r}")
        globals()[name] = getattr(importlib.import_module(f"fourfold.{_HOMES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
