"""Reading records that have one sample each, as their header says."""

from collections.abc import Iterable, Sequence
from itertools import chain, islice, repeat
from operator import itemgetter

import numpy as np

from huegate.core.arrays import BLOCK_ROWS, FloatArray, distinct
from huegate.core.color.weights import coverage_problem, even_step
from huegate.core.formats.layouts.layout import Record
from huegate.core.formats.parsing.text import is_blank, is_missing, is_placeholder, may_have_units, to_numbers, units_of
from huegate.core.formats.survey.color_spaces import Space
from huegate.core.formats.survey.draft import Check, Draft
from huegate.core.formats.survey.headings import SHORTEST
from huegate.core.formats.survey.margins import Margins
from huegate.core.formats.survey.number_sets import Reading, ValueSet
from huegate.core.formats.survey.statements import Said, unit
from huegate.core.formats.tables.claims import with_own_claims
from huegate.core.formats.tables.headings.heading_row import Header
from huegate.core.formats.tables.headings.limit_columns import limits_a_result
from huegate.core.formats.tables.labels import RowDescriptions, Rows, describe
from huegate.core.formats.tables.results import TEST
from huegate.core.formats.tables.wording import IN_THE_CELLS, quoted_cell
from huegate.core.messages import Message, figures, message
from huegate.core.readings.batch import visible
from huegate.core.readings.collection import Label
from huegate.core.readings.grades import CELL
from huegate.core.readings.others import is_no_value

Checks = list[tuple[Check, FloatArray]]


def said_by_units(cells: Sequence[str]) -> Said:
    """Return what the units in the cells of one reading say."""
    if not may_have_units(cells):
        return ()
    return tuple(dict.fromkeys(statement for text in units_of(cells) for statement in unit(text, IN_THE_CELLS) or ()))


def _cells_in(rows: Rows, columns: Sequence[int]) -> list[str]:
    """Return the cells of several columns, row after row."""
    return list(chain.from_iterable(map(itemgetter(*columns), rows)))


def checks_of(reading: Reading, rows: Rows) -> Checks:
    """Return each of a reading's checks with its three numbers for each row."""
    return [
        (check, to_numbers(_cells_in(rows, value_set.columns)).reshape(-1, 3)) for check, value_set in reading.checks
    ]


def _bad_value(cell: str, value_set: ValueSet, position: int) -> Message:
    column = (
        value_set.space.label.split(", ")[position] if value_set.space else figures(f"{value_set.grid[position]:g} nm")
    )
    if text := quoted_cell(cell):
        return message("table.value_not_number", '"{text}" under {column} is not a number', text=text, column=column)
    return message("table.value_missing", "the value under {column} is missing", column=column)


def _has_row_of_wavelengths(values: FloatArray) -> bool:
    steps = np.diff(values[values[:, 0] >= SHORTEST])
    return bool(((steps > 0).all(axis=1) | (steps < 0).all(axis=1)).any())


def _rows_by_said(
    value_set: ValueSet, described: RowDescriptions, rows: Rows, wanted: Sequence[int], has_units: bool
) -> dict[Said, Sequence[int]]:
    """Group the `wanted` rows by what their own cells say of them."""
    if not described.said and not has_units:
        return {(): wanted}
    groups: dict[Said, list[int]] = {}
    for row in wanted:
        said = described.said.get(row, ())
        if has_units:
            said += said_by_units([rows[row][index] for index in value_set.columns])
        groups.setdefault(said, []).append(row)
    return dict(groups)


def _may_be_left_out(cell: str, value_set: ValueSet, position: int) -> bool:
    """Return whether a cell that has no number stands for no value. Outside 400–700 nm, any placeholder does."""
    if is_missing(cell):
        return True
    return value_set.space is None and not visible(value_set.grid[position]) and is_placeholder(cell)


def _is_spectrum_on_own_grid(grid: FloatArray, values: FloatArray) -> bool:
    """Return whether the values that are present cover the range: at even steps, or with no gap in 400–700 nm."""
    present = ~np.isnan(values)
    own_grid = distinct(grid[present])
    if own_grid.size < 3 or coverage_problem(own_grid):
        return False
    return bool(even_step(own_grid) or present[visible(grid)].all())


