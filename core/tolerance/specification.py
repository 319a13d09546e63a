"""A specification: what a color should be, and how far from that it may go."""

from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

import numpy as np

from huegate.core.color.conditions import Conditions
from huegate.core.definitions.definition import Definition
from huegate.core.formats.options import Expectation
from huegate.core.metrics.measure import quantity_for
from huegate.core.readings.batch import Batch, Kind
from huegate.core.readings.colors import Colors, Notes, assume_path_length
from huegate.core.readings.grades import GLASSES, has_grades
from huegate.core.readings.setup import Setup
from huegate.core.tolerance.criterion import Criterion
from huegate.core.tolerance.rules import DecisionRule, Policy

Lab = tuple[float, float, float]
_NEAR_BLACK = 20.0  # L*; about 3% reflectance, where percent and fractions look alike.


def finite_lab(lab: list[float]) -> Lab | None:
    return (lab[0], lab[1], lab[2]) if np.isfinite(lab).all() else None


def lone_lab(reading: Batch, conditions: Conditions) -> Lab | None:
    return finite_lab(Colors(reading, conditions, {}).lab_or_nan()[0].tolist())


@dataclass(frozen=True, eq=False)
class Specification:
    """`reference` is a batch of one, and may be absent where every limit is absolute.

    `quantity`, `path_length` and `setup` say how samples are to be measured. `assumptions` were made in
    reading the reference from a file.
    """

    code: str
    name: str
    conditions: Conditions
    criteria: tuple[Criterion, ...]
    reference: Batch | None = None
    description: str = ""
    quantity: Kind | None = None
    path_length: float | None = None
    setup: Setup = field(default_factory=Setup)
    policy: Policy = field(default_factory=Policy)
    decision_rule: DecisionRule = DecisionRule.SIMPLE
    customer: str = ""
    product: str = ""
    tags: tuple[str, ...] = ()
    review_by: date | None = None
    based_on: str = ""
    tolerance_set: str = ""
    accept_estimates: bool = False
    definitions: tuple[Definition, ...] = ()
    assumptions: tuple[str, ...] = ()

    @property
    def expected_quantity(self) -> Kind:
        """What a spectrum is taken to be when its file does not say."""
        if self.quantity:
            return self.quantity
        if self.reference and self.reference.kind.spectral:
            return self.reference.kind
        return Kind.TRANSMITTANCE if self.path_length else quantity_for(c.measure for c in self.criteria)

    @property
    def scale_cells(self) -> set[float]:
        """The cells in which its criteria grade a liquid."""
        return {cell for criterion in self.criteria if (cell := criterion.measure.cell)}

    @property
    def assumed_cell(self) -> float | None:
        """The layer that a sample is taken to have been read in, if it does not say."""
        return self.cell or min(self.scale_cells, default=None)

    def is_liquid(self, batch: Batch) -> bool:
        return batch.kind.transparent if batch.kind.spectral else self.expected_quantity.transparent

    def find_definition(self, name: str) -> Definition | None:
        return next((found for found in self.definitions if found.name.casefold() == name.casefold()), None)

    @property
    def cell(self) -> float | None:
        """The layer, in millimetres, in which liquids are compared."""
        return self.path_length or (self.reference.path_length if self.reference else None)

    def label(self, criterion: Criterion) -> str:
        """The metric's label, with the illuminant where the criterion has its own."""
        metric, light = criterion.measure.metric, criterion.measure.conditions.illuminant
        own = metric.illuminant is None and not criterion.measure.is_test and light != self.conditions.illuminant
        return f"{criterion.measure.label} under {light}" if own else criterion.measure.label

    def colors(self, batch: Batch, notes: Notes, role: str = "sample") -> Colors:
        """A batch under this specification's conditions, and in its cell."""
        if self.cell is None or batch.kind is Kind.NONE or (batch.kind.spectral and not batch.kind.transparent):
            return Colors(batch, self.conditions, notes, role)
        if batch.path_length is None and role == "sample":
            notes[f"No path length was given: samples are taken as read in the standard's {self.cell:g} mm."] = None
        return Colors(assume_path_length(batch, self.cell), self.conditions, notes, role).in_cell(self.cell)

    def objection(self, batch: Batch) -> str | None:
        """Why no criterion at all can be applied to these readings."""
        stated = self.quantity or (self.reference.kind if self.reference and self.reference.kind.spectral else None)
        if stated and batch.kind.spectral and not stated.comparable(batch.kind):
            return f"the sample is {batch.kind}, and the standard is {stated}"
        if batch.kind.spectral and not (batch.path_length or self.cell) and len(self.scale_cells) > 1:
            return "its scales use different cells, so the sample's path length is needed (--path-length)"
        return next(iter(self._deviations(batch, "cannot_judge")), batch.setup.other_angle(self.setup))

    @cached_property
    def on_any_instrument(self) -> "Specification":
        """For values that no registered instrument stands behind, such as a file's own standard or its other form."""
        return replace(self, policy=self.policy._replace(checked_within_hours=None, on_unregistered="allow"))

    def _deviations(self, batch: Batch, treated_as: str) -> list[str]:
        if batch.kind is Kind.NONE and not any(map(has_grades, () if batch.others is None else batch.others)):
            return []  # No color instrument took part.
        return self.policy.deviations(batch.setup.mismatch(self.setup), batch.calibration, treated_as)

    def flags(self, batch: Batch) -> tuple[str, ...]:
        """How these readings deviate from the standard's way of measuring, where it lets them be judged."""
        return tuple(self._deviations(batch, "flag"))

    def standard_colors(self, notes: Notes) -> Colors | None:
        return self.colors(self.reference, notes, "standard") if self.reference else None

    @cached_property
    def reference_lab(self) -> Lab | None:
        standard = self.standard_colors({})
        return finite_lab(standard.lab_or_nan()[0].tolist()) if standard else None

    @cached_property
    def expectation(self) -> Expectation:
        lab = self.reference_lab
        dark_limit = any(
            c.max is not None and c.max < {"L": _NEAR_BLACK, "Y": 3.0}.get(c.measure.metric.name, -np.inf)
            for c in self.criteria
        )
        near_black = dark_limit or (lab is not None and lab[0] < _NEAR_BLACK)
        measures = [criterion.measure for criterion in self.criteria]
        return Expectation(
            conditions=self.conditions,
            quantity=self.expected_quantity,
            near_black=near_black,
            tests=tuple((measure.name, measure.unit) for measure in measures if measure.is_test),
            glasses=any(measure.metric.name in GLASSES for measure in measures),
        )

    def warnings(self) -> list[str]:
        """What its author should know: the assumptions, wide hue limits, and what the reference can never serve."""
        standard = self.standard_colors({})
        arcs = [words for criterion in self.criteria if (words := criterion.wide_arc)]
        return [*self.assumptions, *arcs] + [
            f"{criterion.measure.label} can never be judged: {reason}."
            for criterion in self.criteria
            if standard and criterion.measure.needs_reference
            for reason in criterion.measure.evaluate(standard, standard).reasons.values()
        ]
