"""Sizes and points as they are typed, with ranges such as 10:100:10 in any coordinate."""

import argparse
import itertools
import math
import re
from fractions import Fraction
from typing import Any

from fourfold_tools.flags import common

MOST = 10**6


def _values(word: str) -> list[Fraction] | None:
    """FROM:TO:STEP, with both ends; ``None`` if the word is no such range."""
    try:
        first, last, step = (Fraction(str(common.number(part))) for part in word.split(":"))
    except (ValueError, argparse.ArgumentTypeError):
        return None
    if not 0 < step <= last - first:
        return None
    if (count := math.ceil((last - first) / step - Fraction(1, 10**9))) > MOST:
        raise argparse.ArgumentTypeError(f"{word!r} has over {MOST:,} values; give a larger step")
    return [*(first + i * step for i in range(count)), last]


def _crossed(coordinates: list[list[Any]], text: str) -> list[tuple[Any, ...]]:
    if math.prod(map(len, coordinates)) > MOST:
        raise argparse.ArgumentTypeError(f"{text!r} has over {MOST:,} combinations; give fewer")
    return list(itertools.product(*coordinates))


def sizes(text: str) -> list[Any]:
    """Every combination of each group's sizes."""
    if ":" not in text:
        return [common.sizes(text)]
    coordinates: list[list[Any]] = []
    for word in re.split(r"[\s,x×]+", text.strip()):
        if (values := _values(word)) is None and ":" in word:
            raise argparse.ArgumentTypeError(f"{word!r} is not a rising range such as 10:100:10")
        whole = [int(x) if x.denominator == 1 else float(x) for x in values or []]
        coordinates.append(whole or [common.sizes(word)])
    return [each if len(each) > 1 else each[0] for each in _crossed(coordinates, text)]


def points(text: str) -> tuple[list[list[float]], list[list[float]]]:
    """Two readings: with ranges, and with colons that only separate one point's values."""
    coordinates: list[list[float]] = []
    for word in re.split(r"[\s,]+", text.strip()):
        values = _values(word)
        coordinates += [list(map(float, values))] if values else [[x] for x in common.numbers(word)]
    return list(map(list, _crossed(coordinates, text))), [common.numbers(text)]
