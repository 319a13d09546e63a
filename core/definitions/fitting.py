"""Fitting a glass set to a lab's paired Tintometer readings."""

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color.spaces import chromaticity
from huegate.core.scales.glasses import GRID, GlassSet, built_in

FOLDS = 5
_TERMS = 4  # For each glass.
_READING_ERROR = 0.2  # Lovibond units, or 4% of the reading if that is more.


def bent(glasses: GlassSet, bends: FloatArray) -> GlassSet:
    """Return the set with each density curve times a smooth positive factor: the exponential of a cosine series."""
    position = np.clip((GRID - 400) / 300, 0, 1)
    terms = bends.reshape(3, -1)
    return GlassSet(glasses.densities * np.exp(terms @ np.cos(np.pi * np.arange(terms.shape[1])[:, None] * position)))


def off_neutral(glasses: GlassSet) -> FloatArray:
    """Return how far in x and y stacks of equal numbers are from the light itself."""
    xy = chromaticity(glasses.xyz(np.array([[0.0, 0, 0, neutral] for neutral in (0, 1, 3, 6)])))[:, :2]
    return np.asarray((xy[1:] - xy[0]).ravel())


def _errors(glasses: GlassSet, xyz: FloatArray, read: FloatArray) -> FloatArray:
    return np.asarray(glasses.match(xyz).numbers - read)


def fit_glasses(xyz: FloatArray, read: FloatArray) -> GlassSet:
    """Return the built-in set, bent as little as will give the numbers `read` (NaN where one was not read)."""
    from scipy.optimize import least_squares

    known, scale = np.isfinite(read), np.maximum(_READING_ERROR, 0.04 * read)

    def residuals(bends: FloatArray) -> FloatArray:
        glasses = bent(built_in(), bends)
        errors = np.nan_to_num(_errors(glasses, xyz, read) / scale, nan=100)
        return np.concatenate([errors[known], off_neutral(glasses) / 0.02, bends * 3])

    fit = least_squares(residuals, np.zeros(3 * _TERMS), diff_step=1e-4, max_nfev=20, ftol=1e-3)
    return bent(built_in(), fit.x)


def cross_validated_error(xyz: FloatArray, read: FloatArray) -> FloatArray:
    """Return the root-mean-square error of each number, on samples that were left out of the fit."""
    errors, fold = np.empty_like(read), np.arange(len(xyz)) % FOLDS
    for number in range(FOLDS):
        held = fold == number
        errors[held] = _errors(fit_glasses(xyz[~held], read[~held]), xyz[held], read[held])
    return np.asarray(np.sqrt(np.square(errors).mean(axis=0)))
