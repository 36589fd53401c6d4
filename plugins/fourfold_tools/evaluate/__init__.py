"""How methods really behave: a design's sample space is a batch, and a property a weighted sum."""

from fourfold_tools.evaluate.api import evaluate
from fourfold_tools.evaluate.results import Evaluation

__all__ = ["Evaluation", "evaluate"]
