"""A test's results against the truth, and what can be estimated from them."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import attrs
import numpy as np

from fourfold import Axis, Column, Kind, Method, Sampling, Table, Target, attribute
from fourfold.numerics import Floats, restricted_groups

OF_THE_MIX = ("ppv", "npv", "correct", "f1", "mcc")

_CELLS = (("true positive", "false positive"), ("false negative", "true negative"))


def _view(table: "Accuracy", labels: Sequence[Sequence[str]]) -> Iterator[list[Column]]:
    counts = table.counts
    named = [
        [f"{n:,} {name}" for n, name in zip(*row, strict=True)]
        for row in zip(counts.tolist(), _CELLS, strict=True)
    ]
    yield [
        Column("", [*labels[0], "Total"]),
        *(
            Column(labels[1][j], [named[0][j], named[1][j], int(counts[:, j].sum())])
            for j in (0, 1)
        ),
        Column("Total", [*counts.sum(axis=1), int(table.total)]),
    ]


def _summary(table: "Accuracy", labels: Sequence[Sequence[str]]) -> str:
    (a, b), (c, d) = table.counts.tolist()
    return (
        f"The test was positive in {a:,} of {a + c:,} with the condition, "
        f"and negative in {d:,} of {b + d:,} without it."
    )


def _advice(table: "Accuracy", target: str) -> Iterator[str]:
    if target in OF_THE_MIX and table.prevalence is None:
        yield (
            "This holds only at the sample's own prevalence, and misleads if those with and "
            "without "
            "the condition were sampled separately. Predictive values can take a prevalence."
        )


def _at_prevalence(table: "Accuracy", counts: Floats) -> Floats:
    if table.prevalence is None:
        return counts
    return np.asarray(
        counts / counts.sum(axis=-2, keepdims=True) * [table.prevalence, 1 - table.prevalence]
    )


def _truth(formula: Callable[..., Any]) -> Callable[["Accuracy", Floats], Floats]:
    return lambda table, counts: formula(*_at_prevalence(table, counts).reshape(-1, 4).T)


def matthews(a: Floats, b: Floats, c: Floats, d: Floats) -> Floats:
    return np.asarray((a * d - b * c) / np.sqrt((a + b) * (c + d) * (a + c) * (b + d)))


_TRUTHS: dict[str, Callable[..., Any]] = {
    "sensitivity": lambda a, b, c, d: a / (a + c),
    "specificity": lambda a, b, c, d: d / (b + d),
    "ppv": lambda a, b, c, d: a / (a + b),
    "npv": lambda a, b, c, d: d / (c + d),
    "correct": lambda a, b, c, d: (a + d) / (a + b + c + d),
    "lr-positive": lambda a, b, c, d: a * (b + d) / (b * (a + c)),
    "lr-negative": lambda a, b, c, d: c * (b + d) / (d * (a + c)),
    "dor": lambda a, b, c, d: a * d / (b * c),
    "youden": lambda a, b, c, d: (a * d - b * c) / ((a + c) * (b + d)),
    "f1": lambda a, b, c, d: 2 * a / (2 * a + b + c),
    "mcc": matthews,
}
_EFFECTS = {"lr-positive": "rr", "lr-negative": "rr", "dor": "or", "youden": "rd"}


def _under_null(table: "Accuracy", counts: Floats, nulls: Mapping[str, float]) -> Floats:
    """With each column's total kept. A null that this does not know is found by search."""
    name, value = next(iter(nulls.items()), ("youden", 0.0))
    columns = counts.swapaxes(-2, -1).copy()
    if name in ("sensitivity", "specificity"):
        side = int(name == "specificity")
        shares = np.array([value, 1 - value])[:: 1 - 2 * side]
        columns[..., side, :] = columns[..., side, :].sum(axis=-1, keepdims=True) * shares
    elif name in _EFFECTS:
        step = -1 if name == "lr-negative" else 1
        columns = restricted_groups(_EFFECTS[name], value, columns[..., ::step])[..., ::step]
    return columns.swapaxes(-2, -1)


def _needs_one_sample(method: Method, table: "Accuracy") -> str:
    if method.target not in OF_THE_MIX or table.prevalence is not None:
        return ""
    return (
        "It depends on the sample's mix. Give one size, and a point that starts with the "
        "prevalence."
    )


def _needs_two_samples(method: Method, table: "Accuracy") -> str:
    if table.prevalence is None:
        return ""
    return "A known prevalence goes with two sizes, and a point of sensitivity and specificity."


def _cells(points: Floats) -> Floats:
    prevalence, u, v = points.T
    return np.column_stack(
        [prevalence * u, (1 - prevalence) * (1 - v), prevalence * (1 - u), (1 - prevalence) * v]
    )


@attrs.frozen
class Accuracy(Table):
    """Rows are the test, positive first; columns the condition, present first."""

    kind = "accuracy"
    shape = (2, 2)
    layout = "[[true positive, false positive], [false negative, true negative]]"
    about = Kind(
        title="A test against the truth",
        axes=[
            Axis("measurement", ("Test positive", "Test negative")),
            Axis("measurement", ("Condition present", "Condition absent")),
        ],
        view=_view,
        summary=_summary,
        advice=_advice,
        headline=("sensitivity", "specificity"),
        compares=False,
        sampling=Sampling(
            "binomials",
            point="the sensitivity and the specificity; or, with one size, the prevalence "
            "and those two",
            introduction="Those with and without the condition, at sensitivity and specificity",
            coordinates=["Sensitivity", "Specificity"],
            steps=19,
            cells=lambda points: abs(points - np.arange(points.shape[1]) % 2),
            by_columns=True,
            refuses=_needs_one_sample,
        ),
        other_sampling=Sampling(
            "multinomial",
            introduction="One sample at prevalence, sensitivity and specificity",
            coordinates=["Prevalence", "Sensitivity", "Specificity"],
            cells=_cells,
            given_by="prevalence",
            refuses=_needs_two_samples,
        ),
        parameter="sensitivity",
        truths={name: _truth(formula) for name, formula in _TRUTHS.items()},
        under_null=_under_null,
    )

    row_labels: tuple[str, ...] | None = attribute("labels", axis=-2)
    column_labels: tuple[str, ...] | None = attribute("labels")
    prevalence: Any = attribute(
        "number", bounds=(0, 1), implies=True, help="of the condition, for predictive values"
    )

    @property
    def cells(self) -> tuple[Floats, Floats, Floats, Floats]:
        """True and false positives, then false and true negatives, as floats."""
        a, b, c, d = np.moveaxis(self.counts.reshape(*self.batch_shape, 4), -1, 0).astype(float)
        return a, b, c, d


_share = partial(Target, domain=(0.0, 1.0), null=math.nan, percent=True)
_ratio = partial(Target, domain=(0.0, math.inf), null=1.0, log_scale=True)

TARGETS = [
    _share("sensitivity", "Sensitivity", order=11),
    _share("specificity", "Specificity", order=12),
    _share("ppv", "Positive predictive value", order=13),
    _share("npv", "Negative predictive value", order=14),
    _ratio("lr-positive", "Positive likelihood ratio", order=31),
    _ratio("lr-negative", "Negative likelihood ratio", order=32),
    _ratio("dor", "Diagnostic odds ratio", order=41),
    Target("youden", "Youden's index", domain=(-1.0, 1.0), null=0.0, order=42),
    _share("correct", "Share correct", order=43),
    _share("f1", "F1 score", percent=False, order=44),
    Target("mcc", "Matthews's correlation", domain=(-1.0, 1.0), null=0.0, order=45),
]
