"""Long lists, a page at a time. Nothing is counted, so a page costs the same however long the list is."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time
from typing import Generic, TypeVar

from sqlalchemy import ColumnElement
from sqlalchemy.orm import InstrumentedAttribute

from huegate.core.names import name_key

T = TypeVar("T")
PAGE_SIZE = 50


@dataclass(frozen=True)
class Page(Generic[T]):
    """`after` is the cursor of the next page, if there is one."""

    items: Sequence[T]
    after: str | None = None


def page_of(items: Sequence[T], cursors: Sequence[object], size: int) -> Page[T]:
    """A page from a query that asked for `size + 1` rows."""
    return Page(items[:size], str(cursors[size - 1]) if len(cursors) > size else None)


def numeric_cursor(after: str | None) -> int | None:
    return int(after) if after and after.isascii() and after.isdigit() and len(after) < 18 else None


search_key = name_key


def within_days(
    column: InstrumentedAttribute[datetime], first: date | None, last: date | None
) -> list[ColumnElement[bool]]:
    """Times on these days, in the server's time zone."""

    def at(day: date, clock: time) -> datetime:
        return datetime.combine(min(max(day, date(1971, 1, 1)), date(2999, 1, 1)), clock).astimezone()

    return ([column >= at(first, time.min)] if first else []) + ([column <= at(last, time.max)] if last else [])
