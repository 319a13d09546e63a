"""What the readers of the kinds of workbook have in common."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from huegate.core.errors import InputError
from huegate.core.formats import limits
from huegate.core.messages import message

Row = tuple[int, dict[int, str], bool]  # Its number from 1, its cells by column from 0, and whether it is hidden.


class Merge(NamedTuple):
    """Cells joined down a column, from the `first` row to the `last`. Rows count from 1."""

    first: int
    last: int
    column: int


class Formulas(Enum):
    """What a workbook says about the stored results of its formulas."""

    CALCULATED = auto()  # A spreadsheet program saved them.
    UNKNOWN = auto()
    TO_BE_CALCULATED = auto()  # It asks whoever opens it to calculate them.


class HiddenColumns:
    """A set of columns, to which a wide range can be added at little cost."""

    def __init__(self) -> None:
        self._flags = bytearray()

    def add(self, first: int, count: int = 1) -> None:
        first, end = max(first, 0), min(first + count, limits.COLUMNS)
        if first < end:
            self._flags = self._flags.ljust(end, b"\0")
            self._flags[first:end] = b"\1" * (end - first)

    def __bool__(self) -> bool:
        return bool(self._flags)

    def __contains__(self, column: int) -> bool:
        return 0 <= column < len(self._flags) and self._flags[column] == 1


@dataclass(eq=False)
class Sheet:
    """`rows` can be called more than once. `hidden_columns` is complete when the first row comes.

    With `may_strike`, a conditional format may strike cells through. Its rule is not worked out.
    """

    name: str
    hidden: bool
    rows: Callable[[], Iterator[Row]]
    merges: Callable[[], Iterable[Merge]] = tuple
    hidden_columns: HiddenColumns = field(default_factory=HiddenColumns)
    formulas: Formulas = Formulas.UNKNOWN
    may_strike: bool = False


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
