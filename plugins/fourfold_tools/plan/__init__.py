"""Sample size and power: the textbook formulas beside the exact answer."""

from fourfold_tools.plan.api import plan
from fourfold_tools.plan.results import Plan

__all__ = ["Plan", "plan"]
