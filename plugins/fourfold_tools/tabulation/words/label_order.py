"""The order that labels give themselves: numbers, amounts, ranges, numbered labels and words."""

import itertools
import math
import re
from collections.abc import Callable, Sequence

from fourfold_tools.readers.vocabulary import level_key
from fourfold_tools.tabulation.words.numerals import Notation

Rank = tuple[float, ...]
_Parsed = tuple[str, Rank]  # what must be the same for all labels, such as the unit; and the rank

_NOTHING = "none|no|nil|absent|zero|not at all|placebo|control|vehicle|untreated|unexposed"
_NEITHER = "neutral|neither|undecided|neither {0} nor {1}|neither {1} nor {0}"
_BIPOLAR = (
    "strongly {0}|very {0}|completely {0}|extremely {0}, {0}, somewhat {0}|slightly {0}, "
    + _NEITHER
    + ", somewhat {1}|slightly {1}, {1}, strongly {1}|very {1}|completely {1}|extremely {1}"
)
# Steps are separated by commas, and words for one step by bars.
_SCALES = [
    {word: step for step, words in enumerate(scale.split(", ")) for word in words.split("|")}
    for scale in (
        f"{_NOTHING}, very low|lowest, low|lower|lo, lower middle, "
        "medium|med|mid|middle|moderate|intermediate|average|normal, upper middle, "
        "high|higher|hi|upper, very high|highest",
        f"{_NOTHING}|normal|asymptomatic, minimal|very mild, mild|slight, moderate, "
        "moderately severe|marked, severe, very severe|extreme|profound, "
        "life threatening|critical, fatal|death",
        f"{_NOTHING}|never, light, medium|moderate, heavy, very heavy",
        f"{_NOTHING}, some|partial, marked|complete|full",
        "very small, small, medium, large, very large",
        "short, medium, long",
        "never, rarely|seldom, occasionally, sometimes, often|frequently, very often, "
        "usually, always",
        "never, yearly, monthly, weekly, daily",
        "never, former|ex|past, current",
        "not at all, slightly|a little, somewhat|moderately, quite a bit|very|a lot, "
        "extremely|very much",
        "very poor|very bad, poor|bad, fair|average, good, very good, excellent",
        "much worse, worse|worsened, slightly worse, same|unchanged|no change|stable, "
        "slightly better, better|improved, much better|much improved",
        "underweight, normal|normal weight, overweight, obese",
        "infant, child, adolescent, young, adult|middle|middle aged, old|older|elderly",
        "early, mid|middle|intermediate, late|advanced",
        "none, primary, secondary, tertiary",
        "first, second, third, fourth, fifth, sixth, seventh, eighth, ninth, tenth",
        "zero|none, one, two, three, four, five, six, seven, eight, nine, ten",
        "-|neg|negative, trace|±|+/-, +|1+, ++|2+, +++|3+, ++++|4+",
        _BIPOLAR.format("disagree", "agree"),
        _BIPOLAR.format("dissatisfied", "satisfied"),
        _BIPOLAR.format("unsatisfied", "satisfied"),
        _BIPOLAR.format("unlikely", "likely"),
    )
]  # fmt: skip

_NUMBER = r"(?:(?<![\w.])[-−])?(?:\d+(?:[.,]\d+)*|\.\d+)(?:e[-+]?\d+)?"
_RANGE = re.compile(r"[^/^:]*([-–—_;]|\b(to|and|or)\b)[^/^:]*|\s+")  # what separates its two ends
_BELOW = re.compile(r"<=?|≤|\b(under|below|less than|up to|(or|and) (less|fewer|under|younger))\b")
_ABOVE = re.compile(r">=?|≥|\+|\b((or|and) (more|over|older|above|up)|over|above|more than|plus)\b")
_JOINTS = re.compile(r"\b(to|inf)\b|[-–—_,;()\[\]\s]")
_UNIT = re.compile(r"(minute|hour|day|week|month|year|[mµk]?g|m?l)s?\b")
_ROMAN = dict(zip("0 i ii iii iv v vi vii viii ix x".split(), range(11), strict=True))  # noqa: SIM905


def numbers_of(labels: Sequence[str], notation: Notation) -> list[float | None]:
    """Each label as a number, if it is one."""
    if any(label.startswith("0.") for label in labels):  # so the point marks decimals here
        notation = Notation.of(labels, ",")
    return [notation.score(label) for label in labels]


