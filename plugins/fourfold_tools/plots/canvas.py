"""Making and saving figures, without pyplot's global state."""

import io
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from fourfold.kernel.errors import InputError
from fourfold.kernel.visible_text import visible
from fourfold_tools.late_imports import import_extra
from fourfold_tools.layout.output_files import write

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SUFFIXES = (".png", ".svg", ".pdf")
# Okabe and Ito's colours, which stay distinct to the colour-blind.
COLOURS = ("#000000", "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")


def new_figure(width: float, height: float) -> "Figure":
    figure: Any = import_extra("matplotlib.figure", "plot", "Plotting").Figure(
        (width, height), layout="constrained"
    )

    def as_png() -> bytes:
        figure.savefig(out := io.BytesIO(), format="png")
        return out.getvalue()

    figure._repr_png_ = as_png  # lets a notebook show it though pyplot was never imported
    return cast("Figure", figure)


def literal(text: str) -> str:
    """Text that matplotlib will not read as mathematics."""
    return visible(text).replace("$", r"\$")


def check_plot_path(path: str) -> None:
    if Path(path).suffix.lower() not in SUFFIXES:
        raise InputError(
            f"The name {path!r} gives no picture format. End it in {', '.join(SUFFIXES)}."
        )
    import_extra("matplotlib", "plot", "Plotting")


def save_figure(figure: "Figure", path: str) -> None:
    """It is drawn in memory, since matplotlib does not report a full disk as such."""
    figure.savefig(out := io.BytesIO(), format=Path(path).suffix[1:].lower(), dpi=130)
    write(path, [out.getvalue()])


def inline_svg(draw: Callable[[], "Figure"]) -> str:
    """Empty if matplotlib is not there, or there is nothing that it can draw."""
    try:
        figure = draw()
    except InputError:
        return ""
    settings = {"svg.fonttype": "none", "svg.hashsalt": "fourfold"}  # text stays text; ids repeat
    with (
        import_extra("matplotlib", "plot", "Plotting").rc_context(settings),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph|Matplotlib currently")  # the browser has the fonts
        blank = dict.fromkeys(("Creator", "Date", "Format", "Type"))
        figure.savefig(out := io.StringIO(), format="svg", metadata=blank)
    return out.getvalue()[out.getvalue().index("<svg") :]
