"""Figures, drawn with matplotlib (extra ``plot``). Shape and line style carry what colour does."""
