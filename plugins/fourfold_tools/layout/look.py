"""How numbers and words are set. Nothing that is not zero is ever shown as zero."""

import math
import re

import attrs

from fourfold import loading
from fourfold.kernel.phrases import Phrase
from fourfold.request.recommending import NAME, TITLE
from fourfold_tools.layout.numbers import UNDEFINED

_LEAST_P = 1e-300
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_KEY = re.compile(r"(?<![\w.])[a-z][\w-]*\.[\w-]*\w")
_QUOTED = re.compile(r'(?<!\S)"(.*?)"(?![^\s.,;:)])')


@attrs.frozen
class Look:
    """Every layout is given one. The default is that of the screen.

    Attributes:
        digits: The decimals that the user asked for.
        for_paper: Decimals stay the same whatever the value, signs are typeset, and methods go by
            their titles.
        percent: Shares are shown as percentages.
    """

    digits: int | None = None
    for_paper: bool = False
    percent: bool = False

    def with_digits(self, digits: int | None) -> "Look":
        return attrs.evolve(self, digits=digits)

    def typeset(self, text: str) -> str:
        """In a paper, true minus signs, infinities and powers of ten. Never for a user's text."""
        if not self.for_paper:
            return text
        text = re.sub(
            r"(?<=\d)e([-+]\d+)\b", lambda m: f" × 10{str(int(m[1])).translate(_RAISED)}", text
        )
        return re.sub(r"(?<![\w)])-(?=\d|∞)", "−", re.sub(r"\binf\b", "∞", text))

    def plain(self, x: float, form: str = "g") -> str:
        """With no fixed decimals, as a null or a score is given."""
        return self.typeset(format(x, form))

    def share(self, x: float | None, decimals: int, *, strict: bool = False) -> str:
        """A proportion or a difference. A percentage has two decimals fewer, unless strict."""
        if x is None or not math.isfinite(x) or not self.percent:
            return self.number(x, decimals, strict=strict)
        return self.number(100 * x, decimals if strict else max(decimals - 2, 1), strict=True) + "%"

    def number(self, x: float | None, decimals: int, *, strict: bool = False) -> str:
        """Fixed decimals, with more to show two figures of a small value unless ``strict``."""
        return self.typeset(self._number(x, decimals, strict))

    def _number(self, x: float | None, decimals: int, strict: bool) -> str:
        if x is None or math.isnan(x):
            return UNDEFINED
        if math.isinf(x):
            return "inf" if x > 0 else "-inf"
        if x == 0:
            return f"{0:.{decimals}f}"
        if abs(x) >= 1e9:
            return f"{x:.{max(decimals, 2)}e}"
        if abs(x) >= (0.5 if strict or self.for_paper else 10) * 10.0**-decimals:
            return f"{x:.{decimals}f}"
        if self.for_paper:
            return f"{'<' if x > 0 else '>-'}{10.0**-decimals:.{decimals}f}"
        return f"{x:.1e}" if abs(x) < 1e-4 else f"{x:#.2g}"

    def limits(
        self,
        lower: float,
        upper: float,
        decimals: int,
        strict: bool = False,
        *,
        are_shares: bool = False,
    ) -> tuple[str, str]:
        """Both limits of an interval in one form, with the decimals that the smaller needs."""
        alone = [
            (self.share if are_shares else self.number)(x, decimals, strict=strict)
            for x in (lower, upper)
        ]
        if self.for_paper or (are_shares and self.percent):
            return alone[0], alone[1]
        figures = max(len(text.partition(".")[2].partition("e")[0]) for text in alone)
        form = "e" if any("e" in text for text in alone) else "f"
        figures = max(decimals - 1, 2) if form == "e" else figures
        first, last = (f"{x + 0.0:.{figures}{form}}" for x in (lower, upper))
        return first, last

    def p_value(self, p: float | None, alpha: float = 0.05) -> str:
        """By default three decimals, and as many more as it takes to tell it from α."""
        if p is None:
            return ""
        if self.for_paper and p < 10.0 ** -self.places(3) <= alpha:
            return self.number(_LEAST_P, self.places(3))
        if p < _LEAST_P:
            return f"<{self.plain(_LEAST_P)}"
        decimals = self.places(3)
        while self.digits is None and decimals < 10 and round(p, decimals) == alpha != round(p, 10):
            decimals += 1
        return self.number(p, decimals, strict=self.digits is not None and p >= 10.0**-decimals)

    def places(self, usual: int) -> int:
        """The decimals that the user asked for, or else the usual ones."""
        return usual if self.digits is None else self.digits

    def method_name(self, kind: str, key: str) -> str:
        """Its key on the screen, and its title in a paper."""
        if not self.for_paper:
            return key
        if method := loading.current().by_key.get((kind, key)):
            return method.title
        return TITLE if key.endswith(f".{NAME}") else key

    def quoted(self, label: str) -> str:
        return f"“{label}”" if self.for_paper else f'"{label}"'

    def own_words(self, text: str, kind: str = "") -> str:
        """Text that holds no label. In a paper, the keys of methods become their titles."""
        if not self.for_paper:
            return text
        titled = _KEY.sub(lambda key: self.method_name(kind, key[0]), text)
        return self.typeset(_QUOTED.sub(lambda inner: self.quoted(inner[1]), titled))

    def said(self, phrase: Phrase, kind: str = "") -> str:
        return str(Phrase(self.own_words(phrase.template, kind), phrase.labels))


SCREEN = Look()
