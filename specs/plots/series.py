"""A liquid's place on the locus of a color scale, in Judd's triangle."""

import numpy as np

from huegate.core.color.conditions import C2
from huegate.core.color.judd import xy_to_plane
from huegate.core.definitions.definition import Definition
from huegate.core.errors import Unavailable
from huegate.core.readings.setup import OIL_CELL
from huegate.core.scales.series import published_series
from huegate.core.tolerance.specification import Specification
from huegate.specs.plots.cloud import Cloud, coordinates, placed, ranks_of
from huegate.specs.plots.drawing import marks
from huegate.specs.plots.drawing.axes import BELOW, Axes
from huegate.specs.plots.drawing.scene import GREY, SMALL, Marks, Pen, Scene, Text, text_width
from huegate.specs.plots.subjects import criteria_for

_SCALE = Pen(GREY, 1.2)


def _mark_grades(axes: Axes, grades: list[float], locus: np.ndarray) -> None:
    """A label that would cover the one before it is left off."""
    box, last = axes.box.inset(left=26, top=14, right=2, bottom=2), np.full(2, np.inf)
    for grade, place in zip(grades, axes.place(locus), strict=True):
        if (place >= box[:2]).all() and (place <= box[2:]).all():
            axes.scene.add(Marks(place[None], "circle", GREY, 2))
            if (np.abs(place - last) > (text_width(f"{grade:g}") + 4, SMALL)).any():
                axes.scene.add(Text(place[0] - 6, place[1] - 7, f"{grade:g}", "end", SMALL))
                last = place


def draw_locus(scene: Scene, spec: Specification, cloud: Cloud) -> None:
    """The scale is the first that the standard uses, or else Lovibond 35Y + red."""
    criterion = next(iter(criteria_for(spec, "locus")), None)
    own = criterion.measure.parameters.get("series") if criterion else None
    name = criterion.measure.metric.name if criterion else "lovibond_35y_red"
    series = own.series if isinstance(own, Definition) else published_series(name)
    cell = criterion.measure.cell if criterion else OIL_CELL
    samples, xy = placed(cloud.samples, coordinates(spec, [each.reading for each in cloud.samples], C2, "xy", cell))
    if len(cloud.ranks) and not samples:
        raise Unavailable("This needs a liquid's spectrum.")
    points, locus = xy_to_plane(xy), xy_to_plane(series.xy)
    held, limits = [points if len(points) else locus], []
    for limit in (limit for limit in (criterion.min, criterion.max) if limit is not None) if criterion else ():
        at = np.array([[np.interp(limit + step, series.grades, axis) for axis in locus.T] for step in (0, 0.01, -0.01)])
        along = at[1] - at[2]
        across = 0.02 * along[::-1] * [1, -1] / (np.linalg.norm(along) or 1)
        limits.append(np.array([at[0] - across, at[0] + across]))
        held.append(at)
    held.append(locus[np.linalg.norm(locus - held[0].mean(axis=0), axis=1).argsort()[:3]])
    everything, ranks = np.vstack(held), ranks_of(samples)
    middle = (everything.max(axis=0) + everything.min(axis=0)) / 2
    keys = [*marks.verdict_keys(ranks), marks.Key("The scale", _SCALE)] + [marks.LIMIT_KEY] * bool(limits)
    box = marks.add_legend(scene, keys).inset(left=42, top=20, right=8, bottom=BELOW)
    axes = Axes.to_scale(scene, box, middle, max(0.7 * np.ptp(everything, axis=0).max(), 0.035))
    axes.frame("Judd's triangle, in units of its altitude")
    axes.title(f"Grades of {series.name}" + (f", in {cell:g} mm" if cell else ""))
    axes.lines([locus], _SCALE)
    axes.lines(limits, marks.LIMIT)
    _mark_grades(axes, list(series.grades), locus)
    marks.mark_each(scene, axes.place(points), ranks, [each.tag(spec) for each in samples], marks.radius_for(len(xy)))
    scene.notes += cloud.share(len(samples))
