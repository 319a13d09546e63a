"""The spectra of Planckian radiators and of daylight."""

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.tables import table

C2_TODAY = 14388.0  # µm·K. Judd used 14350 in 1933 and 1935, and 14320 in 1936.


def planck(nm: FloatArray, kelvin: float | FloatArray, c2: float = C2_TODAY) -> FloatArray:
    """Return relative power, 100 at 560 nm, with one row for each temperature."""
    exponent = 1000 * c2 / np.asarray(kelvin)[..., None]
    return 100 * (560 / nm) ** 5 * np.expm1(exponent / 560) / np.expm1(exponent / nm)


def daylight_xy(kelvin: float) -> tuple[float, float]:
    """Return the daylight locus from 4000 to 25000 K: x from CIE 15, y from Judd, MacAdam and Wyszecki 1964."""
    terms = (-4.6070, 2.9678, 0.09911, 0.244063) if kelvin <= 7000 else (-2.0064, 1.9018, 0.24748, 0.237040)
    x = float(np.polyval(terms, 1000 / kelvin))
    return x, 2.870 * x - 3.000 * x**2 - 0.275


def daylight_weights(x: float, y: float) -> tuple[float, float]:
    """Return M1 and M2 (1964, eq. 5a)."""
    d = 0.0241 + 0.2562 * x - 0.7341 * y
    return (-1.3515 - 1.7703 * x + 5.9114 * y) / d, (0.0300 - 31.4424 * x + 30.0717 * y) / d


def daylight_mix(nm: FloatArray, m1: float, m2: float) -> FloatArray:
    parts = table("color", "daylight")
    return np.interp(nm, parts["nm"], parts["S0"] + m1 * parts["S1"] + m2 * parts["S2"])


def daylight(nm: FloatArray, kelvin: float) -> FloatArray:
    """Return relative power, 100 at 560 nm."""
    return daylight_mix(nm, *daylight_weights(*daylight_xy(kelvin)))
