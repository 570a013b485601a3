"""The grammar of an integer as text: that of `int`, in ASCII digits."""

import re
from collections.abc import Callable

_SIGN = "[+-]?+"
_DECIMAL = "[0-9]++(?:_[0-9]++)*+"
_HEXADECIMAL = "[0-9a-fA-F]++(?:_[0-9a-fA-F]++)*+"
_SPACES = r"[^\S\x1c-\x1f]*+"  # `int` does not take the four separators for spaces.

INTEGER = re.compile(f"{_SIGN}(?:0[xX]_?+{_HEXADECIMAL}|{_DECIMAL})")  # with no spaces around it

# These match as far as a text could still be an integer, so they end at its first wrong character.
_LONGEST_PREFIX = {
    "decimal": re.compile(f"{_SPACES}{_SIGN}(?:(?P<digits>{_DECIMAL}){_SPACES})?+"),
    "hexadecimal": re.compile(rf"\s*+{_SIGN}0[xX](?:_?+(?P<digits>{_HEXADECIMAL})\s*+)?+"),
}


def plain(text: str, decimal_only: bool, where: Callable[..., str], *place: object) -> str:
    """The text without spaces, underscores and a plus. where(*place) says where it stands, for an error message."""
    kind = "decimal" if decimal_only or not _LONGEST_PREFIX["hexadecimal"].match(text) else "hexadecimal"
    found = _LONGEST_PREFIX[kind].match(text)
    position = found.end() if found else 0
    if found and found["digits"] and position == len(text):
        sign = "-" if "-" in text[: found.start("digits")] else ""
        return sign + ("" if kind == "decimal" else "0x") + found["digits"].replace("_", "")
    problem = f"unexpected {text[position]!r}" if position < len(text) else "a digit is missing"
    shown = str(text) if len(text) <= 40 else f"{text[:37]}..."
    raise ValueError(f"{shown!r}{where(*place)} is not a {kind} integer: {problem} at position {position}")
