"""Times of measurement, in their usual spellings. The result is ISO 8601, with a zone only if one was given."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import NamedTuple

from huegate.core.patterns import compiled_on_use

_SPREADSHEET_DAY_ZERO = datetime(1899, 12, 30)
# A date whose day and month are numbers, in either order. Its groups are: number, separator, number, year.
_NUMERIC = compiled_on_use(r"(\d{1,2})([-/.])\s?(\d{1,2})\2\s?(\d{4}|\d{2})(?!\d)")
# A workbook's Date and Time columns, of which either may store the whole time stamp. Its groups are the day and time.
_STAMP_AND_TIME = compiled_on_use(r"^(\d{4}-\d\d-\d\d)(?:T[\d:]{8})? (?:\1T|\1$|(?=\d\d:))([\d:]*)$")


class Times(NamedTuple):
    """`iso` has the time that each spelling stands for. It lacks the `ambiguous` and `unreadable` spellings."""

    iso: dict[str, str]
    ambiguous: list[str]
    unreadable: list[str]


def _parsed_freely(text: str, day_first: bool) -> str | None:
    """Return the time in any spelling that dateutil knows, unless the text lacks its day, month or year."""
    from dateutil import parser

    def parsed(default: datetime) -> datetime:
        return parser.parse(text, default=default, dayfirst=day_first, tzinfos=lambda name, offset: offset)

    try:
        time = parsed(datetime(2000, 1, 1))
        is_complete = time == parsed(datetime(2004, 3, 3))  # A part that is missing comes from the default.
        return time.isoformat() if is_complete else None
    except (ValueError, ArithmeticError):
        return None


def _parsed(text: str, day_first: bool) -> str | None:
    text = re.sub(r"^(\d{5}) 0([.,]\d+)$", r"\1\2", text)  # The day and the time, from two columns.
    text = _STAMP_AND_TIME.sub(r"\1 \2", text).rstrip()
    if re.fullmatch(r"[2-7]\d{4}([.,]\d+)?", text):  # A spreadsheet's count of days.
        days = float(text.replace(",", "."))
        return (_SPREADSHEET_DAY_ZERO + timedelta(seconds=round(days * 86400))).isoformat()
    # JavaScript writes `… GMT+0200 (Central European Summer Time)`, whose sign dateutil would turn round.
    text = re.sub(r" GMT([+-]\d{4})(?: \(.*\))?$", r" \1", text)
    text = re.sub(r"^(\d{4})年(\d\d?)月(\d\d?)日", r"\1/\2/\3 ", text)
    try:
        return datetime.fromisoformat(text).isoformat()
    except ValueError:
        return _parsed_freely(text, day_first and bool(_NUMERIC.match(text)))


def _orders_shown(texts: Iterable[str]) -> set[str]:
    """Return the orders of day and month that the dates themselves show."""
    orders = set()
    for match in filter(None, map(_NUMERIC.match, texts)):
        first, separator, second, _ = match.groups()
        if int(second) > 12:
            orders.add("mdy")
        elif int(first) > 12 or separator == ".":
            orders.add("dmy")
    return orders


def _depends_on_order(text: str) -> bool:
    """Whether a date is one day with its day first, and another with its month first."""
    match = _NUMERIC.match(text)
    if not match:
        return False
    first, second = int(match[1]), int(match[3])
    return first != second and max(first, second) <= 12


def is_order_open(texts: Iterable[str]) -> bool:
    """Whether some of a file's dates depend on the order of day and month, and none shows that order."""
    distinct = set(texts)
    return any(map(_depends_on_order, distinct)) and not _orders_shown(distinct)


def read_times(texts: Iterable[str], order: str | None, usual_order: str | None = None) -> Times:
    """Read the dates of one file, which settle each other's order of day and month. If they do not, the usual holds."""
    distinct = list(dict.fromkeys(texts))
    shown = _orders_shown(distinct)
    if not order and len(shown) == 1:
        order = shown.pop()
    elif not order and not shown:
        order = usual_order
    times = Times({}, [], [])
    for text in distinct:
        if not order and _depends_on_order(text):
            times.ambiguous.append(text)
        elif len(text) < 100 and (iso := _parsed(text, order == "dmy")):
            times.iso[text] = iso
        else:
            times.unreadable.append(text)
    return times


def year_first(text: str) -> str | None:
    """Read a time as JCAMP, Jasco and PerkinElmer write it: `23/02/10 10:59:44`. The year has two or four digits."""
    match = re.match(r"\s*(\d{4}|\d\d)[-/](\d\d?)[-/](\d\d?)(?:\s+(\d\d?):(\d\d)(?::(\d\d))?)?", text)
    if not match:
        return None
    year, month, day, hour, minute, second = (int(part or 0) for part in match.groups())
    if year < 80:
        year += 2000
    elif year < 100:
        year += 1900
    try:
        return datetime(year, month, day, hour, minute, second).isoformat()
    except ValueError:
        return None


def date_above(text: str, order: str | None, usual_order: str | None = None) -> str | None:
    """Return the date in a keyword above a table, if it can be read without doubt."""
    if not text or re.fullmatch(r"\d\d/\d\d/\d\d( .*)?", text):
        return None  # Spectrometers write these in three different orders.
    return read_times([text], order, usual_order).iso.get(text)
