"""A metric with its parameters and conditions settled, and its evaluation on batches."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from huegate.core.color.conditions import Conditions, parse_observer
from huegate.core.definitions.definition import Definition
from huegate.core.errors import InputError, Unavailable, located
from huegate.core.fields import Document, Fields, entry
from huegate.core.metrics.parameters import Scope, number
from huegate.core.metrics.registry import Metric, Needs, Values, find_metric, values
from huegate.core.readings.batch import COLUMNS, Kind
from huegate.core.readings.colors import Colors

_REFRACTIVE_INDEX = number("refractive_index", "Refractive index", within=(1, 3))


@dataclass(frozen=True, eq=False)
class Measure:
    """What to compute: a metric, every one of its parameters, and the conditions."""

    metric: Metric
    parameters: Mapping[str, object]
    conditions: Conditions
    refractive_index: float | None = None  # Set where the surfaces' reflection is taken out first.
    definitions: tuple[Definition, ...] = ()

    @property
    def estimate(self) -> bool:
        return bool(self.metric.estimate and self.metric.estimate(self.parameters))

    @property
    def label(self) -> str:
        return f"{self.metric.label} (estimate)" if self.estimate else self.metric.label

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
        parts = [f"{name}={_brief(value)}" for name, value in self.written_parameters().items()]
        return ", ".join([*parts, str(self.conditions), *(str(d) for d in self.definitions if d.version)])

    def evaluate(self, sample: Colors, standard: Colors | None = None) -> Values:
        """A finite number for every row, or NaN and the reason."""
        count = len(sample.batch)
        try:
            colors = [sample.under(self.conditions)]
            if self.needs_reference:
                if standard is None:
                    raise Unavailable("it needs a standard to compare with")
                colors.insert(0, standard.under(self.conditions))
            if self.refractive_index:
                colors = [each.beneath_surface(self.refractive_index) for each in colors]
            with np.errstate(all="ignore"):
                found = self.metric.function(*colors, **self.parameters)
        except Unavailable as reason:
            return unavailable(count, str(reason))
        found = found if isinstance(found, Values) else values(found)
        return found.unless(~np.isfinite(found.numbers), "its value is not a finite number")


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
