"""A gauge study: a file analysed metric by metric, and set against a standard's tolerance."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color.conditions import Conditions
from huegate.core.errors import InputError, Unavailable
from huegate.core.fields import clean
from huegate.core.formats.options import Expectation, ReadOptions
from huegate.core.metrics.measure import Measure, parse_measure, quantity_for
from huegate.core.metrics.parameters import Scope
from huegate.core.metrics.registry import Metric, Needs, metric_groups
from huegate.core.readings.batch import Batch, Kind
from huegate.core.readings.collection import Readings
from huegate.core.readings.colors import Colors
from huegate.core.readings.setup import ANY_DELTA_E, Setup
from huegate.core.statistics.gauge import COVERAGE, Gauge, gauge_of
from huegate.core.statistics.gauge_file import read_trials
from huegate.core.statistics.tiles import USUAL_LIGHT, way_of
from huegate.core.tolerance.specification import Specification

AXES = ("dL", "da", "db")
_STEPS = np.geomspace(0.001, 50, 4000)


@dataclass(frozen=True)
class Analysis:
    """`metric` is None for values that are not said to be of any. `values` go by part, operator and trial."""

    metric: str | None
    label: str
    values: list[list[list[float]]]
    gauge: Gauge

    @property
    def sentence(self) -> str:
        gauge = self.gauge
        share = "" if gauge.percent_tolerance is None else f", and {gauge.percent_tolerance:.2f}% of the tolerance"
        shares = f"{gauge.percent_grr:.2f}% of the variation{share}"
        return f"{self.label}: gauge R&R is {shares}. Distinct categories: {gauge.ndc}."

    def figures(self) -> dict[str, Any]:
        derived = ("percent_grr", "percent_tolerance", "ndc", "grr", "total")
        return {"metric": self.metric, **{key: getattr(self.gauge, key) for key in derived}, **asdict(self.gauge)}


@dataclass(frozen=True)
class Study:
    source: str
    standard: str | None
    parts: list[str]
    operators: list[str]
    analyses: list[Analysis]
    notes: list[str]
    setup: Setup

    @property
    def worst(self) -> Analysis:
        return max(self.analyses, key=lambda each: each.gauge.percent_grr)

    @property
    def trials(self) -> int:
        return len(self.analyses[0].values[0][0])

    @property
    def design(self) -> str:
        operators = f"each of {len(self.operators)} operators" if len(self.operators) > 1 else "one operator"
        return f"{len(self.parts)} parts, read {self.trials} times by {operators}."

    @property
    def uncertainty(self) -> dict[str, float]:
        """Twice each deviation, rounded up to three figures. That of ΔE joins those of ΔL*, Δa* and Δb*."""
        deviations = {each.metric: each.gauge.grr for each in self.analyses if each.metric}
        if all(axis in deviations for axis in AXES):
            deviations = {ANY_DELTA_E: math.hypot(*(deviations[axis] for axis in AXES))} | deviations
        return {metric: _rounded_up(COVERAGE * deviation) for metric, deviation in deviations.items()}

    def figures(self) -> dict[str, Any]:
        """For a program. The figures at the top are those of the worst metric."""
        about = {"parts": len(self.parts), "operators": len(self.operators), "trials": self.trials}
        each = {"metrics": [analysis.figures() for analysis in self.analyses], "uncertainty": self.uncertainty}
        return (
            self.worst.figures()
            | about
            | {"standard": self.standard, "notes": self.notes, "coverage_factor": COVERAGE}
            | each
        )

    def document(self) -> dict[str, Any]:
        return asdict(self) | {"setup": self.setup.stated()}

    @classmethod
    def parse(cls, document: Mapping[str, Any]) -> "Study":
        analyses = [Analysis(**each | {"gauge": Gauge(**each["gauge"])}) for each in document["analyses"]]
        return cls(**{**document, "analyses": analyses, "setup": Setup(**document["setup"])})


def _rounded_up(number: float) -> float:
    decimals = 2 - math.floor(math.log10(number))
    return round(math.ceil(number * 10.0**decimals - 1e-9) / 10.0**decimals, decimals)


def _objection(metric: Metric) -> str | None:
    if (Needs.REFERENCE in metric.needs and metric.group == "Differences" and not metric.signed) or metric.half_steps:
        return f"{metric.label} has no sign, so it hides a part of the error. Study ΔL*, Δa* and Δb*."
    if metric.period or metric.names:
        return f"{metric.label} does not lie along a line, so it has no variance. Study ΔH*, or Δa* and Δb*."
    return None


def metric_choices() -> list[tuple[str, str]]:
    """The name and label of each metric that can be studied without a parameter being given."""
    metrics = (metric for group in metric_groups().values() for metric in group)
    return [(m.name, m.label) for m in metrics if not _objection(m) and not any(p.required for p in m.parameters)]


def _measure(text: str, scope: Scope) -> Measure:
    if objection := _objection((measure := parse_measure(text, scope)).metric):
        raise InputError(objection)
    return measure


def _reach(spec: Specification, direction: FloatArray) -> float | None:
    """How far a color can go from the reference before a criterion that CIELAB can answer fails it."""
    line = np.array(spec.reference_lab) + _STEPS[:, None] * direction
    colors, outside = Colors(Batch(Kind.LAB, line, conditions=spec.conditions), spec.conditions, {}), _STEPS < 0
    for criterion in (each for each in spec.criteria if each.critical and not each.measure.metric.slow):
        outside |= criterion.excess(criterion.measure.evaluate(colors, spec.standard_colors({})).numbers) > 0
    return float(_STEPS[outside.argmax()]) if outside.any() and not outside[0] else None


def tolerance_of(spec: Specification, measure: Measure) -> float | None:
    """The width between the metric's own limits; or along ΔL*, Δa* or Δb*, that of the whole tolerance if less."""
    name, widths = measure.metric.name, []
    for criterion in spec.criteria:
        same = criterion.measure.metric.name == name and criterion.measure.method == measure.method
        if same and criterion.min is not None and criterion.max is not None:
            widths.append(criterion.max - criterion.min)
    if name in AXES and spec.reference_lab and measure.method == str(spec.conditions):
        up, down = (_reach(spec, sign * np.eye(3)[AXES.index(name)]) for sign in (1, -1))
        widths += (
            [float(f"{up + down:.3g}")] if up and down and up + down < 0.99 * min(widths, default=math.inf) else []
        )
    return min(widths, default=None) or None


