"""A standard's control charts."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, tzinfo
from typing import NamedTuple

import numpy as np
from sqlalchemy.orm import Session

from huegate.core.arrays import FloatArray
from huegate.core.color.circle import turns_towards
from huegate.core.errors import InputError
from huegate.core.metrics.bounds import Bound, bound_word
from huegate.core.metrics.measure import parse_measure
from huegate.core.metrics.parameters import Scope
from huegate.core.names import name_key
from huegate.core.statistics.control import Capability, Control, capability, control
from huegate.core.tolerance.criterion import Criterion
from huegate.core.tolerance.judging.measurements import Measurements, measure_all
from huegate.core.tolerance.rules import DecisionRule
from huegate.core.tolerance.specification import Specification
from huegate.core.tolerance.verdict import BY_RANK, Verdict
from huegate.specs.lots.intake.drift import charted, charted_line
from huegate.specs.lots.views.history import History, Window, history_in
from huegate.specs.lots.views.samples import Failure, failures
from huegate.specs.plots.drawing.marks import LIMIT, WARNING
from huegate.specs.plots.drawing.scene import GREY, Pen, Tag
from huegate.specs.plots.timeline import Level, Series, Timeline
from huegate.specs.standards.queries import Version
from huegate.specs.storage.database import Database

MOST_POINTS = 30_000
_MOST_RINGS = 60
_CONTROL, _MEAN = Pen(GREY, 1.2, (12, 4)), Pen(GREY, 1, (1.5, 2.5))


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

    `other_failures` says, by sample, what each point that is not past this chart's limit failed on.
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
    other_failures: Mapping[int, tuple[str, ...]] = field(default_factory=dict)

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
    def other_failure_counts(self) -> list[tuple[str, int]]:
        """The commonest first."""
        return Counter(name for names in self.other_failures.values() for name in names).most_common()

    @property
    def signals(self) -> list[tuple[Point, float, str]]:
        """The last sample of each group that breaks a rule, the group's mean, and the rule."""
        found = self.control.signals if self.control else {}
        return [
            (self.points[self.groups[index][-1]], self.on_scale(float(self.means[index])) or 0.0, words)
            for index, words in found.items()
        ]


def pick_criterion(spec: Specification, text: str) -> Criterion:
    """By its number in `charted`, or by the name of a metric or a test."""
    listed = charted(spec)
    if text.isascii() and text.isdigit():
        if not 1 <= int(text[:9]) <= len(listed):
            raise InputError(f"{spec.code} has the charts 1 to {len(listed)}.")
        return listed[int(text) - 1]
    for criterion in listed:
        measure = criterion.measure
        if measure.metric.name == text or (measure.is_test and name_key(measure.name) == name_key(text)):
            return criterion
    measure = parse_measure(text, Scope(spec.conditions, find=spec.find_definition))
    return Criterion(measure, measure.metric.decimals, critical=False)


def _points(history: History, measured: Measurements, column: int) -> dict[int, Point]:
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
        if (value := measured.value(row, column)) is not None
    }


def _trend(history: History, criterion: Criterion, measured: Measurements, column: int) -> Trend:
    points, measure = _points(history, measured, column), criterion.measure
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


def _failed_on(failure: Failure, version: Version, criterion: Criterion) -> tuple[str, ...]:
    """The names of the criteria. Where one is the chart's own, the name says how it could still fail."""
    spec, names = failure.specification, []
    for each in failure.criteria:
        name = spec.label(each)
        if failure.version_number != version.number:
            name += f" of version {failure.version_number}"
        elif each is criterion and spec.decision_rule is DecisionRule.GUARDED:
            name += " within its guard band"
        elif each is not criterion and name == spec.label(criterion):
            name += f" ({each.measure.method}; {each.limit_text})"
        names.append(name)
    return tuple(dict.fromkeys(names))


def _other_failures(session: Session, version: Version, chart: Trend) -> dict[int, tuple[str, ...]]:
    criterion, failed = chart.criterion, [point for point in chart.points if point.verdict is Verdict.FAIL]
    ranks = criterion.ranks(np.array([point.value for point in failed], dtype=float)).tolist()
    inside = [
        point.sample_id
        for point, rank in zip(failed, ranks, strict=True)
        if (criterion.bound_rank(point.value) if isinstance(point.value, Bound) else rank) != Verdict.FAIL.rank
    ]
    return {number: _failed_on(failure, version, criterion) for number, failure in failures(session, inside).items()}


def trend(db: Database, version: Version, criterion: Criterion, window: Window) -> Trend:
    most = min(max(window.most, 1), 200 if criterion.measure.metric.slow else MOST_POINTS)
    with db.read() as session:
        history = history_in(session, version.standard_id, replace(window, most=most))
    chart = _trend(history, criterion, measure_all(history.readings, [criterion.measure], version.specification), 0)
    with db.read() as session:
        return replace(chart, other_failures=_other_failures(session, version, chart))


def timeline_of(chart: Trend, zone: tzinfo, link: Callable[[int], str]) -> Timeline:
    """The control chart. `link` gives a sample's address."""
    criterion, points, limits = chart.criterion, chart.points, chart.control

    def tag(row: int) -> Tag:
        point = points[row]
        why = f" on {', '.join(names)}" if (names := chart.other_failures.get(point.sample_id)) else ""
        words = f"{point.name}, lot {point.lot}: {criterion.show(point.value)}, {point.verdict.word.lower()}{why}"
        return Tag(words, point.sample_id, link(point.sample_id))

    levels = [
        Level(at, "Warning", WARNING) if "warn" in key else Level(at, "Limit", LIMIT)
        for key, at in chart.limits.items()
    ]
    if limits:
        levels += [Level(at, "Control limit", _CONTROL) for at in (limits.upper, limits.lower) if at is not None]
        levels.append(Level(limits.center, "Mean", _MEAN))
    means = np.column_stack([[(group[0] + group[-1]) / 2 for group in chart.groups], chart.means])
    ranks = np.array([point.verdict.rank for point in points])
    return Timeline(
        series=[Series([point.time for point in points], chart.values, ranks, tag)],
        levels=levels,
        zone=zone,
        in_order=True,
        means=means if chart.by_lot else None,
        rings=means[list(limits.signals)].tolist() if limits and len(limits.signals) <= _MOST_RINGS else (),
        period=criterion.measure.metric.period,
    )
