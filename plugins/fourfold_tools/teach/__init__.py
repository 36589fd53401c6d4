"""What a course asks for beside the methods: expected counts, distributions, published results."""

from fourfold_tools.teach.exact_distribution import distribution
from fourfold_tools.teach.expected_counts import describe
from fourfold_tools.teach.published_results import published

__all__ = ["describe", "distribution", "published"]
