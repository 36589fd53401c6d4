"""The result of an evaluation: a record for each method, size and point, and their summary."""

import functools
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import attrs

from fourfold.kernel.document import Document
from fourfold.kernel.report import Report
from fourfold.request import Request
from fourfold_tools.evaluate import layout
from fourfold_tools.evaluate.engine import Behaviour
from fourfold_tools.evaluate.records import records_of
from fourfold_tools.evaluate.summaries import pooled, summarise
from fourfold_tools.layout.look import SCREEN, Look
from fourfold_tools.layout.paper import Account
from fourfold_tools.layout.reports import LaidOutReport, context_of, parts_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_POINTS_SHOWN = 12


@attrs.frozen(repr=False, eq=False)
class Evaluation(LaidOutReport):
    """How methods behave. Printed, it shows each point if there are few, and else the summary."""

    _behaviours: tuple[Behaviour, ...]
    _request: Request

    def to_records(self) -> list[dict[str, Any]]:
        return list(self._records())

    def _records(self) -> Iterator[dict[str, Any]]:
        return (record for behaviour in self._behaviours for record in records_of(behaviour))

    def summary(self, columns: Sequence[str] | None = None, *, pool: bool = False) -> Report:
        """For each method and size: least and mean coverage, mean width and greatest size.

        Args:
            columns: The fields to show, in place of the usual ones.
            pool: One record for each method, over all the sizes.
        """
        return _Summary(self._behaviours, self._request, layout.checked_columns(columns), pool)

    def plot(
        self, style: str = "curves", *, measure: str | None = None, against: str | None = None
    ) -> "Figure":
        """``curves``, or a coverage ``heatmap``. Random points give distributions. Extra: ``plot``.

        Args:
            measure: A field of the records, or ``power``. By default coverage, and a test's power.
            against: ``risk``, ``effect`` or ``n``.
        """
        from fourfold_tools.evaluate.figures import behaviour_figure

        return behaviour_figure(self._behaviours, self._request, style, measure, against, SCREEN)

    def _document(self, look: Look) -> Document:
        points = len(self._behaviours[0].design.at) if self._behaviours else 0
        records = self.to_records() if points <= _MOST_POINTS_SHOWN else []
        summary = self.summary().to_records() if points > 1 else []
        return layout.document(self._behaviours, self._request, records, summary, look)

    def _account(self, look: Look) -> Account:
        return layout.account(self._behaviours, self._request, look)

    def _svg(self, look: Look) -> str:
        from fourfold_tools.evaluate.figures import behaviour_figure
        from fourfold_tools.plots.canvas import inline_svg

        places = {
            (each.design.n, i) for each in self._behaviours for i in range(len(each.design.at[:2]))
        }
        draw = functools.partial(
            behaviour_figure, self._behaviours, self._request, "curves", None, None, look
        )
        return inline_svg(draw) if len(places) > 1 else ""

    def _context(self) -> dict[str, Any]:
        return {**context_of(self.summary()), "summary": self.summary().to_records()}


def workings_of(evaluation: Evaluation) -> tuple[Request, tuple[Behaviour, ...]]:
    return evaluation._request, evaluation._behaviours


@attrs.frozen(repr=False, eq=False)
class _Summary(LaidOutReport):
    behaviours: tuple[Behaviour, ...]
    request: Request
    columns: tuple[str, ...]
    pool: bool

    def _all_fields(self) -> list[dict[str, Any]]:
        behaviours = pooled(self.behaviours) if self.pool else self.behaviours
        return [summarise(each, self.request.interval_level) for each in behaviours]

    def to_records(self) -> list[dict[str, Any]]:
        kept = ("method", "family", "n", *self.columns, "status", "notes")
        records = self._all_fields()
        return (
            [{name: each[name] for name in kept} for each in records] if self.columns else records
        )

    def _document(self, look: Look) -> Document:
        return layout.document(
            self.behaviours, self.request, [], self._all_fields(), look, self.columns
        )

    def _account(self, look: Look) -> Account:
        return layout.account(self.behaviours, self.request, look)

    def _svg(self, look: Look) -> str:
        return parts_of(Evaluation(self.behaviours, self.request)).svg(look)

    def _context(self) -> dict[str, Any]:
        request = self.request
        return {"kind": request.kind, "options": {**request.stated(), "seed": request.options.seed}}
