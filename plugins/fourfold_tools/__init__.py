"""Everything around the core: readers, formats, plots and commands, each registered by a hook."""
