"""Reading a table with no color in it: Tintometer readings, grades, or other tests alone."""

from collections.abc import Sequence

import numpy as np

from huegate.core.errors import Unavailable
from huegate.core.formats.interpret.wording import CHOOSE_COLUMNS, of_sample
from huegate.core.formats.layouts.answers import signature
from huegate.core.formats.layouts.layout import Record
from huegate.core.formats.layouts.matching import follow, layout_for
from huegate.core.formats.parsing.text import is_blank, to_number
from huegate.core.formats.survey.color_spaces import Space
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.survey.keywords import is_other_test
from huegate.core.formats.survey.margins import Margins, is_keyword
from huegate.core.formats.survey.statements import Statement, Strength, mentions, on_line, says
from huegate.core.formats.tables.cells import at, count_numbers, filled_cells
from huegate.core.formats.tables.colorless_finder import NO_HEADINGS, first_colorless_table
from huegate.core.formats.tables.header import survey
from huegate.core.formats.tables.headings.heading_row import Header
from huegate.core.formats.tables.labels import describe
from huegate.core.formats.tables.records import Records
from huegate.core.formats.tables.results import TEST, has_glasses, heads_limits, heads_units, with_units
from huegate.core.formats.tables.walk import SURVEYED_ROWS
from huegate.core.formats.tables.wording import wrong_cell_count
from huegate.core.messages import Message, message
from huegate.core.patterns import compiled_on_use
from huegate.core.readings.collection import Label
from huegate.core.readings.grades import CELL, SCALES, STACK, cell_in, cell_mentioned, grade, stack_in
from huegate.core.readings.others import is_limit, is_no_value
from huegate.core.vocabulary.lookup import meaning_of

_SIGNED = compiled_on_use(r"(?i)(checked|approved|tested|analy[sz]ed|verified|signed|prepared) by:?")
_BEGINS_LIKE_RESULT = compiled_on_use(r"[\s<>+L-]*\d")
_KEYWORD_AND_NUMBER = compiled_on_use(r"(\D+?)[\s:=]+([\d.,]+)")


def _gives_limits(filled: Sequence[str]) -> bool:
    """Return whether a row is such as `Spec, 3.0 max`. Its name alone is no proof: TOL may be toluene."""
    return heads_limits(filled[0]) and any(map(is_limit, filled[1:]))


def _is_note(filled: Sequence[str], table_width: int) -> bool:
    if len(filled) == 1 and filled[0].startswith("#"):
        return True
    if not filled or table_width < 2:
        return False
    if _gives_limits(filled) or _SIGNED.fullmatch(filled[0]):
        return True
    return len(filled) == 1 and bool(is_keyword(filled[0]) or mentions(filled[0]))


def _is_row_of_units(header: Header, cells: Sequence[str], cells_below: Sequence[str]) -> bool:
    """Return whether a row has no name, and words or the length of a cell over the numbers of the next row."""
    if "name" not in header.labels:
        return False
    name = at(cells, header.labels["name"])
    if not (is_blank(name) or heads_units(name)):
        return False
    if count_numbers(cells) or any(stack_in(cell.strip()) for cell in cells):
        return False
    for index in header.results:
        unit = at(cells, index)
        if is_blank(unit):
            continue
        if not _BEGINS_LIKE_RESULT.match(at(cells_below, index)):
            return False
        if _BEGINS_LIKE_RESULT.match(unit) and not cell_in(unit):
            return False
    return True


def _fault(header: Header, label: Label, cells: Sequence[str]) -> Message | None:
    """Return why a row cannot be read, if it cannot."""
    given = [index for index, result in header.results.items() if result.role != CELL and not is_no_value(cells[index])]
    if header.results and not given and not (label.fields or label.tolerance):
        return message("table.no_result", "the row has no value")
    for index in given:
        text = cells[index].strip()
        if header.results[index].role == STACK and not stack_in(text):
            return message("table.not_lovibond", '"{text}" is not a Lovibond reading like 2.5R 25Y', text=text[:40])
    try:
        for heading, text in label.others:
            if heading in SCALES:
                grade(heading, text)
    except Unavailable as error:
        return error.message
    return None


