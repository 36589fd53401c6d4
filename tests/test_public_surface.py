"""The public surface: every line of tests/data/public_surface.txt must hold in every release.

To add to the surface on purpose, run ``python -m tests.test_public_surface``. No line may go.
"""

import importlib
import inspect
import tempfile
from pathlib import Path

import attrs

import fourfold as ff
from fourfold import loading
from fourfold.kernel import hookspecs
from fourfold.kernel.sources import DISABLE_VARIABLE
from tests.helpers import COMMANDS, DATA, parser_of, run

PINNED = DATA / "public_surface.txt"
PINNED_LINES = PINNED.read_text("utf-8").splitlines()
RUNS = (
    "compare 7/9 1/9 -m test.fisher --expected --evaluate --distribution",
    "compare FILE --outcome b --event 1 -m test.exact",
    "compare --table 1/3 --table 2/3",
    "evaluate -n 3 --at 0.1,0.2 -m rd.wald",
    "plan 0.9 0.1 -n 5",
    "published rd 0.1 --z 2",
    "methods rd.wald",
    "plugins",
    "batch FILE -m test.fisher --adjust bh",
    "batch FILE --by a --outcome b --event 1 -m test.exact",
)


def pinned_places(parameter):
    return [
        line.rpartition(" ")[2] for line in PINNED_LINES if line.startswith(f"{parameter} position")
    ]


def parameters(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if parameter.name.startswith("_"):
            continue
        if parameter.kind is parameter.VAR_KEYWORD:  # it has no place, whatever the pinned one says
            place = next(iter(pinned_places(f"{name}({parameter.name})")), place)
        where = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else f"position {place}"
        is_plain = isinstance(parameter.default, int | float | str | tuple | None)
        default = (
            ""
            if parameter.default is parameter.empty
            else f" = {parameter.default!r}"
            if is_plain
            else " optional"
        )
        yield f"{name}({parameter.name}{default}) {where}"
        if f"{name}({parameter.name}) {where}" in PINNED_LINES:  # it may have gained a default
            yield f"{name}({parameter.name}) {where}"


# Users get these from fourfold and never make them, so how they are made may change.
NOT_MADE_BY_USERS = (
    "Check",
    "Comparison",
    "Comparisons",
    "Computation",
    "Discrete",
    "Evaluation",
    "LogFactorials",
    "Network",
    "Plan",
    "Score",
)


def names():
    for module in ("fourfold", "fourfold.numerics", "fourfold.conditions", "fourfold.testing"):
        for name in importlib.import_module(module).__all__:
            thing, full = getattr(importlib.import_module(module), name), f"{module}.{name}"
            yield full
            if inspect.isfunction(thing):
                yield from parameters(full, thing)
            elif (
                inspect.isclass(thing)
                and thing.__module__.startswith("fourfold")
                and not issubclass(thing, Exception)
            ):
                yield from members(full, thing)
                yield from () if name in NOT_MADE_BY_USERS else parameters(full, thing)


def members(full, cls):
    for name in sorted(
        {*dir(cls), *(attrs.fields_dict(cls) if attrs.has(cls) else ())} - set(dir(tuple))
    ):
        if not name.startswith("_"):
            yield f"{full}.{name}"
            if inspect.isroutine(member := getattr(cls, name, None)) and hasattr(
                member, "__code__"
            ):
                yield from parameters(f"{full}.{name}", member)


def fields(value, path):
    if isinstance(value, list):
        yield from fields(value[0], path) if value else ()
    elif isinstance(value, dict):
        for name, item in value.items():
            yield f"{path}.{name}"
            yield from fields(item, f"{path}.{name}")


def surface():
    yield from names()
    yield from (f"hook {name}" for name in dir(hookspecs) if name.startswith("fourfold_"))
    yield from (f"method {method.kind} {method.key} in {method.family}" for method in ff.methods())
    yield from (f"target {name}" for name in loading.current().targets)
    yield f"variable {DISABLE_VARIABLE}"
    for command in COMMANDS:
        parser = parser_of(command)
        for flag, action in parser._option_string_actions.items():
            yield from (
                f"flag {command} {flag} {choice}".rstrip() for choice in action.choices or [""]
            )
    with tempfile.TemporaryDirectory() as folder:
        (file := Path(folder, "in.csv")).write_text("a,b,c,d\n1,1,3,4\n")
        for words in RUNS:
            command = [file if word == "FILE" else word for word in words.split()]
            yield from fields(run(*command, "--format", "json").json, f"json {command[0]} ")


def test_nothing_public_has_gone_or_come_unnoticed():
    pinned, present = set(PINNED.read_text("utf-8").splitlines()), set(surface())
    assert sorted(pinned - present) == [], "these were public, and programs may use them"
    assert sorted(present - pinned) == [], "these would become public for good"


if __name__ == "__main__":
    before = PINNED.read_text("utf-8").splitlines() if PINNED.exists() else []
    PINNED.write_text("".join(f"{line}\n" for line in sorted({*before, *surface()})), "utf-8")
