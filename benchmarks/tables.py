"""Files of simulated readings, and the command that takes them."""

import sys
from collections.abc import Mapping, Sequence
from importlib.resources import files
from pathlib import Path

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.specs.demo.simulate import BLUE_PAINT, GRID

HUEGATE = Path(sys.executable).with_name("huegate")
BLUE = Path(str(files("huegate.examples") / "blue.toml"))


def spectra(count: int, spread: float = 0.08, seed: int = 3) -> FloatArray:
    """Return simulated spectra of the standard `BLUE`, in percent. At the usual spread, nearly all fail."""
    return BLUE_PAINT.lot(np.random.default_rng(seed), count, spread)


def write_table(path: Path, values: FloatArray, columns: Mapping[str, Sequence[str]] | None = None) -> Path:
    """Write a CSV with a name for each spectrum, and any other `columns`."""
    columns = {"name": [f"Reading {number}" for number in range(len(values))], **(columns or {})}
    lines = ["# Simulated data", "# Quantity: %R", ",".join([*columns, *(f"{nm:g}" for nm in GRID)])]
    for *labels, row in zip(*columns.values(), values, strict=True):
        lines.append(",".join([*labels, *(f"{value:.2f}" for value in row)]))
    path.write_text("\n".join(lines) + "\n")
    return path


def write_library(path: Path, standards: int, readings: int) -> Path:
    """Write a QTX file of standards that differ in color, each with a lot of so many readings."""
    random = np.random.default_rng(5)

    def record(own: str, names: str, row: FloatArray) -> str:
        keys = ["REFLPOINTS=31,", "REFLINTERVAL=10,", "REFLLOW=400,", "VIEWING=%R", "DATETIME=1000000000,"]
        keys.append(f"R={','.join(f'{value:.2f}' for value in row)},")
        return names + "".join(f"\n{own}_{key}" for key in keys) + "\n"

    with path.open("w") as file:
        for number, recipe in enumerate(random.uniform(0.2, 3, (standards, 3))):
            named = f"STD_NAME=S-{number}"
            file.write(record("STD", f"[STANDARD_DATA {number}]\n{named}", BLUE_PAINT.spectra(recipe)))
            for batch in range(readings):
                names = f"[BATCH_DATA {batch}]\n{named}\nBAT_NAME=Reading {batch}\nBAT_LOT=L{number}"
                file.write(record("BAT", names, BLUE_PAINT.spectra(recipe * random.normal(1, 0.03, 3))))
    return path
