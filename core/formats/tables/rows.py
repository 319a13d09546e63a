"""Records with one sample each, read as their header says."""

from collections.abc import Iterable, Sequence
from itertools import chain, islice, repeat
from operator import itemgetter

import numpy as np

from huegate.core.arrays import BLOCK_ROWS, FloatArray
from huegate.core.color.weights import coverage_problem, even_step
from huegate.core.formats.layouts.layout import Record
from huegate.core.formats.parsing.text import is_blank, is_missing, not_a_number, to_numbers
from huegate.core.formats.survey.color_spaces import Space
from huegate.core.formats.survey.draft import Check, Draft
from huegate.core.formats.survey.headings import SHORTEST
from huegate.core.formats.survey.margins import Margins
from huegate.core.formats.survey.number_sets import Reading
from huegate.core.formats.survey.statements import Said, says
from huegate.core.formats.tables.header import Header
from huegate.core.formats.tables.labels import Described, Rows, describe
from huegate.core.formats.tables.results import TEST
from huegate.core.readings.collection import Label
from huegate.core.readings.grades import CELL
from huegate.core.readings.others import is_no_value

Checks = list[tuple[Check, FloatArray]]
_IN_PERCENT = says("its cells", scale="percent")


def checks_of(reading: Reading, rows: Rows) -> Checks:
    cells = (
        (check, list(chain.from_iterable(map(itemgetter(*other.columns), rows)))) for check, other in reading.checks
    )
    return [(check, to_numbers(texts).reshape(-1, 3)) for check, texts in cells]


