"""Sources that are laid out as a table of counts."""