def numeric_order(labels: Sequence[str], notation: Notation) -> list[int] | None:
    """The labels' positions from least to greatest, if all are numbers."""
    numbers = [number for number in numbers_of(labels, notation) if number is not None]
    if len(numbers) < len(labels):
        return None
    return sorted(range(len(labels)), key=lambda i: (numbers[i], labels[i]))


def natural_order(labels: Sequence[str], notation: Notation) -> list[int] | None:
    """The labels' positions from least to greatest, if what they say settles that."""
    if (order := numeric_order(labels, notation)) is not None:
        return order
    keys = [level_key(label) for label in labels]
    amounts = _apart(_alike(keys, lambda key: _amount(key, notation)))
    for ranks in (_in_words(keys), amounts, _alike(keys, _enumerated), _alike(keys, _staged)):
        if ranks and len(set(ranks)) == len(ranks):
            return sorted(range(len(keys)), key=ranks.__getitem__)
    return None


def _in_words(keys: list[str]) -> list[Rank] | None:
    """Steps of one scale, with or without a word that they share, as in 'low dose'."""
    words = [re.split(r"(?<=\w)[\s_-]+(?=\w)", key) for key in keys]
    phrases = [set(each) for each in words if len(each) > 1]
    shared = set.intersection(*phrases) if phrases else set()
    for dropped in (None, *sorted(shared)):
        bare = [" ".join(word for word in each if word != dropped) for each in words]
        for scale in _SCALES:
            if all(word in scale for word in bare):
                return [(scale[word],) for word in bare]
    return None


def _alike(keys: list[str], read: Callable[[str], _Parsed | None]) -> list[Rank] | None:
    """The ranks, if the labels differ only in them. 'None' or 'placebo' may stand lowest."""
    found = [("", (-math.inf,)) if key in _NOTHING.split("|") else read(key) for key in keys]
    parsed = [each for each in found if each]
    if len(parsed) < len(keys) or len({unit for unit, _ in parsed} - {""}) > 1:
        return None
    return [rank for _, rank in parsed]


def _apart(ranges: list[Rank] | None) -> list[Rank] | None:
    """Ranges that overlap, as 1-2023 and 2-2023 would, are something else."""
    closed = sorted(each for each in ranges or () if all(map(math.isfinite, each)))
    return None if any(a[-1] > b[0] for a, b in itertools.pairwise(closed)) else ranges


def _amount(key: str, notation: Notation) -> _Parsed | None:
    """'5 mg', 'Q1', '2nd', '<30', '30-44 years', '60+' or '(0, 30]'."""
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", key)
    text = re.sub(r"^([(\[][^,]+),(?=[^,]+[)\]]$)", r"\1 ", text)
    found = numbers_of(re.findall(_NUMBER, text), notation)
    numbers = [number for number in found if number is not None]
    if len(found) not in (1, 2) or len(numbers) < len(found) or numbers != sorted(numbers):
        return None
    parts = re.split(_NUMBER, text)
    if len(numbers) == 2 and not (
        _RANGE.fullmatch(parts[1]) and (parts[1].strip() or key[0] in "([")
    ):
        return None
    rest = " ".join(parts)
    low, high = numbers[0], numbers[-1]
    if len(numbers) == 1 and (_BELOW.search(rest) or "-inf" in rest):
        low = -math.inf
    elif len(numbers) == 1 and (_ABOVE.search(rest) or re.search(r"\binf\b", rest)):
        high = math.inf
    units = _JOINTS.sub(" ", _ABOVE.sub(" ", _BELOW.sub(" ", rest))).split()
    return " ".join(dict.fromkeys(unit.removesuffix("s") or unit for unit in units)), (low, high)


def _enumerated(key: str) -> _Parsed | None:
    """'1 - poor' or '2. fair'."""
    found = re.fullmatch(r"\(?(\d{1,2})\s*[-–.):=_]\s*([^\W\d].*)", key)
    return ("", (float(found[1]),)) if found and not _UNIT.match(found[2]) else None


def _staged(key: str) -> _Parsed | None:
    """'Stage II', 'IIIb' or 'T1a'."""
    found = re.fullmatch(r"([^\d]*?)[\s_-]*(?:(?<![^\W_])([ivx]+)|(\d+))([a-d]?)", key)
    if not found or (found[2] and found[2] not in _ROMAN):
        return None
    return found[1], (_ROMAN[found[2]] if found[2] else float(found[3]), *map(ord, found[4]))
