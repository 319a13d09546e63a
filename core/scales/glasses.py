"""Lovibond red, yellow and blue from a set of glasses, and back.

Numbers add when glasses are stacked, so a stack's density is r·R + y·Y + b·B, and equal numbers of all
three are neutral. A match is two colors at most, plus neutral. A sample lighter than its matching stack
has no neutral, and a `brightness` in the same units.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color import judd
from huegate.core.color.conditions import C2
from huegate.core.color.weights import weights
from huegate.core.tables import table

GRID = np.arange(380.0, 781, 10)
COLORS = ("red", "yellow", "blue")
LARGEST = 110.0  # The published 35Y locus goes to 100 red.
GAMUT = 0.002  # Judd's D; about one just-noticeable step.
_BLUE_FLOOR = 0.002  # Deep yellows pass almost no Z, and noise can take it below zero.
_LN10 = np.log(10)


class Match(NamedTuple):
    """`numbers` are red, yellow, blue and neutral. `residual` is Judd's D between sample and stack."""

    numbers: FloatArray
    brightness: FloatArray
    residual: FloatArray


def features(xyz: FloatArray) -> FloatArray:
    """Return the three numbers that a stack must share with a sample, from rows of X, Y and Z.

    They are logarithms, which are nearly linear in the glass numbers.
    """
    x, y, z = xyz
    return np.log([x / y, z / y + _BLUE_FLOOR, y])


def _solve_3x3(columns: list[FloatArray], right: FloatArray) -> FloatArray:
    """Solve many systems at once by Cramer's rule. The systems lie along the last axis."""

    def cross(u: FloatArray, v: FloatArray) -> FloatArray:
        return np.array([u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]])

    a, b, c = columns
    cofactors = np.array([cross(b, c), cross(c, a), cross(a, b)])
    return (cofactors * right).sum(axis=1) / (cofactors[0] * a).sum(axis=0)


@dataclass(frozen=True, eq=False)
class GlassSet:
    """The internal density of the unit red, yellow and blue glasses at `GRID`, one row each."""

    densities: FloatArray

    @cached_property
    def _neutral_density(self) -> float:
        """The luminous density of one neutral unit."""
        return float(-np.log10(10 ** -self.densities.sum(axis=0) @ weights(GRID, C2)[:, 1] / 100))

    def transmittance(self, numbers: FloatArray) -> FloatArray:
        """Return the stack for each row of red, yellow, blue and neutral."""
        return np.exp((numbers[..., :3] + numbers[..., 3:]) @ (-_LN10 * self.densities))

    def xyz(self, numbers: FloatArray) -> FloatArray:
        return self.transmittance(numbers) @ weights(GRID, C2)

    @cached_property
    def _products(self) -> FloatArray:
        """Weights that give XYZ, and then its derivative by each glass, in one product."""
        factors = np.vstack([np.ones(len(GRID)), -_LN10 * self.densities])
        return (factors[:, None, :] * weights(GRID, C2).T).reshape(12, -1)

    def _model(self, totals: FloatArray) -> tuple[FloatArray, list[FloatArray]]:
        """Return the features of stacks, and their derivatives. A negative least number stands for brightness."""
        lift = np.minimum(totals.min(axis=0), 0)
        sums = (self._products @ np.exp((-_LN10 * self.densities.T) @ (totals - lift))).reshape(4, 3, -1)
        x, y, z = sums[0]
        modelled = features(sums[0])
        modelled[2] -= _LN10 * self._neutral_density * lift
        slopes = [
            np.array([dx / x - dy / y, (dz - z * dy / y) / (z + _BLUE_FLOOR * y), dy / y]) for dx, dy, dz in sums[1:]
        ]
        # Raising the lifted glass lowers the other two, and dims the whole.
        through_lift = -(slopes[0] + slopes[1] + slopes[2])
        through_lift[2] -= _LN10 * self._neutral_density
        lifted = np.where(lift < 0, totals.argmin(axis=0), -1)
        return modelled, [slope + np.where(lifted == glass, through_lift, 0) for glass, slope in enumerate(slopes)]

    def _totals(self, target: FloatArray) -> FloatArray:
        """Return the total red, yellow and blue that give each column of `target`, by Newton's method.

        All samples are solved at once. A step that does not help is halved, and a solved sample leaves the arrays.
        """
        result = np.zeros_like(target)
        rows = np.flatnonzero(np.isfinite(target).all(axis=0))
        target, best = target[:, rows], result[:, rows]
        modelled, slopes = self._model(np.zeros((3, 1)))
        error, step = np.square(target - modelled).sum(axis=0), _solve_3x3(slopes, target - modelled)
        for _ in range(60):
            trial = best + step
            trial = np.maximum(trial, -LARGEST)
            trial = np.minimum(trial, trial.min(axis=0) + LARGEST).clip(max=2 * LARGEST)
            modelled, slopes = self._model(trial)
            gap = target - modelled
            tried = np.square(gap).sum(axis=0)
            better = tried < error
            best, error = np.where(better, trial, best), np.where(better, tried, error)
            step = np.where(better, _solve_3x3(slopes, gap), step / 2)
            size = np.abs(step).max(axis=0)
            last = better & (size < 1e-3)  # Newton's error after such a step is about its square, so it needs no trial.
            result[:, rows] = np.where(last, best + step, best)
            going = (size > 1e-6) & ~last
            if not going.any():
                break
            rows, target, best, error, step = (
                rows[going],
                target[:, going],
                best[:, going],
                error[going],
                step[:, going],
            )
        return result

    def match(self, xyz: FloatArray) -> Match:
        """Return the stack nearest to each XYZ under C/2°."""
        with np.errstate(all="ignore"):
            target = features(xyz.T)
            totals = self._totals(target).T
            least = totals.min(axis=1, keepdims=True)
            numbers = np.hstack([totals - least, np.maximum(least, 0)])
            numbers[~np.isfinite(target).all(axis=0)] = np.nan
            residual = judd.judd_distance(judd.trilinear(self.xyz(numbers)), judd.trilinear(xyz))
        brightness = np.where(np.isfinite(residual), np.maximum(-least[:, 0], 0), np.nan)
        return Match(numbers, brightness, residual)


@cache
def built_in() -> GlassSet:
    """Return the set that tools/fit_glasses.py fitted. It was not measured, so its readings are estimates."""
    columns = table("scales", "glasses")
    return GlassSet(np.array([columns[color] for color in COLORS]))
