"""The usual words: for missing values, totals, sizes and the other things that columns hold."""

import functools
import re

from fourfold_tools.readers.rows import clean, folded

_MISSING = re.compile(
    r"|na|n/a|n\.a\.|nan|nat|null|<na>|na_|missing( data| values?)?"
    r"|\((blank|missing)\)|\.[a-z]?|\?|--|[–—]"
    r"|#(n/a|nv|null!|value!|div/0!|ref!|name\?|num!)"
)
_TOTAL = re.compile(
    r"((grand|row|col|column|sub)[ _.]?)?(totals?|sum|summe|gesamt|insgesamt|totaal|totale|totalt|"
    r"suma|razem|итого|всего|合计|合計|σ)"
    r"([ _,]*(\(.*\)|n|no\.?|count|subjects|patients|participants))*:?|(n|no\.)[ _]total"
)
_MAYBE_TOTAL = re.compile(r"((all|overall|alle|both|combined|pooled|summary|total|ensemble)\b.*)?")
_PARTIAL = re.compile(r"(partial|hemi|uni(lateral|compartmental|condylar)|near[ -]total|distal).*")
_SIZE = re.compile(
    r"n|size|(sample|group)[ _]?size|trials|denominator|at[ _]risk|tested|enrolled|randomi[sz]ed"
    r"|((n|no\.?|number)[ _](of )?)?(subjects|patients|participants|people|animals)|total[ _].*"
)
_MAYBE_SIZE = re.compile(
    r"((n|no\.?|num|number|unique)[ _]?(of[ _])?)?"
    r"(count|len|length|nobs|obs|rows|visitors|visits|users|sessions|impressions|views|sent|"
    r"recipients|customers|attempts|population|pop|persons|individuals|respondents|examined|"
    r"screened|sampled?|samples|births|overall|tot|denom|out[ _]of)"
)
_COUNT = re.compile(
    r"n|count|counts|freq|frequency|frequencies|number|num|size|len|observed|obs|anzahl|häufigkeit"
    r"|(n|no\.?|number)[ _](of[ _])?(subjects|patients|participants|people|cases)|(f|freq_?)weight"
)
_EXPECTED = re.compile(r"(expected|erwartet|hypothesi[sz]ed)([ _.(].*)?")
_IDENTIFIER = re.compile(r"(.*[ _.])?id|obs|subject|patient|person|participant|record")
_GROUPING = re.compile(
    r"(.*[ _])?(group|arm|dose|level|score|year|week|age|grade|stage|exposure|treatment|"
    r"category)\b.*"
)


@functools.lru_cache(maxsize=4096)
def spelling(cell: str) -> str:
    """A label without its stray spaces or full stop, and with 1.0 as 1. Letter case stays."""
    text = re.sub(r"(?<=[^\W\d]{2})\.$", "", clean(cell))
    return re.sub(r"^([-+]?\d+)[.,]0{1,2}$", r"\1", text)


@functools.lru_cache(maxsize=4096)
def level_key(cell: str) -> str:
    """What makes two labels the same when letter case does not count."""
    return spelling(cell).casefold()


def is_missing(key: str) -> bool:
    return bool(_MISSING.fullmatch(key))


def is_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(folded(label))) or label == "All"


def may_be_total(label: str) -> bool:
    """A word that can also be a category, as ALL is a leukaemia. The sums decide."""
    return bool(_MAYBE_TOTAL.fullmatch(folded(label)))


def is_partial(label: str) -> bool:
    """A word beside which 'Total' is a category, as it is of operations."""
    return bool(_PARTIAL.fullmatch(folded(label)))


def is_size(label: str) -> bool:
    return bool(_SIZE.fullmatch(folded(label)))


def may_be_size(label: str) -> bool:
    """A word that usually heads the groups' sizes, but can head events. The counts decide."""
    return bool(_MAYBE_SIZE.fullmatch(folded(label)))


def is_count(label: str) -> bool:
    return bool(_COUNT.fullmatch(folded(label)))


def is_expected(label: str, beside: str) -> bool:
    """Whether it heads expected counts or ratios, given the heading of the counts beside it."""
    is_short = folded(label) in ("exp", "ratio") and is_count(beside)
    is_short = is_short or (folded(beside), folded(label)) == ("o", "e")
    return is_short or bool(_EXPECTED.fullmatch(folded(label)))


def is_identifier(label: str) -> bool:
    return bool(_IDENTIFIER.fullmatch(folded(label)))


def is_grouping(label: str) -> bool:
    return bool(_GROUPING.fullmatch(folded(label)))
