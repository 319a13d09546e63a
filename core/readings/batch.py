"""Readings that share a kind, a grid and a setup, as one array."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from huegate.core.arrays import BLOCK_ROWS, BoolArray, FloatArray, IntArray
from huegate.core.color.conditions import Conditions
from huegate.core.color.surface import bandpass_corrected
from huegate.core.color.weights import COVERED
from huegate.core.readings.others import Others
from huegate.core.readings.setup import Calibration, Setup


class Kind(StrEnum):
    """What the numbers of a reading are."""

    REFLECTANCE = "reflectance"
    TRANSMITTANCE = "transmittance"
    ABSORBANCE = "absorbance"
    EMISSION = "emission"
    LAB = "lab"
    XYZ = "xyz"
    XYY = "xyY"
    AGB = "agb"
    NONE = "none"  # The sample has only grades or other tests.

    @property
    def spectral(self) -> bool:
        return self not in COLUMNS and self is not Kind.NONE

    @property
    def transparent(self) -> bool:
        return self in (Kind.TRANSMITTANCE, Kind.ABSORBANCE)

    @property
    def factor(self) -> bool:
        """Whether this is a share of the incident light, and so may be written in percent."""
        return self in (Kind.REFLECTANCE, Kind.TRANSMITTANCE)

    def comparable(self, other: "Kind") -> bool:
        return self is other or (self.transparent and other.transparent)

    @property
    def label(self) -> str:
        return self.value if self.spectral else ", ".join(COLUMNS.get(self, ["grades or other tests"]))


COLUMNS = {
    Kind.LAB: ("L*", "a*", "b*"),
    Kind.XYZ: ("X", "Y", "Z"),
    Kind.XYY: ("x", "y", "Y"),
    Kind.AGB: ("A", "G", "B"),
}
QUANTITIES = tuple(kind for kind in Kind if kind.spectral)

# Wide enough for fluorescence and noise; narrow enough to catch raw counts and a wrong scale.
_POSSIBLE: dict[Kind, tuple[float | list[float], float | list[float]]] = {
    Kind.REFLECTANCE: (-0.2, 3.5),
    Kind.TRANSMITTANCE: (-0.2, 3.5),
    Kind.ABSORBANCE: (-0.55, 12),
    Kind.EMISSION: (-1e30, 1e30),
    Kind.LAB: ([-1, -300, -300], [150, 300, 300]),
    Kind.XYZ: (-1, 400),
    Kind.XYY: ([0, 1e-6, 0], [1, 1, 400]),
    Kind.AGB: (0, 3.5),
    Kind.NONE: (0, 0),
}


@dataclass(frozen=True, eq=False)
class Repeats:
    """The single readings behind averaged ones: `counts[0]` rows of `values` for the first, and so on."""

    values: FloatArray
    counts: IntArray

    @cached_property
    def starts(self) -> IntArray:
        return np.cumsum(self.counts) - self.counts

    def means(self) -> FloatArray:
        return np.asarray(np.add.reduceat(self.values, self.starts) / self.counts[:, None])

    def take(self, rows: slice | IntArray) -> "Repeats":
        counts = self.counts[rows]
        shift = np.repeat(self.starts[rows] - (np.cumsum(counts) - counts), counts)
        return Repeats(self.values[np.arange(counts.sum()) + shift], counts)


@dataclass(frozen=True, eq=False)
class Batch:
    """One row of `values` a reading, as measured. Reflectance, transmittance and A, G, B are fractions.

    A spectrum has ascending `wavelengths`; any other kind has the `conditions` it was computed under.
    `over_black` is each sample's second reading, for opacity. `correction` holds a working standard's
    factors, `bandpass` asks for that correction, and `calibration` may hold the instrument's profile: all show in
    `corrected`, never in `values`. `others` holds the `Others` of each row.
    """

    kind: Kind
    values: FloatArray
    wavelengths: FloatArray = field(default_factory=lambda: np.empty(0))
    conditions: Conditions | None = None
    path_length: float | None = None
    setup: Setup = field(default_factory=Setup)
    repeats: Repeats | None = None
    over_black: FloatArray | None = None
    correction: FloatArray | None = None
    bandpass: bool = False
    calibration: Calibration | None = None
    others: NDArray[np.object_] | None = None

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def corrected(self) -> FloatArray:
        profile = self.calibration.profile if self.calibration else None
        values = profile.applied(self.values, self.wavelengths) if profile else self.values
        values = bandpass_corrected(values) if self.bandpass else values
        return values if self.correction is None else values * self.correction

    def take(self, rows: slice | IntArray) -> "Batch":
        return replace(
            self,
            values=self.values[rows],
            repeats=self.repeats and self.repeats.take(rows),
            over_black=None if self.over_black is None else self.over_black[rows],
            others=None if self.others is None else self.others[rows],
        )

    def with_others(self, others: Sequence[Others]) -> "Batch":
        return replace(self, others=np.fromiter(others, object, len(others))) if any(others) else self

    def others_of(self, row: int = 0) -> Others:
        return () if self.others is None else self.others[row]

    def row(self, index: int) -> "Batch":
        return self.take(slice(index, index + 1))

    @property
    def summary(self) -> str:
        """What the readings are, in a few words."""
        cell = f", in {self.path_length:g} mm" if self.path_length else ""
        if self.kind is Kind.NONE:
            return "Values as read, with no spectrum"
        if not self.kind.spectral:
            return f"{self.kind.label} under {self.conditions}{cell}"
        first, last, count = self.wavelengths[0], self.wavelengths[-1], len(self.wavelengths)
        return f"{self.kind.capitalize()}, {first:g}–{last:g} nm, {count} values{cell}"

    def column_name(self, index: int) -> str:
        return f"{self.wavelengths[index]:g} nm" if self.kind.spectral else COLUMNS[self.kind][index]

    def first_impossible(self) -> tuple[int, int] | None:
        """The row and column of the first value that no real sample gives."""
        for start in range(0, len(self), BLOCK_ROWS):
            block = self.take(slice(start, start + BLOCK_ROWS))
            low, high = _POSSIBLE[self.kind]
            within = self.kind.spectral and np.max(low) <= block.values.min() and block.values.max() <= np.min(high)
            if not within and (wrong := np.argwhere(block.impossible())).size:
                return start + int(wrong[0, 0]), int(wrong[0, 1])
        return None

    def impossible(self) -> BoolArray:
        """Which values no real sample gives. Spectra are judged in the visible range only."""
        low, high = _POSSIBLE[self.kind]
        wrong: BoolArray = (self.values < np.asarray(low)) | (self.values > np.asarray(high))
        if self.kind.spectral:
            wrong &= visible(self.wavelengths)
        elif self.kind is Kind.XYY:
            wrong[:, 1] |= self.values[:, :2].sum(axis=1) > 1.002
        return wrong | ~np.isfinite(self.values)


def visible(wavelengths: FloatArray) -> BoolArray:
    return (wavelengths >= COVERED[0]) & (wavelengths <= COVERED[1])


def from_percent(values: FloatArray) -> FloatArray:
    """Fractions equal to the ones that would have been typed: 12.3 gives 0.123, not 0.12300000000000001."""
    fractions = values / 100
    return fractions.round(12, out=fractions)
