"""The arrays that the core passes around."""

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
IntArray = NDArray[np.intp]
BoolArray = NDArray[np.bool_]

BLOCK_ROWS = 8192  # Rows worked on at a time, so that temporaries stay in the processor's cache.


def distinct(values: FloatArray) -> FloatArray:
    """Return each value once, in rising order."""
    return np.unique(values, return_counts=True)[0]  # Without the counts, NumPy first loads its masked arrays.
