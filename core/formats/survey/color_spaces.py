"""The coordinates in which files give a color, and their conversion to a kind of reading."""

from enum import Enum

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color import spaces
from huegate.core.readings.batch import Kind


class Space(Enum):
    """A color space, whose value is its axes. Where a sample is given in several, the earliest here is preferred."""

    LAB = ("L", "a", "b")
    XYZ = ("X", "Y", "Z")
    LCH = ("L", "C", "h")
    XYY = ("x", "y", "Y")
    LUV = ("L", "u", "v")
    AGB = ("A", "G", "B")
    NONE = ()  # Samples that have only grades or other tests.

    @property
    def label(self) -> str:
        """The axes as the CIE writes them, such as `L*, C*, h`."""
        if not self._has_lightness:
            return ", ".join(self.value)
        return ", ".join(axis if axis == "h" else f"{axis}*" for axis in self.value)

    @property
    def scaled(self) -> bool:
        """Whether its values may be written on 0–1 or on 0–100."""
        return self is not Space.NONE and not self._has_lightness

    @property
    def _has_lightness(self) -> bool:
        return "L" in self.value


SPACE_OF = {Kind.LAB: Space.LAB, Kind.XYZ: Space.XYZ, Kind.XYY: Space.XYY, Kind.AGB: Space.AGB, Kind.NONE: Space.NONE}


def kind_of(space: Space, hunter: bool = False) -> Kind:
    """Return the kind of reading that `converted` makes of values in this space."""
    if space is Space.LUV or hunter:
        return Kind.XYZ
    return next((kind for kind, own in SPACE_OF.items() if own is space), Kind.LAB)


def converted(space: Space, values: FloatArray, white: FloatArray | None, hunter: bool = False) -> FloatArray:
    """Return the values as a kind of reading.

    L*, C*, h become L*, a*, b*. Hunter's L, a, b and L*, u*, v* become X, Y, Z under `white`. Others stay as they are.
    """
    if space is Space.LCH:
        values = spaces.lch_to_lab(values)
    if white is None or not (hunter or space is Space.LUV):
        return values
    with np.errstate(all="ignore"):
        return spaces.hunter_lab_to_xyz(values, white) if hunter else spaces.luv_to_xyz(values, white)


def as_lab(space: Space, values: FloatArray, white: FloatArray, hunter: bool, fraction: bool) -> FloatArray:
    """Return values of any space as L*, a*, b*. With `fraction`, X, Y and Z are on 0–1."""
    kind, numbers = kind_of(space, hunter), converted(space, values, white, hunter)
    with np.errstate(all="ignore"):
        if kind is Kind.XYY:
            numbers = spaces.xyy_to_xyz(numbers)
        if kind is Kind.LAB:
            return numbers
        return spaces.xyz_to_lab(numbers * 100 if fraction else numbers, white)
