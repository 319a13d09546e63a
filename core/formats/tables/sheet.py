"""A walk down a text or a sheet, which gives each line to a table or to the margins."""

from collections.abc import Sequence
from typing import NamedTuple

from huegate.core.formats.layouts.answers import Answers, signature
from huegate.core.formats.layouts.layout import Record
from huegate.core.formats.layouts.matching import follow, layout_for
from huegate.core.formats.parsing.text import to_number
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.survey.headings import meaning
from huegate.core.formats.survey.keywords import role_of
from huegate.core.formats.survey.margins import Margins
from huegate.core.formats.tables.body import Body, count_numbers, is_numeric, is_row_of_units
from huegate.core.formats.tables.columns import Start, at, find_start, heading_rows, joined_headings
from huegate.core.formats.tables.header import Header, find_header, survey
from huegate.core.formats.tables.records import Records
from huegate.core.formats.tables.results import with_units
from huegate.core.formats.tables.rows import RowReader
from huegate.core.formats.tables.series import read_columns
from huegate.core.formats.tables.stacked import headings_at
from huegate.core.vocabulary.lookup import meaning_of

HEAD_RECORDS = 300  # The first table must begin within this many lines that are not empty.
_SURVEYED_ROWS = 200
_SIDEWAYS = ({"L", "a", "b"}, {"L", "C", "h"}, {"X", "Y", "Z"})


class Found(NamedTuple):
    """A table that begins at some record: its `header`, or the `start` of its wavelengths, or else it lies on its side.

    It takes `above` of the lines before it and `rows` from there on as its headings.
    """

    header: Header | None = None
    start: Start | None = None
    answers: Answers | None = None
    above: int = 0
    rows: int = 0


