"""A batch's results as a Parquet file, converted a block at a time (extra ``formats``)."""

import contextlib
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

from fourfold.kernel.method import FIELDS
from fourfold_tools.batch.result_lines import Tidier
from fourfold_tools.late_imports import import_extra
from fourfold_tools.layout import output_files

_BLOCK = 2**23


@contextlib.contextmanager
def writing(path: str, tidier: Tidier) -> Iterator[TextIO]:
    """A stream for the lines. The file is made from them if the block ends well."""
    arrow, csv, parquet = (
        import_extra(name, "formats", "Writing a Parquet file")
        for name in ("pyarrow", "pyarrow.csv", "pyarrow.parquet")
    )
    types = dict.fromkeys(tidier.names, arrow.string())
    measured = [name for name in tidier.counts if name[-1].isdecimal() or name == "risk"]
    types |= dict.fromkeys([*FIELDS, "p_adjusted", *measured], arrow.float64())
    types |= {name: arrow.int64() for name in tidier.counts if len(name) == 1}
    with tempfile.TemporaryDirectory() as folder, output_files.replacing(path) as temporary:
        lines = Path(folder, "lines.csv")
        with (
            output_files.in_temporary_files(),
            lines.open("w", encoding="utf-8", newline="") as out,
        ):
            yield out
        blocks = csv.open_csv(
            lines,
            csv.ReadOptions(block_size=_BLOCK),
            csv.ParseOptions(newlines_in_values=True),
            csv.ConvertOptions(column_types=types, null_values=[""], strings_can_be_null=True),
        )
        with blocks, parquet.ParquetWriter(temporary, blocks.schema) as writer:
            for block in blocks:
                writer.write_batch(block)
