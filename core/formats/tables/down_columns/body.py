"""The rows that have wavelengths: where they end, and how they divide into samples."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from huegate.core.formats import limits
from huegate.core.formats.layouts.layout import Record
from huegate.core.formats.parsing.text import is_blank
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.tables.cells import at, column_cells, count_numbers, filled_cells
from huegate.core.formats.tables.down_columns.axis import Axis, has_repeats, wavelength_in
from huegate.core.formats.tables.down_columns.series import SeriesTable
from huegate.core.formats.tables.headings.value_sets import RESTART_NM
from huegate.core.formats.tables.records import Records
from huegate.core.formats.tables.wording import quoted_cell
from huegate.core.messages import Message, message

_RESUMES_WITHIN_NM = 60


def _wavelength_of_row(cells: Sequence[str], axes: set[int]) -> float | None:
    """Return the row's first wavelength, or None if some column of wavelengths holds anything else."""
    wavelengths = [wavelength_in(cells[index]) for index in axes if not is_blank(at(cells, index))]
    return wavelengths[0] if wavelengths and None not in wavelengths else None


def _resumes(record: Record | None, axes: set[int], last_nm: float) -> bool:
    """Return whether the spectrum goes on in this record."""
    nm = _wavelength_of_row(record[1], axes) if record else None
    return abs(nm - last_nm) <= _RESUMES_WITHIN_NM if nm else False


def _bad_wavelength(cells: Sequence[str], axes: set[int]) -> Message:
    """Return why a row has no wavelength, naming the first cell that should hold one and holds something else."""
    for index in sorted(axes):
        text = quoted_cell(at(cells, index))
        if text and wavelength_in(cells[index]) is None:
            return message(
                "table.wavelength_not_number", '"{text}" in the wavelength column is not a number', text=text
            )
    return message("table.wavelength_missing", "the value in the wavelength column is missing")


def take_body(draft: Draft, records: Records, axes: set[int]) -> tuple[list[Record], list[Record]]:
    """Take the records that have wavelengths in the columns `axes`. Return them, and any notes among them."""
    body: list[Record] = []
    notes: list[Record] = []
    last_nm = 0.0
    while record := records.peek():
        line, cells = record
        nm = _wavelength_of_row(cells, axes)
        adjoins = not body or line == body[-1][0] + 1
        # After a gap, a number alone may be a sample's name at the head of a log.
        if nm is not None and (adjoins or (abs(nm - last_nm) <= RESTART_NM and len(filled_cells(cells)) > 1)):
            body.append(records.pop())
            last_nm = nm
            limits.check(len(body), limits.WAVELENGTHS, "wavelengths", draft.source)
            continue
        following = records.peek(1)
        if nm is not None:
            break
        if not body:  # The table was found by one column of wavelengths, and another holds something else.
            raise draft.error(line, _bad_wavelength(cells, axes))
        resumes = _resumes(following, axes, last_nm)
        begins_with_word = at(cells, min(axes)).strip()[:1].isalpha()
        number_count = count_numbers(cells)
        is_mostly_numbers = number_count > 0 and 2 * number_count >= len(body[-1][1])
        if is_mostly_numbers and not begins_with_word and (resumes or adjoins):
            raise draft.error(line, _bad_wavelength(cells, axes))
        if not resumes:
            break
        notes.append(records.pop())
    return body, notes


def _filled_width(cells: Sequence[str]) -> int:
    return max(index for index, cell in enumerate(cells) if cell.strip()) + 1


def refuse_wide_rows(draft: Draft, body: list[Record], headings: list[Record], axis: Axis) -> None:
    """Refuse a text in which a row is wider than the headings, since its values may have slipped sideways."""
    allowed = max([axis.column + 2, *(len(cells) for _, cells in headings)])
    _, first_cells = body[0]
    names_no_series = all(len(filled_cells(cells)) == 1 for _, cells in headings)
    has_decimal_points = any("." in cell for cell in first_cells)
    if not axis.headed or (names_no_series and has_decimal_points):
        allowed = max(allowed, _filled_width(first_cells))
    for line, cells in body:
        width = _filled_width(cells)
        if width > allowed:
            cause = message(
                "table.row_too_wide",
                "there are {cells} cells where {allowed} belong (is a decimal comma unquoted?)",
                cells=width,
                allowed=allowed,
            )
            raise draft.error(line, cause)


def split_into_parts(body: list[Record], table: SeriesTable, axis: Axis) -> list[list[Record]]:
    """Return the rows of each sample of a long table, in which the wavelengths repeat. Any other table is one part."""
    if not has_repeats(column_cells(body, axis.column)):
        return [body]
    key_columns = [index for index, role in table.keys.items() if role != "unused"]
    groups: dict[tuple[str, ...], list[Record]] = {}
    for record in body:
        _, cells = record
        key = tuple(at(cells, index).strip() for index in key_columns)
        groups.setdefault(key, []).append(record)
    parts = []
    for group in groups.values():
        steps = np.diff([wavelength_in(cell) or np.nan for cell in column_cells(group, axis.column)])
        restarts = (np.flatnonzero(np.abs(steps) > RESTART_NM) + 1).tolist()
        parts += [group[start:end] for start, end in pairwise([0, *restarts, len(group)])]
    return parts
