"""The layouts that a kind declares for itself, with ``FromColumns``."""
