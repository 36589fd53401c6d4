"""Requests of every kind for Hypothesis to draw, as the words of a command."""

import functools
from typing import NamedTuple

from hypothesis import strategies as st

from tests.helpers import run

# Labels that a careless search of finished text would take for fourfold's own words.
AWKWARD = ("High risk", "Risk", "Brisk", "inf", "-1", "1e-05", "rd.wald", "test.fisher", "{figure}")
AWKWARD += ("{row}", "{a0_1}", "{text}", "%s", 'a "b" c', "use or.exact")

_EFFECTS = ("rd=0", "rd=-0.1", "rd=0.1", "rd=-0.2,0.2", "rr=0.8", "or=2")
_RATES = ("irr=1", "irr=1.3", "irr=0.5,2", "ird=0")
# Each kind's shapes, and nulls that it takes.
KINDS = {
    "binomial": ([(2,)], ("proportion=0.2", "proportion=0.7")),
    "one_way": ([(3,), (4,)], ()),
    "two_by_two": ([(2, 2)], (*_EFFECTS, "pf=0.3", "paf=0.1")),
    "paired": ([(2, 2)], (*_EFFECTS, "agreement=0.4")),
    "stratified": ([(2, 2, 2), (3, 2, 2)], _EFFECTS),
    "trend": ([(3, 2), (4, 2)], ("slope=0", "slope=0.05")),
    "r_by_c": ([(2, 3), (3, 3)], ("superiority=0.4", "win-odds=1.25", "association=0.2")),
    "accuracy": ([(2, 2)], ("sensitivity=0.7", "ppv=0.6", "lr-negative=0.3", "mcc=0.2")),
    "square": ([(2, 2), (3, 3)], ("agreement=0.1", "agreement=0.6")),
    "stratified_r_by_c": ([(2, 2, 3)], ()),
    "rate": ([(1,)], ("rate=0.05", "rate=0.2")),
    "two_rates": ([(2,)], (*_RATES, "efficacy=0.3", "efficacy=-0.2")),
    "stratified_rates": ([(2, 2), (3, 2)], _RATES),
}
_LABEL_FLAGS = ("--stratum-labels", "--row-labels", "--column-labels")
_SETTINGS = {
    "two_by_two": ["--design cross-sectional", "--design case-control", "--design trial"],
    "stratified": ["--design cross-sectional", "--design case-control"],
    "accuracy": ["--prevalence 0.1"],
    "two_rates": ["--per 1000"],
}


class Asked(NamedTuple):
    kind: str
    counts: str
    options: tuple[str, ...]
    labels: tuple[str, ...]
    level: float
    side: str
    null: str

    def run(self, *more):
        return _run(("compare", "--kind", self.kind, self.counts, *self.options, *more))

    def json(self, *more):
        return self.run(*more, "--format", "json").json


@functools.cache
def _run(words):
    return run(*words)


def _nested(shape):
    cell = st.integers(1, 25)
    for size in reversed(shape):
        cell = st.lists(cell, min_size=size, max_size=size)
    return cell


def _typed(draw, kind, shape):
    counts = draw(_nested(shape))
    if "rate" not in kind:
        return str(counts)
    flat = [x for row in counts for x in row] if len(shape) > 1 else counts
    return " ".join(f"{x}/{draw(st.sampled_from([60, 100, 250]))}" for x in flat)


def _label_flags(kind, shape):
    """With the number of labels that each takes."""
    flags = _LABEL_FLAGS[-len(shape) - 1 : -1] if "rate" in kind else _LABEL_FLAGS[-len(shape) :]
    sized = [(flag, size) for flag, size in zip(flags, shape, strict=True) if size > 1]
    return sized[-1:] if kind == "square" else sized


@st.composite
def comparisons(draw, kind):
    """One that the command answers."""
    shapes, nulls = KINDS[kind]
    shape, level = draw(st.sampled_from(shapes)), draw(st.sampled_from([0.95, 0.9, 0.8, 0.975]))
    null = draw(st.sampled_from(["", *nulls]))
    side = "two-sided" if "," in null else draw(st.sampled_from(["two-sided", "less", "greater"]))
    options, labels = ["--level", str(level), "--alternative", side], []
    options += ["--null", null] if null else []
    settings = [*_SETTINGS.get(kind, ())]
    if kind in ("square", "r_by_c"):
        flag = "--scores" if kind == "square" else "--column-scores"
        settings.append(f"{flag} {','.join('0137'[: shape[-1]])}")
    setting = draw(st.sampled_from(["", *settings]))
    options += setting.split() if "case-control" not in setting or null[:2] in ("", "or") else []
    for flag, size in _label_flags(kind, shape):
        own = [f"{draw(st.sampled_from(AWKWARD))} Z{flag[2]}{i}" for i in range(size)]
        options, labels = [*options, f"{flag}={','.join(own)}"], [*labels, *own]
    return Asked(kind, _typed(draw, kind, shape), tuple(options), tuple(labels), level, side, null)
