"""All that a comparison found, as its layouts and the other jobs see it."""

from collections.abc import Iterator, Mapping, Sequence

import attrs

from fourfold.kernel.kind import about
from fourfold.kernel.method import AXES, Method
from fourfold.kernel.phrases import Phrase
from fourfold.kernel.results import Result
from fourfold.kernel.table import Table
from fourfold.kernel.targets import Target
from fourfold.request import Request


@attrs.frozen(eq=False)
class Findings:
    """The internal face of a ``Comparison``. ``methods`` holds each row's method, by its key.

    ``broken`` holds the keys of the methods whose formulas break down on this table, and
    ``phrases`` each method's notes with their labels still apart.
    """

    table: Table
    results: tuple[Result, ...]
    recommended: Mapping[str, str]
    request: Request
    methods: Mapping[str, Method]
    broken: frozenset[str]
    phrases: Mapping[str, Sequence[Phrase]]

    def __iter__(self) -> Iterator[Result]:
        return iter(self.results)

    def is_starred(self, row: Result) -> bool:
        return row.method in self.recommended.values()

    def assumed_order(self, row: Result) -> tuple[str, ...]:
        """The axes that the row's method takes as ordered, though its kind does not."""
        axes = about(type(self.table)).axes
        ordered = self.methods[row.method].ordered
        return tuple(
            name for name in ordered if not (len(axes) >= -AXES[name] and axes[AXES[name]].ordered)
        )

    def by_target(self) -> dict[Target, list[Result]]:
        """The rows that were computed, in blocks."""
        blocks: dict[Target, list[Result]] = {}
        for row in self.results:
            if row.status in ("ok", "caution"):
                target = self.request.target(self.methods[row.method].target)
                blocks.setdefault(target, []).append(row)
        return dict(sorted(blocks.items(), key=lambda block: (block[0].order, block[0].name)))
