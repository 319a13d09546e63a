"""A specification: what a color should be, and how far from that it may go."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

import numpy as np

from huegate.core.color.conditions import Conditions, illuminant_label
from huegate.core.definitions.definition import Definition
from huegate.core.formats.options import Expectation
from huegate.core.messages import Audience, Message, joined, message
from huegate.core.messages.controls import flag
from huegate.core.metrics.formulas.cautions import cautions
from huegate.core.metrics.measure import Measure, quantity_for
from huegate.core.readings.batch import Batch, Kind
from huegate.core.readings.colors import SAMPLE, STANDARD, Colors, Notes, assume_path_length
from huegate.core.readings.grades import GLASSES, has_grades
from huegate.core.readings.path_lengths import cell_label
from huegate.core.readings.possible import first_objection, source_of
from huegate.core.readings.setup import SETTINGS, Setup
from huegate.core.readings.views import View, main_view
from huegate.core.tolerance.criterion import Criterion
from huegate.core.tolerance.rules import DecisionRule, Policy

Lab = tuple[float, float, float]
# At about 3% reflectance, percent and fractions look alike.
_NEAR_BLACK = {"L": 20.0, "Y": 3.0}


def finite_lab(lab: list[float]) -> Lab | None:
    return (lab[0], lab[1], lab[2]) if np.isfinite(lab).all() else None


def lone_lab(reading: Batch, conditions: Conditions) -> Lab | None:
    """Return the L*, a*, b* of a batch of one, or None if it has none under these conditions."""
    return finite_lab(Colors(reading, conditions, {}).lab_or_nan()[0].tolist())


def _has_color_or_grades(batch: Batch) -> bool:
    if batch.kind is not Kind.NONE:
        return True
    return batch.others is not None and any(map(has_grades, batch.others))


def _asks_for_near_black(criterion: Criterion) -> bool:
    near_black = _NEAR_BLACK.get(criterion.measure.metric.name)
    return near_black is not None and criterion.max is not None and criterion.max < near_black


@dataclass(frozen=True, eq=False)
class Specification:
    """`reference` is a batch of one, and may be absent where every limit is absolute.

    `quantity`, `path_length` and `setup` say how samples are to be measured. `assumptions` were made in
    reading the reference from a file. Standards that name the same `colorants` learn what to add from each other.

    A standard that is looked at in several ways has `references`, with one for each view, and each of its criteria of
    color is for one view. Its `reference` is then that of the main view, and its `setup` names no view.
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
    partial_release: bool = False
    definitions: tuple[Definition, ...] = ()
    assumptions: tuple[str, ...] = ()
    references: Mapping[View, Batch] = field(default_factory=dict)
    colorants: str = ""

    @cached_property
    def views(self) -> tuple[View, ...]:
        return tuple(self.references)

    @cached_property
    def main_view(self) -> View | None:
        return main_view(self.views) if self.views else None

    def view_of(self, batch: Batch) -> View | None:
        """Return the view that these colors state, if the standard has it."""
        if batch.kind is Kind.NONE:
            return None
        return next((view for view in self.views if view.is_stated_by(batch.setup)), None)

    def columns_in(self, view: View | None) -> list[int]:
        """Return the places of one view's criteria. With None, return those of the criteria of the whole sample."""
        return [column for column, criterion in enumerate(self.criteria) if criterion.measure.view == view]

    @cached_property
    def _by_view(self) -> dict[View, "Specification"]:
        by_view = {}
        for view, reference in self.references.items():
            own = [self.criteria[column] for column in self.columns_in(view)]
            by_view[view] = replace(
                self,
                criteria=tuple(replace(criterion, measure=criterion.measure.in_view(None)) for criterion in own),
                reference=reference,
                references={},
                quantity=self._stated_quantity,
                setup=view.over(self.setup),
            )
        return by_view

    def in_view(self, view: View | None) -> "Specification":
        """Return one view as an ordinary specification, with its reference and its criteria. None gives this one."""
        return self._by_view[view] if view else self

    @property
    def of_each_view(self) -> list["Specification"]:
        """An ordinary specification for each view; or this one alone, if it has no views."""
        return list(self._by_view.values()) or [self]

    def for_reading(self, batch: Batch) -> "Specification":
        """Return the specification that has the reference and the setup for these readings."""
        return self.in_view(self.view_of(batch))

    @cached_property
    def inputs(self) -> list[Measure]:
        """What its criteria take from readings: their measures, with its terms in the place of each formula."""
        return [measure for criterion in self.criteria for measure in criterion.measure.inputs]

    @cached_property
    def takes_results(self) -> bool:
        """Whether a criterion takes a test or a grade, which may come in another row than the color."""
        return any(measure.metric.reading for measure in self.inputs)

    @property
    def expected_quantity(self) -> Kind:
        """What a spectrum is taken to be when its file does not say."""
        if self._stated_quantity:
            return self._stated_quantity
        if self.path_length:
            return Kind.TRANSMITTANCE
        return quantity_for(self.inputs)

    @property
    def scale_cells(self) -> set[float]:
        """The cells in which its criteria grade a liquid."""
        return {measure.cell for measure in self.inputs if measure.cell}

    @property
    def assumed_cell(self) -> float | None:
        """The layer that a sample is taken to have been read in, if it does not say."""
        return self.cell or min(self.scale_cells, default=None)

    def is_liquid(self, batch: Batch) -> bool:
        return batch.kind.transparent if batch.kind.spectral else self.expected_quantity.transparent

    def find_definition(self, name: str) -> Definition | None:
        for definition in self.definitions:
            if definition.name.casefold() == name.casefold():
                return definition
        return None

    @property
    def cell(self) -> float | None:
        """The layer, in millimetres, in which liquids are compared."""
        if self.path_length:
            return self.path_length
        return self.reference.path_length if self.reference else None

    def label(self, criterion: Criterion) -> str:
        """Return the metric's label, with the illuminant where the criterion has its own."""
        measure, light = criterion.measure, criterion.measure.conditions.illuminant
        if measure.metric.illuminant or measure.is_test or light == self.conditions.illuminant:
            return measure.label
        return message(
            "specification.under_light", "{label} under {light}", label=measure.label, light=illuminant_label(light)
        )

    def colors(self, batch: Batch, notes: Notes, role: Message = SAMPLE) -> Colors:
        """Return a batch under this specification's conditions, and in its cell."""
        is_opaque = batch.kind.spectral and not batch.kind.transparent
        if self.cell is None or batch.kind is Kind.NONE or is_opaque:
            return Colors(batch, self.conditions, notes, role)
        if batch.path_length is None and role is SAMPLE:
            assumed = message(
                "specification.cell_assumed",
                "No path length was given: samples are taken as read in the standard's {cell}.",
                cell=cell_label(self.cell),
            )
            notes[assumed.shown_to(Audience.CUSTOMER)] = None
        return Colors(assume_path_length(batch, self.cell), self.conditions, notes, role).in_cell(self.cell)

    @property
    def _stated_quantity(self) -> Kind | None:
        """What a spectrum must be, where the specification or its reference says so."""
        if self.quantity:
            return self.quantity
        return self.reference.kind if self.reference and self.reference.kind.spectral else None

    def objection(self, batch: Batch) -> Message | None:
        """Return why no criterion at all can be applied to these readings, or None."""
        if view := self.view_of(batch):
            return self.in_view(view).objection(batch)
        if self.views and batch.kind is not Kind.NONE:
            return self._fills_no_view(batch)
        stated = self._stated_quantity
        if batch.kind.spectral and stated and not stated.comparable(batch.kind):
            return message(
                "specification.other_quantity",
                "the sample is {sample}, and the standard is {standard}",
                sample=batch.kind.label,
                standard=stated.label,
            )
        if batch.kind.spectral and not batch.path_length and not self.cell and len(self.scale_cells) > 1:
            return message(
                "specification.needs_path_length",
                "its scales use different cells, so the sample's path length is needed ({flag})",
                flag=flag("path-length"),
            )
        if deviations := self._deviations(batch, "cannot_judge"):
            return deviations[0]
        return batch.setup.other_angle(self.setup)  # No policy lets another angle be judged.

    def _fills_no_view(self, batch: Batch) -> Message:
        views = joined(map(str, self.views), ", ")
        of_sample = {key: getattr(batch.setup, key) for key in self.views[0].stated()}
        if unstated := [key for key, value in of_sample.items() if not value]:
            return message(
                "specification.view_not_stated",
                "its {setting} is not stated, and the standard has the views {views}",
                setting=SETTINGS[unstated[0]],
                views=views,
            ).shown_to(Audience.CUSTOMER)
        return message(
            "specification.other_view",
            "it was read at {view}, and the standard has the views {views}",
            view=str(View(**of_sample)),
            views=views,
        ).shown_to(Audience.CUSTOMER)

    @cached_property
    def on_any_instrument(self) -> "Specification":
        """This specification for values that need no registered instrument, such as a file's own standard."""
        return replace(self, policy=self.policy._replace(checked_within_hours=None, on_unregistered="allow"))

    def _deviations(self, batch: Batch, treated_as: str) -> list[Message]:
        if not _has_color_or_grades(batch):  # No color instrument took part.
            return []
        return self.policy.deviations(batch.setup.mismatch(self.setup), batch.calibration, treated_as)

    def flags(self, batch: Batch) -> tuple[Message, ...]:
        """Return how these readings deviate from the standard's way of measuring, where it lets them be judged."""
        return tuple(self.for_reading(batch)._deviations(batch, "flag"))

    def standard_colors(self, notes: Notes) -> Colors | None:
        return self.colors(self.reference, notes, STANDARD) if self.reference else None

    @cached_property
    def reference_lab(self) -> Lab | None:
        standard = self.standard_colors({})
        return finite_lab(standard.lab_or_nan()[0].tolist()) if standard else None

    @cached_property
    def expectation(self) -> Expectation:
        """What a file's readers assume where the file does not say."""
        lab = self.reference_lab
        near_black = any(map(_asks_for_near_black, self.criteria)) or (lab is not None and lab[0] < _NEAR_BLACK["L"])
        return Expectation(
            conditions=self.conditions,
            quantity=self.expected_quantity,
            near_black=near_black,
            tests=tuple((measure.name, measure.unit) for measure in self.inputs if measure.is_test),
            glasses=any(measure.metric.name in GLASSES for measure in self.inputs),
            bright=any(spec.setup.angle for spec in self.of_each_view) or bool(self.impossible_reference),
            quantity_known=bool(self.quantity or (self.reference and self.reference.kind.spectral)),
        )

    @cached_property
    def impossible_reference(self) -> Message | None:
        """Why no material can have the reference's color, or None. Earlier releases stored some such references."""
        if self.views:
            return next(filter(None, (spec.impossible_reference for spec in self.of_each_view)), None)
        if self.reference is None:
            return None
        objection = first_objection(self.reference, source_of(self.reference.kind, self.setup, self.quantity))
        if objection is None:
            return None
        _, reason = objection
        return message("specification.impossible_reference", "The reference is wrong: {reason}", reason=reason)

    def _never_judged(self) -> list[Message]:
        """Return a warning for each criterion that not even the reference itself could meet, for lack of a value."""
        standard = self.standard_colors({})
        if standard is None:
            return []
        measures = [measure for measure in self.inputs if measure.needs_reference and not measure.view]
        return [
            message(
                "specification.never_judged",
                "{label} can never be judged: {reason}.",
                label=measure.label,
                reason=reason,
            )
            for measure in measures
            for reason in measure.evaluate(standard, standard).reasons.values()
        ]

    def _without_limits(self) -> list[Message]:
        """Return a warning if some views have no criterion that decides."""
        deciding = [criterion.measure for criterion in self.criteria if criterion.critical]
        limited = {measure.view for measure in deciding if not measure.is_test}
        if views := [str(view) for view in self.views if view not in limited]:
            return [
                message(
                    "specification.view_without_limit",
                    "No criterion limits the color at {views}.",
                    views=joined(views, ", "),
                )
            ]
        return []

    def warnings(self) -> list[str]:
        """Return what the author should know: the assumptions, wide hue limits, and what can never be judged."""
        wide_arcs = [criterion.wide_arc for criterion in self.criteria if criterion.wide_arc]
        impossible = [self.impossible_reference] if self.impossible_reference else []
        never_judged = [warning for spec in self.of_each_view for warning in spec._never_judged()]
        of_formulas = [caution for criterion in self.criteria for caution in cautions(criterion.measure, self.cell)]
        of_criteria = [*wide_arcs, *of_formulas, *never_judged, *self._without_limits()]
        return list(dict.fromkeys([*self.assumptions, *impossible, *of_criteria]))
