"""The shape of the table that the named columns of one row make."""

import math
import re
from collections.abc import Sequence

from fourfold.kernel.errors import InputError
from fourfold_tools.tabulation.forms import Form
from fourfold_tools.tabulation.header import Header
from fourfold_tools.tabulation.valid_counts import fitted

Shape = tuple[int, ...]


def separated(names: Sequence[str], header: Header) -> tuple[list[str], Shape | None]:
    """The columns; and their strata, rows and columns, if ``|`` or ``;`` separates them."""
    if not any(re.search("[;|]", name) and name not in header.names for name in names):
        return list(names), None
    strata = [
        [row.split(",") for row in stratum.split(";")] for stratum in ",".join(names).split("|")
    ]
    shapes = {(len(strata), len(stratum), len(row)) for stratum in strata for row in stratum}
    if len(shapes) > 1:
        raise InputError("The table is ragged. Name as many columns in each row and stratum.")
    return [name.strip() for stratum in strata for row in stratum for name in row], shapes.pop()


def shape_of(form: Form, columns: int, are_fractions: bool, written: Shape | None) -> Shape:
    declared = form.kind.shape
    if written:
        shape = _as_written(declared, written)
    elif form.is_paired and declared == (None, None):
        shape = fitted((math.isqrt(columns),) * 2, columns)
    else:
        shape = fitted((*declared[:-1], declared[-1] or 2) if are_fractions else declared, columns)
    is_whole = shape is not None and math.prod(shape) == columns
    if shape and is_whole and not (are_fractions and (shape[-1] != 2 or form.is_paired)):
        return shape
    how = "by rows with --cells"
    if declared.count(None) > 1 and not form.is_paired:
        example = "a,b;c,d|e,f;g,h" if len(declared) > 2 else "a,b,c;d,e,f"
        how = f"with their rows separated, as in --cells '{example}'"
    raise InputError(
        f"{columns} columns of counts do not make a {form.name} table. "
        f"Name them all {how}, or give --by."
    )


def _as_written(declared: tuple[int | None, ...], written: Shape) -> Shape | None:
    """A kind with fewer axes takes those that have several levels."""
    shape = written if len(declared) == 3 else tuple(size for size in written if size > 1)
    if len(shape) != len(declared):
        return None
    return shape if all(a in (None, b) for a, b in zip(declared, shape, strict=True)) else None
