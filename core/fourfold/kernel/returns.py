"""What each function of a plugin must return, by the name of its field.

Each check takes the result and the function's arguments. It gives the value to use, or raises.
"""

import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

_Arguments = Sequence[Any]


def _require(holds: bool, result: Any, wanted: str) -> None:
    if not holds:
        raise TypeError(f"it returned {type(result).__name__}; return {wanted}")


def anything(result: Any, given: _Arguments) -> Any:
    return result


def _text(result: Any, given: _Arguments) -> str:
    _require(isinstance(result, str) or not result, result, "text")
    return result or ""


def _texts(result: Any, given: _Arguments) -> list[str]:
    is_list = isinstance(result, Iterable) and not isinstance(result, str)
    _require(is_list and all(isinstance(x, str) for x in result), result, "a list of texts")
    return list(result)


def _words(result: Any, given: _Arguments) -> Any:
    is_valid = isinstance(result, Mapping) and all(isinstance(x, str) for x in result.values())
    _require(is_valid, result, "a mapping of words to words")
    return result


def _nulls(result: Any, given: _Arguments) -> Any:
    _require(isinstance(result, Mapping), result, "a mapping of targets to numbers")
    _numbers(list(result.values()), given)
    return result


def _numbers(result: Any, given: _Arguments) -> Any:
    array = np.asarray(result)
    if array.dtype == object and all(isinstance(x, numbers.Real) for x in array.flat):
        array = array.astype(float)
    _require(array.dtype.kind in "biuf", result, "numbers")
    return array


def _pair(result: Any, given: _Arguments) -> Any:
    is_pair = isinstance(result, (Sequence, np.ndarray)) and len(result) == 2
    _require(is_pair, result, "a lower and an upper value")
    for each in result:
        _numbers(each, given)
    return result


def _points(result: Any, given: _Arguments) -> Any:
    array = _numbers(result, given)
    _require(array.ndim > 1 and len(array) == len(given[0]), result, "a row for each point")
    return array


def _counts(result: Any, given: _Arguments) -> Any:
    array = _numbers(result, given)
    _require(array.ndim == np.ndim(given[0]), result, "counts with the axes of those given")
    return array


def _expected_counts(result: Any, given: _Arguments) -> Any:
    array, shape = _numbers(result, given), np.shape(given[1])
    _require(array.ndim > 0, result, "counts in the shape of those given")
    return array if array.shape == shape else np.broadcast_to(array, shape)


def _distribution(result: Any, given: _Arguments) -> Any:
    _require(hasattr(result, "room"), result, "a numerics.Discrete")
    return result


RETURNS: dict[str, Callable[[Any, _Arguments], Any]] = {
    **dict.fromkeys(("applies", "refuses", "title", "summary"), _text),
    **dict.fromkeys(("default", "observational"), lambda result, given: bool(result)),
    **dict.fromkeys(("size", "subjects", "truth", "truths"), _numbers),
    **dict.fromkeys(("domain", "published"), _pair),
    **dict.fromkeys(("mirror", "invariances"), _counts),
    "rank": lambda result, given: int(result),
    "cost": lambda result, given: float(result),
    "labels": lambda result, given: tuple(map(str, result)),
    "advice": _texts,
    "words": _words,
    "implied_nulls": _nulls,
    "cells": _points,
    "under_null": _expected_counts,
    "conditional": _distribution,
}
