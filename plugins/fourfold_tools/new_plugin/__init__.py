"""``fourfold new-plugin``, and the files that it writes."""
