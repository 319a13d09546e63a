"""Whether 1.200 in a test's result is a little over one, or twelve hundred."""

import re
from collections.abc import Iterable, Sequence

_COMMA = re.compile(r"[-+]?(\d+,(\d\d?|\d{4,})|0,\d+)")
_POINT = re.compile(r"[-+]?(\d+\.(\d\d?|\d{4,})|0\.\d+)")
_THREE_PLACES = re.compile(r"(?<![\d.,])([1-9]\d{0,2})([.,])(\d{3})(?![\d.,])")


def decimal_mark(rows: Iterable[Sequence[str]], separator: str | None) -> str | None:
    """By the numbers that can be read only one way. With none, semicolons between the cells leave it open."""
    cells = [cell.strip() for cells in rows for cell in cells[:100]]
    if any(map(_COMMA.fullmatch, cells)):
        return ","
    return "." if separator != ";" or any(map(_POINT.fullmatch, cells)) else None


def in_english(text: str, mark: str | None) -> str:
    """With a point where three decimals are sure, and a comma where they may be thousands."""
    if mark == ".":
        return text
    return _THREE_PLACES.sub(lambda match: match[1] + ("." if match[2] == mark else ",") + match[3], text)