class Walk:
    """A `strict` walk sees only tables that are beyond mistake. The other kind is tried if there is none."""

    def __init__(self, draft: Draft, margins: Margins, records: Records, strict: bool) -> None:
        self.draft, self.margins, self.records, self.strict = draft, margins, records, strict
        self.loose: list[Record] = []  # Lines since the last table, of which the last may be the next one's headings.

    def _above(self, offset: int) -> list[Record]:
        return (
            [*self.loose[-3:], *self.records.ahead(min(offset, 3), max(offset - 3, 0))] if offset else self.loose[-3:]
        )

    def _down_columns(self, above: list[Record], offset: int, cells: Sequence[str]) -> Found | None:
        answers = None
        if self.draft.options.saved or self.draft.options.layout:
            rows = [[row for _, row in above[::-1][:count]] for count in (2, 1)]
            found = (layout_for(self.draft, joined_headings(each, len(cells)), down_columns=True) for each in rows)
            answers = next(filter(None, found), None)
        start = find_start(above, self.records, offset, self.strict and not answers, answers)
        return start and Found(start=start, answers=answers)

    def _along_rows(self, above: list[Record], offset: int, record: Record) -> Found | None:
        chosen = self.draft.options.layout
        if isinstance(chosen, Answers) and chosen.columns and not chosen.headings:  # A file with no headings.
            header = find_header(self.draft, record[0], [""] * len(chosen.columns), chosen)
            if header and all(to_number(at(record[1], index)) is not None for index in header.value_columns):
                return Found(header, answers=chosen)
        if sum(bool(cell.strip()) for cell in record[1]) < 3:
            return None
        headings, upper, lower = headings_at(above[-1] if above else None, record, self.records.peek(offset + 1))
        answers = layout_for(self.draft, headings)
        header = find_header(self.draft, record[0], headings, answers)
        if not header or not (header.covers or answers or not self.strict):
            return None
        # Samples may be numbered 401, 402, …, or be called L, a, b.
        below = self.records.ahead(2, offset + 1)
        starts = (find_start([record, *below[:n]], self.records, offset + 1 + n, header.covers, None) for n in (0, 1))
        if not answers and any(start and (start.headed or not header.covers) for start in starts):
            return None
        return Found(header, answers=answers, above=upper, rows=1 + lower)

    def table_at(self, offset: int) -> Found | None:
        """The table that begins this many records ahead, if one does."""
        if (record := self.records.peek(offset)) is None:
            return None
        above = self._above(offset)
        if opening := self._down_columns(above, offset, record[1]) or self._along_rows(above, offset, record):
            return opening
        three = [] if self.strict else self.records.ahead(3, offset)
        axes = {meaning(at(cells, 0).strip(" :")).axis for _, cells in three if count_numbers(cells[1:])}
        return Found() if axes in _SIDEWAYS else None

    def first_table(self) -> tuple[int, Found] | None:
        """With how many records ahead it begins."""
        tables = ((offset, self.table_at(offset)) for offset in range(len(self.records.ahead(HEAD_RECORDS))))
        return next(((offset, table) for offset, table in tables if table), None)

    def _to_margins(self, keep: int = 0) -> None:
        for line, cells in self.loose[: len(self.loose) - keep]:
            self.margins.line(line, [" ".join(cells)] if self.records.separator == " " else cells)
        del self.loose[: len(self.loose) - keep]

    def run(self) -> None:
        self.draft.separator = self.records.separator
        while self.records.peek():
            if not (opening := self.table_at(0)):
                self.loose.append(self.records.pop())
                if len(self.loose) > 2 * HEAD_RECORDS:
                    self._to_margins(HEAD_RECORDS)
                continue
            follow(self.draft, opening.answers)
            if opening.header:
                del self.loose[len(self.loose) - opening.above :]
                self._to_margins()
                self._read_rows(opening, opening.header)
            elif opening.start:
                self._read_columns(opening, opening.start)
            else:
                self._read_sideways()
        self._to_margins()

    def _read_columns(self, opening: Found, start: Start) -> None:
        headings = heading_rows(self.loose, start, self.records.ahead(1)[0][1])
        above, self.loose = [record for record in self.loose if record not in headings], []
        if self.records.separator == " ":
            self.loose, above = above, []
            self._to_margins()
        strict = Walk(self.draft, self.margins, self.records, strict=True)
        read_columns(
            self.draft,
            self.margins,
            above,
            headings,
            self.records,
            start,
            opening.answers,
            lambda n: bool(strict.table_at(n)),
        )

    def _read_sideways(self) -> None:
        """L, a and b each have a line, and each sample a column."""
        width = len(signature(self.records.ahead(1)[0][1]))
        lines: list[Record] = []
        while (
            self.loose
            and len(signature(self.loose[-1][1])) == width
            and (width > 2 or role_of(self.loose[-1][1][0]) == "name")
        ):
            lines.insert(0, self.loose.pop())
        self._to_margins()
        while (
            (record := self.records.peek())
            and len(signature(record[1])) > 1
            and (not lines or record[0] <= lines[-1][0] + 2)
        ):
            if meaning(record[1][0]).axis and any(cells[0] == record[1][0] for _, cells in lines):
                break
            lines.append(self.records.pop())
        keys = [cells[0].strip(" :") for _, cells in lines]
        columns = range(1, max(len(signature(cells)) for _, cells in lines))
        rows = [(lines[0][0], [at(cells, index) for _, cells in lines]) for index in columns]
        if not (header := find_header(self.draft, lines[0][0], keys)):
            self.loose += lines
            return
        for row in [row for row in rows if _describes(row[1], header)]:
            rows.remove(row)
            self.margins.line(row[0], [cell for cell in row[1] if cell.strip(" =:")], readings=False)
        titles = [meaning_of("rows", cells[0]) or role_of(cells[0]) for _, cells in rows]
        if {"min", "max", "verdict"} <= set(titles):  # Beside a Result, these are limits and no summary.
            rows = [
                (line, [f"{cells[0]} limit" if title in ("min", "max") else cells[0], *cells[1:]])
                for title, (line, cells) in zip(titles, rows, strict=True)
            ]
        survey(self.draft, header, rows)
        RowReader(self.draft, self.margins, header).read(rows, self.records.total_lines)

    def _read_rows(self, opening: Found, header: Header) -> None:
        draft, records = self.draft, self.records
        for _ in range(opening.rows):
            records.pop()
        first = [record for record in records.ahead(_SURVEYED_ROWS) if is_numeric(header, record[1])]
        if records.separator is None:  # In a sheet, cells beside the table are columns without a heading.
            extra = max((len(cells) for _, cells in first), default=0) - len(header.headings)
            header.headings, header.meanings = (
                [*header.headings, *[""] * extra],
                header.meanings + [meaning("")] * extra,
            )
        survey(draft, header, first, answered=bool(opening.answers))
        if (below := records.peek()) and header.results and is_row_of_units(header, *below):
            header.results = with_units(header.results, below[1])
            self.margins.line(*records.pop())
        reader, body = RowReader(draft, self.margins, header), Body(self, header, first)
        before = len(draft.labels) + len(draft.problems)
        while not body.ended:
            while (block := records.plain_block()) and not self.loose:
                if not reader.read_plain(*block, records.separator or ""):
                    break
                body.last_line = block[0] + len(block[1]) - 1
                draft.progress("Reading", min(body.last_line / records.total_lines, 1))
            if block:
                records.put_back(*block)
            reader.read(body.rows(), records.total_lines)
            if self.loose and not body.ended:
                self._to_margins()
        if len(draft.labels) + len(draft.problems) == before:
            draft.empty_table = draft.empty_table or header.line


def _describes(cells: Sequence[str], header: Header) -> bool:
    """Whether a column of a table on its side holds units, methods or limits in words, as on a certificate."""
    title = cells[0] if 0 not in header.value_columns else ""
    wordy = role_of(title) in ("conditions", "tolerance") or meaning_of("stock_phrases", title) == "limits"
    values = [cells[index].strip() for index in header.value_columns]
    return set(values) <= {"=", ":"} or (wordy and not count_numbers(values))
