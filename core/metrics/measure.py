"""A metric with its parameters and conditions settled, and its evaluation on batches."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np

from huegate.core.color.conditions import Conditions
from huegate.core.definitions.definition import Definition
from huegate.core.errors import Unavailable
from huegate.core.fields import Document
from huegate.core.messages import Message, figures, joined, message, verbatim
from huegate.core.metrics.as_read import NOT_GIVEN
from huegate.core.metrics.bounds import Bound, Side
from huegate.core.metrics.parameters import Parameter, number
from huegate.core.metrics.registry import Metric, Needs, Values, values
from huegate.core.readings.batch import COLUMNS, Batch, Kind
from huegate.core.readings.colors import Colors
from huegate.core.readings.grades import GLASSES
from huegate.core.readings.others import Others
from huegate.core.readings.path_lengths import cell_label
from huegate.core.readings.views import View

REFRACTIVE_INDEX = number("refractive_index", message("parameter.refractive_index", "Refractive index"), within=(1, 3))


_NOT_FINITE = message("measure.not_finite", "its value is not a finite number")


@dataclass(frozen=True, eq=False)
class Measure:
    """What to compute: a metric, every one of its parameters, and the conditions."""

    metric: Metric
    parameters: Mapping[str, object]
    conditions: Conditions
    refractive_index: float | None = None  # Set where the surfaces' reflection is taken out first.
    definitions: tuple[Definition, ...] = ()
    only_as_read: bool = False  # What could be computed is an estimate, and may not decide.
    view: View | None = None  # Set where only readings at one angle, or in one specular mode, give the value.

    @property
    def terms(self) -> tuple["Measure", ...]:
        """The measures that this one is worked out from. Most measures have none."""
        return ()

    @property
    def inputs(self) -> tuple["Measure", ...]:
        """What is taken from readings: the terms, or else this measure itself."""
        return self.terms or (self,)

    def with_inputs(self, change: Callable[["Measure"], "Measure"]) -> "Measure":
        """Return this measure with `change` made to each of its `inputs`."""
        return change(self)

    @property
    def estimate(self) -> bool:
        """Whether the computed values are estimates. A value that was read is never an estimate."""
        if self.only_as_read or not self.metric.estimate:
            return False
        return self.metric.estimate(self.parameters)

    def is_estimate_with(self, read: Collection["Measure"]) -> bool:
        """Return whether the value is an estimate, where these of its inputs were read and not computed."""
        return any(measure.estimate for measure in self.inputs if measure not in read)

    @property
    def always_read(self) -> bool:
        """Whether the value never comes from a color: it is made of tests, and of grades that must be read."""
        return all(measure.is_test or measure.only_as_read for measure in self.inputs)

    @property
    def slow(self) -> bool:
        return any(measure.metric.slow for measure in self.inputs)

    @property
    def is_test(self) -> bool:
        return self.metric.name == "test"

    @property
    def per_lot(self) -> bool:
        return self.parameters.get("per") == "lot"

    @property
    def name(self) -> str:
        if "nm" in self.parameters:
            return joined([self.metric.label, figures(f"({self.parameters['nm']:g})")], "")
        return str(self.parameters["name"]) if "name" in self.parameters else self.metric.label

    @cached_property
    def name_with_view(self) -> str:
        if self.view is None:
            return self.name
        return message("measure.in_view", "{name} at {view}", name=self.name, view=str(self.view))

    @cached_property
    def label(self) -> str:
        name = self.name_with_view
        return message("measure.estimate", "{name} (estimate)", name=name) if self.estimate else name

    @property
    def takes_view(self) -> bool:
        """Whether the value depends on the view. A test, and a grade that must be read, are of the whole sample."""
        return not self.always_read

    def in_view(self, view: View | None) -> "Measure":
        """Return this measure for the readings in one view. With None, it is for any reading."""
        return replace(self, view=view)

    def is_given_by(self, reading: Batch) -> bool:
        """Return whether a batch of one has what this measure is taken from, even if that cannot be used."""
        if self.view and not self.view.is_stated_by(reading.setup):
            return False
        return self.is_read_in(reading) or (self.takes_view and reading.kind is not Kind.NONE)

    def is_read_in(self, reading: Batch) -> bool:
        """Return whether a batch of one came with a result of this test or grade, even one that cannot be used."""
        if not self.metric.reading:
            return False
        try:
            return self.metric.reading(reading.others_of(), self.parameters, None) is not None
        except Unavailable:
            return True

    @property
    def unit(self) -> str:
        return str(self.parameters.get("unit") or "") or self.metric.unit

    @property
    def needs_reference(self) -> bool:
        return any(Needs.REFERENCE in measure.metric.needs for measure in self.inputs)

    @property
    def cell(self) -> float | None:
        """The layer, in millimetres, in which the metric grades a liquid."""
        given = [self.parameters.get("cell"), self.metric.cell, *(defined.cell for defined in self.definitions)]
        return next((length for length in given if isinstance(length, float)), None)

    def _settings(self) -> list[tuple[Parameter, object]]:
        """Return each parameter that has a value, with that value as a specification file holds it."""
        settings = []
        for parameter in self.metric.parameters:
            value = self.parameters[parameter.name]
            if value is not None:
                settings.append((parameter, parameter.dump(value)))
        if self.refractive_index:
            settings.append((REFRACTIVE_INDEX, self.refractive_index))
        return settings

    def written_parameters(self) -> Document:
        """Return the parameters as a specification file holds them."""
        parameters: Document = {parameter.name: value for parameter, value in self._settings()}
        return parameters | self.view.document() if self.view else parameters

    def _as_read(self, cell_words: Callable[[float], str]) -> Message:
        cells = [measure.cell for measure in self.inputs if measure.metric.name in GLASSES]
        if len(set(cells)) == 1 and cells[0]:
            method = message("measure.as_read_in_cell", "as read in a cell of {cell}", cell=cell_words(cells[0]))
        else:
            method = message("measure.as_read", "as read")
        if own_method := self.parameters.get("method"):
            method = joined([str(own_method), method], ", ")
        return message("measure.once_for_lot", "{method}, once for the lot", method=method) if self.per_lot else method

    def _as_computed(self, cell_words: Callable[[float], str]) -> Message:
        parts = []
        for parameter, value in self._settings():
            key = parameter.control if "_" in parameter.name else parameter.name  # A page shows no key that is no word.
            if parameter.name == "cell":
                parts.append(message("measure.cell_is", "cell={cell}", cell=cell_words(cast(float, value))))
            else:
                parts.append(joined([key, _brief(value)], "="))
        if self.view:
            parts.append(verbatim(str(self.view)))
        parts.append(self.conditions.label)
        parts += [defined.label for defined in self.definitions if defined.version]
        return joined(parts, ", ")

    @cached_property
    def reading_method(self) -> Message:
        """What stands in place of the method, for a value that was read: `as read in a cell of 5¼ in`."""
        return self._as_read(cell_label)

    @cached_property
    def method_shown(self) -> Message:
        """The parameters and conditions in a line for people, such as `cell=5¼ in, C/2°`."""
        if self.always_read:
            return self.reading_method
        return self._as_computed(cell_label)

    @cached_property
    def method(self) -> Message:
        """The parameters and conditions in a line, such as `l=2, c=1, D65/10°` or `cell=133.35, C/2°`.

        Its English is part of the headings of exported columns, so it must stay as it is, with cells in millimetres.
        A page shows `method_shown` in its place, and papers should ask for that.
        """
        if self.always_read:
            return self._as_read(lambda length: figures(f"{length:g} mm")).on_page(self.method_shown)
        return self._as_computed(_brief).on_page(self.method_shown)

    def evaluate(self, sample: Colors, standard: Colors | None = None) -> Values:
        """Return a finite number for every row, or NaN and the reason.

        A value that a sample came with takes the place of the one that is computed.
        """
        if self.view and not self.view.is_stated_by(sample.batch.setup):
            return unavailable(len(sample.batch), self.view.not_read)
        computed = self._computed(sample, standard)
        if not self.metric.reading or sample.batch.others is None:
            return computed
        numbers, reasons, bounds = computed.numbers.copy(), dict(computed.reasons), dict(computed.bounds)
        computed_where_read = {}
        reason: Message | None
        for row, others in enumerate(sample.batch.others.tolist()):
            try:
                given = self.metric.reading(others, self.parameters, sample)
            except Unavailable as fault:
                value, reason = np.nan, fault.message
            else:
                if given is None:
                    continue
                _, value = given
                reason = _read_as_bound(value) if isinstance(value, Bound) else None
            from_color = bounds.pop(row, float(numbers[row]))
            computed_where_read[row] = np.nan if self.estimate else from_color
            if isinstance(value, Bound):
                bounds[row] = value
            reasons.pop(row, None)
            if reason:
                numbers[row], reasons[row] = np.nan, reason
            else:
                numbers[row] = value
        return Values(numbers, reasons, bounds, computed_where_read)

    def text_read(self, others: Others) -> str | None:
        """Return the value that a sample came with, as it was written."""
        if not self.metric.reading:
            return None
        try:
            given = self.metric.reading(others, self.parameters, None)
        except Unavailable:
            return None
        return given[0] if given else None

    def _arguments(self, sample: Colors, standard: Colors | None) -> list[Colors]:
        """Return the colors that the metric's function takes: the standard's if it needs them, then the sample's."""
        readings = [sample]
        if self.needs_reference:
            if standard is None:
                raise Unavailable(message("measure.no_standard", "it needs a standard to compare with"))
            readings = [standard, sample]
        arguments = [colors.under(self.conditions) for colors in readings]
        if self.refractive_index:
            arguments = [colors.beneath_surface(self.refractive_index) for colors in arguments]
        return arguments

    def _computed(self, sample: Colors, standard: Colors | None) -> Values:
        count = len(sample.batch)
        if sample.batch.kind is Kind.NONE and (self.only_as_read or self.metric.reading):
            return unavailable(count, NOT_GIVEN)
        if self.only_as_read:
            return unavailable(
                count,
                message(
                    "measure.no_estimate_accepted",
                    "{not_given}, and this standard accepts no estimate from a measured color",
                    not_given=NOT_GIVEN,
                ),
            )
        try:
            arguments = self._arguments(sample, standard)
            with np.errstate(all="ignore"):
                computed = self.metric.function(*arguments, **self.parameters)
        except Unavailable as fault:
            return unavailable(count, fault.message)
        if not isinstance(computed, Values):
            computed = values(computed)
        return computed.unless(~np.isfinite(computed.numbers), _NOT_FINITE)


