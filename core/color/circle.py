"""Numbers on a circle, such as hues, laid along a line so that they can be compared and averaged."""

import numpy as np

from huegate.core.arrays import FloatArray


def turns_towards(middle: float, numbers: FloatArray | float, period: float) -> FloatArray:
    """Return what to add to each number, in whole turns, to bring it within half a turn of `middle`."""
    return period * np.round((middle - numbers) / period)


def unrolled(numbers: FloatArray, period: float) -> FloatArray:
    """Return the numbers with the circle cut opposite their mean direction, and their mean within the first turn."""
    if not len(numbers):
        return numbers
    direction = float(np.angle(np.exp(2j * np.pi * numbers / period).sum())) * period / (2 * np.pi)
    line = numbers + turns_towards(direction, numbers, period)
    return line - period * np.floor(line.mean() / period)
