"""A file of many tables, streamed to a tidy file of results."""
