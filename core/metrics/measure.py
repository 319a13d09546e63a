"""A metric with its parameters and conditions settled, and its evaluation on batches."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from huegate.core.color.conditions import Conditions, parse_observer
from huegate.core.definitions.definition import Definition
from huegate.core.errors import InputError, Unavailable, located
from huegate.core.fields import Document, Fields, entry
from huegate.core.metrics.as_read import NOT_GIVEN
from huegate.core.metrics.bounds import Bound
from huegate.core.metrics.parameters import Scope, number
from huegate.core.metrics.registry import Metric, Needs, Values, find_metric, values
from huegate.core.readings.batch import COLUMNS, Kind
from huegate.core.readings.colors import Colors
from huegate.core.readings.grades import GLASSES
from huegate.core.readings.others import Others

_REFRACTIVE_INDEX = number("refractive_index", "Refractive index", within=(1, 3))


@dataclass(frozen=True, eq=False)
class Measure:
    """What to compute: a metric, every one of its parameters, and the conditions."""

    metric: Metric
    parameters: Mapping[str, object]
    conditions: Conditions
    refractive_index: float | None = None  # Set where the surfaces' reflection is taken out first.
    definitions: tuple[Definition, ...] = ()
    only_as_read: bool = False  # What could be computed is an estimate, and may not decide.

    @property
    def estimate(self) -> bool:
        """Whether the values that it computes are estimates. Those that were read never are."""
        return bool(self.metric.estimate and not self.only_as_read and self.metric.estimate(self.parameters))

    @property
    def is_test(self) -> bool:
        return self.metric.name == "test"

    @property
    def per_lot(self) -> bool:
        return self.parameters.get("per") == "lot"

    @property
    def name(self) -> str:
        return str(self.parameters["name"]) if self.is_test else self.metric.label

    @property
    def label(self) -> str:
        return f"{self.name} (estimate)" if self.estimate else self.name

    @property
    def unit(self) -> str:
        return str(self.parameters.get("unit") or self.metric.unit)

    @property
    def reading_method(self) -> str:
        """In place of `method`, for a value that was read."""
        cell = f" in a cell of {self.cell:g} mm" if self.metric.name in GLASSES else ""
        return f"as read{cell}" + ", once for the lot" * self.per_lot

    @property
    def needs_reference(self) -> bool:
        return Needs.REFERENCE in self.metric.needs

    @property
    def cell(self) -> float | None:
        """The layer in which it grades a liquid."""
        given = [self.parameters.get("cell"), self.metric.cell, *(found.cell for found in self.definitions)]
        return next((length for length in given if isinstance(length, float)), None)

    def written_parameters(self) -> Document:
        """The parameters as a specification file holds them."""
        given = ((p, self.parameters[p.name]) for p in self.metric.parameters)
        written = {parameter.name: parameter.dump(value) for parameter, value in given if value is not None}
        return written | ({"refractive_index": self.refractive_index} if self.refractive_index else {})

    @property
    def method(self) -> str:
        """The parameters and conditions in a line, such as `l=2, c=1, D65/10°`."""
        if self.is_test or self.only_as_read:
            return self.reading_method
        parts = [f"{name}={_brief(value)}" for name, value in self.written_parameters().items()]
        return ", ".join([*parts, str(self.conditions), *(str(d) for d in self.definitions if d.version)])

    def evaluate(self, sample: Colors, standard: Colors | None = None) -> Values:
        """A finite number for every row, or NaN and the reason."""
        computed = self._computed(sample, standard)
        if not self.metric.reading or sample.batch.others is None:
            return computed
        numbers, reasons, bounds, read = computed.numbers.copy(), dict(computed.reasons), dict(computed.bounds), {}
        for row, others in enumerate(sample.batch.others.tolist()):
            try:
                if (given := self.metric.reading(others, self.parameters, sample)) is None:
                    continue
                value, reason = given[1], None
            except Unavailable as fault:
                value, reason = np.nan, str(fault)
            read[row], numbers[row] = bounds.pop(row, float(numbers[row])), value
            reasons.pop(row, None)
            if isinstance(value, Bound):
                numbers[row], bounds[row], reason = np.nan, value, f"it is read as {value.side.word} {value:g}"
            if reason:
                reasons[row] = reason
        return Values(numbers, reasons, bounds, read)

    def text_read(self, others: Others) -> str | None:
        """The value that a sample came with, as it was written."""
        with suppress(Unavailable):
            if self.metric.reading and (given := self.metric.reading(others, self.parameters, None)):
                return given[0]
        return None

    def _computed(self, sample: Colors, standard: Colors | None) -> Values:
        count = len(sample.batch)
        if self.only_as_read or (self.metric.reading and sample.batch.kind is Kind.NONE):
            estimate = ", and this standard accepts no estimate from a measured color"
            return unavailable(count, NOT_GIVEN + estimate * (sample.batch.kind is not Kind.NONE))
        try:
            colors = [sample.under(self.conditions)]
            if self.needs_reference:
                if standard is None:
                    raise Unavailable("it needs a standard to compare with")
                colors.insert(0, standard.under(self.conditions))
            if self.refractive_index:
                colors = [each.beneath_surface(self.refractive_index) for each in colors]
            with np.errstate(all="ignore"):
                computed = self.metric.function(*colors, **self.parameters)
        except Unavailable as reason:
            return unavailable(count, str(reason))
        computed = computed if isinstance(computed, Values) else values(computed)
        return computed.unless(~np.isfinite(computed.numbers), "its value is not a finite number")


def quantity_for(measures: Iterable[Measure]) -> Kind:
    """What a spectrum is most likely to be, when these are asked of it."""
    needs = [measure.metric.needs for measure in measures]
    if any(Needs.EMISSION in need for need in needs):
        return Kind.EMISSION
    return Kind.TRANSMITTANCE if any(Needs.TRANSPARENT in need for need in needs) else Kind.REFLECTANCE


def unavailable(count: int, reason: str) -> Values:
    return Values(np.full(count, np.nan), dict.fromkeys(range(count), reason), {})


def _brief(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return "[" + " ".join(map(_brief, value)) + "]"
    if isinstance(value, dict):
        return (
            "spectrum"
            if "spectrum" in value
            else " ".join(f"{k} {_brief(v)}" for k, v in value.items() if k in COLUMNS)
        )
    return f"{value:g}" if isinstance(value, float) else str(value)


def measure_fields(table: object, also: Sequence[str] = ()) -> tuple[Metric, Fields]:
    """The metric that a table names, and the table checked against that metric's keys and `also`."""
    if not (name := entry(table, "metric")):
        raise InputError("metric is missing.")
    metric = find_metric(str(name).strip())
    keys = [
        "metric",
        "illuminant",
        "observer",
        "refractive_index",
        *also,
        *(parameter.name for parameter in metric.parameters),
    ]
    return metric, Fields(table, keys)


