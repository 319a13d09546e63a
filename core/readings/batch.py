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
from huegate.core.messages import Message, figures, joined, message, verbatim
from huegate.core.readings.calibration import Calibration
from huegate.core.readings.others import Others
from huegate.core.readings.path_lengths import in_cell_label
from huegate.core.readings.setup import Setup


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
    def label(self) -> Message:
        """The kind in a sentence: "reflectance", or "L*, a*, b*". Tile baselines store the English text."""
        return _LABELS[self]


COLUMNS = {
    Kind.LAB: ("L*", "a*", "b*"),
    Kind.XYZ: ("X", "Y", "Z"),
    Kind.XYY: ("x", "y", "Y"),
    Kind.AGB: ("A", "G", "B"),
}
QUANTITIES = tuple(kind for kind in Kind if kind.spectral)
_LABELS = {
    Kind.REFLECTANCE: message("kind.reflectance", "reflectance"),
    Kind.TRANSMITTANCE: message("kind.transmittance", "transmittance"),
    Kind.ABSORBANCE: message("kind.absorbance", "absorbance"),
    Kind.EMISSION: message("kind.emission", "emission"),
    Kind.NONE: message("kind.none", "grades or other tests"),
    **{kind: verbatim(", ".join(columns)) for kind, columns in COLUMNS.items()},
}
_TITLES = {
    Kind.REFLECTANCE: message("kind.reflectance_title", "Reflectance"),
    Kind.TRANSMITTANCE: message("kind.transmittance_title", "Transmittance"),
    Kind.ABSORBANCE: message("kind.absorbance_title", "Absorbance"),
    Kind.EMISSION: message("kind.emission_title", "Emission"),
}

_Bound = float | list[float]  # For all columns, or for each.
# The lowest and highest possible values.
# Wide enough for fluorescence and noise; narrow enough to catch raw counts and a wrong scale.
_POSSIBLE: dict[Kind, tuple[_Bound, _Bound]] = {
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
# The same for a metallic near the specular angle, and for a light, whose Y is in cd/m² or lux.
_POSSIBLE_IF_BRIGHT: dict[Kind, tuple[_Bound, _Bound]] = {
    **_POSSIBLE,
    Kind.REFLECTANCE: (-0.2, 10),
    Kind.LAB: ([-1, -300, -300], [200, 300, 300]),
    Kind.XYZ: (-1, 1e9),
    Kind.XYY: ([0, 1e-6, 0], [1, 1, 1e9]),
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
        new_starts = np.cumsum(counts) - counts
        shift = np.repeat(self.starts[rows] - new_starts, counts)
        return Repeats(self.values[np.arange(counts.sum()) + shift], counts)


@dataclass(frozen=True, eq=False)
class Batch:
    """Readings, each in one row of `values`, as measured. Reflectance, transmittance and A, G, B are fractions.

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
        """The values after the instrument's profile, the bandpass correction and the working standard's factors."""
        values = self.values
        if self.calibration and self.calibration.profile:
            values = self.calibration.profile.applied(values, self.wavelengths)
        if self.bandpass:
            values = bandpass_corrected(values)
        if self.correction is not None:
            values = values * self.correction
        return values

    def take(self, rows: slice | IntArray) -> "Batch":
        return replace(
            self,
            values=self.values[rows],
            repeats=None if self.repeats is None else self.repeats.take(rows),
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
    def summary(self) -> Message:
        """What the readings are, in a few words."""
        if self.kind is Kind.NONE:
            return message("batch.as_read", "Values as read, with no spectrum")
        if self.kind.spectral:
            summary = message(
                "batch.spectra",
                "{quantity}, {first:g}–{last:g} nm, {count} values",
                quantity=_TITLES[self.kind],
                first=self.wavelengths[0],
                last=self.wavelengths[-1],
                count=len(self.wavelengths),
            )
        else:
            summary = message(
                "batch.coordinates",
                "{coordinates} under {conditions}",
                coordinates=self.kind.label,
                conditions=self.conditions_label,
            )
        return joined([summary, in_cell_label(self.path_length)], ", ") if self.path_length else summary

    @property
    def conditions_label(self) -> Message:
        """The conditions of readings that have no spectrum."""
        return self.conditions.label if self.conditions else message("batch.no_conditions", "unknown conditions")

    def column_name(self, index: int) -> str:
        return figures(f"{self.wavelengths[index]:g} nm") if self.kind.spectral else COLUMNS[self.kind][index]

    def first_impossible(self, bright: bool = False) -> tuple[int, int] | None:
        """Return the row and column of the first value that no real sample gives, or None."""
        low, high = (_POSSIBLE_IF_BRIGHT if bright else _POSSIBLE)[self.kind]
        for start in range(0, len(self), BLOCK_ROWS):
            block = self.take(slice(start, start + BLOCK_ROWS))
            if self.kind.spectral and np.max(low) <= block.values.min() and block.values.max() <= np.min(high):
                continue  # The usual case, which needs no mask.
            places = np.argwhere(block.impossible(bright))
            if places.size:
                row, column = places[0]
                return start + int(row), int(column)
        return None

    def out_of_range(self, bright: bool = False) -> BoolArray:
        """Return a mask of the values that are too low or too high. `bright` leaves room for metallics and lights."""
        low, high = (_POSSIBLE_IF_BRIGHT if bright else _POSSIBLE)[self.kind]
        return (self.values < np.asarray(low)) | (self.values > np.asarray(high))

    def impossible(self, bright: bool = False) -> BoolArray:
        """Return a mask of the values that no real sample gives. Spectra are judged in the visible range only."""
        wrong = self.out_of_range(bright)
        if self.kind.spectral:
            wrong &= visible(self.wavelengths)
        elif self.kind is Kind.XYY:
            wrong[:, 1] |= self.values[:, :2].sum(axis=1) > 1.002  # x + y is at most 1, but for rounding.
        return wrong | ~np.isfinite(self.values)


def visible(wavelengths: FloatArray) -> BoolArray:
    return (wavelengths >= COVERED[0]) & (wavelengths <= COVERED[1])


def from_percent(values: FloatArray) -> FloatArray:
    """Return the fractions that would have been typed: 12.3 gives 0.123, not 0.12300000000000001."""
    fractions = values / 100
    return fractions.round(12, out=fractions)
