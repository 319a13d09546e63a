"""A standard's control charts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color.circle import turns_towards
from huegate.core.errors import InputError
from huegate.core.metrics.bounds import Bound, bound_word
from huegate.core.metrics.measure import parse_measure
from huegate.core.metrics.parameters import Scope
from huegate.core.statistics.control import Capability, Control, capability, control
from huegate.core.tolerance.criterion import Criterion
from huegate.core.tolerance.measurements import Measurements, measure_all
from huegate.core.tolerance.specification import Specification
from huegate.core.tolerance.verdict import BY_RANK, Verdict
from huegate.specs.lots.drift import charted, charted_line
from huegate.specs.lots.history import History, Window, history_in
from huegate.specs.standards.queries import Version
from huegate.specs.storage.database import Database

MOST_POINTS = 30_000


class Point(NamedTuple):
    sample_id: int
    name: str
    lot: str
    time: datetime
    value: float
    verdict: Verdict
    bound: str | None


@dataclass(frozen=True)
class Trend:
    """Every value is worked out against one version, so a revision makes no step in the chart.

    Samples of one lot are alike, which would make any run rule fire. So where there are enough lots, the
    control limits and rules apply to lot means: `groups` are the indexes into `points` behind each of `means`.

    `values` are those of the points, on a line: hues of 359 and 1 lie side by side, and a bound counts as its end.
    """

    criterion: Criterion
    points: Sequence[Point]
    values: FloatArray
    groups: Sequence[Sequence[int]]
    means: FloatArray
    control: Control | None
    capability: Capability | None
    percentiles: dict[int, float]
    cut: bool

    @property
    def by_lot(self) -> bool:
        return len(self.groups) < len(self.points)

    @property
    def bounds(self) -> int:
        """How many of the points are past an end of the scale."""
        return sum(isinstance(point.value, Bound) for point in self.points)

    @property
    def limits(self) -> dict[str, float]:
        """The criterion's limits, on the same turn of a circular scale as the values."""
        line, period, middle = self.criterion.line, self.criterion.measure.metric.period, self.criterion.middle
        if not period or not line or not len(self.values):
            return line
        place = float(np.mean(list(line.values()))) if middle is None else middle
        return {key: at + float(turns_towards(self.values.mean(), place, period)) for key, at in line.items()}

    def on_scale(self, value: float | None) -> float | None:
        """A place on the line, as the scale reads there: 361° is 1°."""
        period = self.criterion.measure.metric.period
        return value % period if period and value is not None else value

    @property
    def signals(self) -> list[tuple[Point, float, str]]:
        """The last sample of each group that breaks a rule, the group's mean, and the rule."""
        found = self.control.signals if self.control else {}
        return [
            (self.points[self.groups[index][-1]], self.on_scale(float(self.means[index])) or 0.0, words)
            for index, words in found.items()
        ]


def pick_criterion(spec: Specification, text: str) -> Criterion:
    """By its number in `charted`, or by a metric's name."""
    listed = charted(spec)
    if text.isascii() and text.isdigit():
        if not 1 <= int(text[:9]) <= len(listed):
            raise InputError(f"{spec.code} has the charts 1 to {len(listed)}.")
        return listed[int(text) - 1]
    if own := [criterion for criterion in listed if criterion.measure.metric.name == text]:
        return own[0]
    measure = parse_measure(text, Scope(spec.conditions, find=spec.find_definition))
    return Criterion(measure, measure.metric.decimals, critical=False)


def _points(history: History, found: Measurements, column: int) -> dict[int, Point]:
    """By their rows, the samples that have a value or a bound."""
    labels, ids, ranks = history.readings.labels, history.sample_ids.tolist(), history.ranks.tolist()
    return {
        row: Point(
            sample_id=ids[row],
            name=label.name,
            lot=label.lot or "",
            time=history.times[row],
            value=value,
            verdict=BY_RANK[ranks[row]],
            bound=bound_word(value),
        )
        for row, label in enumerate(labels)
        if (value := found.value(row, column)) is not None
    }


def _trend(history: History, criterion: Criterion, found: Measurements, column: int) -> Trend:
    points, measure = _points(history, found, column), criterion.measure
    line = charted_line(measure, np.array([point.value for point in points.values()]), history.lot_ids[list(points)])
    values, edges = line.values, line.edges.tolist()
    return Trend(
        criterion=criterion,
        points=list(points.values()),
        values=values,
        groups=list(map(range, edges, edges[1:])),
        means=line.means,
        control=control(line.means, only_upward=line.only_upward),
        capability=capability(values, criterion.min, criterion.max) if measure.metric.signed else None,
        percentiles=dict(zip((5, 50, 95, 99), np.percentile(values, [5, 50, 95, 99]).tolist(), strict=True))
        if len(values)
        else {},
        cut=history.cut,
    )


def trend(db: Database, version: Version, criterion: Criterion, window: Window) -> Trend:
    most = min(max(window.most, 1), 200 if criterion.measure.metric.slow else MOST_POINTS)
    with db.read() as session:
        history = history_in(session, version.standard_id, replace(window, most=most))
    return _trend(history, criterion, measure_all(history.readings, [criterion.measure], version.specification), 0)