def conditions_from(fields: Fields, scope: Scope) -> Conditions:
    """The `illuminant` and `observer` of a table, and the scope's where it leaves them out."""
    observer = parse_observer(fields.get("observer", scope.conditions.observer))
    return (
        scope.light(str(fields["illuminant"]), observer)
        if "illuminant" in fields
        else replace(scope.conditions, observer=observer)
    )


def build_measure(metric: Metric, fields: Fields, scope: Scope) -> Measure:
    asked = conditions_from(fields, scope)
    conditions = replace(
        Conditions(metric.illuminant, 2) if metric.illuminant else asked, observer=metric.observer or asked.observer
    )
    for key in ("illuminant", "observer"):
        if key in fields and getattr(asked, key) != getattr(conditions, key):
            raise InputError(f"{metric.name} is defined only for the {key} {getattr(conditions, key)}.")
    parameters: Document = {}
    for parameter in metric.parameters:
        if parameter.required and parameter.name not in fields:
            needed = " and ".join(p.name for p in metric.parameters if p.required)
            raise InputError(f"{metric.name} has no default for {parameter.name}: state {needed}.")
        given = fields.get(parameter.name, parameter.default)
        parameters[parameter.name] = None if given is None else parameter.parse(given, scope)
    if metric.check:
        metric.check(parameters)
    index = _REFRACTIVE_INDEX.parse(fields["refractive_index"], scope) if "refractive_index" in fields else None
    lamps = [light.illuminant for light in (conditions, *parameters.values()) if isinstance(light, Conditions)]
    named = [*(scope.used[name] for name in lamps if name in scope.used), *parameters.values()]
    return Measure(
        metric, parameters, conditions, cast(float | None, index), tuple(d for d in named if isinstance(d, Definition))
    )


def measure_table(text: str) -> dict[str, str]:
    """The table that `name` or `name:key=value,key=value` stands for."""
    name, _, rest = text.partition(":")
    pairs = [pair.partition("=") for pair in re.split(r",(?=\s*\w+\s*=)", rest) if pair]
    return {"metric": name, **{key.strip(): value for key, _, value in pairs}}


def parse_measure(text: str, scope: Scope) -> Measure:
    with located(f'metric "{text}"'):
        return build_measure(*measure_fields(measure_table(text)), scope)
