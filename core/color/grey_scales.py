"""Grades of color fastness from CIELAB: 5 is no difference, and 1 the greatest."""

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color.differences import distance, lch_differences
from huegate.core.color.spaces import chroma, hue_angle


def _change_grade(difference: FloatArray) -> FloatArray:
    return np.where(difference <= 3.4, 5 - difference / 1.7, 5 - np.log2(np.maximum(difference, 3.4) / 0.85))


# The least grades that are reported as 1-2, 2, … 5. For change, a half step ends just before its tabulated ΔE_F.
STAINING_STEPS = (1.25, 1.75, 2.25, 2.75, 3.25, 3.75, 4.25, 4.75)
_CHANGE_ENDS = np.array([11.60, 8.20, 5.80, 4.10, 2.95, 2.10, 1.25, 0.40])
CHANGE_STEPS = tuple(round(grade + 1e-8, 8) for grade in _change_grade(_CHANGE_ENDS).tolist())


def staining(standard: FloatArray, sample: FloatArray) -> FloatArray:
    """Return the grade of staining (ISO 105-A04), between the adjacent fabric before and after the test."""
    difference = distance(standard, sample) - 0.4 * distance(standard[..., 1:], sample[..., 1:])
    grade = 6.1 - 1.45 * np.log(np.maximum(difference, 1))
    return np.where(grade > 4, 5 - 0.23 * difference, grade)


def change(standard: FloatArray, sample: FloatArray) -> FloatArray:
    """Return the grade of change (ISO 105-A05), between the specimen before and after the test."""
    dl, dc, dh = lch_differences(standard, sample)
    mean_chroma, hue = (chroma(standard) + chroma(sample)) / 2, hue_angle(standard)
    mean_hue = hue + ((hue_angle(sample) - hue + 180) % 360 - 180) / 2
    from_blue = (mean_hue - 280 + 180) % 360 - 180
    d = dc * mean_chroma * np.exp(-((from_blue / 30) ** 2)) / 100
    dc_f, dh_f = (dc - d) / (1 + (mean_chroma / 50) ** 2), (dh - d) / (1 + (mean_chroma / 100) ** 2)
    return _change_grade(np.sqrt(dl**2 + dc_f**2 + dh_f**2))
