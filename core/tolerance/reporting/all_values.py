"""Everything that can be said about one reading, or about the difference between two."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from huegate.core.color.conditions import Conditions
from huegate.core.color.munsell import notation
from huegate.core.definitions.definition import Definition
from huegate.core.metrics.measure import Measure, parse_measure
from huegate.core.metrics.parameters import Scope
from huegate.core.metrics.registry import Metric, Needs, metric_groups
from huegate.core.readings.batch import Batch
from huegate.core.readings.collection import Readings
from huegate.core.readings.colors import assume_path_length
from huegate.core.tolerance.criterion import value_text
from huegate.core.tolerance.judging.measurements import measure_all
from huegate.core.tolerance.specification import Specification

_USUAL_PARAMETERS = {"cmc": "l=2,c=1", "aocs_photometric": "cell=25.4"}
_LIQUID_GROUPS = ("Lovibond", "Liquids")


class Row(NamedTuple):
    """A measure and its value, or else the reason why it has none, or only a bound."""

    measure: Measure
    value: float | None
    reason: str | None

    @property
    def text(self) -> str:
        return value_text(self.measure.metric, self.value)


class Survey(NamedTuple):
    groups: dict[str, list[Row]]
    notes: tuple[str, ...]

    def value(self, name: str) -> float | None:
        return next((r.value for rows in self.groups.values() for r in rows if r.measure.metric.name == name), None)

    @property
    def munsell(self) -> str | None:
        hue, value, chroma = (self.value(f"munsell_{part}") for part in ("hue", "value", "chroma"))
        return None if value is None or chroma is None else notation(hue or 0, value, chroma)

    def color_vision(self) -> list[str]:
        """Whether red-green color-blind people can tell the two apart. The bands are a rule of thumb."""
        sentences = []
        for person, name in (("protanope", "protan_difference"), ("deuteranope", "deutan_difference")):
            if (left := self.value(name)) is not None:
                likely = (
                    "is likely to confuse them"
                    if left < 3
                    else "may confuse them"
                    if left < 10
                    else "is likely to tell them apart"
                )
                sentences.append(f"A {person} {likely} (ΔE {left:.1f} remains).")
        return sentences


def _spellings(metric: Metric, definitions: Sequence[Definition]) -> Iterator[str]:
    """The metric as it stands, if it needs no choice made; and with each of the lab's definitions that fits it."""
    if metric.name in _USUAL_PARAMETERS or not any(parameter.required for parameter in metric.parameters):
        yield f"{metric.name}:{_USUAL_PARAMETERS.get(metric.name, '')}"
    for parameter in metric.parameters:
        yield from (
            f"{metric.name}:{parameter.name}={defined.name}"
            for defined in definitions
            if defined.kind == parameter.defined
        )


def _surveyed(
    reading: Batch, scope: Scope, metrics: list[Metric], definitions: Sequence[Definition], spec: Specification | None
) -> Survey:
    measures = [parse_measure(text, scope) for metric in metrics for text in _spellings(metric, definitions)]
    measured = measure_all(Readings.of([reading]), measures, spec)
    groups: dict[str, list[Row]] = {}
    for column, measure in enumerate(measures):
        groups.setdefault(measure.metric.group, []).append(
            Row(measure, measured.value(0, column), measured.reasons.get((0, column)))
        )
    kept = {
        name: rows for name, rows in groups.items() if name in _LIQUID_GROUPS or any(r.value is not None for r in rows)
    }
    return Survey(kept, measured.notes)


def survey(reading: Batch, spec: Specification, definitions: Sequence[Definition] = ()) -> Survey:
    """Every value of one reading under its standard's conditions. For a liquid, its scales come first."""
    liquid = spec.is_liquid(reading)
    metrics = [m for group in metric_groups().values() for m in group if Needs.REFERENCE not in m.needs]
    metrics = [m for m in metrics if liquid or Needs.TRANSPARENT not in m.needs]
    metrics.sort(key=lambda m: _LIQUID_GROUPS.index(m.group) if liquid and m.group in _LIQUID_GROUPS else 2)
    scope = Scope(spec.conditions, find={defined.name: defined for defined in definitions}.get)
    return _surveyed(assume_path_length(reading, spec.assumed_cell), scope, metrics, definitions, None)


def as_standard(reading: Batch, conditions: Conditions) -> Specification:
    """A reading to compare others with. It has no criteria, so it can judge nothing."""
    return Specification("", "", conditions, (), reading)


def compare(one: Batch, other: Batch, conditions: Conditions) -> Survey:
    """Every difference, `other` minus `one`. Tristimulus values bring their own conditions."""
    stated = one.conditions or other.conditions
    conditions = stated if stated and stated != conditions else conditions
    metrics = [m for group in metric_groups().values() for m in group if Needs.REFERENCE in m.needs]
    spec = as_standard(one, conditions)
    differences = _surveyed(other, Scope(conditions), metrics, (), spec)
    if not differences.groups:
        reason = measure_all(Readings.of([other]), [parse_measure("de76", Scope(conditions))], spec).reasons[0, 0]
        return Survey({}, (f"These cannot be compared: {reason}.",))
    mismatch = other.setup.mismatch(one.setup)
    return differences._replace(
        notes=(*differences.notes, *([f"They were not read alike: {mismatch}."] if mismatch else []))
    )
