"""Lovibond red against yellow, with the limits as a box, which a formula may cut. The values are those judged."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.errors import Unavailable
from huegate.core.messages import joined, message
from huegate.core.messages.words import gettext as _
from huegate.core.messages.words import in_words
from huegate.core.metrics.bounds import Bound
from huegate.core.metrics.measure import Measure
from huegate.core.readings.collection import Readings
from huegate.core.readings.path_lengths import cell_label
from huegate.core.tolerance.criterion import Criterion
from huegate.core.tolerance.judging.measurements import measure_all
from huegate.core.tolerance.rules import DecisionRule
from huegate.core.tolerance.specification import Specification
from huegate.specs.plots import glass_formulas
from huegate.specs.plots.cloud import Cloud, Named, ranks_of, with_known_values
from huegate.specs.plots.drawing import marks
from huegate.specs.plots.drawing.axes import BOTTOM_MARGIN, Axes, Range, left_margin, ticks
from huegate.specs.plots.drawing.scene import ZONE, Box, Scene
from huegate.specs.plots.plotted_criteria import criteria_for, has_warning_level, labels_text
from huegate.specs.plots.zones import outlines

_STEPS = 201
_NO_END = 1e3  # Stands for a limit that is not given. It is far outside any plot.
_LETTERS = {"lovibond_yellow": "Y", "lovibond_red": "R"}  # In the order of the axes: across, then up.


def _term_value(spec: Specification, sample: Named, term: Measure) -> float:
    """Return the highest value that a sample's readings give for a formula's term, or NaN."""
    readings = [part.reading for part in sample.result.parts] or [sample.reading]
    measured = measure_all(Readings.of(readings), [term], spec)
    values = (measured.value(row, 0) for row in range(len(readings)))
    return max((value for value in values if value is not None), default=np.nan)


def _value(spec: Specification, sample: Named, criterion: Criterion) -> float:
    """Return the sample's value for the criterion, or NaN.

    Another version of the standard may have judged the sample, so a criterion with the same metric and cell will do.
    """
    wanted = criterion.measure.metric, criterion.measure.cell
    alike = [
        outcome
        for outcome in sample.result.outcomes
        if (outcome.criterion.measure.metric, outcome.criterion.measure.cell) == wanted
    ]
    if not alike:
        return np.nan if criterion in spec.criteria else _term_value(spec, sample, criterion.measure)
    best = next((outcome for outcome in alike if outcome.criterion is criterion), alike[0])
    return np.nan if best.value is None else best.value


def _limits(spec: Specification, criterion: Criterion | None, *, warning: bool) -> Range:
    """Return the values between which a sample passes, or with `warning` the values between which it has no warning."""
    if criterion is None:
        return -_NO_END, _NO_END
    limits = criterion.line if criterion.critical else {}
    low, high = limits.get("min", -_NO_END), limits.get("max", _NO_END)
    if criterion.guard and spec.decision_rule is DecisionRule.GUARDED:
        low, high = low + criterion.guard, high - criterion.guard
    if warning:
        return limits.get("warn_min", low), limits.get("warn_max", high)
    return low, high


def _axis_range(spec: Specification, criterion: Criterion, formulas: Sequence[Criterion], values: FloatArray) -> Range:
    """Return a range that holds the values and the limits. Without a lower limit it holds zero, the scale's end."""
    held = [*values, *criterion.line.values(), *glass_formulas.crossings(spec, formulas, criterion.measure.metric.name)]
    if criterion.min is None:
        held.append(0.0)
    lowest, highest = min(held), max(held)
    margin = max(0.15 * (highest - lowest), 0.3)
    start = 0.0 if 0 <= lowest < margin else lowest - margin
    return start, highest + margin


def _values(spec: Specification, samples: Sequence[Named], criteria: Sequence[Criterion]) -> FloatArray:
    """Return a row for each sample, and a column for each criterion."""
    rows = [[_value(spec, sample, criterion) for criterion in criteria] for sample in samples]
    return np.array(rows).reshape(-1, len(criteria))


def _criteria_on_axes(spec: Specification, samples: Sequence[Named]) -> list[Criterion]:
    """Return the criteria for yellow and for red. If no sample has both values, return one that a sample has."""
    shown = criteria_for(spec, "lovibond")
    criteria = [criterion for criterion in shown if not criterion.measure.terms]
    # A glass that only a formula uses has an axis too, with no limit of its own.
    terms = [term for criterion in shown for term in criterion.measure.terms]
    criteria += [Criterion(term, term.metric.decimals, critical=False) for term in terms]
    first_of_metric: dict[str, Criterion] = {}
    for criterion in criteria:
        first_of_metric.setdefault(criterion.measure.metric.name, criterion)
    yellow_and_red = [first_of_metric[name] for name in _LETTERS if name in first_of_metric]
    choices = [yellow_and_red] if yellow_and_red else []
    choices += [[criterion] for criterion in criteria]
    for choice in choices:
        if not samples or np.isfinite(_values(spec, samples, choice)).all(axis=1).any():
            return choice
    raise Unavailable(message("plot.no_lovibond", "There is no Lovibond red or yellow to plot."))


def _axis_label(criterion: Criterion) -> str:
    """Return the metric and its cell. "(estimate)" is left out: it is true of a spectrum, not of a reading by eye."""
    label, cell = criterion.measure.metric.label, criterion.measure.cell
    return joined([label, cell_label(cell)], ", ") if cell else label


