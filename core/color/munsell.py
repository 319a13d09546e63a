"""Munsell notation, and the difference formulas built on it (Judd 1970, Color Engineering 8(2), 37)."""

import warnings
from functools import lru_cache

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color.spaces import chromaticity, split

_FAMILIES = ("R", "YR", "Y", "GY", "G", "BG", "B", "PB", "P", "RP")
_VALUES = np.linspace(0, 11, 4401)
_LUMINANCES = np.polyval([0.0008404, -0.021009, 0.23951, -0.23111, 1.2219, 0], _VALUES)
# Y at the values 1 and 10. Eq. 6 is relative to magnesium oxide, and Y to the perfect diffuser, which has the value 10.
END_LUMINANCES = 100 * np.interp([1, 10], _VALUES, _LUMINANCES) / np.interp(10, _VALUES, _LUMINANCES)


def value_function(percent: FloatArray) -> FloatArray:
    """Munsell value from luminance relative to magnesium oxide: the inverse of eq. 6."""
    return np.interp(percent, _LUMINANCES, _VALUES, left=np.nan, right=np.nan)


@lru_cache(maxsize=4096)
def _renotation(x: float, y: float, luminance: float) -> tuple[float, float, float]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        from colour.notation.munsell import xyY_to_munsell_specification

        try:
            step, value, chroma, code = xyY_to_munsell_specification([x, y, luminance / 100])
        except (AssertionError, ValueError, RuntimeError, IndexError):
            return np.nan, np.nan, np.nan
    # colour-science numbers the hue families backwards, with R as 7.
    return (np.nan, value, 0.0) if np.isnan(step) else ((7 - code) % 10 * 10 + step, value, chroma)


def munsell(xyz: FloatArray) -> FloatArray:
    """Hue on the 100-step circle (5R is 5), value and chroma from XYZ under C/2°; NaN outside the renotation.

    colour-science searches for each color in turn, which takes some hundredths of a second.
    """
    xyy = np.column_stack([chromaticity(xyz)[:, :2], xyz[:, 1]])
    return np.array([_renotation(*row) if np.isfinite(row).all() else (np.nan,) * 3 for row in xyy.tolist()])


def notation(hue: float, value: float, chroma: float) -> str:
    if round(chroma, 1) == 0:
        return f"N {value:.1f}/"
    family, step = divmod((round(hue * 10) - 1) % 1000, 100)
    return f"{(step + 1) / 10:.1f}{_FAMILIES[family]} {value:.1f}/{chroma:.1f}"


def adams(standard: FloatArray, sample: FloatArray) -> FloatArray:
    """Eq. 9, between two XYZ that are each in percent of the white's."""
    dx, dy, dz = split(value_function(sample) - value_function(standard))
    return np.sqrt((0.23 * dy) ** 2 + (dx - dy) ** 2 + (0.4 * (dz - dy)) ** 2)


def hue_steps(standard: FloatArray, sample: FloatArray) -> FloatArray:
    """The shorter way round between two Munsell hues; 0 if either color is neutral."""
    return np.nan_to_num(np.abs((sample[..., 0] - standard[..., 0] + 50) % 100 - 50))


def godlove(standard: FloatArray, sample: FloatArray) -> FloatArray:
    """Eq. 10, between two Munsell colors."""
    (_, v1, c1), (_, v2, c2) = split(standard), split(sample)
    turn = np.radians(3.6 * hue_steps(standard, sample))
    return np.sqrt(2 * c1 * c2 * (1 - np.cos(turn)) + (c2 - c1) ** 2 + (4 * (v2 - v1)) ** 2)


def nickerson(standard: FloatArray, sample: FloatArray) -> FloatArray:
    """The index of fading (eq. 13), at the pair's mean chroma."""
    (_, v1, c1), (_, v2, c2) = split(standard), split(sample)
    return (c1 + c2) / 5 * hue_steps(standard, sample) + 6 * np.abs(v2 - v1) + 3 * np.abs(c2 - c1)