class ColorlessWalk:
    """Tried where no table has a color. All that follows its headings is a row, unless it is plainly a note."""

    def __init__(self, draft: Draft, margins: Margins, records: Records) -> None:
        self.draft = draft
        self.margins = margins
        self.records = records

    def finds_table(self) -> bool:
        return first_colorless_table(self.records) is not None

    def run(self) -> None:
        draft = self.draft
        header = self._take_header()
        rows_before = len(draft.labels) + len(draft.problems)
        while self.records.peek():
            if rows := self._take_rows(header):
                self._doubt_colors(header, rows)
                self._add(header, rows)
            if self.records.peek():
                self._note(header, *self.records.pop())
        if len(draft.labels) + len(draft.problems) == rows_before:
            draft.empty_table = header.line

    def _take_header(self) -> Header:
        """Take all the lines before the first row: notes, headings and units."""
        draft, records = self.draft, self.records
        table = first_colorless_table(records)
        assert table
        offset, header = table
        draft.separator = records.separator
        notes = [records.pop() for _ in range(offset)]
        answers = None
        if header.line != NO_HEADINGS:
            _, headings = records.pop()
            answers = layout_for(draft, headings)
        follow(draft, answers)
        survey(draft, header, records.ahead(SURVEYED_ROWS), answered=bool(answers))
        next_rows = [cells for _, cells in records.ahead(2)]
        if len(next_rows) == 2 and _is_row_of_units(header, *next_rows):
            header.results = with_units(header.results, next_rows[0])
            notes.append(records.pop())
        for line, cells in notes:
            self._note(header, line, cells)
        return header

    def _note(self, header: Header, line: int, cells: Sequence[str]) -> None:
        """Take in a line outside the table. Around Lovibond readings, a length in any words is their cell."""
        self.margins.line(line, cells)
        if not has_glasses(header.results) or self.draft.ignores("path_length"):
            return
        text = " ".join(filled_cells(cells))
        keyed = _KEYWORD_AND_NUMBER.fullmatch(text[:200])
        bare_number = keyed[2] if keyed and meaning_of("headings", keyed[1]) == "cell" else None
        length = cell_in(bare_number) if bare_number else cell_mentioned(text)
        if length:
            self.draft.state(says(on_line(line), Strength.MENTIONED, path_length=f"{length:g}"))
        elif bare_number:
            self.draft.state([Statement("path_length", (bare_number,), on_line(line), understood=False)])

    def _take_rows(self, header: Header) -> list[Record]:
        """Take the rows up to the next note, and return the good ones, with a cell for each heading."""
        rows: list[Record] = []
        headings = signature(header.headings)
        width = len(headings)
        while record := self.records.peek():
            line, cells = record
            filled = filled_cells(cells)
            if _is_note(filled, width):
                break
            self.records.pop()
            written = signature(cells)
            if written == headings or not filled:
                continue
            if len(written) > width or (len(cells) < width and self.records.separator):
                self.draft.bad_row(line, wrong_cell_count(len(cells), width, cut_off=len(cells) < width))
            else:
                rows.append((line, [*cells, *[""] * (len(header.headings) - len(cells))]))
        return rows

    def _doubt_colors(self, header: Header, rows: Sequence[Record]) -> None:
        """Beside other tests alone, doubt columns that are not understood: they may be the color to be judged."""
        if any(result.role != TEST for result in header.results.values()):
            return
        _, first_row = rows[0]
        numeric = [index for index in header.watched if to_number(first_row[index]) is not None]
        names = [header.name(index) for index in numeric if header.meanings[index].role is None]
        unknown = [name for name in names if not is_other_test(name)]
        for name in unknown[:-2]:  # Two columns hold no color, so the last two need no answer.
            cause = message("table.may_hold_color", 'the columns from "{name}" on may hold a color', name=unknown[0])
            self.draft.doubt(header.line, cause, CHOOSE_COLUMNS, name)

    def _add(self, header: Header, rows: Sequence[Record]) -> None:
        draft = self.draft
        described = describe(draft, self.margins, header, [line for line, _ in rows], [cells for _, cells in rows])
        for row, (line, cells) in enumerate(rows):
            label = described.labels[row]
            if fault := _fault(header, label, cells):
                draft.bad_row(line, of_sample(label.name, fault))
            else:
                draft.add([label], np.empty((1, 0)), Space.NONE, described.said.get(row, ()))
