"""Every method for a table of counts, side by side.

The public names are those in ``__all__`` here and in ``fourfold.numerics``,
``fourfold.conditions`` and ``fourfold.testing``. Each is imported on first use, which keeps the
command quick to start; ``__init__.pyi`` lists them again for type checkers.
"""

import importlib

_FROM_CORE = {
    "comparison.api": "compare compute",
    "comparison.results": "Comparison Comparisons",
    "kernel.attributes": "attribute",
    "kernel.document": "Grid Paragraph",
    "kernel.errors": "InputError",
    "kernel.extensions": "Command Content Format InputFile Reader",
    "kernel.formula": "Formula Study",
    "kernel.from_columns": "FromColumns",
    "kernel.hookspecs": "hookimpl",
    "kernel.kind": "Axis Column Kind Sampling",
    "kernel.method": "Condition Limit Method Note Options Values",
    "kernel.references": "Reference cited",
    "kernel.results": "Computation Result",
    "kernel.table": "Table",
    "kernel.targets": "Target",
    "kinds.binomial": "Binomial",
    "kinds.one_way": "OneWay",
    "kinds.paired": "Paired",
    "kinds.r_by_c": "RByC",
    "kinds.stratified": "Stratified",
    "kinds.trend": "Trend",
    "kinds.two_by_two": "TwoByTwo",
    "loading": "register table",
    "request.derivation": "derived",
}
_FROM_TOOLS = {
    "evaluate": "Evaluation evaluate",
    "plan": "Plan plan",
    "tabulation.api": "read",
    "tabulation.python_inputs": "from_events",
    "teach.listings": "methods",
    "teach": "describe distribution published",
}
_HOMES = {
    name: f"{package}.{module}"
    for package, exports in {"fourfold": _FROM_CORE, "fourfold_tools": _FROM_TOOLS}.items()
    for module, names in exports.items()
    for name in names.split()
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version("fourfold")
    if name in ("conditions", "numerics", "testing"):
        return importlib.import_module(f"fourfold.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'fourfold' has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(_HOMES[name]), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
