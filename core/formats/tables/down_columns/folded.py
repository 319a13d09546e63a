"""A spectrum that is printed like a table of logarithms: 400, 500, … down the side, and 0, 10, … 90 along the top."""

import numpy as np

from huegate.core.color.weights import WIDEST_GAP, even_step
from huegate.core.formats.layouts.layout import Record
from huegate.core.formats.parsing.text import to_numbers
from huegate.core.formats.tables.cells import at, column_cells
from huegate.core.formats.tables.down_columns.axis import Axis


def unfolded(headings: list[Record], body: list[Record], axis: Axis) -> tuple[list[Record], list[Record]]:
    """Return the headings and the body with one wavelength in each row. Any other table is returned as it is."""
    if not headings or axis.column:
        return headings, body
    (line, cells), *upper_rows = headings
    offsets = to_numbers([cell for cell in cells[1:] if cell.strip()])
    step = even_step(offsets)
    if not step or offsets[0] != 0 or step * len(offsets) <= WIDEST_GAP:
        return headings, body
    starts = to_numbers(column_cells(body, 0))
    is_short_at_start = len(body[0][1]) < len(offsets) + 1  # Without its empty cells, a value's place is not known.
    if is_short_at_start or not np.allclose(np.diff(starts), step * len(offsets)):
        return headings, body
    rows: list[Record] = []
    for (row_line, values), start in zip(body, starts.tolist(), strict=True):
        for column, offset in enumerate(offsets.tolist(), 1):
            rows.append((row_line, [f"{start + offset:g}", at(values, column)]))
    filled = [index for index, (_, (_, value)) in enumerate(rows) if value.strip()]
    return [(line, [cells[0], ""]), *upper_rows], rows[filled[0] : filled[-1] + 1]
