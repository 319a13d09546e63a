"""The x, y diagram and Judd's triangle: the whole of each beside a close view, with the tolerance's true boundary."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color import judd
from huegate.core.color.conditions import Conditions
from huegate.core.color.locus import spectrum_locus
from huegate.core.color.macadam import observed
from huegate.core.color.spaces import chromaticity
from huegate.core.color.temperature import planckian_xyz
from huegate.core.errors import Unavailable
from huegate.core.readings.batch import Batch, Kind
from huegate.core.readings.colors import Colors
from huegate.core.tolerance.boundary import excess
from huegate.core.tolerance.criterion import Criterion
from huegate.core.tolerance.specification import Specification
from huegate.specs.plots.cloud import Cloud, coordinates, placed, ranks_of
from huegate.specs.plots.drawing import marks
from huegate.specs.plots.drawing.axes import BELOW, Axes, beside, square, ticks
from huegate.specs.plots.drawing.scene import EDGE, GREY, INK, QUIET, SMALL, ZONE, Box, Pen, Scene, Text
from huegate.specs.plots.subjects import criteria_for
from huegate.specs.plots.zones import past, trace

_PLANCKIAN = Pen(GREY, 0.9, (6, 2))


class _Diagram(NamedTuple):
    kind: str
    place: Callable[[FloatArray], FloatArray]
    to_xy: Callable[[FloatArray], FloatArray]


_XY, _TRIANGLE = _Diagram("xy", np.asarray, np.asarray), _Diagram("triangle", judd.xy_to_plane, judd.plane_to_xy)


@cache
def _radiators() -> FloatArray:
    return chromaticity(planckian_xyz(1e6 / np.linspace(20, 1000, 150)))[:, :2]


def _loci(axes: Axes, diagram: _Diagram, observer: int, *, labelled: bool) -> None:
    nm, locus = spectrum_locus(observer)
    points = diagram.place(locus)
    axes.lines([np.vstack([points[:: 3 if labelled else 1], points[:1]])], Pen(GREY))
    if observer == 2:
        axes.lines([diagram.place(_radiators())], _PLANCKIAN)
    places = axes.place(points)
    for wavelength in (460, 490, 520, 560, 600) if labelled else ():
        place = places[nm == wavelength][0]
        away = place - places[::40].mean(axis=0)
        x, y = place + away / np.linalg.norm(away) * (15, 9)
        axes.scene.add(Text(x, y, str(wavelength), size=SMALL - 2, color=QUIET))


@lru_cache(maxsize=256)
def _zone(
    spec: Specification, criteria: tuple[Criterion, ...], diagram: _Diagram, middle: tuple[float, float], span: float
) -> list[FloatArray]:
    # The range of Y is a limit of its own: the polygon is drawn where Y is within it.
    within = [c.measure.parameters.get(key) for c in criteria for key in ("Y_min", "Y_max")]
    ends = [end for end in within if isinstance(end, float)]
    conditions, luminance = criteria[0].measure.conditions, float(np.mean(ends)) if ends else 50.0

    def past_limits(grid: FloatArray) -> FloatArray:
        xyy = np.insert(diagram.to_xy(grid).reshape(-1, 2), 2, luminance, axis=1)
        colors = Colors(Batch(Kind.XYY, xyy, conditions=conditions), conditions, {})
        return excess(criteria, colors, spec.standard_colors({})).reshape(grid.shape[:-1])

    return trace(past_limits, middle, span)


def _extent(criteria: Sequence[Criterion], standard: FloatArray) -> FloatArray:
    """Points in x, y that a close view should hold, so that the whole tolerance shows."""
    points = [np.empty((0, 2))]
    for criterion in criteria:
        name, limit = criterion.measure.metric.name, criterion.max or 0
        if name == "xy_polygon":
            points.append(np.asarray(criterion.measure.parameters["corners"]))
        elif name == "macadam_steps" and len(standard):
            points.append(observed().outline(standard, limit)[0])
        elif name == "judd_distance" and len(standard):
            points.append(judd.plane_to_xy(judd.xy_to_plane(standard) + limit * np.array([[1, 1], [-1, -1]])))
    return np.vstack(points)


def _drawn_criteria(spec: Specification, kind: str, observer: int) -> tuple[tuple[Criterion, ...], Conditions]:
    limited = [c for c in criteria_for(spec, kind) if c.limited and not c.measure.refractive_index]
    conditions = limited[0].measure.conditions if limited else replace(spec.conditions, observer=observer)
    alike = (c for c in limited if c.measure.conditions == conditions and c.critical == limited[0].critical)
    return tuple(alike), conditions


def _whole_xy(scene: Scene, box: Box, spec: Specification) -> Axes:
    axes = Axes.to_scale(scene, square(box.inset(left=26, bottom=BELOW - 14)), (0.36, 0.42), 0.52)
    marked = [(at, f"{at:g}") for at in (0, 0.4, 0.8)]
    axes.frame(x_ticks=marked, y_ticks=marked)
    if any(criterion.measure.metric.name == "macadam_steps" for criterion in spec.criteria):
        axes.lines(list(observed().outline(observed().centres, 10)), Pen("#aaaaaa", 0.5))
        scene.notes.append("The small view has MacAdam's ellipses, of 10 steps.")
    return axes


def _whole_triangle(scene: Scene, box: Box) -> Axes:
    corners = judd.plane(np.eye(3))
    axes = Axes.to_scale(scene, square(box), (corners.max(axis=0) + corners.min(axis=0)) / 2, 0.68)
    axes.lines([corners[[0, 1, 2, 0]]], Pen(EDGE))
    for name, (x, y) in zip("rgb", axes.place(corners) + np.array([(-6, 5), (0, -9), (6, 5)]), strict=True):
        scene.add(Text(x, y, name, size=SMALL))
    return axes


def _draw(scene: Scene, spec: Specification, cloud: Cloud, diagram: _Diagram, observer: int) -> None:
    criteria, conditions = _drawn_criteria(spec, diagram.kind, observer)
    samples, xy = placed(cloud.samples, coordinates(spec, [each.reading for each in cloud.samples], conditions, "xy"))
    standard = coordinates(spec, [spec.reference] if spec.reference else [], conditions, "xy")
    standard = standard[np.isfinite(standard[:, 0])]
    held = diagram.place(np.vstack([xy, standard, _extent(criteria, standard)]))
    if not len(held) or (len(cloud.ranks) and not samples):
        raise Unavailable(f"This needs a spectrum, or values under {conditions}.")
    middle, span = (held.max(axis=0) + held.min(axis=0)) / 2, max(0.7 * np.ptp(held, axis=0).max(), 0.004)
    step = past(span) / 4  # Lots that are alike share an outline.
    traced = tuple((step * np.round(middle / step)).tolist())
    zone = _zone(spec, criteria, diagram, traced, 4.5 * step) if criteria else []

    ranks = ranks_of(samples)
    keys = [marks.LIMIT_KEY] * bool(zone) + [marks.STANDARD_KEY] * len(standard)
    keys += [marks.Key("Planckian locus", _PLANCKIAN)] * (conditions.observer == 2)
    room = marks.add_legend(scene, marks.verdict_keys(ranks) + keys)
    split, in_xy = room.left + 0.36 * room.width, diagram is _XY
    gap = beside(ticks((middle[1] - span, middle[1] + span), 9), labelled=in_xy)
    box = square(room._replace(left=split + gap).inset(top=20, right=6, bottom=BELOW))
    close, small = Axes.to_scale(scene, box, middle, span), box._replace(left=room.left, right=split)
    whole = _whole_xy(scene, small, spec) if in_xy else _whole_triangle(scene, small)
    close.lines(zone, marks.LIMIT, fill=ZONE)
    close.frame(*"xy" if in_xy else "")
    close.title(f"Close view, {conditions}")
    for axes in (whole, close):
        _loci(axes, diagram, conditions.observer, labelled=axes is whole)
    marks.mark_crowd(scene, whole.place(diagram.place(xy)), ranks, 1.8)
    whole.lines([middle + max(span, 0.025) * Box(-1, -1, 1, 1).corners[[0, 1, 2, 3, 0]]], Pen(INK, 0.8))
    tags = [sample.tag(spec) for sample in samples]
    marks.mark_each(scene, close.place(diagram.place(xy)), ranks, tags, marks.radius_for(len(xy)))
    marks.mark_standard(scene, close.place(diagram.place(standard)))
    scene.notes += cloud.share(len(samples))


def draw_xy(scene: Scene, spec: Specification, cloud: Cloud) -> None:
    _draw(scene, spec, cloud, _XY, spec.conditions.observer)


def draw_triangle(scene: Scene, spec: Specification, cloud: Cloud) -> None:
    _draw(scene, spec, cloud, _TRIANGLE, 2)
