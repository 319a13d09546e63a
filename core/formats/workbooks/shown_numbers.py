"""A cell's number as text, where the file stores the shown text and not a format's code."""

import re

from huegate.core.formats.workbooks.number_formats import formatted, padded
from huegate.core.patterns import compiled_on_use

_SHOWN_NUMBER = compiled_on_use(r"\d+(?:[.,'’ \xa0\u202f]\d+)*(?:[eE][-+]?\d{1,3})?", re.ASCII)
_SIMPLE = compiled_on_use(r"-?(0|[1-9][0-9]{0,11})(?:[.,]([0-9]+))?")
_ONLY_NUMBER = compiled_on_use(r"[-+−]?[\d\s.,]*")
_ONLY_FRACTION = compiled_on_use(r"[-−]?(\d+ +)?[1-9]\d?/[1-9]\d?")
_LONGEST = 100  # Characters of a shown number with its words.


def _code_of_digits(digits: str, number: float) -> str | None:
    """Return a code for digits such as `001` or `1.200,50`, if they are the number, rounded."""
    mantissa, _, exponent = digits.lower().partition("e")
    groups = re.split(r"\D", mantissa)
    readings = [("".join(groups), "")]  # Every mark may group thousands, or else the last may begin the decimals.
    if len(groups) > 1:
        readings.insert(0, ("".join(groups[:-1]), groups[-1]))
    for whole, decimals in readings:
        last_place = float(f"1e{int(exponent or 0) - len(decimals)}")
        if abs(float(f"{whole}.{decimals}e{exponent or 0}") - number) <= 0.51 * last_place:
            padded = len(whole) if whole.startswith("0") else 1
            return "General" if exponent else f"{'0' * padded}.{'0' * len(decimals)}"
    return None


def as_shown(number: float, shown: str, is_percent: bool = False) -> str:
    """Return what `formatted` would, for a file that stores a cell's shown text beside its number."""
    if not is_percent and (simple := _SIMPLE.fullmatch(shown)) and 1e-4 < abs(number) < int(simple[1]) + 1:
        return padded(repr(number).removesuffix(".0"), len(simple[2] or ""))  # Most cells take this quick way.
    size = abs(number) * 100 if is_percent else abs(number)
    shown = shown[:_LONGEST].strip()
    if _ONLY_FRACTION.fullmatch(shown) and not number.is_integer():
        return formatted(number, "")
    for digits in _SHOWN_NUMBER.finditer(shown):
        if code := _code_of_digits(digits[0], size):
            before, after = shown[: digits.start()], shown[digits.end() :]
            if is_percent:
                code, after = f"{code}%", after.replace("%", "", 1).rstrip()
            section = "".join([*(f"\\{letter}" for letter in before), code, *(f"\\{letter}" for letter in after)])
            return formatted(number, f"{section};{section}")
    if _ONLY_NUMBER.fullmatch(shown) or not any(map(str.isalnum, shown)):
        return formatted(number, "0%" if is_percent else "")
    return shown
