"""A sheet's rows as records, and what was hidden, struck through or not calculated in them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property

from huegate.core.formats import limits
from huegate.core.formats.layouts.layout import Record
from huegate.core.formats.tables.records import HEAD_RECORDS
from huegate.core.formats.workbooks.cells import NO_VALUE, Marked
from huegate.core.formats.workbooks.sheets import Budget, Formulas, Sheet

# The names by which a person sets these parts aside.
HIDDEN_ROWS, HIDDEN_COLUMNS, HIDDEN_CELLS = "hidden rows", "hidden columns", "hidden cells"
STRUCK = "struck-through text"
Place = tuple[int, int]  # A row from 1, and a column from 0.


@dataclass
class Oddities:
    """What the rows that were read so far hold, which a person at the screen would not take as it is stored."""

    hidden_rows: list[int] = field(default_factory=list)
    hidden_columns: set[int] = field(default_factory=set)
    hidden_cells: list[Place] = field(default_factory=list)
    struck: list[Place] = field(default_factory=list)
    unsure_zeros: list[Place] = field(default_factory=list)  # Results of formulas that are still to be calculated,
    unsure_results: list[Place] = field(default_factory=list)  # and the other results of such formulas.


class SheetView:
    """Turns a sheet's rows into records. `is_set_aside` tells whether a person wants a part left out."""

    def __init__(self, sheet: Sheet, budget: Budget, is_set_aside: Callable[[str], bool]) -> None:
        self.sheet = sheet
        self.oddities = Oddities()
        self.first_rows: dict[int, list[str]] = {}  # By their numbers.
        self._budget = budget
        self._is_set_aside = is_set_aside

    @cached_property
    def _was_never_calculated(self) -> bool:
        """Whether every formula has only a placeholder, and nothing shows that those are true results."""
        if self.sheet.formulas is Formulas.CALCULATED:
            return False
        for _, cells, _ in self.sheet.rows():
            self._budget.spend(len(cells), 0)
            if any(isinstance(cell, Marked) and cell.is_formula and not cell.is_placeholder for cell in cells.values()):
                return False
        return True

    def _text_of_marked(self, cell: Marked, place: Place) -> str:
        """Return the text to read from a marked cell. One that is wholly struck through is read until set aside."""
        text = str(cell)
        if cell.is_placeholder and self._was_never_calculated:
            text = NO_VALUE
        if not text.strip():
            return ""
        if cell.is_formula and text != NO_VALUE and self.sheet.formulas is Formulas.TO_BE_CALCULATED:
            (self.oddities.unsure_zeros if cell.is_placeholder else self.oddities.unsure_results).append(place)
        if cell.is_hidden:
            if self._is_set_aside(HIDDEN_CELLS):
                return ""
            self.oddities.hidden_cells.append(place)
        if cell.unstruck is not None:
            if self._is_set_aside(STRUCK):
                return cell.unstruck
            self.oddities.struck.append(place)
            return cell.unstruck or text
        return text

    def _filled_cells(self, number: int, written: dict[int, str]) -> dict[int, str]:
        hidden_columns = self.sheet.hidden_columns
        if Marked in map(type, written.values()):
            written = dict(written)
            for column, cell in written.items():
                if isinstance(cell, Marked):
                    written[column] = self._text_of_marked(cell, (number, column))
        cells = {column: text for column, text in written.items() if text and not text.isspace()}
        if hidden_columns and (out_of_view := [column for column in cells if column in hidden_columns]):
            if self._is_set_aside(HIDDEN_COLUMNS):
                return {column: text for column, text in cells.items() if column not in hidden_columns}
            self.oddities.hidden_columns.update(out_of_view)
        return cells

    def records(self) -> Iterator[Record]:
        """Yield the rows that hold anything. A cell that is merged down a column stands in each of its rows."""
        budget = self._budget
        waiting = sorted(self.sheet.merges(), reverse=True)
        carried: dict[int, tuple[int, str]] = {}  # By column, the last row of a merged cell and its text.
        for number, written, is_hidden in self.sheet.rows():
            budget.spend(len(carried) + 1, 0)
            cells = self._filled_cells(number, written)
            carried = {column: (last, text) for column, (last, text) in carried.items() if last >= number}
            if cells and carried:
                cells = {column: text for column, (_, text) in carried.items()} | cells
            while waiting and waiting[-1].first <= number:
                merge = waiting.pop()
                if merge.first == number and merge.column in cells:
                    carried[merge.column] = merge.last, cells[merge.column]
            if not cells or (is_hidden and self._is_set_aside(HIDDEN_ROWS)):
                budget.spend(len(written), 0)
                continue
            if is_hidden:
                self.oddities.hidden_rows.append(number)
            width = max(cells) + 1
            limits.check(width, limits.COLUMNS, "columns", budget.source)
            budget.spend(width, sum(map(len, cells.values())))
            texts = [cells.get(column, "") for column in range(width)]
            if len(self.first_rows) < HEAD_RECORDS:
                self.first_rows[number] = texts
            yield number, texts