class RowReader:
    """Adds records to a draft. Every record must have a cell for each heading."""

    def __init__(self, draft: Draft, margins: Margins, header: Header) -> None:
        self.draft = draft
        self.margins = margins
        self.header = header
        self.columns = header.value_columns
        text_columns = [*header.labels.values(), *header.others, *header.watched, *header.results]
        self._last_split_column = max([0, *text_columns, *header.check_columns])

    def read(self, records: Iterable[Record], total_lines: int) -> None:
        records = iter(records)
        while block := list(islice(records, BLOCK_ROWS)):
            lines = [line for line, _ in block]
            rows = [cells for _, cells in block]
            texts = _cells_in(rows, self.columns)
            self._add(lines, rows, to_numbers(texts).reshape(len(rows), -1), has_units=may_have_units(texts))
            self.draft.progress("Reading", min(lines[-1] / total_lines, 1))

    def read_plain(self, first_line: int, texts: Sequence[str], separator: str) -> bool:
        """Add lines that have no quotes, many times faster. If any line has a flaw, add none and return False."""
        if set(map(str.count, texts, repeat(separator))) != {len(self.header.headings) - 1}:
            return False
        try:
            values = np.loadtxt(texts, delimiter=separator, usecols=self.columns, comments=None, ndmin=2)
        except ValueError:
            return False
        if _has_row_of_wavelengths(values) or len(values) != len(texts) or not np.isfinite(values).all():
            return False
        rows = list(map(str.split, texts, repeat(separator), repeat(self._last_split_column + 1)))
        self._add(range(first_line, first_line + len(texts)), rows, values, has_units=False)
        return True

    def _rows_with(self, reading: Reading, rows: Rows, values: FloatArray) -> Sequence[int]:
        """Return the rows that should have this reading. Of several setups, a sample need not have been read in all."""
        if len(self.header.choice.readings) == 1:
            return range(len(rows))
        is_empty = np.array([all(is_missing(cells[index]) for index in reading.values.columns) for cells in rows])
        has_no_reading = np.isnan(values).all(axis=1)
        return [int(row) for row in np.flatnonzero(~is_empty | has_no_reading)]

    def _add(self, lines: Sequence[int], rows: Rows, values: FloatArray, has_units: bool) -> None:
        described = describe(self.draft, self.margins, self.header, lines, rows)
        start = 0
        for reading in self.header.choice.readings:
            end = start + len(reading.values.columns)
            wanted = self._rows_with(reading, rows, values)
            groups = _rows_by_said(reading.values, described, rows, wanted, has_units)
            own = described._replace(labels=with_own_claims(self.header, reading.values, described.labels))
            self._add_reading(reading, own, rows, values[:, start:end], groups)
            start = end

    def _add_reading(
        self,
        reading: Reading,
        described: RowDescriptions,
        rows: Rows,
        values: FloatArray,
        groups: dict[Said, Sequence[int]],
    ) -> None:
        checks = checks_of(reading, rows)
        is_whole = np.asarray(~np.isnan(values).any(axis=1))
        if is_whole.all():
            for said, members in groups.items():
                self._add_whole(reading.values, described, members, values, said, checks)
            return

        colored = [rows[row] for row in np.flatnonzero(is_whole).tolist()]
        beside_color = {index for index in self.header.results if any(not is_blank(cells[index]) for cells in colored)}
        for said, members in groups.items():
            self._add_whole(reading.values, described, [row for row in members if is_whole[row]], values, said, checks)
            for row in members:
                if is_whole[row]:
                    continue
                label = described.labels[row]
                if self._has_only_results(rows[row], beside_color):
                    self.draft.add([label], np.empty((1, 0)), Space.NONE, said)
                else:
                    own_checks = [(check, numbers[row]) for check, numbers in checks]
                    self._add_incomplete(reading.values, label, rows[row], values[row], said, own_checks)

    def _add_whole(
        self,
        value_set: ValueSet,
        described: RowDescriptions,
        members: Sequence[int],
        values: FloatArray,
        said: Said,
        checks: Checks,
    ) -> None:
        """Add the rows `members`, which have all their values, and of which the same is said."""
        draft, labels = self.draft, described.labels
        if described.marks:
            for position, row in enumerate(members, len(draft.labels)):
                if row in described.marks:
                    draft.marks[position] = described.marks[row]
        if len(members) < len(labels):
            labels = [labels[row] for row in members]
            values = values[members]
            checks = [(check, numbers[members]) for check, numbers in checks]
        draft.add(labels, values, value_set.space or value_set.grid, (*said, *value_set.said), checks)

    def _has_only_results(self, cells: Sequence[str], results_beside_color: set[int]) -> bool:
        """Return whether a row lacks its color on purpose: it has a grade, or a test that no row with a color has."""
        if len(self.header.choice.readings) > 1:
            return False
        if not all(is_missing(cells[index]) for index in (*self.columns, *self.header.check_columns)):
            return False
        if limits_a_result(self.header, cells):
            return True
        for index, result in self.header.results.items():
            if result.role == CELL or is_no_value(cells[index]):
                continue
            if result.role != TEST or index not in results_beside_color:
                return True
        return False

    def _add_first_check(self, label: Label, said: Said, checks: Checks) -> None:
        """Add a row that has no spectrum. Its first check becomes its reading."""
        (first, first_numbers), *rest = checks
        remaining = [
            (check._replace(rival=check.space is first.space), numbers)
            for check, numbers in rest
            if check.said == first.said
        ]
        of_row = tuple(statement for statement in said if statement.fact not in ("quantity", "scale"))
        self.draft.add([label], first_numbers, first.space, (*of_row, *first.said), remaining)

    def _add_incomplete(
        self, value_set: ValueSet, label: Label, cells: Sequence[str], values: FloatArray, said: Said, checks: Checks
    ) -> None:
        """Add a row with gaps: as tristimulus values alone, or as a spectrum on its own grid, or else as a bad row."""
        present = ~np.isnan(values)
        gaps = np.flatnonzero(~present).tolist()
        texts = [cells[index] for index in value_set.columns]
        unreadable = [position for position in gaps if not _may_be_left_out(texts[position], value_set, position)]
        if value_set.space is None and not unreadable:
            if not present.any() and checks and np.isfinite(checks[0][1]).all():
                self._add_first_check(label, said, checks)
                return
            if _is_spectrum_on_own_grid(value_set.grid, values):
                self.draft.add([label], values[present], value_set.grid[present], (*said, *value_set.said), checks)
                return
        if not unreadable and not present.any():
            self.draft.not_measured[label] = None
            return
        needed = [position for position in gaps if value_set.space or visible(value_set.grid[position])]
        position = (unreadable or needed or gaps)[0]
        self.draft.bad_row(label.line, _bad_value(texts[position], value_set, position))
