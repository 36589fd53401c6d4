"""The conformance kit, and ``fourfold check``."""
