"""Any text as LaTeX that pdfTeX can set with its default fonts, and that stays text."""

import re
import unicodedata

_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi o pi rho varsigma "
    "sigma tau upsilon phi chi psi omega"
)
_CAPITALS = dict(
    zip(
        "ΓΔΘΛΞΠΣΦΨΩ",
        ["Gamma", "Delta", "Theta", "Lambda", "Xi", "Pi", "Sigma", "Phi", "Psi", "Omega"],
        strict=True,
    )
)
_MATHS = {
    **{chr(0x3B1 + i): rf"\{name}" for i, name in enumerate(_GREEK.split()) if name != "o"},
    **{letter: rf"\{name}" for letter, name in _CAPITALS.items()},
    **{"≤": r"\leq", "≥": r"\geq", "≠": r"\neq", "≈": r"\approx", "µ": r"\mu", "°": r"^\circ"},
    **{"×": r"\times", "·": r"\cdot", "±": r"\pm", "√": r"\surd", "∞": r"\infty", "→": r"\to"},
    **{"−": "-", "<": "<", ">": ">", "|": "|", "½": r"\frac12", "†": r"\dagger"},
}
_LETTERS = dict(
    zip(
        "łŁøØßæÆœŒ\N{LATIN SMALL LETTER DOTLESS I}",
        ["l", "L", "o", "O", "ss", "ae", "AE", "oe", "OE", "i"],
        strict=True,
    )
)
_SIGNS = {
    **{sign: rf"\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*`"},  # these would join a preceding \\ or ligature
    **{sign: f"${maths}$" for sign, maths in _MATHS.items()},
    **{letter: rf"{{\{name}}}" for letter, name in _LETTERS.items()},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{'"': "{''}", "“": "``", "”": "''", "\u2018": "{`}", "\u2019": "'", "…": r"\dots{}"},
    **{"\N{EN DASH}": "--", "—": "---", "\xa0": "~", "£": r"\pounds{}"},
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)
_OGONEK = "\u0328"  # the default fonts lack it, so it is drawn with a turned comma
_RAISED, _LOWERED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "₀₁₂₃₄₅₆₇₈₉₊₋"
_PIECES = re.compile(f"[{_RAISED}]+|[{_LOWERED}]+|.[\u0300-\u036f]*", re.DOTALL)


def escaped(text: str) -> str:
    pieces = _PIECES.findall(unicodedata.normalize("NFC", text))
    return "".join(
        "-{}" if piece == "-" == after else _piece(piece)
        for piece, after in zip(pieces, [*pieces[1:], ""], strict=False)
    )


def _piece(piece: str) -> str:
    if piece in _SIGNS or piece.isascii():
        return _SIGNS.get(piece, piece)
    for signs, mark in ((_RAISED, "^"), (_LOWERED, "_")):
        if piece[0] in signs:
            return f"${mark}{{{piece.translate(str.maketrans(signs, '0123456789+-'))}}}$"
    letter, *marks = list(unicodedata.normalize("NFD", piece))
    if letter.isascii() and letter.isalpha() and set(marks) <= {*_ACCENTS, _OGONEK}:
        for mark in marks:
            letter = _accented(letter, mark)
        return f"{{{letter}}}"
    # XeTeX and LuaTeX can set it; pdfTeX shows its number.
    codes = "".join(f"[U+{ord(each):04X}]" for each in piece)
    own = piece if piece[0] not in _SIGNS else _SIGNS[piece[0]] + piece[1:]
    return rf"\ifdefined\Umathchar {own}\else {{{codes}}}\fi{{}}"


def _accented(letter: str, mark: str) -> str:
    if mark == _OGONEK:
        return letter + r"\protect\llap{\protect\raisebox{-1.55ex}[0pt][0pt]{`}}"
    return rf"\{_ACCENTS[mark]}{{{letter}}}"
