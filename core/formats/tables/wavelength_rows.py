"""Telling a row of wavelengths from a row of data whose numbers happen to be in the same range."""

from collections.abc import Sequence

import numpy as np

from huegate.core.formats.parsing.text import to_numbers
from huegate.core.formats.tables.cells import at

_MANY_BANDS = 10
_ALIKE = 0.25  # Of each number. The rows of one table of data are about this near to each other.


def run_like_wavelengths(numbers: Sequence[float]) -> bool:
    """Return whether numbers go one way, and either are many or have even steps."""
    steps = np.diff(numbers)
    if len(steps) < 2 or not steps.any() or not ((steps >= 0).all() or (steps <= 0).all()):
        return False
    sizes = np.abs(steps[steps != 0])
    return len(numbers) >= _MANY_BANDS or bool(sizes.min() >= 0.95 * sizes.max())


def is_row_of_data(cells: Sequence[str], columns: Sequence[int], neighbours: Sequence[Sequence[str]]) -> bool:
    """Return whether the numbers in `columns` are data. They are too few, or too far apart, to give a color."""
    numbers = to_numbers([cells[index] for index in columns])
    if np.isnan(numbers).any():  # A heading such as "400 nm" speaks for itself.
        return False
    for neighbour in neighbours:
        beside = to_numbers([at(neighbour, index) for index in columns])
        if (np.abs(beside - numbers) <= _ALIKE * numbers).all():
            return True
    return not run_like_wavelengths(numbers.tolist())
