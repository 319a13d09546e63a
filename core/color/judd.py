"""Judd's uniform-chromaticity triangle (Judd 1935, JOSA 25, 24), for the 2° observer."""

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color.differences import distance
from huegate.core.color.spaces import chromaticity, xy_to_xyz

_FROM_XYZ = np.array([[3.1956, 2.4478, -0.1434], [-2.5455, 7.0492, 0.9963], [0.0, 0.0, 1.0]])


def trilinear(xyz: FloatArray) -> FloatArray:
    """Return r, g, b, which sum to 1 (eq. 1)."""
    return chromaticity(xyz @ _FROM_XYZ.T)


def trilinear_to_xy(rgb: FloatArray) -> FloatArray:
    return chromaticity(rgb @ np.linalg.inv(_FROM_XYZ).T)[..., :2]


def plane(rgb: FloatArray) -> FloatArray:
    """Return Cartesian coordinates in the triangle, whose altitude is 1. Distance here is Judd's D."""
    return np.stack([(2 * rgb[..., 2] + rgb[..., 1]) / np.sqrt(3), rgb[..., 1]], axis=-1)


def xy_to_plane(xy: FloatArray) -> FloatArray:
    return plane(trilinear(xy_to_xyz(xy)))


def judd_distance(standard: FloatArray, sample: FloatArray) -> FloatArray:
    """Return D of eq. 2, between two r, g, b. It ignores lightness, and is √(2/3) of Judd's other distance, S."""
    return distance(plane(standard), plane(sample))


def plane_to_xy(points: FloatArray) -> FloatArray:
    g = points[..., 1]
    b = (np.sqrt(3) * points[..., 0] - g) / 2
    return trilinear_to_xy(np.stack([1 - g - b, g, b], axis=-1))