class RowReader:
    """Adds records to a draft. Every record must have a cell for each heading."""

    def __init__(self, draft: Draft, margins: Margins, header: Header) -> None:
        self.draft, self.margins, self.header = draft, margins, header
        self.columns = header.value_columns
        checked = (i for reading in header.choice.readings for _, other in reading.checks for i in other.columns)
        self.last_text = max([0, *header.labels.values(), *header.others, *header.watched, *header.results, *checked])

    def read(self, records: Iterable[Record], total_lines: int) -> None:
        records = iter(records)
        while block := list(islice(records, BLOCK_ROWS)):
            lines, rows = [line for line, _ in block], [cells for _, cells in block]
            numeric = list(chain.from_iterable(map(itemgetter(*self.columns), rows)))
            self._add(lines, rows, to_numbers(numeric).reshape(len(rows), -1), "%" in "".join(numeric))
            self.draft.progress("Reading", lines[-1] / total_lines)

    def read_plain(self, first_line: int, texts: Sequence[str], separator: str) -> bool:
        """Add lines without quotes, many times faster. False, with nothing added, unless every one is flawless."""
        if set(map(str.count, texts, repeat(separator))) != {len(self.header.headings) - 1}:
            return False
        try:
            values = np.loadtxt(texts, delimiter=separator, usecols=self.columns, comments=None, ndmin=2)
        except ValueError:
            return False
        steps = np.diff(values[values[:, 0] >= SHORTEST])
        like_headings = ((steps > 0).all(axis=1) | (steps < 0).all(axis=1)).any()
        if len(values) != len(texts) or like_headings or not np.isfinite(values).all():
            return False
        rows = list(map(str.split, texts, repeat(separator), repeat(self.last_text + 1)))
        self._add(range(first_line, first_line + len(texts)), rows, values, percent=False)
        return True

    def _add(self, lines: Sequence[int], rows: Rows, values: FloatArray, percent: bool) -> None:
        described, start = describe(self.draft, self.margins, self.header, lines, rows), 0
        several = len(self.header.choice.readings) > 1
        for reading in self.header.choice.readings:
            own = values[:, start : (start := start + len(reading.values.columns))]
            wanted: Sequence[int] = range(len(rows))
            if several:  # A sample need not have been read in every setup.
                blank = [all(is_blank(row[index]) for index in reading.values.columns) for row in rows]
                skipped = np.array(blank) & ~np.isnan(values).all(axis=1)
                wanted = np.flatnonzero(~skipped).tolist()
            self._add_reading(reading, described, rows, own, wanted, percent)

    def _add_reading(
        self,
        reading: Reading,
        described: Described,
        rows: Rows,
        values: FloatArray,
        wanted: Sequence[int],
        percent: bool,
    ) -> None:
        draft, value_set, checks = self.draft, reading.values, checks_of(reading, rows)
        groups: dict[Said, Sequence[int]] = {(): wanted}
        if described.said or percent:
            lists: dict[Said, list[int]] = {}
            for row in wanted:
                signed = percent and any("%" in rows[row][index] for index in value_set.columns)
                lists.setdefault(described.said.get(row, ()) + _IN_PERCENT * signed, []).append(row)
            groups = dict(lists)
        whole = np.asarray(~np.isnan(values).any(axis=1))
        colored = [] if whole.all() else [rows[row] for row in np.flatnonzero(whole).tolist()]
        some_whole = {index for index in self.header.results if any(not is_blank(cells[index]) for cells in colored)}
        for said, members in groups.items():
            good = members if whole.all() else [row for row in members if whole[row]]
            if described.marks:
                places = enumerate(good, len(draft.labels))
                draft.marks |= {at: described.marks[row] for at, row in places if row in described.marks}
            labels, index = (
                (described.labels, slice(None))
                if len(good) == len(rows)
                else ([described.labels[r] for r in good], good)
            )
            some = [(check, numbers[index]) for check, numbers in checks]
            draft.add(labels, values[index], value_set.space or value_set.grid, (*said, *value_set.said), some)
            for row in sorted(set(members) - set(good)) if len(good) < len(members) else ():
                of_row = [(check, numbers[row]) for check, numbers in checks]
                if self._has_only_results(rows[row], some_whole):
                    draft.add([described.labels[row]], np.empty((1, 0)), Space.NONE, said)
                else:
                    self._incomplete(reading, described.labels[row], rows[row], values[row], said, of_row)

    def _has_only_results(self, cells: Sequence[str], with_color: set[int]) -> bool:
        """Whether a row lacks its color on purpose: it has a grade, or a test that no row with a color has."""
        if len(self.header.choice.readings) > 1 or not all(is_missing(cells[index]) for index in self.columns):
            return False
        if not all(is_missing(cells[i]) for _, other in self.header.choice.readings[0].checks for i in other.columns):
            return False
        return any(
            not is_no_value(cells[index]) and result.role != CELL and (result.role != TEST or index not in with_color)
            for index, result in self.header.results.items()
        )

    def _incomplete(
        self, reading: Reading, label: Label, cells: Sequence[str], values: FloatArray, said: Said, checks: Checks
    ) -> None:
        """A row with gaps is a reading on a grid of its own, or tristimulus values alone, or else a bad row."""
        value_set, missing = reading.values, np.flatnonzero(np.isnan(values)).tolist()
        wrong = [index for index in missing if not is_missing(cells[value_set.columns[index]])]
        if value_set.space is None and not wrong:
            present = ~np.isnan(values)
            grid = np.sort(value_set.grid[present])
            if not grid.size and checks and np.isfinite(checks[0][1]).all():
                (check, numbers), *others = checks
                others = [
                    (other._replace(rival=other.space is check.space), n)
                    for other, n in others
                    if other.said == check.said
                ]
                lighting = tuple(statement for statement in said if statement.fact not in ("quantity", "scale"))
                return self.draft.add([label], numbers, check.space, (*lighting, *check.said), others)
            if grid.size > 2 and not coverage_problem(grid):
                within = (value_set.grid >= grid[0]) & (value_set.grid <= grid[-1])
                if even_step(grid) or present[within].all():
                    return self.draft.add(
                        [label], values[present], value_set.grid[present], (*said, *value_set.said), checks
                    )
        index = (wrong or missing)[0]
        name = value_set.space.label.split(", ")[index] if value_set.space else f"{value_set.grid[index]:g} nm"
        return self.draft.bad_row(label.line, not_a_number(cells[value_set.columns[index]], f"under {name}"))
