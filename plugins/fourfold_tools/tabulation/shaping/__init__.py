"""From labelled counts to a table of one kind: which way round, and in what order."""
