"""What a course asks for beside the methods: expected counts, distributions, published results."""

from fourfold_tools.teach.description import describe
from fourfold_tools.teach.outcomes import distribution
from fourfold_tools.teach.publication import published

__all__ = ["describe", "distribution", "published"]
