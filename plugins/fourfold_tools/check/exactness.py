"""The trait ``exact``: coverage and size, by enumeration on a small design."""

import attrs
import numpy as np

from fourfold import loading
from fourfold.kernel.kind import about
from fourfold.kernel.method import Method
from fourfold.kernel.table import Table
from fourfold.request import parameter_of, prepare
from fourfold_tools.check import samples
from fourfold_tools.evaluate import engine, truth
from fourfold_tools.evaluate.designs import Design, coarse_steps, designs
from fourfold_tools.evaluate.enumeration import enumerated
from fourfold_tools.evaluate.jobs import Job, Sample
from fourfold_tools.evaluate.sizes import shape_of_groups
from fourfold_tools.evaluate.summaries import summarise
from fourfold_tools.parallel import Workers

_LEVEL = 0.9
_POINTS = 12
_SIZES = {1: (7,), 2: (4, 6)}  # by the number of groups; more groups are smaller


class CannotCheckError(Exception):
    """A claim can be neither confirmed nor refuted. The message says why."""


def small_design(kind: type[Table], scale: int = 1) -> Design:
    """Over the kind's grid; or at seeded points, and the nearest ones under the null."""
    if about(kind).sampling.draw:
        raise CannotCheckError("its kind draws its own tables, so use fourfold evaluate")
    declared, shape = about(kind), samples.samples(kind).shape[1:]
    groups = int(np.prod(shape[: len(shape_of_groups(kind))]))
    sizes = _SIZES.get(groups, (3, 2) * groups)[:groups]
    if declared.sampling.model == "binomials" and groups == 1:
        sizes = (12,)
    sizes = tuple(scale * size for size in sizes)
    if declared.sampling.coordinates:
        return designs(kind.kind, [sizes], None, coarse_steps(declared.sampling), {})[0]
    rng, outcomes = np.random.default_rng(0), int(np.prod(shape)) // groups
    truth = rng.uniform(0.1, 1, (_POINTS, groups, outcomes))
    if outcomes > 1:
        truth /= truth.sum(axis=2, keepdims=True)
    design = Design(kind, sizes, list(map(_point, truth)), truth, shape, {})
    if declared.under_null is None:
        return design
    nulls = declared.under_null(design.example(), design.expected, {}).reshape(truth.shape)
    truth = nulls / np.array(sizes)[:, np.newaxis]
    # Where strata differ in their effects, no method claims to cover a common one.
    if "strata" not in [axis.role for axis in declared.axes]:
        truth = np.concatenate([design.probabilities, truth])
    return attrs.evolve(design, at=list(map(_point, truth)), probabilities=truth)


def _point(truth: np.ndarray) -> tuple[float, ...]:
    return tuple(truth.round(3).ravel().tolist())


def inexact(method: Method) -> str | None:
    """How the method's coverage falls under the level, or its size passes α; if either does."""
    design = small_design(loading.kind_named(method.kind))
    request = prepare(method.kind, [method.key], level=_LEVEL)
    if method.target == "test" and (name := parameter_of(method)) and not request.tested_by(method):
        true = truth.declared_values(
            design, request.target(name)
        )  # test the first point's own value
        request = prepare(
            method.kind, [method.key], level=_LEVEL, null=None if true is None else true[0]
        )
    if (space := enumerated(design)) is None:
        raise CannotCheckError("even a small design has too many tables")
    job = Job.of(request.tasks[0], Sample.of(design, space))
    found = summarise(next(engine.behaviours([job], request, Workers())), _LEVEL)
    least, greatest = found["least_coverage"], found["greatest_size"]
    if least is None and greatest is None:
        raise CannotCheckError(
            " ".join(found["notes"]) or "its kind does not say where its null holds"
        )
    if least is not None and least < _LEVEL - 1e-9:
        return f"with n = {design.n} its 90% interval covers {least:.4f} at {found['least_at']}"
    if greatest is not None and greatest > 1 - _LEVEL + 1e-9:
        return (
            f"with n = {design.n} its size at α = 0.1 is {greatest:.4f} at {found['greatest_at']}"
        )
    return None
