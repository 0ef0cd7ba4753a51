"""Write figures and users' text for a terminal."""

import math
import unicodedata

_HIDDEN_CATEGORIES = ("Cc", "Cs", "Zl", "Zp")
_DIRECTION_MARKS = "\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069"


def printable(text: str) -> str:
    """Spell out the characters that could steer a terminal, start a line or turn one around."""
    return "".join(
        ascii(character)[1:-1]
        if unicodedata.category(character) in _HIDDEN_CATEGORIES or character in _DIRECTION_MARKS
        else character
        for character in text
    )


def figure(value: object, margin: float | None = None, digits: int = 5) -> str:
    """Write a value, with no more digits than its margin supports. A dash stands for none.

    A margin too small to touch the digits shown is left out.
    """
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, float):
        return printable(str(value))
    if not margin or margin < min(abs(value) / 10**digits, 1) / 2:
        return f"{value:.0f}" if 10**digits <= abs(value) + 0.5 < 1e15 else f"{value:.{digits}g}"
    decimals = max(0, 1 - math.floor(math.log10(margin)))
    if decimals > 6:
        return f"{figure(value, digits=digits)} ± {margin:.1e}"
    return f"{value:.{decimals}f} ± {margin:.{decimals}f}"
