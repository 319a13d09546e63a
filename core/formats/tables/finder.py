"""Telling where a table begins, and which way it runs."""

from collections.abc import Sequence
from dataclasses import dataclass

from huegate.core.formats.layouts.answers import Answers
from huegate.core.formats.layouts.layout import Record
from huegate.core.formats.layouts.matching import layout_for
from huegate.core.formats.parsing.text import to_number
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.survey.headings import meaning
from huegate.core.formats.tables.by_number import header_by_numbers
from huegate.core.formats.tables.cells import at, count_numbers
from huegate.core.formats.tables.down_columns.axis import Axis, find_axis, joined_headings
from huegate.core.formats.tables.header import find_header
from huegate.core.formats.tables.headings.heading_row import Header
from huegate.core.formats.tables.headings.two_rows import headings_at
from huegate.core.formats.tables.records import HEAD_RECORDS, Records
from huegate.core.formats.tables.wavelength_rows import is_row_of_data

_SIDEWAYS_AXES = ({"L", "a", "b"}, {"L", "C", "h"}, {"X", "Y", "Z"})


@dataclass(frozen=True)
class TableStart:
    """A table that begins at some record.

    A table with one sample a row has a `header`. A table with wavelengths down a column has an `axis`. A table with
    neither lies on its side. `answers` is the layout that fits the table.
    """

    header: Header | None = None
    axis: Axis | None = None
    answers: Answers | None = None
    with_row_above: bool = False  # The line before this record is part of the headings.
    heading_rows: int = 0  # How many records, from this one on, are headings.


class TableFinder:
    """Looks ahead in a stream of records. A `strict` finder sees only tables that are beyond mistake."""

    def __init__(self, draft: Draft, records: Records, strict: bool) -> None:
        self.draft = draft
        self.records = records
        self.strict = strict
        self.loose: list[Record] = []  # Lines since the last table. The last of them may be the next one's headings.

    def _lines_above(self, offset: int) -> list[Record]:
        """Return the last loose lines, and then up to three records before the one at `offset`."""
        above = self.loose[-3:]
        if offset:
            above += self.records.ahead(min(offset, 3), max(offset - 3, 0))
        return above

    def _layout_down_columns(self, above: list[Record], width: int) -> Answers | None:
        """Return the layout that fits the last two lines above as headings, or else the last one."""
        if not (self.draft.options.saved or self.draft.options.layout):
            return None
        nearest_first = [cells for _, cells in reversed(above)]
        for count in (2, 1):
            if answers := layout_for(self.draft, joined_headings(nearest_first[:count], width), down_columns=True):
                return answers
        return None

    def _down_columns(self, above: list[Record], offset: int, cells: Sequence[str]) -> TableStart | None:
        answers = self._layout_down_columns(above, len(cells))
        axis = find_axis(above, self.records, offset, self.strict and not answers, answers)
        return TableStart(axis=axis, answers=answers) if axis else None

    def _without_headings(self, record: Record) -> TableStart | None:
        """Return the table that begins with this row, if the chosen layout is for a file with no headings."""
        chosen = self.draft.options.layout
        if not isinstance(chosen, Answers) or not chosen.columns or chosen.headings:
            return None
        line, cells = record
        header = find_header(self.draft, line, [""] * len(chosen.columns), chosen)
        if header and all(to_number(at(cells, index)) is not None for index in header.value_columns):
            return TableStart(header, answers=chosen)
        return None

    def _names_samples(self, record: Record, offset: int, header: Header) -> bool:
        """Return whether the row has names over columns of spectra: samples may be called 401, 402, … or L, a, b."""
        below = self.records.ahead(2, offset + 1)
        for skipped in (0, 1):  # A row of units may come between.
            axis = find_axis([record, *below[:skipped]], self.records, offset + 1 + skipped, header.covers, None)
            if axis and (axis.headed or not header.covers):
                return True
        return False

    def _is_data(self, above: list[Record], offset: int, header: Header) -> bool:
        """Return whether what was taken for some wavelengths is a row of data, such as masses or counts."""
        neighbours = [cells for _, cells in [*above[-1:], *self.records.ahead(1, offset + 1)]]
        return is_row_of_data(header.headings, header.value_columns, neighbours)

    def _along_rows(self, above: list[Record], offset: int, record: Record) -> TableStart | None:
        line, cells = record
        if sum(bool(cell.strip()) for cell in cells) < 3:
            return None
        rows = headings_at(above[-1] if above else None, record, self.records.peek(offset + 1))
        answers = layout_for(self.draft, rows.headings)
        header = find_header(self.draft, line, rows.headings, answers)
        if not header:
            return None
        if not answers and self.strict and not header.covers:
            return None
        if not answers and self._names_samples(record, offset, header):
            return None
        if not answers and not header.covers and self._is_data(above, offset, header):
            return None
        heading_rows = 2 if rows.with_row_below else 1
        return TableStart(header, answers=answers, with_row_above=rows.with_row_above, heading_rows=heading_rows)

    def _by_numbers(self, offset: int, record: Record) -> TableStart | None:
        if not self.draft.options.columns:
            return None
        start = header_by_numbers(self.draft, record, self.records.peek(offset + 1))
        if start is None:
            return None
        header, heading_rows = start
        return TableStart(header, heading_rows=heading_rows)

    def _sideways(self, offset: int) -> TableStart | None:
        if self.strict:
            return None
        rows = [cells for _, cells in self.records.ahead(3, offset) if count_numbers(cells[1:])]
        axes = {meaning(cells[0].strip(" :")).axis for cells in rows}
        return TableStart() if axes in _SIDEWAYS_AXES else None

    def table_at(self, offset: int) -> TableStart | None:
        """Return the table that begins this many records ahead, if one does."""
        record = self.records.peek(offset)
        if record is None:
            return None
        _, cells = record
        above = self._lines_above(offset)
        return (
            self._down_columns(above, offset, cells)
            or self._without_headings(record)
            or self._along_rows(above, offset, record)
            or self._by_numbers(offset, record)
            or self._sideways(offset)
        )

    def first_table(self) -> tuple[int, TableStart] | None:
        """Return how many records ahead the first table begins, and that table."""
        for offset in range(len(self.records.ahead(HEAD_RECORDS))):
            if table := self.table_at(offset):
                return offset, table
        return None
