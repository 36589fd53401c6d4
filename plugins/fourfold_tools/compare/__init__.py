"""``fourfold compare``, and the layout of a comparison."""
