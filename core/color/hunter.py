"""Three-filter colorimetry (Hunter 1942, NBS Circular C429). Everything here stands for C/2°."""

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color.weights import interpolation
from huegate.core.tables import table

_TO_XYZ = 100 * np.array([[0.80, 0.0, 0.18], [0.0, 1.0, 0.0], [0.0, 0.0, 1.18]])


def agb_to_xyz(agb: FloatArray) -> FloatArray:
    """Return XYZ on 0–100 from amber, green and blue readings on 0–1 (eq. 5)."""
    return agb @ _TO_XYZ.T


def xyz_to_agb(xyz: FloatArray) -> FloatArray:
    """Return amber, green and blue readings on 0–1 from XYZ on 0–100 (eq. 21)."""
    return xyz @ np.linalg.inv(_TO_XYZ).T


def simulated_agb(wavelengths: FloatArray, factors: FloatArray) -> FloatArray:
    """Return what Hunter's reflectometer would read, by the weights of his Table 2."""
    nm, *columns = table("color", "hunter_filters").values()
    filters = np.column_stack(columns)
    return factors @ (interpolation(wavelengths, nm) @ filters / filters.sum(axis=0))


def alpha_beta(xy: FloatArray) -> FloatArray:
    """Return α and β from x and y (eq. 7). Illuminant C falls at the origin."""
    x, y = xy[..., :1], xy[..., 1:]
    return (x * [2.4266, 0.5710] + y * [-1.3631, 1.2447] - [0.3214, 0.5708]) / (x + 2.2633 * y + 1.1054)


def alpha_beta_of_readings(agb: FloatArray) -> FloatArray:
    """Return α and β from readings (eq. 8). That is within about 0.0002 of eq. 5 followed by eq. 7."""
    return agb @ [[1, 0], [-1, 0.4], [0, -0.4]] / (agb @ [1, 2, 1])[..., None]


def nbs_unit(standard: FloatArray, sample: FloatArray, *, k1: float, gloss: bool) -> FloatArray:
    """Return ΔE in NBS units (eq. 13), between two rows of α, β and Y on 0–1."""
    mean = (standard[..., 2] + sample[..., 2]) / 2
    chromatic = 700 * mean**0.25 * np.linalg.norm(sample[..., :2] - standard[..., :2], axis=-1)
    lightness = k1 * (np.sqrt(sample[..., 2]) - np.sqrt(standard[..., 2]))
    gloss_factor = mean / (mean + 0.025) if gloss else 1
    return gloss_factor * np.hypot(chromatic, lightness)


def nbs_parts(standard: FloatArray, sample: FloatArray, *, k1: float) -> FloatArray:
    """Return ΔH′, ΔS′ and ΔL′ (eq. 17), between two rows of α, β and Y on 0–1."""
    of_standard, of_sample = standard[..., 0] + 1j * standard[..., 1], sample[..., 0] + 1j * sample[..., 1]
    scale = ((standard[..., 2] + sample[..., 2]) / 2) ** 0.25
    hue = (
        12.2
        * scale
        * (np.abs(of_standard) + np.abs(of_sample))
        / 2
        * np.angle(of_sample * of_standard.conj(), deg=True)
    )
    lightness = k1 * (np.sqrt(sample[..., 2]) - np.sqrt(standard[..., 2]))
    return np.stack([hue, 700 * scale * (np.abs(of_sample) - np.abs(of_standard)), lightness], axis=-1)
