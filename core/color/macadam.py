"""MacAdam's ellipses (MacAdam 1942, JOSA 32, 247) at any chromaticity.

Each ellipse is a matrix g, with steps² = Δᵀ g Δ. A thin-plate spline runs through the logarithms of the
25 matrices, so that every result is an ellipse again and no angle is interpolated.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from huegate.core.arrays import BoolArray, FloatArray
from huegate.core.tables import table


def _through_eigenvalues(matrices: FloatArray, function: Callable[[FloatArray], FloatArray]) -> FloatArray:
    eigenvalues, axes = np.linalg.eigh(matrices)
    return axes * function(eigenvalues)[..., None, :] @ axes.swapaxes(-1, -2)


@dataclass(frozen=True, eq=False)
class Ellipses:
    centres: FloatArray
    matrices: FloatArray

    def _basis(self, xy: FloatArray) -> FloatArray:
        squared = np.square(xy[:, None] - self.centres).sum(axis=-1)
        return np.column_stack([squared * np.log(np.maximum(squared, 1e-300)), np.ones(len(xy)), xy])

    def at(self, xy: FloatArray) -> FloatArray:
        """Return the matrix g at each x, y."""
        count, basis = len(self.centres), self._basis(self.centres)
        system = np.vstack([basis, np.hstack([basis[:, count:].T, np.zeros((3, 3))])])
        logarithms = np.vstack([_through_eigenvalues(self.matrices, np.log).reshape(count, 4), np.zeros((3, 4))])
        spline = self._basis(np.nan_to_num(xy)) @ np.linalg.solve(system, logarithms)
        return _through_eigenvalues(spline.reshape(-1, 2, 2), np.exp)

    def steps(self, standard: FloatArray, sample: FloatArray) -> FloatArray:
        """Return the difference in standard deviations of matching, by the ellipse at the standard."""
        gap = sample - standard
        return np.sqrt((gap[:, None, :] @ self.at(standard) @ gap[:, :, None])[:, 0, 0])

    def surround(self, xy: FloatArray) -> BoolArray:
        """Return whether each x, y is within the centres' hull: no half-plane through it is free of them."""
        spokes = self.centres - xy[:, None]
        angles = np.sort(np.arctan2(spokes[..., 1], spokes[..., 0]), axis=1)
        widest = np.diff(angles, append=angles[:, :1] + 2 * np.pi).max(axis=1)
        return (widest <= np.pi + 1e-9) | (np.abs(spokes).max(axis=-1).min(axis=1) < 1e-9)

    def outline(self, xy: FloatArray, steps: float) -> FloatArray:
        """Return 73 points round the ellipse of so many steps at each x, y."""
        angles = np.linspace(0, 2 * np.pi, 73)
        circle = np.column_stack([np.cos(angles), np.sin(angles)])
        return xy[:, None] + steps * circle @ _through_eigenvalues(self.at(xy), lambda g: g**-0.5)


@cache
def observed() -> Ellipses:
    columns = table("color", "macadam_ellipses")
    cos, sin = np.cos(np.radians(columns["angle"])), np.sin(np.radians(columns["angle"]))
    scaled = 1000 * np.array([[cos, sin] / columns["a"], [-sin, cos] / columns["b"]]).transpose(2, 0, 1)
    return Ellipses(np.column_stack([columns["x"], columns["y"]]), scaled.swapaxes(1, 2) @ scaled)