def _reading_text(spec: Specification, sample: Named, criteria: Sequence[Criterion]) -> str:
    """Return the values as the trade writes them, with red first: "2.5R 25Y"."""
    return joined(
        joined([criterion.show(_value(spec, sample, criterion)), _LETTERS[criterion.measure.metric.name]], "")
        for criterion in reversed(criteria)
    )


def _draw_box(axes: Axes, spec: Specification, across: Criterion | None, up: Criterion, *, warning: bool) -> None:
    left, right = _limits(spec, across, warning=warning)
    low, high = _limits(spec, up, warning=warning)
    # A side with no limit is drawn just outside the frame.
    outline = np.clip(
        Box(left, low, right, high).outline, (axes.x[0] - 1, axes.y[0] - 1), (axes.x[1] + 1, axes.y[1] + 1)
    )
    if warning:
        axes.lines([outline], marks.WARNING)
    else:
        axes.lines([outline], marks.LIMIT, fill=ZONE)


def _formulas_in_plane(spec: Specification, on_axes: Sequence[Criterion]) -> tuple[list[Criterion], list[Criterion]]:
    """Return the deciding formulas whose glasses are those on the axes, in the same cell; and then the other ones."""
    cells = [criterion.measure.cell for criterion in on_axes]
    formulas = [each for each in criteria_for(spec, "lovibond") if each.critical and each.measure.terms]
    in_plane = [formula for formula in formulas if [term.cell for term in formula.measure.terms] == cells]
    return in_plane, [formula for formula in formulas if formula not in in_plane]


def _draw_cut_box(
    axes: Axes, spec: Specification, on_axes: Sequence[Criterion], formulas: Sequence[Criterion], *, warning: bool
) -> None:
    """Draw the part of the box in which the formulas pass too. Its edges at the frame lie just outside the frame."""
    x, y = (np.linspace(low - (high - low) / 50, high + (high - low) / 50, _STEPS) for low, high in (axes.x, axes.y))
    glasses = dict(zip(_LETTERS, np.meshgrid(x, y), strict=True))
    past = [glass_formulas.excess(spec, formula, glasses, warning=warning) for formula in formulas]
    for criterion, numbers in zip(on_axes, glasses.values(), strict=True):
        low, high = _limits(spec, criterion, warning=warning)
        past += [low - numbers, numbers - high]
    lines = outlines(x, y, np.max(past, axis=0))
    if warning:
        axes.lines(lines, marks.WARNING)
    else:
        axes.lines(lines, marks.LIMIT, fill=ZONE)


def _notes_on_formulas(spec: Specification, drawn: Sequence[Criterion], undrawn: Sequence[Criterion]) -> list[str]:
    notes = [
        _("The limit drawn for {formula} is {limit}.").format(
            formula=formula.measure.name, limit=in_words(formula.limit_text)
        )
        for formula in drawn
    ]
    if undrawn:
        notes.append(_("Also judged, but not drawn: {criteria}.").format(criteria=labels_text(spec, undrawn)))
    return notes


def draw_lovibond(scene: Scene, spec: Specification, cloud: Cloud) -> None:
    """Draw red against yellow. With only one of the two, the samples stand side by side in their order."""
    criteria = _criteria_on_axes(spec, [*cloud.samples, *cloud.attached])
    samples, points = with_known_values(cloud.samples, _values(spec, cloud.samples, criteria))
    attached, attached_points = with_known_values(cloud.attached, _values(spec, cloud.attached, criteria))
    points = np.vstack([points, attached_points])
    formulas, undrawn = _formulas_in_plane(spec, criteria)
    across, up = (criteria[0] if len(criteria) == 2 else None), criteria[-1]
    if across:
        x_range = _axis_range(spec, across, formulas, points[:, 0])
    else:
        x_range = -1, len(points)
        points = np.column_stack([np.arange(len(points)), points[:, 0]])
    y_range = _axis_range(spec, up, formulas, points[:, 1])

    ranks = ranks_of(samples)
    deciding = [criterion for criterion in (*criteria, *formulas) if criterion.critical]
    warns = has_warning_level(deciding)
    keys = marks.verdict_keys(ranks)
    if deciding:
        keys.append(marks.LIMIT_KEY)
    if warns:
        keys.append(marks.WARNING_KEY)
    if attached:
        keys.append(marks.ATTACHED_KEY)
    room = marks.add_legend(scene, keys).inset(top=8, right=10, bottom=BOTTOM_MARGIN)
    axes = Axes(scene, room.inset(left=left_margin(ticks(y_range, room.height / 32))), x_range, y_range)

    if formulas:
        draw = partial(_draw_cut_box, axes, spec, criteria, formulas)
    else:
        draw = partial(_draw_box, axes, spec, across, up)
    if deciding:
        draw(warning=False)
    if warns:
        draw(warning=True)
    if across:
        axes.frame(_axis_label(across), _axis_label(up))
    else:
        axes.frame(_("Samples, in their order"), _axis_label(up), x_ticks=[])
    tags = [sample.tag(spec, _reading_text(spec, sample, criteria)) for sample in samples]
    of_samples, of_attached = np.split(axes.place(points), [len(samples)])
    marks.mark_each(scene, of_samples, ranks, tags, marks.radius_for(len(points)))
    marks.mark_attached(scene, of_attached)
    if any(isinstance(_value(spec, sample, criterion), Bound) for sample in samples for criterion in criteria):
        scene.notes.append(_("A value past the end of its scale is drawn at that end."))
    scene.notes += _notes_on_formulas(spec, formulas, undrawn)
    scene.notes += cloud.notes_on_selection(len(samples))
