"""The peer of ``batch``: ``python polars_script.py IN.csv METHODS OUT.csv``, on one thread."""

import os
import sys

os.environ["POLARS_MAX_THREADS"] = "1"

import polars as pl

import fourfold as ff

FIELDS = ("estimate", "lower", "upper", "statistic", "df", "p_value")

source, methods, destination = sys.argv[1:]
frame = pl.read_csv(source).with_row_index("line", 2)
tables = ff.TwoByTwo(frame.select("a", "b", "c", "d").to_numpy().reshape(-1, 2, 2))
parts = [
    frame.select("id", "line").with_columns(
        method=pl.lit(done.method.key),
        family=pl.lit(done.method.family),
        **{name: pl.Series(getattr(done, name), nan_to_null=True) for name in FIELDS},
        status=pl.Series(done.status),
    )
    for done in (ff.compute(tables, key) for key in methods.split(","))
]
pl.concat(parts).sort("line", maintain_order=True).write_csv(destination)
