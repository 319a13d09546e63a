"""Screen colors for swatches. They illustrate; no verdict depends on them."""

from typing import NamedTuple

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color.spaces import lab_to_xyz

_FROM_XYZ = np.array([[3.2406, -1.5372, -0.4986], [-0.9689, 1.8758, 0.0415], [0.0557, -0.2040, 1.0570]])
SCREEN_WHITE = np.linalg.solve(_FROM_XYZ, np.full(3, 100.0))


class Swatch(NamedTuple):
    hex: str
    in_gamut: bool


def xyz_swatch(xyz: FloatArray) -> Swatch:
    """Return the nearest sRGB color (IEC 61966-2-1) to XYZ that is already adapted to the screen's white."""
    linear = _FROM_XYZ @ xyz / 100
    shown = np.clip(linear, 0, 1)
    encoded = np.where(shown <= 0.0031308, 12.92 * shown, 1.055 * shown ** (1 / 2.4) - 0.055)
    return Swatch("#" + bytes(round(255 * v) for v in encoded).hex(), bool(np.abs(linear - shown).max() < 0.002))


def swatch(lab: tuple[float, float, float]) -> Swatch:
    """Return the screen color with the same L*, a*, b*, whatever white they were taken against."""
    return xyz_swatch(lab_to_xyz(np.array(lab), SCREEN_WHITE))
