"""How good a lamp is for judging color. A lamp is its `flux` in bands at the wavelengths `nm`."""

import warnings

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color.conditions import NANOMETRES, matching_functions
from huegate.core.color.radiators import daylight, planck
from huegate.core.color.spaces import chromaticity, xyz_to_uv
from huegate.core.tables import table

# Judd 1967, Illum. Eng. 62, 593, Table III, for CIE test samples 1–8, 13 and 14.
_PREFERRED_SHIFTS = (
    np.array([[20, 0, -20, -20, -20, -12, 8, 20, 40, -40], [8, 0, 8, 10, -4, -20, -20, -10, 22, 0]]).T / 1e4
)
_FLATTERY_WEIGHTS = np.array([5, 15, 5, 5, 5, 5, 5, 5, 35, 15]) / 100


def power_at_1nm(nm: FloatArray, power: FloatArray) -> FloatArray:
    """Return one lamp's power at `NANOMETRES`, dark outside its range.

    Finer data are averaged, which keeps every spectral line.
    """
    if np.median(np.diff(nm)) >= 1:
        return np.interp(NANOMETRES, nm, power, left=0, right=0)
    total = np.r_[0, np.cumsum(np.diff(nm) * (power[1:] + power[:-1]) / 2)]
    return np.interp(NANOMETRES + 0.5, nm, total) - np.interp(NANOMETRES - 0.5, nm, total)


def _lit(nm: FloatArray, flux: FloatArray, surfaces: str | None = None) -> FloatArray:
    """Return XYZ of each surface in a shipped table under the lamp; without a table, of the lamp itself."""
    products = flux[:, None] * np.column_stack([np.interp(nm, NANOMETRES, f) for f in matching_functions(2).T])
    if surfaces is None:
        return products.sum(axis=0)
    grid, *curves = table("color", surfaces).values()
    return np.array([np.interp(nm, grid, curve) for curve in curves]) @ products


def _pair_vectors(nm: FloatArray, flux: FloatArray) -> FloatArray:
    """Return the vector between the members of each pair, in the rectangular UCS of Breckenridge and Schaub."""
    x, y, _ = chromaticity(_lit(nm, flux, "jerome_pairs")).T
    q = x - 7.05336 * y - 1.64023
    points = np.column_stack([-0.82303 * (x + y - 1) / q, (3.69700 * x - 5.07713 * y - 1.36896) / q])
    return points[1::2] - points[::2]


def duplication_index(nm: FloatArray, flux: FloatArray, kelvin: float) -> float:
    """Return the index of Jerome and Judd 1953, Illum. Eng. 48, 259, against a Planckian radiator.

    The paper prints 1 + 10 D as the denominator; its own results need 1 + 40 D.
    """
    visible = NANOMETRES[(NANOMETRES >= 400) & (NANOMETRES <= 700)]
    change = _pair_vectors(nm, flux) - _pair_vectors(visible, planck(visible, kelvin))
    mean = float(np.linalg.norm(change, axis=1).mean())
    return 100 * (1 - 10 * mean) / (1 + 40 * mean)


def flattery_index(power: FloatArray, kelvin: float) -> float:
    """Return the index of Judd 1967, eqs. 4b and 5, for a lamp at `NANOMETRES`, against the reference light of Ra."""

    def saturations(flux: FloatArray) -> FloatArray:
        return xyz_to_uv(_lit(NANOMETRES, flux, "test_samples")) - xyz_to_uv(_lit(NANOMETRES, flux))

    reference = planck(NANOMETRES, kelvin) if kelvin < 5000 else daylight(NANOMETRES, kelvin)
    errors = 800 * np.linalg.norm(saturations(reference) + _PREFERRED_SHIFTS - saturations(power), axis=1)
    return float(100 - 4.6 * errors @ _FLATTERY_WEIGHTS)


def color_rendering(power: FloatArray) -> float:
    """Return Ra (CIE 13.3) by colour-science, for a lamp at `NANOMETRES`."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import colour

        return float(colour.colour_rendering_index(colour.SpectralDistribution(power, NANOMETRES)))
