"""Times of measurement, in their usual spellings. The result is ISO 8601, with a zone only if one was given."""

import re
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import NamedTuple

_NUMERIC = re.compile(r"(\d{1,2})([-/.])\s?(\d{1,2})\2\s?(\d{4}|\d{2})(?!\d)")


class Times(NamedTuple):
    """The reading of each spelling. Those that are `ambiguous` or `unreadable` have none."""

    iso: dict[str, str]
    ambiguous: list[str]
    unreadable: list[str]


def _parsed(text: str, day_first: bool) -> str | None:
    text = re.sub(r"^(\d{5}) 0([.,]\d+)$", r"\1\2", text)  # The day and the time, from two columns.
    if re.fullmatch(r"[2-7]\d{4}([.,]\d+)?", text):  # A spreadsheet's count of days.
        return (datetime(1899, 12, 30) + timedelta(seconds=round(float(text.replace(",", ".")) * 86400))).isoformat()
    # JavaScript writes `… GMT+0200 (Central European Summer Time)`, whose sign dateutil would turn round.
    text = re.sub(r" GMT([+-]\d{4})(?: \(.*\))?$", r" \1", text)
    text = re.sub(r"^(\d{4})年(\d\d?)月(\d\d?)日", r"\1/\2/\3 ", text)
    try:
        return datetime.fromisoformat(text).isoformat()
    except ValueError:
        pass
    from dateutil import parser

    try:
        # Two defaults expose a text that lacks its day, month or year.
        one, other = (
            parser.parse(
                text,
                default=datetime(year, month, month),
                dayfirst=day_first and bool(_NUMERIC.match(text)),
                tzinfos=lambda name, offset: offset,
            )
            for year, month in ((2000, 1), (2004, 3))
        )
        return one.isoformat() if one == other else None
    except (ValueError, ArithmeticError):
        return None


def _order_shown(texts: Iterable[str]) -> str | None:
    """The order of day and month, if the dates themselves settle it."""
    orders = set()
    for match in filter(None, map(_NUMERIC.match, texts)):
        if int(match[3]) > 12:
            orders.add("mdy")
        elif int(match[1]) > 12 or match[2] == ".":
            orders.add("dmy")
    return orders.pop() if len(orders) == 1 else None


def read_times(texts: Iterable[str], order: str | None) -> Times:
    """Read the dates of one file, which settle each other's order of day and month."""
    distinct = list(dict.fromkeys(texts))
    order = order or _order_shown(distinct)
    times = Times({}, [], [])
    for text in distinct:
        match = _NUMERIC.match(text)
        if match and not order and int(match[1]) != int(match[3]) and max(int(match[1]), int(match[3])) <= 12:
            times.ambiguous.append(text)
        elif len(text) < 100 and (iso := _parsed(text, order == "dmy")):
            times.iso[text] = iso
        else:
            times.unreadable.append(text)
    return times


def year_first(text: str) -> str | None:
    """A time as JCAMP, Jasco and PerkinElmer write it: `23/02/10 10:59:44`, with two or four digits of the year."""
    if not (match := re.match(r"\s*(\d{4}|\d\d)[-/](\d\d?)[-/](\d\d?)(?:\s+(\d\d?):(\d\d)(?::(\d\d))?)?", text)):
        return None
    year, month, day, hour, minute, second = (int(part or 0) for part in match.groups())
    try:
        return datetime(
            year + (0 if year > 99 else 2000 if year < 80 else 1900), month, day, hour, minute, second
        ).isoformat()
    except ValueError:
        return None


def date_above(text: str, order: str | None) -> str | None:
    """The date in a keyword above a table, if it can be read without doubt."""
    if not text or re.fullmatch(r"\d\d/\d\d/\d\d( .*)?", text):
        return None  # Spectrometers write these in three different orders.
    return read_times([text], order).iso.get(text)
