"""The spectrum locus, dominant wavelength and purity (Judd 1933, JOSA 23, 359)."""

from functools import cache
from typing import NamedTuple

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color.conditions import NANOMETRES, matching_functions
from huegate.core.color.spaces import chromaticity


@cache
def spectrum_locus(observer: int) -> tuple[FloatArray, FloatArray]:
    """Return wavelengths and their x, y. Near 700 nm the locus stops moving, so it ends there."""
    kept = (NANOMETRES >= 380) & (NANOMETRES <= 699)
    return NANOMETRES[kept], chromaticity(matching_functions(observer)[kept])[:, :2]


def cross(u: FloatArray, v: FloatArray) -> FloatArray:
    """Return the cross product of vectors in a plane: positive where `v` is counter-clockwise from `u`."""
    return u[..., 0] * v[..., 1] - u[..., 1] * v[..., 0]


def _ray_to_locus(white: FloatArray, ray: FloatArray, observer: int) -> tuple[FloatArray, FloatArray]:
    """Return the wavelength at which each ray from the white meets the locus, and the ray's share of that way.

    NaN where it leaves through the purples.
    """
    nm, locus = spectrum_locus(observer)
    spokes = locus - white
    # The locus runs clockwise. Rounding in the tables makes its far ends jitter, which the maximum removes.
    turned = np.maximum.accumulate(-np.unwrap(np.arctan2(spokes[:, 1], spokes[:, 0])))
    angle = (-np.arctan2(ray[:, 1], ray[:, 0]) - turned[0]) % (2 * np.pi) + turned[0]
    segment = np.clip(np.searchsorted(turned, np.nan_to_num(angle)) - 1, 0, len(nm) - 2)
    start, along = spokes[segment], spokes[segment + 1] - spokes[segment]
    crossing = np.where(angle <= turned[-1], cross(ray, along), np.nan)
    return nm[segment] + np.clip(cross(start, ray) / crossing, 0, 1), crossing / cross(start, along)


class Purity(NamedTuple):
    """A purple has no `dominant` wavelength, and its purities are measured to the purple line.

    A green has no `complementary` wavelength. `opposite` is the colorimetric purity towards the
    complementary wavelength, which Judd reports for purples, and is negative.
    """

    dominant: FloatArray
    complementary: FloatArray
    excitation: FloatArray
    colorimetric: FloatArray
    opposite: FloatArray


def purity(xy: FloatArray, white: FloatArray, observer: int) -> Purity:
    ray = xy - white
    neutral = np.abs(ray).max(axis=1) < 1e-7
    ray = np.where(neutral[:, None], np.nan, ray)
    dominant, share = _ray_to_locus(white, ray, observer)
    complementary, back = _ray_to_locus(white, -ray, observer)
    _, locus = spectrum_locus(observer)
    violet, red = locus[0], locus[-1]
    share = np.where(np.isnan(dominant), cross(ray, red - violet) / cross(violet - white, red - violet), share)
    excitation = np.where(neutral, 0, share)

    def by_luminance(pe: FloatArray) -> FloatArray:
        return 1 - (1 - pe) * white[1] / xy[:, 1]

    return Purity(dominant, complementary, excitation, by_luminance(excitation), by_luminance(-back))
