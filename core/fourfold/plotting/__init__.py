"""Figures, drawn with matplotlib (extra ``plot``). Shape and line style carry what colour does."""

from fourfold.plotting.intervals import forest

__all__ = ["forest"]
