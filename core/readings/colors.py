"""A batch seen under chosen conditions. Each quantity is computed once, when first asked for."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, TypeVar

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color import judd, spaces, surface
from huegate.core.color.conditions import Conditions, matching_functions
from huegate.core.color.hunter import agb_to_xyz
from huegate.core.color.lamps import power_at_1nm
from huegate.core.color.weights import interpolation, weights, white_point
from huegate.core.errors import Unavailable
from huegate.core.readings.batch import Batch, Kind, Repeats

T = TypeVar("T")
Notes = dict[str, None]  # An ordered set of sentences.


class Colors:
    """What metrics read. Whatever the batch cannot give raises `Unavailable` with the reason."""

    def __init__(self, batch: Batch, conditions: Conditions, notes: Notes, role: str = "sample") -> None:
        self.batch, self.conditions, self.notes, self.role = batch, conditions, notes, role
        self._known: dict[object, Any] = {}
        self._adjustments: tuple[Callable[[Colors], Colors], ...] = ()

    def note(self, sentence: str) -> None:
        self.notes[sentence] = None

    def once(self, key: object, compute: Callable[[], T]) -> T:
        """What several metrics share, computed for the first that asks."""
        if key not in self._known:
            self._known[key] = compute()
        known: T = self._known[key]
        return known

    def _view(self, batch: Batch, conditions: Conditions | None = None) -> "Colors":
        view = Colors(batch, conditions or self.conditions, self.notes, self.role)
        view._adjustments = self._adjustments
        return view

    def under(self, conditions: Conditions) -> "Colors":
        return (
            self if conditions == self.conditions else self.once(conditions, lambda: self._view(self.batch, conditions))
        )

    def beside(self, batch: Batch, role: str) -> "Colors":
        """Another reading, under the same conditions and with the same surface correction."""
        other = Colors(batch, self.conditions, self.notes, role)
        if self.batch.path_length and batch.path_length:
            other = other.in_cell(self.batch.path_length)
        for adjust in self._adjustments:
            other = adjust(other)
        return other

    def with_values(self, values: FloatArray) -> "Colors":
        """Other readings of the same kind and setup, such as the single repeats."""
        return self._view(replace(self.batch, values=values, repeats=None, over_black=None, others=None))

    def with_factors(self, factors: FloatArray) -> "Colors":
        kind = Kind.TRANSMITTANCE if self.batch.kind.transparent else Kind.REFLECTANCE
        return self._view(Batch(kind, factors, self.batch.wavelengths, None, self.batch.path_length, self.batch.setup))

    def _mapped(self, change: Callable[[FloatArray], FloatArray], path_length: float | None) -> "Colors":
        """With `change` made to the factors of every spectrum, the repeats and those over black too."""
        repeats, over_black = self.batch.repeats, self.batch.over_black
        return self._view(
            replace(
                self.with_factors(change(self.factors)).batch,
                path_length=path_length,
                others=self.batch.others,
                repeats=repeats and Repeats(change(self.with_values(repeats.values).factors), repeats.counts),
                over_black=None if over_black is None else change(self.with_values(over_black).factors),
            )
        )

    def beneath_surface(self, index: float) -> "Colors":
        """Without the light that a surface of this refractive index reflects."""
        if self.batch.kind.transparent:
            change = partial(surface.internal_transmittance, index=index)
        else:
            setup = self.batch.setup
            included = setup.specular != "SCE" and "45" not in (setup.geometry or "")
            if included and not setup.specular:
                self.note(f"For the surface correction, the {self.role} is taken to include the specular reflection.")
            change = partial(surface.internal_reflectance, index=index, specular_included=included)
        view = self.once(("beneath", index), lambda: self._mapped(change, self.batch.path_length))
        view._adjustments = (*self._adjustments, lambda other: other.beneath_surface(index))
        return view

    def in_cell(self, length: float) -> "Colors":
        """The same material in a layer of `length` mm, by Beer's law."""
        if self.batch.kind is Kind.NONE:
            return self
        if self.batch.kind.spectral and not self.batch.kind.transparent:
            raise Unavailable(f"it needs transmittance or absorbance, and the {self.role} is {self.batch.kind}")
        measured = self.batch.path_length
        if measured is None:
            self.note(f"No path length was given for the {self.role}: it is taken as read in {length:g} mm.")
        if measured is None or abs(measured - length) < 0.005:
            return self
        if not self.batch.kind.spectral:
            raise Unavailable(f"it needs a spectrum to convert the {self.role} from {measured:g} to {length:g} mm")
        self.note(
            f"The {self.role} was converted from {measured:g} mm to {length:g} mm by Beer's law, "
            "which scales any baseline error too."
        )
        return self.once(
            length, lambda: self._mapped(lambda factors: np.clip(factors, 0, None) ** (length / measured), length)
        )

    def factors_at(self, nm: FloatArray) -> FloatArray:
        return self.factors @ interpolation(self.batch.wavelengths, nm)

    @cached_property
    def factors(self) -> FloatArray:
        """Reflectance or transmittance as fractions."""
        kind = self.batch.kind
        if kind is Kind.NONE:
            raise Unavailable(f"the {self.role} has no spectrum and no L*, a*, b*")
        if not kind.spectral:
            raise Unavailable(f"it needs a spectrum, and the {self.role} has only {kind.label}")
        if kind is Kind.EMISSION:
            raise Unavailable(f"it is defined for surfaces and liquids, and the {self.role} is a lamp's emission")
        # Far outside the visible range, array spectrometers give numbers that would overflow.
        return 10 ** -np.clip(self.batch.corrected, -2, 20) if kind is Kind.ABSORBANCE else self.batch.corrected

    @cached_property
    def white(self) -> FloatArray:
        if self.batch.kind is Kind.EMISSION:  # A light has no illuminant: its white is equal energy.
            return white_point(Conditions("E", self.conditions.observer))
        if self.batch.kind.spectral:
            white: FloatArray = weights(self.batch.wavelengths, self.conditions).sum(axis=0)
            return white
        return agb_to_xyz(np.ones(3)) if self.batch.kind is Kind.AGB else white_point(self.conditions)

    @cached_property
    def _tristimulus(self) -> FloatArray:
        if self.batch.conditions != self.conditions:
            raise Unavailable(
                f"it needs {self.conditions}, and the {self.role} has no spectrum, "
                f"only {self.batch.kind.label} under {self.batch.conditions}"
            )
        return self.batch.corrected

    @cached_property
    def xyz(self) -> FloatArray:
        match self.batch.kind:
            case Kind.XYZ:
                return self._tristimulus
            case Kind.LAB:
                return spaces.lab_to_xyz(self._tristimulus, self.white)
            case Kind.XYY:
                return spaces.xyy_to_xyz(self._tristimulus)
            case Kind.AGB:
                return agb_to_xyz(self._tristimulus)
            case Kind.EMISSION:
                powers = np.array([power_at_1nm(self.batch.wavelengths, row) for row in self.batch.corrected])
                xyz = powers @ matching_functions(self.conditions.observer)
                return np.asarray(100 * xyz / np.where(xyz[:, 1:2] > 0, xyz[:, 1:2], np.nan))
        return self.factors @ weights(self.batch.wavelengths, self.conditions)

    @cached_property
    def lab(self) -> FloatArray:
        if self.batch.kind is Kind.EMISSION:
            raise Unavailable("a lamp has no L*, a*, b*")
        return self._tristimulus if self.batch.kind is Kind.LAB else spaces.xyz_to_lab(self.xyz, self.white)

    @cached_property
    def xy(self) -> FloatArray:
        return spaces.chromaticity(self.xyz)[:, :2]

    @cached_property
    def trilinear(self) -> FloatArray:
        return judd.trilinear(self.xyz)

    def lab_or_nan(self) -> FloatArray:
        """CIELAB for swatches and plots, which can do without."""
        try:
            return self.lab
        except Unavailable:
            return np.full((len(self.batch), 3), np.nan)


def assume_path_length(batch: Batch, length: float | None) -> Batch:
    """The batch, read in a cell of `length` unless it states its own."""
    return replace(batch, path_length=length) if batch.path_length is None else batch
