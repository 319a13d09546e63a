"""The 267 ISCC-NBS color names, each a block of Munsell space (Kelly and Judd, NBS Special Publication 440)."""

from functools import cache
from math import nan
from pathlib import Path

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color.renotation import from_table


@cache
def _boxes() -> tuple[dict[int, str], FloatArray, FloatArray, FloatArray]:
    """The names by number; and each box's number, and the lower and upper ends of its hue, value and chroma."""
    lines = (Path(__file__).parent / "data" / "iscc_nbs_blocks.csv").read_text(encoding="utf-8").splitlines()
    _, *rows = (line.split(",") for line in lines if not line.startswith("#"))
    columns = np.array([[number, *ends] for number, _, *ends in rows], dtype=np.float64).T.copy()
    return {int(number): name for number, name, *_ in rows}, columns[0], columns[1::2], columns[2::2]


def block_name(number: int) -> str:
    return _boxes()[0].get(number, "")


def block_at(hue: float, value: float, chroma: float) -> float:
    """The number of the block that holds a Munsell color, or NaN. A color on a boundary goes to the upper block."""
    _, numbers, lower, upper = _boxes()
    place = np.array([[(round(hue, 2) - 1) % 100 + 1], [round(value, 2)], [round(chroma, 2)]])
    inside = numbers[((lower <= place) & (place < upper)).all(axis=0)]
    return float(inside[0]) if len(inside) else nan


def block_of(x: float, y: float, z: float) -> float:
    """The number of the block for X, Y, Z under C/2°, or NaN."""
    if -1 <= y <= 0:  # Black has no chromaticity, and noise can put it below zero.
        return block_at(0, 0, 0)
    return block_at(*from_table(x / total, y / total, y)) if (total := x + y + z) > 0 else nan
