"""Red-green color blindness (Judd 1945, JOSA 35, 199), for the 2° observer. For screening, never for safety."""

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color.differences import distance
from huegate.core.color.locus import cross
from huegate.core.color.spaces import xyz_to_lab, xyz_to_uv

_WARM = {"protan": np.array([-0.460, 1.359, 0.101]), "deutan": np.array([0.0, 1.0, 0.0])}
_PROTAN_POINT = np.array([0.658, 0.334])  # In the 1960 diagram.


def responses(xyz: FloatArray, kind: str) -> FloatArray:
    """Return W and K, the two things that a `protan` or `deutan` sees (eqs. 11–13).

    Such a person confuses colors that are equal in both.
    """
    return np.stack([xyz @ _WARM[kind], xyz[..., 2]], axis=-1)


def remaining_difference(standard: FloatArray, sample: FloatArray, white: FloatArray, kind: str) -> FloatArray:
    """Return ΔE*ab with the red-green axis gone: L* from W, and b* from W and K.

    This use of W and K is Huegate's own.
    """

    def seen(xyz: FloatArray) -> FloatArray:
        return xyz_to_lab(responses(xyz, kind)[..., [0, 0, 1]], responses(white, kind)[[0, 0, 1]])

    return distance(seen(standard), seen(sample))


def protan_steps(standard: FloatArray, sample: FloatArray) -> FloatArray:
    """Return just-detectable steps of chromaticity for a protanope (Judd and Yonemura 1970, eq. 5)."""
    to_standard, to_sample = xyz_to_uv(standard) - _PROTAN_POINT, xyz_to_uv(sample) - _PROTAN_POINT
    return 0.81 * np.degrees(np.abs(np.arctan2(cross(to_standard, to_sample), (to_standard * to_sample).sum(axis=-1))))
