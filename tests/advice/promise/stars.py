"""What the promise covers: every kind and target that has a ranked method in the registry."""

import functools
from typing import NamedTuple

import fourfold as ff
from fourfold import loading
from fourfold.request.tasks import candidates
from fourfold_tools.check import samples

LEVELS = {"two-sided": 0.95, "greater": 0.975, "less": 0.975}
BOUNDS = {"two-sided": 0.09, "greater": 0.045, "less": 0.045}


class Star(NamedTuple):
    kind: str
    target: str

    def __str__(self):
        return f"{self.kind} {self.target}"

    @property
    def methods(self):
        return candidates(self.kind, self.target)

    @property
    def sides(self):
        """The alternatives under which it can be wrong. A bare estimate never is."""
        if all(_is_bare(method) for method in self.methods):
            return ()
        return tuple(LEVELS) if any(each.one_sided for each in self.methods) else ("two-sided",)


def stars():
    return sorted({Star(each.kind, each.target) for each in ff.methods() if each.rank})


@functools.cache
def _is_bare(method):
    kind = loading.kind_named(method.kind)
    done = ff.compute(samples.table_of(kind, samples.samples(kind)[-3:]), method.key)
    return done.fields == ("estimate",)


def is_fallback(method):
    """Whether it is starred only once another is over its size limit, or is switched off."""
    rivals = candidates(method.kind, method.target)
    always = [each for each in rivals if not (callable(each.rank) or each.applies)]
    return method in always and any(
        each.rank > method.rank and (each.limit or each.family != method.family) for each in always
    )
