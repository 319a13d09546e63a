"""Munsell hue, value and chroma read straight from the renotation's table: quick, and close to ASTM D1535's search."""

from functools import cache
from math import atan2, hypot, isfinite, nan, pi

import numpy as np
from numpy.typing import NDArray

from huegate.core.arrays import FloatArray
from huegate.core.tables import table

_NEUTRAL = 0.31006 + 0.31616j  # Illuminant C, as x + iy.
_HUES, _HUE_STEP, _CHROMA_STEP = 40, 2.5, 2
_VALUES = np.linspace(0, 11, 1101)
_ON_PLANE = 1.5e-3
_FURTHEST = 1.5  # How far past the table's last chroma it is carried on.


def _luminance(value: FloatArray) -> FloatArray:
    """Return Y against the perfect diffuser (ASTM D1535)."""
    return np.asarray(np.polyval([0.00081939, -0.020484, 0.23352, -0.22533, 1.1914, 0], value), dtype=np.float64)


_LUMINANCES = _luminance(_VALUES)


@cache
def _planes() -> tuple[FloatArray, NDArray[np.complex128]]:
    """Return the Y of each value, and its points about the neutral by chroma and hue.

    10RP is both the first hue and the last.
    """
    columns = table("color", "munsell_renotation")
    values, plane = np.unique(columns["value"], return_inverse=True)
    ring, hue = (columns["chroma"] / _CHROMA_STEP).astype(int) - 1, (columns["hue"] / _HUE_STEP).astype(int)
    points = np.full((len(values), ring.max() + 1, _HUES + 1), np.nan, dtype=np.complex128)
    points[plane, ring, hue] = columns["x"] + 1j * columns["y"] - _NEUTRAL
    points[..., 0] = points[..., -1]
    return _luminance(values), points


def _crossings(luminance: float, angle: float) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return where a ray from the neutral crosses each ring of one chroma: its distance, hue and chroma."""
    levels, planes = _planes()
    lower, share = divmod(float(np.interp(luminance, levels, np.arange(len(levels)))), 1)
    # Next to a plane it alone is used, since its neighbor may end at a lower chroma.
    points = planes[round(lower + share)]
    if _ON_PLANE < share < 1 - _ON_PLANE:
        points = planes[int(lower)] * (1 - share) + planes[int(lower) + 1] * share
    turns = np.angle(points * np.exp(-1j * angle))
    before, after = turns[:, :-1], turns[:, 1:]
    ring, hue = np.nonzero((before <= 1e-9) & (after >= -1e-9) & (after > before) & (after - before < pi / 2))
    part = before[ring, hue] / (before[ring, hue] - after[ring, hue])
    distance = np.abs(points[ring, hue]) * (1 - part) + np.abs(points[ring, hue + 1]) * part
    return distance, (hue + part) * _HUE_STEP, (ring + 1.0) * _CHROMA_STEP


def from_table(x: float, y: float, luminance: float) -> tuple[float, float, float]:
    """Return hue on the 100-step circle, value and chroma from x, y, Y under C/2°; NaN far outside the renotation."""
    if not isfinite(x + y + luminance) or not 0 <= luminance <= _LUMINANCES[-1]:
        return nan, nan, nan
    dx, dy = x - _NEUTRAL.real, y - _NEUTRAL.imag
    distance = hypot(dx, dy)
    distances, hues, chromas = _crossings(luminance, atan2(dy, dx))
    # Below the darkest plane, chroma falls to nothing with the light.
    levels, _ = _planes()
    fading = min(luminance / levels[0], 1)
    if not len(distances) or distance * fading > _FURTHEST * distances[-1]:
        return nan, nan, nan
    unwrapped = (hues - hues[0] + 50) % 100 - 50 + hues[0]  # With no jump where the circle starts again.
    hue = np.interp(distance, distances, unwrapped) % 100
    chroma = np.interp(distance, np.append(0, distances), np.append(0, chromas)) * max(distance / distances[-1], 1)
    return float(hue), float(np.interp(luminance, _LUMINANCES, _VALUES)), float(chroma * fading)
