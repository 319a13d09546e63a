"""Indices of whiteness, yellowness and brightness."""

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color.conditions import Conditions, illuminant_label
from huegate.core.color.spaces import chromaticity, split
from huegate.core.errors import Unavailable
from huegate.core.messages import message

_E313 = {
    ("C", 2): (1.2769, 1.0592),
    ("D65", 2): (1.2985, 1.1335),
    ("C", 10): (1.2871, 1.0781),
    ("D65", 10): (1.3013, 1.1498),
}
R457_WAVELENGTHS = np.arange(400.0, 511, 10)
_R457_WEIGHTS = np.array([1.0, 6.7, 18.2, 34.5, 57.6, 82.5, 100, 88.7, 53.1, 20.3, 5.6, 0.3])
PAPER_WHITES = {"mgo": (0.4392, 0.4650, 0.0958), "natural": (0.4425, 0.4662, 0.0913)}


def yellowness(xyz: FloatArray, conditions: Conditions) -> FloatArray:
    """Return the yellowness index of ASTM E313, whose coefficients depend on the conditions."""
    coefficients = _E313.get((conditions.illuminant, conditions.observer))
    if coefficients is None:
        raise Unavailable(
            message(
                "yellowness.other_light",
                "it is defined under C and D65 only, not {illuminant}",
                illuminant=illuminant_label(conditions.illuminant),
            )
        )
    cx, cz = coefficients
    x, y, z = split(xyz)
    return 100 * (cx * x - cz * z) / np.where(y > 0, y, np.nan)


def cie_whiteness(xyz: FloatArray, white: FloatArray, observer: int) -> tuple[FloatArray, FloatArray]:
    """Return whiteness and tint (CIE 15)."""
    dx, dy, _ = split(chromaticity(white) - chromaticity(xyz))
    tint_weight = 1000 if observer == 2 else 900
    return xyz[..., 1] + 800 * dx + 1700 * dy, tint_weight * dx - 650 * dy


def r457(reflectance: FloatArray) -> FloatArray:
    """Return blue reflectance in percent, from fractions at `R457_WAVELENGTHS`."""
    return np.asarray(100 * reflectance @ _R457_WEIGHTS / _R457_WEIGHTS.sum())


def paper_whiteness_squared(reflectance: FloatArray, rgb: FloatArray, white: str) -> FloatArray:
    """Return R − 6700 S² (Judd 1935, Paper Trade J. 100(21), 40, eq. 1). Below zero, the paper is not a near-white."""
    return reflectance - 6700 * np.square(rgb - PAPER_WHITES[white]).sum(axis=-1)
