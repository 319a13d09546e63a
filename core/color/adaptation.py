"""Von Kries adaptation: how a color seen under one light would be matched under another."""

import numpy as np

from huegate.core.arrays import FloatArray

PRIMARIES = {
    "cat02": np.array([[0.7328, 0.4296, -0.1624], [-0.7036, 1.6975, 0.0061], [0.0030, 0.0136, 0.9834]]),  # CIE 159
    "judd": np.array([[0.0, 1.0, 0.0], [-0.46, 1.36, 0.10], [0.0, 0.0, 1.0]]),  # Helson, Judd and Warren 1952
}


def adapt(xyz: FloatArray, white: FloatArray, to_white: FloatArray, primaries: str) -> FloatArray:
    """Return XYZ after full adaptation from `white` to `to_white`.

    A receptor that the light leaves dark follows the luminance.
    """
    matrix = PRIMARIES[primaries]
    lit = matrix @ white
    shares = np.where(lit > 1e-6, xyz @ matrix.T / np.maximum(lit, 1e-6), xyz[..., 1:2] / white[1])
    return shares * (matrix @ to_white) @ np.linalg.inv(matrix).T
