"""Long lists, a page at a time. Nothing is counted, so a page costs the same however long the list is."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

T = TypeVar("T")
PAGE_SIZE = 50
_BATCH_SIZE = 500


@dataclass(frozen=True)
class Page(Generic[T]):
    """`after` is the cursor of the next page, if there is one."""

    items: Sequence[T]
    after: str | None = None


def page_of(items: Sequence[T], cursors: Sequence[object], size: int) -> Page[T]:
    """Return a page from the rows of a query that asked for `size + 1`. The extra row shows that more follow."""
    has_more = len(cursors) > size
    return Page(items[:size], str(cursors[size - 1]) if has_more else None)


def in_batches(values: Sequence[T]) -> Iterator[Sequence[T]]:
    """Yield the values in batches that are short enough for one statement."""
    for start in range(0, len(values), _BATCH_SIZE):
        yield values[start : start + _BATCH_SIZE]


def numeric_cursor(after: str | None) -> int | None:
    """Return the id that a cursor names; None for any other text, or a number too long for the database."""
    if after and after.isascii() and after.isdigit() and len(after) < 18:
        return int(after)
    return None
