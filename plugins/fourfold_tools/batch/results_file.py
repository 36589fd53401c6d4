"""Writing each chunk's lines when it is done, or in a second pass if p-values are adjusted."""

import pickle
import tempfile
from collections.abc import Iterable, Iterator
from typing import Any, TextIO

import attrs
import numpy as np

from fourfold.kernel.errors import InputError
from fourfold.kernel.progress import track
from fourfold.numerics.adjusting import adjusted
from fourfold_tools.batch.result_lines import Lines, Tidier
from fourfold_tools.layout.output_files import in_temporary_files


@attrs.define
class Totals:
    """What a run met: tables, the invalid among them, and each failing method's reason."""

    tables: int = 0
    faults: int = 0
    failures: dict[str, str] = attrs.Factory(dict)
    example: dict[str, Any] = attrs.Factory(dict)
    has_p_values: bool = False

    def counting(self, chunks: Iterable[Lines]) -> Iterator[Lines]:
        for lines in track(chunks, "chunks of tables done:"):
            self.tables, self.faults = self.tables + lines.tables, self.faults + lines.faults
            self.failures |= lines.failures
            self.example = self.example or lines.example
            self.has_p_values = self.has_p_values or not np.isnan(lines.p_values).all()
            yield lines


def write(chunks: Iterable[Lines], tidier: Tidier, out: TextIO) -> Totals:
    totals, dialect, adjustment = Totals(), tidier.dialect, tidier.adjustment
    counted = totals.counting(chunks)
    blocks = (
        _with_adjusted(counted, tidier, adjustment)
        if adjustment
        else (lines.texts for lines in counted)
    )
    for number, block in enumerate(blocks):
        if number == 0:
            out.write(dialect.opening(tidier.names + (["p_adjusted"] if adjustment else [])))
        out.writelines(dialect.block(block, number == 0))
    if not totals.tables:
        raise InputError("The file has a header and no tables. Give one with rows.")
    out.write(dialect.closing)
    return totals


def _with_adjusted(chunks: Iterable[Lines], tidier: Tidier, adjustment: str) -> Iterator[list[str]]:
    """The lines wait on disk; only the p-values stay in memory. Each method is its own family."""
    with in_temporary_files(), tempfile.TemporaryFile() as waiting:
        p_parts, method_parts = [np.empty(0)], [np.empty(0, dtype=np.int16)]
        for lines in chunks:
            pickle.dump(lines.texts, waiting)
            p_parts.append(lines.p_values)
            method_parts.append(lines.methods.astype(np.int16))
        p_values, methods = np.concatenate(p_parts), np.concatenate(method_parts)
        del p_parts, method_parts
        for number in range(len(tidier.tasks)):
            p_values[methods == number] = adjusted(p_values[methods == number], adjustment)
        waiting.seek(0)
        start = 0
        while start < len(p_values):
            texts = pickle.load(waiting)
            yield tidier.dialect.extended(texts, "p_adjusted", p_values[start : start + len(texts)])
            start += len(texts)
