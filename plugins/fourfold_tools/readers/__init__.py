"""One module for each file format. Each knows its files by their first bytes, and gives rows."""

from fourfold import Reader
from fourfold_tools.late_imports import lazy


def _reader(name: str, module: str, title: str, *takes: str) -> Reader:
    claims, read = (lazy(f"readers.{module}", each) for each in ("claims", "read"))
    return Reader(name, claims, read, title=title, takes=takes)


# The first to claim a file reads it, and text claims nearly all.
READERS = (
    _reader("xlsx", "workbooks", "workbook", "sheet"),
    _reader("parquet", "parquet", "Parquet file"),
    _reader("datasets", "datasets", "data set of SPSS, Stata or SAS", "encoding"),
    _reader("text", "text_files", "text file", "encoding"),
)
