"""Many small lots in one file, beside the same number of rows as one lot. Each is timed as a whole process."""

import json
import shutil
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import Row, cost, output
from benchmarks.tables import BLUE, HUEGATE, spectra, write_library, write_table

_READINGS = 3  # In a small lot.
_LISTED = 5000  # The most that `lot list` gives.


def _seconds(folder: Path, *arguments: str | Path, lots: int, status: int) -> float:
    """Return the time of a command in a new lab. The command must record so many lots."""
    lab = folder / "lab"
    output(lab, HUEGATE, "standard", "import", BLUE)
    seconds = cost(lab, HUEGATE, *arguments, status=status).seconds
    listed = json.loads(output(lab, HUEGATE, "lot", "list", "--most", str(_LISTED), "--format", "json"))["lots"]
    if len(listed) != min(lots, _LISTED):
        raise RuntimeError(f"{arguments} recorded {len(listed)} lots, not {lots}")
    shutil.rmtree(lab)
    return seconds


def _submitted(folder: Path, rows: int, lots: int) -> float:
    names = [f"L{row * lots // rows}" for row in range(rows)]
    table = write_table(folder / "lots.csv", spectra(rows), {"lot": names})
    return _seconds(folder, "submit", table, "--standard", "BLUE-204", lots=lots, status=1)


def _imported(folder: Path, standards: int) -> float:
    library = write_library(folder / "library.qtx", standards, _READINGS)
    return _seconds(folder, "import", library, "--limit", "1", lots=standards, status=0)


def small_lots(folder: Path, count: int = 1000, rounds: int = 3) -> Iterator[Row]:
    rows = count * _READINGS
    turns = [(_submitted(folder, rows, count), _submitted(folder, rows, 1)) for _ in range(rounds)]
    many, one = map(min, zip(*turns, strict=True))
    yield Row(f"{rows:,} rows as {count:,} lots", many, one, 5)


def library(folder: Path, count: int = 1000, rounds: int = 3) -> Iterator[Row]:
    turns = [(_imported(folder, count), _submitted(folder, count * _READINGS, 1)) for _ in range(rounds)]
    many, one = map(min, zip(*turns, strict=True))
    yield Row(f"`import` of {count:,} standards with a lot each", many, one, 10)
    yield Row("… ten times as many", _imported(folder, 10 * count), many, 12)
