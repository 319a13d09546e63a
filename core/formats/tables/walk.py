"""A walk down a text or a sheet, which gives each line to a table or to the margins."""

from collections.abc import Sequence

from huegate.core.formats.layouts.answers import Answers
from huegate.core.formats.layouts.layout import Record
from huegate.core.formats.layouts.matching import follow
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.survey.headings import meaning
from huegate.core.formats.survey.margins import Margins
from huegate.core.formats.tables.body import Body, is_numeric, is_row_of_units
from huegate.core.formats.tables.down_columns.axis import Axis, heading_rows
from huegate.core.formats.tables.down_columns.read import read_columns
from huegate.core.formats.tables.finder import TableFinder, TableStart
from huegate.core.formats.tables.header import survey
from huegate.core.formats.tables.headings.heading_row import Header
from huegate.core.formats.tables.records import HEAD_RECORDS, Records
from huegate.core.formats.tables.results import with_units
from huegate.core.formats.tables.rows import RowReader
from huegate.core.formats.tables.sideways import read_sideways, take_lines_above, take_lines_below

SURVEYED_ROWS = 200


def _widen(header: Header, rows: Sequence[Record]) -> None:
    """Give the header a column without a heading for each cell that stands beside the table."""
    extra = max((len(cells) for _, cells in rows), default=0) - len(header.headings)
    header.headings = [*header.headings, *[""] * extra]
    header.meanings = header.meanings + [meaning("")] * extra


def _rows_read(draft: Draft) -> int:
    return len(draft.labels) + len(draft.problems) + len(draft.not_measured)


class Walk:
    """Reads every table. A `strict` walk sees only tables that are beyond mistake; the other kind is tried next."""

    def __init__(self, draft: Draft, margins: Margins, records: Records, strict: bool) -> None:
        self.draft = draft
        self.margins = margins
        self.records = records
        self.finder = TableFinder(draft, records, strict)

    def run(self) -> None:
        self.draft.separator = self.records.separator
        while self.records.peek():
            table = self.finder.table_at(0)
            if table is None:
                self.finder.loose.append(self.records.pop())
                if len(self.finder.loose) > 2 * HEAD_RECORDS:
                    self._loose_to_margins(keep=HEAD_RECORDS)
                continue
            follow(self.draft, table.answers)
            if table.header:
                self._read_rows(table, table.header)
            elif table.axis:
                self._read_columns(table.axis, table.answers)
            else:
                self._read_sideways()
        self._loose_to_margins()

    def _to_margins(self, lines: Sequence[Record]) -> None:
        for line, cells in lines:
            self.margins.line(line, [" ".join(cells)] if self.records.separator == " " else cells)

    def _loose_to_margins(self, keep: int = 0) -> None:
        """Give the loose lines to the margins, but for the last `keep` of them."""
        count = len(self.finder.loose) - keep
        self._to_margins(self.finder.loose[:count])
        del self.finder.loose[:count]

    def _next_cells(self) -> Sequence[str]:
        _, cells = self.records.ahead(1)[0]
        return cells

    def _read_columns(self, axis: Axis, answers: Answers | None) -> None:
        headings = heading_rows(self.finder.loose, axis, self._next_cells())
        above = [record for record in self.finder.loose if record not in headings]
        self.finder.loose.clear()
        if self.records.separator == " ":  # The words of a note do not stand over the columns.
            self._to_margins(above)
            above = []
        strict_finder = TableFinder(self.draft, self.records, strict=True)
        read_columns(strict_finder, self.margins, above, headings, axis, answers)

    def _read_sideways(self) -> None:
        above = take_lines_above(self.finder.loose, self._next_cells())
        self._loose_to_margins()
        lines = take_lines_below(self.records, above)
        if not read_sideways(self.draft, self.margins, lines, self.records.total_lines):
            self.finder.loose += lines

    def _survey_rows(self, table: TableStart, header: Header) -> list[Record]:
        """Take the table's headings and its row of units, and complete the header. Return the first readings."""
        records = self.records
        for _ in range(table.heading_rows):
            records.pop()
        first_rows = [(line, cells) for line, cells in records.ahead(SURVEYED_ROWS) if is_numeric(header, cells)]
        if records.separator is None:
            _widen(header, first_rows)
        survey(self.draft, header, first_rows, answered=bool(table.answers))
        below = records.peek()
        if below and header.results and is_row_of_units(header, *below):
            line, units = records.pop()
            header.results = with_units(header.results, units)
            self.margins.line(line, units)
        return first_rows

    def _read_flawless_lines(self, reader: RowReader, body: Body) -> None:
        """Read blocks of whole lines, which is the quick way, up to the first block that has a flaw."""
        records = self.records
        while block := records.pop_lines():
            if self.finder.loose or not reader.read_plain(block.first_line, block.texts, records.separator or ""):
                records.put_back(block)
                return
            body.last_line = block.first_line + len(block.texts) - 1
            self.draft.progress("Reading", min(body.last_line / records.total_lines, 1))

    def _read_rows(self, table: TableStart, header: Header) -> None:
        draft = self.draft
        if table.with_row_above:
            self.finder.loose.pop()
        self._loose_to_margins()
        body = Body(self.finder, header, self._survey_rows(table, header))
        reader = RowReader(draft, self.margins, header)
        rows_before = _rows_read(draft)
        while not body.ended:
            self._read_flawless_lines(reader, body)
            reader.read(body.rows(), self.records.total_lines)
            if not body.ended:
                self._loose_to_margins()
        if _rows_read(draft) == rows_before and not draft.empty_table:
            draft.empty_table = header.line
