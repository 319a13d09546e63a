"""Tables whose readings a person names by the numbers of their columns, as in `--column L=2`."""

from collections.abc import Sequence

from huegate.core.formats.layouts.layout import Record
from huegate.core.formats.parsing.text import is_blank, is_missing, to_number
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.tables.cells import at, count_numbers
from huegate.core.formats.tables.header import find_header
from huegate.core.formats.tables.headings.heading_row import Header
from huegate.core.formats.tables.headings.meanings import column_numbered, is_role_of_reading


def _has_numbers(cells: Sequence[str], indexes: Sequence[int]) -> bool:
    return all(to_number(at(cells, index)) is not None for index in indexes)


def _may_be_headings(cells: Sequence[str], indexes: Sequence[int]) -> bool:
    """Return whether a row has words over the readings, and is not a first sample whose reading failed."""
    texts = [at(cells, index).strip() for index in indexes]
    if count_numbers(texts):
        return False
    words = [text for text in texts if not is_blank(text)]
    if any(is_missing(word) or word.startswith("#") for word in words):
        return False
    return len(set(words)) == len(texts)


def header_by_numbers(draft: Draft, record: Record, below: Record | None) -> tuple[Header, int] | None:
    """Return the header of the file's first table if it begins at this record, and how many rows of headings it has."""
    chosen = [column_numbered(text) for role, text in draft.options.columns.items() if is_role_of_reading(role)]
    indexes = [index for index in chosen if index is not None]
    if not indexes or draft.layout.tables:
        return None
    line, cells = record
    is_over_readings = below is not None and _has_numbers(below[1], indexes) and len(cells) >= len(below[1])
    if is_over_readings and _may_be_headings(cells, indexes):
        headings, heading_rows = cells, 1
    elif is_over_readings or _has_numbers(cells, indexes):
        headings, heading_rows = [""] * len(cells), 0
    else:
        return None
    header = find_header(draft, line, headings, by_numbers=True)
    return (header, heading_rows) if header else None
