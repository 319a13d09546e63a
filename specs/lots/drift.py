"""The warning that one of a standard's control charts is drifting."""

from typing import NamedTuple

import numpy as np
from sqlalchemy.orm import Session

from huegate.core.arrays import FloatArray, IntArray
from huegate.core.color.circle import unrolled
from huegate.core.metrics.measure import Measure, parse_measure
from huegate.core.metrics.parameters import Scope
from huegate.core.statistics.control import FEWEST_POINTS, control
from huegate.core.tolerance.criterion import Criterion
from huegate.core.tolerance.measurements import measure_all
from huegate.core.tolerance.specification import Specification
from huegate.specs.lots.history import Window, history_in
from huegate.specs.standards.queries import Version


def charted(spec: Specification) -> list[Criterion]:
    """The standard's criteria; and ΔL*, Δa* and Δb*, which show the direction of a drift, if it has none on them."""
    asked = {criterion.measure.metric.name for criterion in spec.criteria}
    more = [name for name in ("dL", "da", "db") if name not in asked and spec.reference_lab]
    return [
        *spec.criteria,
        *(Criterion(parse_measure(name, Scope(spec.conditions)), 2, critical=False) for name in more),
    ]


class Line(NamedTuple):
    """A measure's values, unrolled if its scale is circular, and the mean of those between each two `edges`."""

    values: FloatArray
    edges: IntArray
    means: FloatArray
    only_upward: bool


def charted_line(measure: Measure, values: FloatArray, lot_ids: IntArray) -> Line:
    """Samples of one lot are alike, which would make any run rule fire. So, given enough, lots are the points."""
    if measure.metric.period:
        values = unrolled(values, measure.metric.period)
    starts = np.flatnonzero(lot_ids[1:] != lot_ids[:-1]) + 1
    is_distance = measure.needs_reference and not measure.metric.signed and not measure.metric.unit
    if len(starts) + 1 < FEWEST_POINTS:
        return Line(values=values, edges=np.arange(len(values) + 1), means=values, only_upward=is_distance)
    edges = np.concatenate([[0], starts, [len(values)]])
    means = np.add.reduceat(values, edges[:-1]) / (edges[1:] - edges[:-1])
    return Line(values=values, edges=edges, means=means, only_upward=is_distance)


def drift(session: Session, version: Version) -> str | None:
    """In words, the rules that the newest point of any chart breaks."""
    spec, history = version.specification, history_in(session, version.standard_id, Window(most=400))
    criteria = [criterion for criterion in charted(spec) if not criterion.measure.metric.slow]
    if len(history.readings) < FEWEST_POINTS or not criteria:
        return None
    measured, found = measure_all(history.readings, [criterion.measure for criterion in criteria], spec), []
    for column, criterion in enumerate(criteria):
        values = np.array([measured.value(row, column) for row in range(len(history.readings))], dtype=float)
        line = charted_line(criterion.measure, values[known := ~np.isnan(values)], history.lot_ids[known])
        chart = control(line.means, only_upward=line.only_upward)
        if chart and (words := chart.signals.get(len(line.means) - 1)):
            found.append(f"{spec.label(criterion)}: {words}")
    return "; ".join(found) or None
