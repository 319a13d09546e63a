"""Commands, each timed as a whole process with its start-up."""

import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measuring import Cost, Row, cost
from benchmarks.tables import BLUE, HUEGATE, spectra, write_table


def startup(folder: Path) -> Iterator[Row]:
    check = (HUEGATE, "check", BLUE.with_name("blue-lot.csv"), "--spec", BLUE)
    turns = [(cost(folder, *check, status=1), cost(folder, sys.executable, "-c", "import colour")) for _ in range(7)]
    ours, theirs = map(min, zip(*turns, strict=True))
    yield Row("`check` of a small file", ours.seconds, theirs.seconds, 0.25)


def _submitted(folder: Path, count: int, rounds: int) -> tuple[Cost, Cost, Cost]:
    """Return the best costs of `submit`, of the floor, and of `audit verify`."""
    table, lab, turns = write_table(folder / "lot.csv", spectra(count)), folder / "lab", []
    for _ in range(rounds):
        cost(lab, HUEGATE, "standard", "import", BLUE)
        ours = cost(lab, HUEGATE, "submit", table, "--standard", "BLUE-204", "--lot", "L1", status=1)
        floor = cost(lab, sys.executable, Path(__file__).with_name("floor.py"), table, lab / "floor.db")
        turns.append((ours, floor, cost(lab, HUEGATE, "audit", "verify")))
        shutil.rmtree(lab)
    ours, floor, verified = map(min, zip(*turns, strict=True))
    return ours, floor, verified


def _memory(used: Cost, allowed: float) -> Row:
    return Row("memory", used.megabytes, allowed, 1, "MB")


def submit(folder: Path) -> Iterator[Row]:
    """Three runs must each meet the target, so that one lucky time cannot."""
    for run in (1, 2, 3):
        ours, floor, _ = _submitted(folder, 100_000, 5)
        yield Row(f"`submit` of 100,000 rows, run {run}", ours.seconds, floor.seconds, 3, beside=_memory(ours, 500))


def million(folder: Path) -> Iterator[Row]:
    small, _, small_verified = _submitted(folder, 100_000, 3)
    large, _, verified = _submitted(folder, 1_000_000, 2)
    yield Row("`submit` of a million rows", large.seconds, small.seconds, 12, beside=_memory(large, 2000))
    memory = _memory(verified, 1.5 * small_verified.megabytes)
    yield Row("`audit verify` of a million", verified.seconds, large.seconds, 1, beside=memory)
