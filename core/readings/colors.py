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
from huegate.core.messages import Audience, Message, message
from huegate.core.readings.batch import Batch, Kind, Repeats
from huegate.core.readings.path_lengths import cell_label

T = TypeVar("T")
Notes = dict[str, None]  # An ordered set of messages.

# What a reading is, in the notes and reasons that name it.
SAMPLE = message("role.sample", "sample")
STANDARD = message("role.standard", "standard")
LIMIT_SAMPLE = message("role.limit_sample", "limit sample")
READING = message("role.reading", "reading")
TILE = message("role.tile", "tile")
_SAME_CELL = 0.005  # mm


class Colors:
    """A batch's colors, which metrics read. A quantity that the batch cannot give raises `Unavailable`."""

    def __init__(self, batch: Batch, conditions: Conditions, notes: Notes, role: str = SAMPLE) -> None:
        self.batch, self.conditions, self.notes, self.role = batch, conditions, notes, role
        self._known: dict[object, Any] = {}
        self._adjustments: tuple[Callable[[Colors], Colors], ...] = ()

    def note(self, sentence: Message) -> None:
        self.notes[sentence] = None

    def once(self, key: object, compute: Callable[[], T]) -> T:
        """Return a result that several metrics share. It is computed for the first metric that asks."""
        if key not in self._known:
            self._known[key] = compute()
        known: T = self._known[key]
        return known

    def _view(self, batch: Batch, conditions: Conditions | None = None) -> "Colors":
        view = Colors(batch, conditions or self.conditions, self.notes, self.role)
        view._adjustments = self._adjustments
        return view

    def under(self, conditions: Conditions) -> "Colors":
        """Return the same readings under other conditions."""
        if conditions == self.conditions:
            return self
        return self.once(conditions, lambda: self._view(self.batch, conditions))

    def beside(self, batch: Batch, role: str) -> "Colors":
        """Return another reading, under the same conditions and with the same surface correction."""
        other = Colors(batch, self.conditions, self.notes, role)
        if self.batch.path_length and batch.path_length:
            other = other.in_cell(self.batch.path_length)
        for adjust in self._adjustments:
            other = adjust(other)
        return other

    def with_values(self, values: FloatArray) -> "Colors":
        """Return other readings of the same kind and setup, such as the single repeats."""
        return self._view(replace(self.batch, values=values, repeats=None, over_black=None, others=None))

    def with_factors(self, factors: FloatArray) -> "Colors":
        kind = Kind.TRANSMITTANCE if self.batch.kind.transparent else Kind.REFLECTANCE
        return self._view(Batch(kind, factors, self.batch.wavelengths, None, self.batch.path_length, self.batch.setup))

    def _mapped(self, change: Callable[[FloatArray], FloatArray], path_length: float | None) -> "Colors":
        """Return these readings with `change` made to the factors of every spectrum, repeat and reading over black."""
        changed = self.with_factors(change(self.factors)).batch
        repeats, over_black = self.batch.repeats, self.batch.over_black
        if repeats is not None:
            repeats = Repeats(change(self.with_values(repeats.values).factors), repeats.counts)
        if over_black is not None:
            over_black = change(self.with_values(over_black).factors)
        return self._view(
            replace(changed, path_length=path_length, others=self.batch.others, repeats=repeats, over_black=over_black)
        )

    def beneath_surface(self, index: float) -> "Colors":
        """Return these readings without the light that a surface of this refractive index reflects."""
        if self.batch.kind.transparent:
            change = partial(surface.internal_transmittance, index=index)
        else:
            setup = self.batch.setup
            included = setup.specular != "SCE" and "45" not in (setup.geometry or "")
            if included and not setup.specular:
                self.note(
                    message(
                        "surface.specular_assumed",
                        "For the surface correction, the {role} is taken to include the specular reflection.",
                        role=self.role,
                    ).shown_to(Audience.CUSTOMER)
                )
            change = partial(surface.internal_reflectance, index=index, specular_included=included)
        view = self.once(("beneath", index), lambda: self._mapped(change, self.batch.path_length))
        view._adjustments = (*self._adjustments, lambda other: other.beneath_surface(index))
        return view

    def in_cell(self, length: float) -> "Colors":
        """Return the same material in a layer of `length` mm, by Beer's law."""
        kind, measured = self.batch.kind, self.batch.path_length
        if kind is Kind.NONE:
            return self
        if kind.spectral and not kind.transparent:
            raise Unavailable(
                message(
                    "cell.not_transparent",
                    "it needs transmittance or absorbance, and the {role} is {kind}",
                    role=self.role,
                    kind=kind.label,
                )
            )
        if measured is None:
            self.note(
                message(
                    "cell.assumed_for_reading",
                    "No path length was given for the {role}: it is taken as read in {cell}.",
                    role=self.role,
                    cell=cell_label(length),
                ).shown_to(Audience.CUSTOMER)
            )
            return self
        if abs(measured - length) < _SAME_CELL:
            return self
        about = {"role": self.role, "measured": cell_label(measured), "cell": cell_label(length)}
        if not kind.spectral:
            raise Unavailable(
                message(
                    "cell.no_spectrum_to_convert",
                    "it needs a spectrum to convert the {role} from {measured} to {cell}",
                    **about,
                )
            )
        self.note(
            message(
                "cell.converted",
                "The {role} was converted from {measured} to {cell} by Beer's law, "
                "which scales any baseline error too.",
                **about,
            ).shown_to(Audience.CUSTOMER)
        )

        def by_beers_law(factors: FloatArray) -> FloatArray:
            return np.clip(factors, 0, None) ** (length / measured)

        return self.once(length, lambda: self._mapped(by_beers_law, length))

    def factors_at(self, nm: FloatArray) -> FloatArray:
        return self.factors @ interpolation(self.batch.wavelengths, nm)

    @cached_property
    def factors(self) -> FloatArray:
        """Reflectance or transmittance as fractions."""
        kind = self.batch.kind
        if kind is Kind.NONE:
            raise Unavailable(
                message("colors.no_color", "the {role} has no spectrum and no L*, a*, b*", role=self.role)
            )
        if not kind.spectral:
            raise Unavailable(
                message(
                    "colors.no_spectrum",
                    "it needs a spectrum, and the {role} has only {kind}",
                    role=self.role,
                    kind=kind.label,
                )
            )
        if kind is Kind.EMISSION:
            raise Unavailable(
                message(
                    "colors.is_a_lamp",
                    "it is defined for surfaces and liquids, and the {role} is a lamp's emission",
                    role=self.role,
                )
            )
        if kind is Kind.ABSORBANCE:
            # Far outside the visible range, array spectrometers give numbers that would overflow.
            return 10 ** -np.clip(self.batch.corrected, -2, 20)
        return self.batch.corrected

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
                message(
                    "colors.other_conditions",
                    "it needs {needed}, and the {role} has no spectrum, only {kind} under {conditions}",
                    needed=self.conditions.label,
                    role=self.role,
                    kind=self.batch.kind.label,
                    conditions=self.batch.conditions_label,
                )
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
            raise Unavailable(message("colors.lamp_has_no_lab", "a lamp has no L*, a*, b*"))
        return self._tristimulus if self.batch.kind is Kind.LAB else spaces.xyz_to_lab(self.xyz, self.white)

    @cached_property
    def xy(self) -> FloatArray:
        return spaces.chromaticity(self.xyz)[:, :2]

    @cached_property
    def trilinear(self) -> FloatArray:
        return judd.trilinear(self.xyz)

    def lab_or_nan(self) -> FloatArray:
        """Return CIELAB, or NaN where there is none: swatches and plots can do without."""
        try:
            return self.lab
        except Unavailable:
            return np.full((len(self.batch), 3), np.nan)


def assume_path_length(batch: Batch, length: float | None) -> Batch:
    """Return the batch as read in a cell of `length` mm, unless it states its own cell."""
    return replace(batch, path_length=length) if batch.path_length is None else batch
