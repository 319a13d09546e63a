"""Taking the cells of a table by their column, and reading their text."""

from collections.abc import Sequence

from huegate.core.fields import clean
from huegate.core.formats.layouts.layout import Record
from huegate.core.formats.parsing.spreadsheet_text import unguarded
from huegate.core.formats.parsing.text import is_blank, to_number


def at(cells: Sequence[str], index: int) -> str:
    """Return the cell in a column, or an empty text if the row is too short to have one."""
    return cells[index] if index < len(cells) else ""


def column_cells(records: Sequence[Record], index: int) -> list[str]:
    """Return a column's cell in every record, as it is written."""
    return [at(cells, index) for _, cells in records]


def column_texts(records: Sequence[Record], index: int) -> list[str]:
    """Return a column's cells that are not blank, stripped."""
    return [cells[index].strip() for _, cells in records if index < len(cells) and not is_blank(cells[index])]


def filled_cells(cells: Sequence[str]) -> list[str]:
    """Return a row's cells that are not blank, stripped."""
    return [cell.strip() for cell in cells if not is_blank(cell)]


def count_numbers(cells: Sequence[str]) -> int:
    return sum(to_number(cell) is not None for cell in cells)


def cell_text(cell: str) -> str | None:
    """Return a cell's text, without the apostrophe that keeps a spreadsheet from taking it for a formula."""
    if is_blank(cell):
        return None
    return unguarded(clean(cell)) or None
