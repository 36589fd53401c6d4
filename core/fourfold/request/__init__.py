"""A user's choice of methods and options, checked once and turned into tasks."""

from fourfold.request.api import Request, prepare, require_whole
from fourfold.request.hypotheses import Hypothesis, Null, parameter_of
from fourfold.request.matching import Methods

__all__ = ["Hypothesis", "Methods", "Null", "Request", "parameter_of", "prepare", "require_whole"]
