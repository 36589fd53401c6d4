"""Text that is safe to show, whoever wrote it."""

import re


def visible(text: str) -> str:
    """One line, with control characters spelt out so that they cannot act on a terminal."""
    text = re.sub(r"[\t\r\n\u2028\u2029]+", " ", text)
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]", _spelt, text)


def _spelt(match: re.Match[str]) -> str:
    return match[0].encode("unicode_escape").decode()