def _measured(readings: Readings, measure: Measure, spec: Specification | None, conditions: Conditions) -> FloatArray:
    """Without a standard, differences are from the first reading."""
    values, first = np.empty(len(readings)), readings.batches[0].batch
    try:
        reference = (spec and spec.standard_colors({})) or Colors(first.row(0), conditions, {}, "standard")
        for rows, batch in readings.batches:
            if difference := way_of(batch).difference(way_of(first), "the others"):
                raise Unavailable(f"a reading has another setup: {difference}")
            evaluated = measure.evaluate(spec.colors(batch, {}) if spec else Colors(batch, conditions, {}), reference)
            if evaluated.reasons:
                raise Unavailable(next(iter(evaluated.reasons.values())))
            values[rows] = evaluated.numbers
    except Unavailable as reason:
        raise InputError(f"{readings.source}: {measure.label} cannot be studied: {reason}.") from None
    return values


def _setup(readings: Readings | None) -> Setup:
    setups = {batch.setup.serial: batch.setup for _, batch in (readings.batches if readings else ())}
    if readings and len(setups) > 1:
        raise InputError(f"{readings.source} has readings from several instruments. Study one at a time.")
    return next(iter(setups.values()), Setup())


def study_of(
    data: bytes,
    source: str,
    options: ReadOptions,
    metrics: Sequence[str] = (),
    spec: Specification | None = None,
    tolerance: float | None = None,
) -> Study:
    """`metrics` are those to compute from readings, or the one that a file's values are of.

    A `tolerance`, which is the whole width, takes the place of the standard's.
    """
    if tolerance is not None and not 1e-9 <= tolerance < 1e12:
        raise InputError("the tolerance must be above zero. It is the whole width: 1.0 for ±0.5.")
    source, conditions = clean(source), spec.conditions if spec else USUAL_LIGHT
    scope = Scope(conditions, find=spec.find_definition) if spec else Scope(conditions)
    asked = [_measure(text, scope) for text in metrics]
    expectation = spec.expectation if spec else Expectation(conditions, quantity_for(asked))
    design, values, readings = read_trials(data, source, options, expectation)
    if len({measure.metric.name for measure in asked}) < len(asked):
        raise InputError("a metric is given twice.")
    columns: list[tuple[Measure | None, FloatArray]] = []
    notes = []
    if readings:
        if not spec and (stated := readings.batches[0].batch.conditions):
            scope = Scope(conditions := stated)
        measures = [_measure(text, scope) for text in metrics or AXES]
        columns += [(measure, _measured(readings, measure, spec, conditions)) for measure in measures]
        notes += [f"Skipped {problem.at(source)}" for problem in readings.skipped]
        if not (spec and spec.reference) and any(measure.needs_reference for measure in measures):
            notes.append(f"Differences are from the first reading, under {conditions}.")
    elif len(asked) > 1 or (spec and not asked and not tolerance):
        raise InputError(f"{source} has one column of values. Say which one metric they are.")
    elif values is not None:
        columns.append((asked[0] if asked else None, values))
    analyses = []
    for measure, numbers in columns:
        label, arranged = measure.label if measure else "Value", numbers[design.rows]
        width = tolerance or (tolerance_of(spec, measure) if spec and measure else None)
        try:
            gauge = gauge_of(arranged, width)
        except Unavailable as reason:
            notes.append(f"{label} cannot be studied: {reason}.")
            continue
        analyses.append(Analysis(measure.metric.name if measure else None, label, arranged.tolist(), gauge))
        if spec and not width:
            notes.append(f"{spec.code} does not limit {label} on both sides, so it has no share of the tolerance.")
    if not analyses:
        raise InputError(f"{source}: {notes[-1]}")
    if len(design.operators) == 1:
        notes.append("With one operator, the study says nothing of reproducibility.")
    return Study(
        source=source,
        standard=spec.code if spec else None,
        parts=design.parts,
        operators=design.operators,
        analyses=analyses,
        notes=notes,
        setup=_setup(readings),
    )
