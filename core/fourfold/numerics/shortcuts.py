"""Claims about a test's function that let its power be found from a few p-values.

They wrap the function, and are no field of ``Method``, so that a copy of a method with another
function does not inherit them.
"""

from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from fourfold.kernel.method import Options, Values


class _OrderedTest:
    def __init__(self, function: Callable[..., Values]) -> None:
        self._function = function
        self.__module__, self.__doc__ = getattr(function, "__module__", ""), function.__doc__

    def __call__(self, *given: Any) -> Values:
        return self._function(*given)


class Monotone(_OrderedTest):
    """A test of two groups or rates whose p-value, given the total of events, falls outward.

    Two-sided, p never rises as the first cell moves away from its expected count. One-sided, it
    never rises as that cell moves in the alternative's direction.
    """


class Ranked(_OrderedTest):
    """A slow test's function, with a quick statistic that puts its p-values in order.

    Among the tables of one design, p never rises with ``extremeness(batch, options)``. The
    function gives every table a p-value, and no note.
    """

    def __init__(
        self, function: Callable[..., Values], extremeness: Callable[[Any, Options], ArrayLike]
    ) -> None:
        super().__init__(function)
        self.extremeness = extremeness
