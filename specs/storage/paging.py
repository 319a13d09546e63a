"""Long lists, a page at a time. Nothing is counted, so a page costs the same however long the list is."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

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
