"""Labels that differ only by letter case: one level typed two ways, or two levels."""

import re
from collections.abc import Collection, Iterable, Sequence

from fourfold.kernel.errors import option
from fourfold_tools.readers.remarks import tell
from fourfold_tools.readers.rows import quoted
from fourfold_tools.readers.vocabulary import spelling
from fourfold_tools.tabulation.words import meaning

_SHORT_WORDS = ("y", "n", "m", "f", "no", "ja", "sí")
_TRUTHS = {"true": "1", "false": "0", "1": "true", "0": "false"}
_GENOTYPE = re.compile(r"(?:([^\W\d_])[/|]?\1[ /]?)+")


def is_genotype(text: str) -> bool:
    """Doubled letters, such as Aa or RrYy, where case is the meaning. II is a numeral."""
    return bool(_GENOTYPE.fullmatch(text.casefold())) and text.casefold() != "ii"


def are_one_word(variants: Sequence[str], keys: Collection[str] = ()) -> bool:
    """Whether these are a word as people type it (dead, Dead, DEAD), and not codes (AB, Ab)."""
    key = variants[0].casefold()
    if key in _SHORT_WORDS or (len(keys) == 2 and meaning.usual_order(list(keys))):
        return True
    runs = [run for text in variants for run in re.findall(r"[^\W\d_]+", text)]
    is_plain = all(run.islower() or run.isupper() or run.istitle() for run in runs)
    return is_plain and max(map(len, runs), default=0) > 2 and not is_genotype(key)


def merged(
    column: str,
    spellings: Iterable[str],
    named: Collection[str] = (),
    clashing: Collection[str] = (),
    laid_apart: Collection[str] = (),
) -> dict[str, str]:
    """For each spelling, the one that stands for its level. What is done is said.

    Args:
        named: The spellings that the user gave.
        clashing: Keys whose spellings have a row each for one cell, or are all that a table has.
        laid_apart: Keys whose spellings are separate rows of a laid-out table.
    """
    by_key: dict[str, list[str]] = {}
    for each in spellings:
        by_key.setdefault(each.casefold(), []).append(each)
    levels: dict[str, str] = {}
    for key, variants in by_key.items():
        exact = [each for each in variants if each in named]
        are_codes = bool(exact) or key in clashing or is_genotype(key)
        is_apart = key in laid_apart or len(exact) > 1
        is_apart = is_apart or (are_codes and not are_one_word(variants, by_key))
        levels |= {each: each if is_apart else variants[0] for each in variants}
        if len(variants) > 1 and len(exact) < len(variants):
            _tell(column, sorted(variants), is_apart)
    return levels


def _tell(column: str, variants: list[str], is_apart: bool) -> None:
    opening = f"{quoted(variants)}{f' in {column!r}' if column else ''} differ only by letter case"
    if is_apart:
        tell(f"{opening}, and were kept apart. If they are one level, spell it one way.")
    else:
        flag = option("categories", {column or "rows": [*variants, "…"]})
        tell(f"{opening}, and were merged as one level. To keep them apart, give {flag}.")


def matches(value: str, labels: Sequence[str], claimed: Collection[str] = ()) -> list[int]:
    """The labels that a user's value can mean: spelt so, or in another case, or 1 for True.

    ``claimed`` are spellings that the user's other values name exactly.
    """
    wanted, own = spelling(value), [spelling(label) for label in labels]
    if wanted in own:
        return [own.index(wanted)]
    if is_genotype(wanted):
        return []
    key = wanted.casefold()
    if key not in map(str.casefold, own):
        key = _TRUTHS.get(key, key)
    return [i for i, each in enumerate(own) if each.casefold() == key and each not in claimed]
