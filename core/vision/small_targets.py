"""Differences between a small target and its surround (Judd and Eastman 1971, Illum. Eng. 66, 256)."""

import numpy as np

from huegate.core.arrays import FloatArray

# Weights of ΔU*, ΔV* and ΔW*, by the target's size in minutes of arc. Those at 13 are from Judd 1973.
WEIGHTS = {"60": (1.0, 1.0, 1.0), "13": (0.15, 0.03, 0.5), "10": (0.04, 0.0, 0.5)}


def in_focus(nm: FloatArray) -> FloatArray:
    """Return the share of a 10-minute target's light that the eye keeps on its image (eq. 9, denominator squared)."""
    return 1 / (1 + 0.80 * np.abs((1000 / nm) ** 2 - 1 / 0.60**2)) ** 2