def _read_as_bound(bound: Bound) -> Message:
    if bound.side is Side.UNDER:
        return message("measure.read_as_under", "it is read as under {end:g}", end=float(bound))
    return message("measure.read_as_over", "it is read as over {end:g}", end=float(bound))


def quantity_for(measures: Iterable[Measure]) -> Kind:
    """Return what a spectrum is most likely to be, when these measures are asked of it."""
    needs = [taken.metric.needs for measure in measures for taken in measure.inputs]
    if any(Needs.EMISSION in need for need in needs):
        return Kind.EMISSION
    if any(Needs.TRANSPARENT in need for need in needs):
        return Kind.TRANSMITTANCE
    return Kind.REFLECTANCE


def unavailable(count: int, reason: str) -> Values:
    """Return `count` rows that have no value, all for one reason."""
    return Values(np.full(count, np.nan), dict.fromkeys(range(count), reason), {})


def _brief(value: object) -> str:
    """Return a parameter's value in a few characters."""
    if isinstance(value, bool):
        return message("measure.yes", "yes") if value else message("measure.no", "no")
    if isinstance(value, list):
        return joined(["[", joined(map(_brief, value)), "]"], "")
    if isinstance(value, dict):
        if "spectrum" in value:
            return message("measure.spectrum", "spectrum")
        return joined(joined([form, _brief(numbers)]) for form, numbers in value.items() if form in COLUMNS)
    return figures(f"{value:g}") if isinstance(value, float) else str(value)
