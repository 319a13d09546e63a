"""The nearest Planckian radiator: in Judd's triangle (Judd 1936, JOSA 26, 421), or in the CIE 1960 diagram."""

from collections.abc import Callable
from functools import cache

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color import judd
from huegate.core.color.conditions import NANOMETRES, matching_functions
from huegate.core.color.locus import cross
from huegate.core.color.radiators import planck
from huegate.core.color.spaces import xyz_to_uv

Plane = Callable[[FloatArray], FloatArray]
_MIREDS = np.arange(0.5, 1100, 0.5)
RANGE = (1000, 100_000)  # Kelvin
FURTHEST = 0.05  # From the locus: CIE 15's limit for Duv. Judd sets none, so it serves his triangle too.


def planckian_xyz(kelvin: FloatArray) -> FloatArray:
    return planck(NANOMETRES, kelvin) @ matching_functions(2)


def judd_plane(xyz: FloatArray) -> FloatArray:
    return judd.plane(judd.trilinear(xyz))


@cache
def _locus(plane: Plane) -> tuple[FloatArray, FloatArray]:
    points = plane(planckian_xyz(1e6 / _MIREDS))
    return points, np.gradient(points, _MIREDS, axis=0)


def nearest_planckian(xyz: FloatArray, plane: Plane) -> tuple[FloatArray, FloatArray]:
    """Return the temperature in kelvin, and the distance from the locus: in the 1960 diagram, positive above it."""
    points, tangents = _locus(plane)
    target, mired = plane(xyz), np.full(len(xyz), 250.0)

    def at(curve: FloatArray) -> FloatArray:
        return np.column_stack([np.interp(mired, _MIREDS, axis) for axis in curve.T])

    for _ in range(30):  # Slide along the tangent until the gap is perpendicular to it.
        gap, tangent = target - at(points), at(tangents)
        mired = np.clip(mired + (gap * tangent).sum(axis=1) / np.square(tangent).sum(axis=1), _MIREDS[0], _MIREDS[-1])
    return 1e6 / mired, np.copysign(np.linalg.norm(gap, axis=1), cross(tangent, gap))


def cct_and_duv(xyz: FloatArray) -> tuple[FloatArray, FloatArray]:
    return nearest_planckian(xyz, xyz_to_uv)
