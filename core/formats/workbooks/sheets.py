"""What the readers of the kinds of workbook have in common."""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from huegate.core.errors import InputError
from huegate.core.formats import limits
from huegate.core.formats.layouts.layout import Record
from huegate.core.messages import message

NO_VALUE = "#FORMULA? (a formula saved with no value)"  # It stands in the cell, like a spreadsheet's own errors.
Row = tuple[int, dict[int, str]]  # Its number from 1, and its cells by column from 0.


class Merge(NamedTuple):
    """Cells joined down a column, from the `first` row to the `last`. Rows count from 1."""

    first: int
    last: int
    column: int


class Sheet(NamedTuple):
    name: str
    hidden: bool
    rows: Callable[[], Iterator[Row]]
    merges: Callable[[], Iterable[Merge]] = tuple


class Budget:
    """The work that a workbook of some size may cause.

    A small file can stand for a vast sheet, by repeats, shared texts and far cells.
    """

    def __init__(self, source: str, size: int) -> None:
        self.source = source
        self.cells = min(2_000_000 + 50 * size, limits.CELLS)
        self.characters = 20_000_000 + 500 * size

    def spend(self, cells: int, characters: int) -> None:
        self.cells -= cells
        self.characters -= characters
        if self.cells < 0 or self.characters < 0:
            raise InputError(
                message(
                    "workbook.too_many_cells",
                    "{file}: there are too many cells in a sheet for a workbook of this size, or more than {limit:,}. "
                    "Save the readings as CSV.",
                    file=self.source,
                    limit=limits.CELLS,
                )
            )


def sheet_records(sheet: Sheet, budget: Budget) -> Iterator[Record]:
    """Yield the rows that hold anything. A cell that is merged down a column stands in each of its rows."""
    waiting = sorted(sheet.merges(), reverse=True)
    carried: dict[int, tuple[int, str]] = {}  # By column, the last row of a merged cell and its text.
    for number, written in sheet.rows():
        budget.spend(len(carried) + 1, 0)
        cells = {column: text for column, text in written.items() if text and not text.isspace()}
        carried = {column: (last, text) for column, (last, text) in carried.items() if last >= number}
        if cells and carried:
            cells = {column: text for column, (_, text) in carried.items()} | cells
        while waiting and waiting[-1].first <= number:
            merge = waiting.pop()
            if merge.first == number and merge.column in cells:
                carried[merge.column] = merge.last, cells[merge.column]
        if cells:
            width = max(cells) + 1
            limits.check(width, limits.COLUMNS, "columns", budget.source)
            budget.spend(width, sum(map(len, cells.values())))
            yield number, [cells.get(column, "") for column in range(width)]
