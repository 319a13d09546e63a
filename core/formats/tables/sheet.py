"""A walk down a text or a sheet, which gives each line to a table or to the margins."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from huegate.core.formats.answers import Answers, signature
from huegate.core.formats.draft import Draft
from huegate.core.formats.headings import SHORTEST, meaning
from huegate.core.formats.keywords import role_of
from huegate.core.formats.layout import Record
from huegate.core.formats.margins import Margins, is_keyword
from huegate.core.formats.saved import follow, layout_for
from huegate.core.formats.statements import mentions, wholly
from huegate.core.formats.summaries import mark_of
from huegate.core.formats.tables.columns import Start, at, find_start, heading_rows, joined_headings
from huegate.core.formats.tables.header import Header, find_header, survey
from huegate.core.formats.tables.records import Records
from huegate.core.formats.tables.results import with_units
from huegate.core.formats.tables.rows import RowReader
from huegate.core.formats.tables.series import read_columns
from huegate.core.formats.tables.stacked import headings_at
from huegate.core.formats.text import is_blank, shape, to_number
from huegate.core.vocabulary.lookup import fold, meaning_of

HEAD_RECORDS = 300  # The first table must begin within this many lines that are not empty.
_SURVEYED_ROWS = 200
_ERROR_CELL = re.compile(r"#[A-Z/0]+[!?A]|#{3}")
_NO_UNIT = re.compile(r"[(\[]?[-–/°]?[)\]]?")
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


def _numbers(cells: Sequence[str]) -> int:
    return sum(to_number(cell) is not None for cell in cells)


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
        axes = {meaning(at(cells, 0).strip(" :")).axis for _, cells in three if _numbers(cells[1:])}
        return Found() if axes in _SIDEWAYS else None

    def finds_table(self) -> bool:
        return any(self.table_at(offset) for offset in range(len(self.records.ahead(HEAD_RECORDS))))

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
        first = [record for record in records.ahead(_SURVEYED_ROWS) if _is_numeric(header, record[1])]
        if records.separator is None:  # In a sheet, cells beside the table are columns without a heading.
            extra = max((len(cells) for _, cells in first), default=0) - len(header.headings)
            header.headings, header.meanings = (
                [*header.headings, *[""] * extra],
                header.meanings + [meaning("")] * extra,
            )
        survey(draft, header, first, answered=bool(opening.answers))
        if (below := records.peek()) and header.results and _is_row_of_units(header, *below):
            header.results = with_units(header.results, below[1])
            self.margins.line(*records.pop())
        reader, body = RowReader(draft, self.margins, header), _Body(self, header, first)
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
    return set(values) <= {"=", ":"} or (wordy and not _numbers(values))


def _is_row_of_units(header: Header, line: int, cells: Sequence[str]) -> bool:
    name = at(cells, header.labels.get("name", 0)).strip()
    if line != header.line + 1 or (fold(name) and role_of(name) != "conditions") or _numbers(cells):
        return False
    return all(_NO_UNIT.fullmatch(at(cells, index).strip()) for each in header.sets for index in each.columns)


def _is_numeric(header: Header, cells: Sequence[str]) -> bool:
    """Whether a record has numbers where a reading has, and is no row of wavelengths."""
    first, *_, last = columns = header.value_columns
    if (number := to_number(at(cells, first))) is None or to_number(at(cells, last)) is None:
        return False
    return number < SHORTEST or sum(meaning(at(cells, index)).nm is not None for index in columns[:4]) < 3


class _Body:
    """The lines under a row of headings, up to the next table."""

    def __init__(self, walk: Walk, header: Header, first: Sequence[Record]) -> None:
        self.walk, self.header, self.ended, self.last_line = walk, header, False, header.line
        self.usual = Counter(len(cells) for _, cells in first).most_common(1)[0][0] if len(first) > 2 else 0
        self.name = header.labels.get("name", 0)
        self.shapes = {shape(at(cells, self.name).strip()) for _, cells in first}
        self.named = len(signature(header.headings)) or len(header.headings)
        remarks = [not heading.strip() or role_of(heading) == "remark" for heading in header.headings]
        self.needed = max([*header.value_columns, *(i for i, remark in enumerate(remarks) if not remark)]) + 1
        self.first, *_, self.last = header.value_columns

    def _is_note(self, line: int, cells: Sequence[str]) -> bool:
        """Whether a line that is not a whole reading is no reading at all, and not one that went wrong."""
        filled = [cell.strip() for cell in cells if not is_blank(cell)]
        values = [at(cells, index).strip() for each in self.header.sets for index in each.columns]
        title = "".join(filled[:1])
        undefined = meaning_of("rows", title) == "sd" and _ERROR_CELL.search(" ".join(values))
        if (undefined or meaning_of("stock_phrases", title) == "limits") and not _numbers(values):
            return True  # Limits in words, or the SD of one reading.
        if any(not is_blank(at(cells, index)) for index in self.header.results) and not any(values):
            return False
        if not filled or _ERROR_CELL.search(" ".join(values)) or _numbers(values) > 1:
            return not filled
        name = at(cells, self.name).strip()
        if _is_row_of_units(self.header, line, cells):
            return True
        if is_keyword(filled[0]) or (mark_of(filled[0]) and not (name and shape(name) in self.shapes)):
            return bool(re.search("[:=：#]", filled[0])) or shape(name) not in self.shapes
        if _numbers(values) or (name and shape(name) in self.shapes):
            return False
        if wholly(filled[0]) or (len(filled) == 1 and mentions(filled[0])):
            return True
        short = len(name.split()) < 4 and filled[0] == name
        return not ((short and (line == self.last_line + 1 or len(filled) > 1)) or sum(map(bool, values)) > 2)

    def _heads_something_else(self, cells: Sequence[str]) -> bool:
        """Whether a line has words of its own over numbers that follow, as the headings of some other table do."""
        words = {cell.strip() for cell in cells if cell.strip()}
        below = self.walk.records.peek(1)
        distinct = len(words) > 2 and len(words) == sum(bool(cell.strip()) for cell in cells)
        return (
            distinct and not _numbers(cells) and bool(below and _numbers(below[1])) and not any("#" in w for w in words)
        )

    def _whole(self, line: int, cells: Sequence[str]) -> Record | None:
        """The record with a cell for each heading. In text of any other length, values may have slipped sideways."""
        count, width, in_sheet = len(cells), len(self.header.headings), self.walk.records.separator is None
        if count < width and (in_sheet or count >= self.needed):
            return line, [*cells, *[""] * (width - count)]
        if count > width and in_sheet:
            self.walk.loose.append((line, cells[width:]))
        spare = all(map(is_blank, cells[self.named :])) and (count == self.usual or self.needed == self.named)
        if count == width or (count > width and (in_sheet or spare)):
            return line, cells
        hint = "is it cut off" if count < width else "is a decimal comma or a name with a comma unquoted"
        self.walk.draft.bad_row(line, f"there are {count} cells under {self.named} headings ({hint}?)")
        return None

    def rows(self) -> Iterator[Record]:
        """The records up to the next note, the next table, or a place from which the quick way can be tried."""
        walk, records, width = self.walk, self.walk.records, len(self.header.headings)
        first, last = self.first, self.last

        def is_plain(cells: Sequence[str]) -> bool:
            try:
                return len(cells) == width and float(cells[first].replace(",", ".")) < SHORTEST and cells[last] != ""
            except ValueError:
                return False

        while record := records.peek():
            line, cells = record
            if is_plain(cells):
                yield from (run := records.pop_while(is_plain))
                line = run[-1][0]
            elif signature(cells) == signature(self.header.headings):
                records.pop()  # Files that were joined repeat their header.
            elif ((found := walk.table_at(0)) and not (found.rows == 0 and _is_numeric(self.header, cells))) or (
                not _is_numeric(self.header, cells) and self._leads_on(cells)
            ):
                break
            elif not _is_numeric(self.header, cells) and self._is_note(line, cells):
                walk.loose.append(records.pop())
                return
            elif whole := self._whole(*records.pop()):
                yield whole
            self.last_line = line
            if records.at_rest:
                return
        self.ended = True

    def _leads_on(self, cells: Sequence[str]) -> bool:
        """Whether a line is the title or the headings of what follows, so that this table has ended."""
        if self._heads_something_else(cells):
            return True
        following = (self.walk.table_at(offset) for offset in (1, 2))
        found = next(filter(None, following), None)
        below = self.walk.records.peek(1)
        own = shape(at(cells, self.name).strip()) in self.shapes or any("#" in cell[:1] for cell in cells[1:])
        return bool(found and below and not _numbers(cells) and not own and not _is_numeric(self.header, below[1]))
