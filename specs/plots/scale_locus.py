"""A liquid's place on the locus of a color scale, in Judd's triangle."""

from collections.abc import Sequence

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color.conditions import C2
from huegate.core.color.judd import xy_to_plane
from huegate.core.definitions.definition import Definition
from huegate.core.errors import Unavailable
from huegate.core.messages import message
from huegate.core.messages.words import filled, in_words
from huegate.core.messages.words import gettext as _
from huegate.core.readings.path_lengths import OIL_CELL, in_cell_label
from huegate.core.scales.series import Series, published_series
from huegate.core.tolerance.criterion import Criterion
from huegate.core.tolerance.specification import Specification
from huegate.specs.plots.cloud import Cloud, coordinates, ranks_of, with_known_values
from huegate.specs.plots.drawing import marks
from huegate.specs.plots.drawing.axes import BOTTOM_MARGIN, Axes
from huegate.specs.plots.drawing.scene import GREY, SMALL, Marks, Pen, Scene, Text, text_width
from huegate.specs.plots.plotted_criteria import criteria_for

_SCALE_PEN = Pen(GREY, 1.2)


def _series_of(criterion: Criterion) -> Series:
    """Return the lab's own series that the criterion names, or else the published series of its metric."""
    definition = criterion.measure.parameters.get("series")
    if isinstance(definition, Definition):
        return definition.series
    return published_series(criterion.measure.metric.name)


def _points_around(grade: float, grades: Sequence[float], locus: FloatArray) -> FloatArray:
    """Return three points of the locus: at the grade, a little past it, and a little before it."""
    near_grades = grade + np.array([0, 0.01, -0.01])
    return np.column_stack([np.interp(near_grades, grades, axis) for axis in locus.T])


def _stroke_across(points_around: FloatArray) -> FloatArray:
    """Return a short line that crosses the locus at a right angle."""
    middle, after, before = points_around
    along = after - before
    across = 0.02 * along[::-1] * [1, -1] / (np.linalg.norm(along) or 1)
    return np.array([middle - across, middle + across])


def _points_to_hold(points: FloatArray, limits: Sequence[FloatArray], locus: FloatArray) -> FloatArray:
    """Return what the axes must hold: the samples or else the whole scale, the limits, and the three nearest grades."""
    subject = points if len(points) else locus
    distances = np.linalg.norm(locus - subject.mean(axis=0), axis=1)
    return np.vstack([subject, *limits, locus[distances.argsort()[:3]]])


def _mark_grades(axes: Axes, grades: Sequence[float], locus: FloatArray) -> None:
    """Mark the grades with their numbers. A number that would cover the one before it is left off."""
    room = axes.box.inset(left=26, top=14, right=2, bottom=2)
    last_numbered = np.full(2, np.inf)
    for grade, place in zip(grades, axes.place(locus), strict=True):
        if not room.holds(place):
            continue
        axes.scene.add(Marks(place[None], "circle", GREY, 2))
        number = filled("{grade:g}", grade=grade)
        across, down = np.abs(place - last_numbered)
        if across > text_width(number) + 4 or down > SMALL:
            axes.scene.add(Text(place[0] - 6, place[1] - 7, number, "end", SMALL))
            last_numbered = place


def _title(series: Series, cell: float | None) -> str:
    name = in_words(series.name)
    if not cell:
        return _("Grades of {scale}").format(scale=name)
    return _("Grades of {scale}, {in_cell}").format(scale=name, in_cell=in_words(in_cell_label(cell)))


def draw_locus(scene: Scene, spec: Specification, cloud: Cloud) -> None:
    """Draw the samples beside the first scale that the standard uses, or else beside Lovibond 35Y + red."""
    if criteria := criteria_for(spec, "locus"):
        criterion = criteria[0]
        series, cell = _series_of(criterion), criterion.measure.cell
        limit_grades = [limit for limit in (criterion.min, criterion.max) if limit is not None]
    else:
        series, cell, limit_grades = published_series("lovibond_35y_red"), OIL_CELL, []
    samples, xy = with_known_values(cloud.samples, coordinates(spec, cloud.readings, C2, "xy", cell))
    if cloud.sample_count and not samples:
        raise Unavailable(message("plot.no_liquid_spectrum", "This plot needs a liquid's spectrum."))
    points, locus, grades = xy_to_plane(xy), xy_to_plane(series.xy), list(series.grades)
    limits = [_points_around(grade, grades, locus) for grade in limit_grades]

    ranks = ranks_of(samples)
    keys = [*marks.verdict_keys(ranks), marks.Key(_("The scale"), _SCALE_PEN)]
    if limits:
        keys.append(marks.LIMIT_KEY)
    box = marks.add_legend(scene, keys).inset(left=42, top=20, right=8, bottom=BOTTOM_MARGIN)
    held = _points_to_hold(points, limits, locus)
    middle = (held.max(axis=0) + held.min(axis=0)) / 2
    axes = Axes.to_scale(scene, box, middle, max(0.7 * np.ptp(held, axis=0).max(), 0.035))

    axes.frame(_("Judd's triangle, in units of its altitude"))
    axes.title(_title(series, cell))
    axes.lines([locus], _SCALE_PEN)
    axes.lines([_stroke_across(limit) for limit in limits], marks.LIMIT)
    _mark_grades(axes, grades, locus)
    tags = [sample.tag(spec) for sample in samples]
    marks.mark_each(scene, axes.place(points), ranks, tags, marks.radius_for(len(samples)))
    scene.notes += cloud.notes_on_selection(len(samples))
