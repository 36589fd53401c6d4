"""What a pair of labels means: which is the event, which the reference, which are opposites."""

import re
from collections.abc import Sequence

# The event, or the exposed group, comes first. These orient a table without being asked.
PAIRS = (
    ("yes", "no"), ("y", "n"), ("1", "0"), ("true", "false"), ("t", "f"), ("ja", "nein"),
    ("oui", "non"), ("sí", "no"), ("wahr", "falsch"), ("vrai", "faux"), ("positive", "negative"),
    ("+", "-"), ("present", "absent"), ("event", "no event"), ("case", "control"),
    ("cases", "controls"), ("pos", "neg"),
)  # fmt: skip
REFERENCES = frozenset((
    "placebo", "control", "controls", "unexposed", "not exposed", "non-exposed", "nonexposed",
    "untreated", "reference",
))  # fmt: skip
USUAL = REFERENCES | {word for pair in PAIRS for word in pair}

# Any word on the left is the opposite of any on the right, but either could be the event.
_OPPOSITES = tuple(
    (left.split("|"), right.split("|"))
    for left, right in (
        ("dead|died|death|deaths|deceased", "alive|lived|living|survived|survivors|survival"),
        ("ill|sick|diseased|disease|patients|cases", "well|healthy|controls"),
        ("success|successes|cured|pass|passed", "failure|failures|fail|failed"),
        ("male|males|men|boys|m", "female|females|women|girls|f"),
        ("win|wins|won", "loss|losses|lost"),
        ("right|correct", "wrong|left"),
        ("for|favour|favor|accepted|admitted", "against|oppose|rejected"),
        ("improved|better", "worse|unchanged|same"),
        ("high", "low"),
        ("heads", "tails"),
    )
)
_NEGATION = re.compile(r"(no|not|non|without|never|kein|keine|nicht|ohne|sans|sin)[ _.-]+")
_PREFIX = r"(?:(?:no|not|non|un|in|im|ir|dis|ab|a|without|never|kein|keine|nicht|ohne)[ _.-]*)"
_QUIET = {"none", "alive", "lived", "living", "survived", "well", "healthy", "normal"}


def usual_order(keys: Sequence[str]) -> tuple[str, str] | None:
    """The usual pair to which these one or two different levels belong."""
    if len(set(keys)) < len(keys):
        return None
    return next((pair for pair in PAIRS if set(keys) <= set(pair)), None)


def usual_first(keys: Sequence[str], is_group: bool) -> int | None:
    """Of two levels, the one that their labels make the event, or the exposed group."""
    if len(keys) != 2:
        return None
    if pair := usual_order(keys):
        return keys.index(pair[0])
    references = [key in REFERENCES for key in keys]
    return references.index(False) if is_group and sum(references) == 1 else None


def negates(key: str, other: str) -> bool:
    """Whether ``key`` is ``other`` denied, as 'non-responder' or 'unrelated' is."""
    stem = re.escape(other.removeprefix("with ").removesuffix("s"))
    return bool(re.fullmatch(rf"{_PREFIX}{stem}s?|{stem}s?[ _-]?free", key))


def are_opposites(one: str, other: str) -> bool:
    one, other = (re.sub(r"^(healthy|well) .*", r"\1", key) for key in (one, other))
    return (
        usual_order([one, other]) is not None
        or negates(one, other)
        or negates(other, one)
        or any(
            (one in left and other in right) or (other in left and one in right)
            for left, right in _OPPOSITES
        )
    )


def is_event(key: str) -> bool | None:
    """Whether a label, seen alone, says that something happened; ``None`` if it does not tell."""
    if pair := usual_order([key]):
        return key == pair[0]
    if key in _QUIET or _NEGATION.match(key) or re.match("non[a-z]{4}", key):
        return False
    return True if key in _OPPOSITES[0][0] else None
