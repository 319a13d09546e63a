"""Telling where a table with no color begins, and whether what looks like a color belongs to such a table."""

import re
from collections.abc import Sequence

import numpy as np

from huegate.core.color.weights import coverage_problem
from huegate.core.formats.layouts.layout import Record
from huegate.core.formats.layouts.matching import layout_for
from huegate.core.formats.parsing.text import to_number
from huegate.core.formats.survey.margins import is_keyword
from huegate.core.formats.tables.cells import column_cells, count_numbers, filled_cells
from huegate.core.formats.tables.finder import TableFinder
from huegate.core.formats.tables.header import colorless_header
from huegate.core.formats.tables.headings.heading_row import Header
from huegate.core.formats.tables.headings.limit_columns import lists_standards
from huegate.core.formats.tables.headings.roles import results_in
from huegate.core.formats.tables.records import HEAD_RECORDS, Records
from huegate.core.readings.grades import CELL, STACK, stack_in

NO_HEADINGS = 0  # The line of the header of Lovibond readings that have no headings over them.
_LONGEST_SCAN = 10_000  # Rows within which a spectrum shows that it covers the visible range.


def _is_stack(cell: str) -> bool:
    return len(stack_in(cell.strip())) > 1


def _headings_for_bare_stack(cells: Sequence[str], separator: str | None) -> list[str] | None:
    """Return headings for a row that is only a Lovibond reading such as `2.5R 25Y`, with or without a name."""
    stacks = [_is_stack(cell) for cell in cells]
    if stacks == [True]:
        return [STACK]
    split_at_decimal_comma = separator == "," and re.match(r"\d,\d+(?![.\d])", f"{cells[0][-1:]},{cells[-1]}")
    if stacks == [False, True] and not split_at_decimal_comma:
        return ["name", STACK]
    return None


def _is_one_column(below: Sequence[Record]) -> bool:
    """Return whether the first row that is no keyword has one value. If not, it is wider or has another separator."""
    rows = [cells for _, cells in below]
    first_row = next((cells for cells in rows if not is_keyword(cells[0])), rows[0])
    text = "\t".join(filled_cells(first_row))
    return bool(stack_in(text) or re.fullmatch(r"[^,;\t]*|[\d,]+", text))


def _header_at(records: Records, offset: int) -> Header | None:
    """Return the header that the record at `offset` makes for grades or other tests, if it makes one."""
    draft = records.draft
    line, cells = records.ahead(1, offset)[0]
    below = records.ahead(20, offset + 1)
    if headings := _headings_for_bare_stack(cells, records.separator):
        return colorless_header(draft, NO_HEADINGS, headings, None)
    if any(map(_is_stack, cells)) or count_numbers(cells) or not below:
        return None
    if len(cells) == 1 and not _is_one_column(below):
        return None  # This is a title.
    header = colorless_header(draft, line, cells, layout_for(draft, cells))
    if draft.expectation.library and lists_standards(header, below):
        return header
    if any(result.role != CELL for result in results_in(draft, header, below).values()):
        return header
    # While the standard is unknown, so are its tests. A column that names the standard lets the file be routed.
    names_standards = len(cells) > 2 and any(column.role == "standard" for column in header.meanings)
    return header if names_standards and draft.expectation.tests is None else None


def _is_note(filled: Sequence[str]) -> bool:
    if not filled or stack_in(filled[-1]):
        return False
    return is_keyword(filled[0]) or (len(filled) == 1 and to_number(filled[0]) is None)


def _is_title(records: Records, offset: int) -> bool:
    """Return whether a line such as `Lovibond color` stands over wider headings, with only notes between."""
    _, title_cells = records.ahead(1, offset)[0]
    width = len(filled_cells(title_cells))
    for lower_offset, (_, cells) in enumerate(records.ahead(10, offset + 1), offset + 1):
        filled = filled_cells(cells)
        if len(filled) > width:
            header = _header_at(records, lower_offset)
            if header and header.line != NO_HEADINGS:
                return True
        if not _is_note(filled):
            return False
    return False


def first_colorless_table(records: Records, within: int = HEAD_RECORDS) -> tuple[int, Header] | None:
    """Return how many records ahead the first table of grades or other tests begins, and its header."""
    for offset in range(len(records.ahead(within))):
        header = _header_at(records, offset)
        if header and (header.line == NO_HEADINGS or not _is_title(records, offset)):
            return offset, header
    return None


def _results_above(records: Records, offset: int) -> Header | None:
    """Return the header of grades or tests that stands before the record at `offset`, if there is one."""
    table = first_colorless_table(records, offset)
    if table is None:
        return None
    _, header = table
    return header if results_in(records.draft, header, records.ahead(20, offset)) else None


def _numbers_its_samples(records: Records, offset: int, column: int) -> bool:
    """Return whether what look like wavelengths, from `offset` on, are batches 401, 402, … beside grades."""
    header = _results_above(records, offset)
    if header is None:
        return False
    numbers = map(to_number, column_cells(records.ahead(_LONGEST_SCAN, offset), column))
    distinct = np.unique([number for number in numbers if number is not None])
    is_label = column < len(header.meanings) and header.meanings[column].role in ("name", "lot")
    return is_label or len(distinct) < 3 or bool(coverage_problem(distinct))


def finds_color(finder: TableFinder) -> bool:
    """Return whether there is a table of colors, and not only numbers like wavelengths in a table that has none."""
    first = finder.first_table()
    if first is None:
        return False
    offset, table = first
    if table.answers:
        return True
    if table.axis and not table.axis.headed:
        return not _numbers_its_samples(finder.records, offset, table.axis.column)
    if table.header and not table.header.covers:
        return _results_above(finder.records, offset) is None
    return True
