"""Shapes that a tolerance can have, besides a limit on one number."""

from itertools import permutations

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color.locus import cross


def outside_polygon(points: FloatArray, corners: FloatArray) -> FloatArray:
    """Return the distance from each point to the polygon's edge, negative inside."""
    along, away = np.roll(corners, -1, axis=0) - corners, points[:, None] - corners
    share = np.clip((away * along).sum(axis=-1) / np.square(along).sum(axis=-1), 0, 1)
    distance = np.linalg.norm(away - share[..., None] * along, axis=-1).min(axis=1)
    onward = np.roll(away, -1, axis=1)
    winding = np.arctan2(cross(away, onward), (away * onward).sum(axis=-1)).sum(axis=1)
    return np.where(np.abs(winding) > np.pi, -distance, distance)


def is_simple_polygon(corners: FloatArray) -> bool:
    """Return whether the corners enclose an area, with no corner repeated and no edges crossing."""
    ends = np.roll(corners, -1, axis=0)
    along = (ends - corners)[:, None]
    straddles = cross(along, corners - corners[:, None]) * cross(along, ends - corners[:, None]) < 0
    distinct = len(np.unique(corners, axis=0)) == len(corners)
    return distinct and abs(cross(corners, ends).sum()) > 1e-12 and not (straddles & straddles.T).any()


def rotation(degrees: tuple[float, ...]) -> FloatArray:
    """Return a matrix whose columns are an ellipsoid's axes in L*, a*, b*.

    The ellipsoid is turned about L*, then about its own a*, then about its own b*.
    A positive first angle turns a* towards b*.
    """
    matrix = np.eye(3)
    for axis, angle in enumerate(np.radians(degrees)):
        turn, (i, j) = np.eye(3), ((axis + 1) % 3, (axis + 2) % 3)
        turn[[i, i, j, j], [i, j, i, j]] = np.cos(angle), -np.sin(angle), np.sin(angle), np.cos(angle)
        matrix = matrix @ turn
    return matrix


def ellipsoid_radius(offsets: FloatArray, semi_axes: tuple[float, ...], degrees: tuple[float, ...]) -> FloatArray:
    """Return each offset's distance from the center of an ellipsoid, where 1 is on the surface."""
    return np.linalg.norm(offsets @ rotation(degrees) / semi_axes, axis=-1)


def along_and_across(points: FloatArray, start: FloatArray, end: FloatArray) -> tuple[FloatArray, FloatArray]:
    """Return where points are along a line, from −1 at `start` to 1 at `end`, and their distance from that line."""
    half, away = (end - start) / 2, points - (start + end) / 2
    along = (away * half).sum(axis=-1) / np.square(half).sum(axis=-1)
    return along, np.linalg.norm(away - along[..., None] * half, axis=-1)


def angles_of(axes: FloatArray, lengths: FloatArray) -> tuple[FloatArray, tuple[float, ...]]:
    """Return the semi-axes and the smallest whole angles for `rotation`. The ellipsoid's `axes` are columns."""
    # Each axis takes the place of the coordinate that it is nearest to.
    order = list(max(permutations(range(3)), key=lambda columns: np.abs(axes[:, columns].diagonal()).sum()))
    m = axes[:, order] * np.where(axes[:, order].diagonal() < 0, -1, 1)
    m[:, 2] = np.cross(m[:, 0], m[:, 1])
    radians = [np.arctan2(-m[1, 2], m[2, 2]), np.arcsin(np.clip(m[0, 2], -1, 1)), np.arctan2(-m[0, 1], m[0, 0])]
    return lengths[order], tuple((np.degrees(radians).round() + 0.0).tolist())  # Adding zero turns −0 into 0.
