"""Lovibond red against yellow, with the limits as a box. The values are those that were judged, read or computed."""

from collections.abc import Sequence

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.errors import Unavailable
from huegate.core.metrics.bounds import Bound
from huegate.core.tolerance.criterion import Criterion
from huegate.core.tolerance.rules import DecisionRule
from huegate.core.tolerance.specification import Specification
from huegate.specs.plots.cloud import Cloud, Named, placed, ranks_of
from huegate.specs.plots.drawing import marks
from huegate.specs.plots.drawing.axes import BELOW, Axes, Range, beside, ticks
from huegate.specs.plots.drawing.scene import ZONE, Box, Scene
from huegate.specs.plots.subjects import criteria_for

_NO_END = 1e3


def _value(sample: Named, criterion: Criterion) -> float:
    """The sample may have been judged by another version, so the criterion is found by its metric and cell."""
    measure = criterion.measure
    alike = [
        outcome
        for outcome in sample.result.outcomes
        if (outcome.criterion.measure.metric, outcome.criterion.measure.cell) == (measure.metric, measure.cell)
    ]
    outcome = next((each for each in alike if each.criterion is criterion), alike[0] if alike else None)
    return np.nan if outcome is None or outcome.value is None else outcome.value


def _limits(spec: Specification, criterion: Criterion | None, *, warning: bool = False) -> Range:
    line = criterion.line if criterion and criterion.critical else {}
    guard = (criterion.guard or 0) if criterion and spec.decision_rule is DecisionRule.GUARDED else 0
    low, high = line.get("min", -_NO_END) + guard, line.get("max", _NO_END) - guard
    return (line.get("warn_min", low), line.get("warn_max", high)) if warning else (low, high)


def _range(criterion: Criterion, values: FloatArray) -> Range:
    """From zero, where there is no lower limit: it is the end of the scale."""
    held = np.array([*values, *criterion.line.values(), *([0.0] if criterion.min is None else [])])
    margin = max(0.15 * float(np.ptp(held)), 0.3)
    return (0.0 if 0 <= held.min() < margin else held.min() - margin), held.max() + margin


def _on_axes(spec: Specification, samples: Sequence[Named]) -> list[Criterion]:
    """Yellow and then red; but only one of them, if no sample has both."""
    own = criteria_for(spec, "lovibond")
    first = {c.measure.metric.name: c for c in reversed(own)}
    both = [first[name] for name in ("lovibond_yellow", "lovibond_red") if name in first]
    for choice in (both, *([criterion] for criterion in own)):
        if choice and (not samples or any(np.isfinite([_value(each, c) for c in choice]).all() for each in samples)):
            return choice
    raise Unavailable("There is no Lovibond red or yellow to plot.")


def _label(criterion: Criterion) -> str:
    """Without "(estimate)", which is true of the method for spectra, but not of a reading by eye."""
    cell = criterion.measure.cell
    return criterion.measure.metric.label + (f", {cell:g} mm" if cell else "")


def draw_lovibond(scene: Scene, spec: Specification, cloud: Cloud) -> None:
    """With only one of the two, the samples stand side by side in their order."""
    criteria = _on_axes(spec, cloud.samples)
    across, up = criteria[0] if len(criteria) == 2 else None, criteria[-1]
    table = np.array([[_value(sample, c) for c in criteria] for sample in cloud.samples]).reshape(-1, len(criteria))
    samples, points = placed(cloud.samples, table)
    if across is None:
        points = np.column_stack([np.arange(len(points)), points[:, 0]])
    x_range, y_range = _range(across, points[:, 0]) if across else (-1, len(points)), _range(up, points[:, 1])
    deciding, ranks = [criterion for criterion in criteria if criterion.critical], ranks_of(samples)
    warns = any(c.warn_min is not None or c.warn_max is not None for c in deciding)
    keys = marks.verdict_keys(ranks) + [marks.LIMIT_KEY] * bool(deciding) + [marks.WARNING_KEY] * warns
    room = marks.add_legend(scene, keys).inset(top=8, right=10, bottom=BELOW)
    axes = Axes(scene, room.inset(left=beside(ticks(y_range, room.height / 32))), x_range, y_range)
    for warning in (False, True)[: bool(deciding) + warns]:
        (left, right), (low, high) = (_limits(spec, each, warning=warning) for each in (across, up))
        corners = Box(left, low, right, high).corners[[0, 1, 2, 3, 0]]
        near = np.clip(corners, (x_range[0] - 1, y_range[0] - 1), (x_range[1] + 1, y_range[1] + 1))
        axes.lines([near], marks.WARNING if warning else marks.LIMIT, fill=None if warning else ZONE)
    axes.frame(_label(across) if across else "Samples, in their order", _label(up), x_ticks=None if across else [])
    tags = [
        sample.tag(spec, "".join(f"{c.show(_value(sample, c))}{_letter(c)} " for c in criteria[::-1]).strip() + ", ")
        for sample in samples
    ]
    marks.mark_each(scene, axes.place(points), ranks, tags, marks.radius_for(len(points)))
    if any(isinstance(_value(sample, c), Bound) for sample in samples for c in criteria):
        scene.notes.append("A value past the end of its scale is drawn at that end.")
    scene.notes += cloud.share(len(samples))


def _letter(criterion: Criterion) -> str:
    return "R" if criterion.measure.metric.name == "lovibond_red" else "Y"
