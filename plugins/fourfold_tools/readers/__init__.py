"""Files, streams and frames, each opened as rows of text."""
