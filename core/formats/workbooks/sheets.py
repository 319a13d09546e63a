"""What the readers of the kinds of workbook have in common."""

import re
from collections.abc import Callable, Iterable, Iterator
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from huegate.core.errors import InputError
from huegate.core.formats import limits
from huegate.core.formats.layouts.layout import Record

NO_VALUE = "#FORMULA? (a formula saved with no value)"
Row = tuple[int, dict[int, str]]  # Its number from 1, and its cells by column from 0.


class Merge(NamedTuple):
    """Cells joined down a column. Rows count from 1."""

    first: int
    last: int
    column: int


class Sheet(NamedTuple):
    name: str
    hidden: bool
    rows: Callable[[], Iterator[Row]]
    merges: Callable[[], Iterable[Merge]] = tuple


class Budget:
    """A small file can stand for a vast sheet, by repeats, shared texts and far cells. Its size bounds the work."""

    def __init__(self, source: str, size: int) -> None:
        self.source, self.cells, self.characters = (
            source,
            min(2_000_000 + 50 * size, limits.CELLS),
            20_000_000 + 500 * size,
        )

    def spend(self, cells: int, characters: int) -> None:
        self.cells, self.characters = self.cells - cells, self.characters - characters
        if self.cells < 0 or self.characters < 0:
            raise InputError(
                f"{self.source}: there are too many cells in a sheet for a workbook of this size, or more than "
                f"{limits.CELLS:,}. Save the readings as CSV."
            )


@lru_cache(maxsize=512)
def _kind_of(code: str) -> str:
    """What a number format makes of a number: a `date`, a `percent`, a row of zeros to pad it to, or nothing."""
    bare = re.sub(r'"[^"]*"|\\.|\[(?![hms]+\])[^]]*\]|[_*].', "", code.partition(";")[0]).lower()
    if re.search("[dyhs]|m", bare.replace("general", "").replace("standard", "")):
        return "date" if re.search("[dy]", bare) or ("h" not in bare and "s" not in bare) else "time"
    return "percent" if "%" in bare else bare if re.fullmatch("00+", bare) else ""


def shown(number: float, code: str, from_1904: bool = False) -> str:
    """A number with all its digits, in the form that its format gives it."""
    kind, plain = _kind_of(code), repr(number).removesuffix(".0")
    if kind == "percent":
        return f"{Decimal(plain).scaleb(2):f}%" if abs(number) < 1e6 else plain
    if kind in ("date", "time") and 0 <= number < 100_000:
        moment = (datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 30)) + timedelta(
            seconds=round(number * 86400)
        )
        return moment.time().isoformat() if number < 1 else moment.isoformat().removesuffix("T00:00:00")
    return plain.zfill(len(kind)) if kind.isdigit() and plain.isdigit() else plain


def records(sheet: Sheet, budget: Budget) -> Iterator[Record]:
    """The rows that hold anything. A cell that is merged down a column stands in each of its rows."""
    waiting = sorted(sheet.merges(), reverse=True)
    carried: dict[int, tuple[int, str]] = {}
    for number, cells in sheet.rows():
        budget.spend(len(carried) + 1, 0)
        cells = {column: text for column, text in cells.items() if text and not text.isspace()}
        carried = {column: entry for column, entry in carried.items() if entry[0] >= number}
        if cells and carried:
            cells = {column: text for column, (_, text) in carried.items()} | cells
        while waiting and waiting[-1].first <= number:
            if (merge := waiting.pop()).first == number and merge.column in cells:
                carried[merge.column] = merge.last, cells[merge.column]
        if cells:
            limits.check(width := max(cells) + 1, limits.COLUMNS, "columns", budget.source)
            budget.spend(width, sum(map(len, cells.values())))
            yield number, [cells.get(column, "") for column in range(width)]
