"""Metrics that grade a liquid along a series of standards."""

import numpy as np

from huegate.core.arrays import BoolArray, FloatArray
from huegate.core.color.conditions import C2
from huegate.core.color.judd import xy_to_plane
from huegate.core.color.spaces import chroma, chromaticity
from huegate.core.color.weights import white_point
from huegate.core.metrics.bounds import Side
from huegate.core.metrics.parameters import Parameter, number
from huegate.core.metrics.registry import Values, values
from huegate.core.readings.batch import Kind
from huegate.core.readings.colors import Colors
from huegate.core.scales.series import Grade, Series

_END_ALLOWANCE = 0.1  # Of the end step: the published x, y are rounded, so an end standard may fall just outside.
_COLORLESS = 0.003  # Judd's D from the white: about 2 in a* or b*.
_CLEAR = 92.0  # The least L* of a colorless liquid. A cell's own reflection, left in, gives 96.8.


def max_offset(default: float) -> Parameter:
    return number("max_offset", "Furthest off the locus (Judd D)", default, (0.0001, 1))


def water() -> FloatArray:
    """The x, y of a colorless liquid, as a batch of one."""
    return chromaticity(white_point(C2))[None, :2]


def _is_clear(colors: Colors) -> BoolArray:
    """Haze and soot leave x, y as they are in water, so only the lightness tells them from it."""
    if colors.batch.kind in (Kind.REFLECTANCE, Kind.EMISSION):
        return np.ones(len(colors.batch), dtype=bool)
    return colors.lab[:, 0] >= _CLEAR - chroma(colors.lab) / 2


def continues(series: Series, side: Side, colors: Colors, furthest: float) -> BoolArray:
    """Whether each color is what the series would become past that end, and not merely another color.

    An end that faces the white, or lies beside it, is diluted down to water. Any other goes straight on.
    """
    end = 0 if side is Side.UNDER else -1
    length = float(np.linalg.norm(xy_to_plane(series.xy[end]) - xy_to_plane(water())))
    if side * series.grade(water()).overshoot[0] <= 0 and length > furthest:
        return series.off_continuation(colors.xy, end) <= furthest
    share, distance = series.off_dilution(colors.xy, end, water()[0])
    return (distance <= np.minimum(_COLORLESS + share * min(length, furthest), furthest)) & _is_clear(colors)


def graded(series: Series, colors: Colors, found: Grade, furthest: float, start: FloatArray | None = None) -> Values:
    """The grades; a bound past either end; and nothing too far off the locus. `start` replaces the first grade."""
    result = values(found.grade)
    for side, where, grade, bound in (
        (Side.UNDER, "before the start", series.grades[0], start),
        (Side.OVER, "past the end", series.grades[-1], None),
    ):
        if (past := side * found.overshoot > _END_ALLOWANCE).any():
            reason = f"it is {where} ({grade:g}) of {series.name}"
            result = result.unless(past & ~continues(series, side, colors, furthest), f"{reason}, and not of its color")
            result = result.bounded(past, side, grade if bound is None else bound, reason)
    return result.unless(
        np.abs(found.offset) > furthest, f"it is more than {furthest:g} off the locus of {series.name}"
    )
