"""The code on a lot's label. It has only capital letters and digits, which a scanner types on any keyboard layout."""

import re

_CODE = re.compile(r"HG([0-9]{6,17})[0-9]{2}")


def lot_code(lot_id: int) -> str:
    """Its two check digits (ISO 7064, mod 97) keep a slip in typing it from leading to another lot."""
    return f"HG{lot_id:06}{98 - lot_id * 100 % 97:02}"


def lot_id_in(text: str) -> int | None:
    """The lot whose code this is, in either letter case."""
    match = _CODE.fullmatch(code := text.strip().upper())
    return int(match[1]) if match and lot_code(int(match[1])) == code else None
