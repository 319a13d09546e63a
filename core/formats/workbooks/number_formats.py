"""A cell's number as text, in the form that its number format gives it."""

import re
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

_LITERALS = re.compile(r'"[^"]*"|\\.|\[(?![hms]+\])[^]]*\]|[_*].')  # Quoted text, colors, padding and the like.
_DAY_ZERO, _DAY_ZERO_OF_1904 = datetime(1899, 12, 30), datetime(1904, 1, 1)
_SECONDS_A_DAY = 86_400


class _Format(NamedTuple):
    is_date_or_time: bool = False
    is_percent: bool = False
    digits: int = 0  # To which a whole number is padded with leading zeros.


@lru_cache(maxsize=512)
def _format_of(code: str) -> _Format:
    for_positives, _, _ = code.partition(";")
    symbols = _LITERALS.sub("", for_positives).lower()
    if re.search("[dyhsm]", symbols.replace("general", "").replace("standard", "")):
        return _Format(is_date_or_time=True)
    if "%" in symbols:
        return _Format(is_percent=True)
    return _Format(digits=len(symbols)) if re.fullmatch("00+", symbols) else _Format()


def _date_or_time(days: float, from_1904: bool) -> str:
    day_zero = _DAY_ZERO_OF_1904 if from_1904 else _DAY_ZERO
    moment = day_zero + timedelta(seconds=round(days * _SECONDS_A_DAY))
    return moment.time().isoformat() if days < 1 else moment.isoformat().removesuffix("T00:00:00")


def formatted(number: float, code: str, from_1904: bool = False) -> str:
    """Return a number with all its digits: as a percentage, a date or with leading zeros, if its format says so."""
    number_format = _format_of(code)
    plain = repr(number).removesuffix(".0")
    if number_format.is_percent and abs(number) < 1e6:
        return f"{Decimal(plain).scaleb(2):f}%"
    if number_format.is_date_or_time and 0 <= number < 100_000:
        return _date_or_time(number, from_1904)
    if number_format.digits and plain.isdigit():
        return plain.zfill(number_format.digits)
    return plain
