"""Metrics that grade a liquid along a series of standards."""

import numpy as np

from huegate.core.arrays import BoolArray, FloatArray
from huegate.core.color.conditions import C2
from huegate.core.color.judd import xy_to_plane
from huegate.core.color.spaces import chroma, chromaticity
from huegate.core.color.weights import white_point
from huegate.core.messages import Message, message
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
    return number(
        "max_offset",
        message("parameter.max_offset_with_hint", "Furthest off the locus (Judd D)"),
        default,
        (0.0001, 1),
        without_hint=message("parameter.max_offset", "Furthest off the locus"),
    )


def water() -> FloatArray:
    """Return the x, y of a colorless liquid, as a batch of one."""
    return chromaticity(white_point(C2))[None, :2]


def _is_clear(colors: Colors) -> BoolArray:
    """Return which liquids are clear. Haze and soot leave x, y as in water, so only the lightness shows them."""
    if colors.batch.kind in (Kind.REFLECTANCE, Kind.EMISSION):
        return np.ones(len(colors.batch), dtype=bool)
    return colors.lab[:, 0] >= _CLEAR - chroma(colors.lab) / 2


def continues(series: Series, side: Side, colors: Colors, furthest: float) -> BoolArray:
    """Return whether each color is what the series would become past that end, and not merely another color.

    An end that faces the white, or lies beside it, is diluted down to water. Any other goes straight on.
    """
    end = 0 if side is Side.UNDER else -1
    from_water = float(np.linalg.norm(xy_to_plane(series.xy[end]) - xy_to_plane(water())))
    faces_white = side * series.grade(water()).overshoot[0] > 0
    if not faces_white and from_water > furthest:
        return series.off_continuation(colors.xy, end) <= furthest
    share, distance = series.off_dilution(colors.xy, end, water()[0])
    allowed = np.minimum(_COLORLESS + share * min(from_water, furthest), furthest)
    return (distance <= allowed) & _is_clear(colors)


def _past_the_end(series: Series, side: Side) -> Message:
    if side is Side.UNDER:
        return message(
            "reason.before_series",
            "it is before the start ({grade:g}) of {series}",
            grade=series.grades[0],
            series=series.name,
        )
    return message(
        "reason.past_series", "it is past the end ({grade:g}) of {series}", grade=series.grades[-1], series=series.name
    )


def graded(series: Series, colors: Colors, place: Grade, furthest: float, start: FloatArray | None = None) -> Values:
    """Return the grades of colors that have this `place` on a series.

    A color past either end gets a bound, and one more than `furthest` off the locus gets no value. `start` gives
    each color its own bound before the start, in place of the first grade.
    """
    grades = values(place.grade)
    ends = {Side.UNDER: series.grades[0] if start is None else start, Side.OVER: series.grades[-1]}
    for side, end in ends.items():
        past = side * place.overshoot > _END_ALLOWANCE
        if past.any():
            reason = _past_the_end(series, side)
            other_color = past & ~continues(series, side, colors, furthest)
            grades = grades.unless(
                other_color,
                message("reason.past_series_other_color", "{past_the_end}, and not of its color", past_the_end=reason),
            )
            grades = grades.bounded(past, side, end, reason)
    off_locus = message(
        "reason.off_series",
        "the color is more than {furthest:g} off the locus of {series}",
        furthest=furthest,
        series=series.name,
    )
    return grades.unless(np.abs(place.offset) > furthest, off_locus)
