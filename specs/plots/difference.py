"""The Δa*, Δb* and ΔL* plot under one light, with the tolerance's true boundary and the path of a lot's rounds."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from huegate.core.arrays import FloatArray, IntArray
from huegate.core.color.conditions import Conditions
from huegate.core.errors import Unavailable
from huegate.core.tolerance.criterion import Criterion
from huegate.core.tolerance.specification import Lab, Specification, finite_lab
from huegate.specs.plots.cloud import Cloud, coordinates, placed, ranks_of
from huegate.specs.plots.drawing import marks
from huegate.specs.plots.drawing.axes import BELOW, Axes, beside, ticks
from huegate.specs.plots.drawing.marks import LIMIT, WARNING, Key
from huegate.specs.plots.drawing.scene import CIRCLE, EDGE, INK, ZONE, Box, Path, Pen, Scene, Text
from huegate.specs.plots.subjects import for_cielab
from huegate.specs.plots.zones import band, boundary_of, cut

_DOTTED, _ARROW = Pen(INK, 1.2, (1.2, 2.4)), Pen("#333333", 1.2)
_AT_SAMPLE = Key("Limit at the sample's L*", _DOTTED)
_BAR, _RING = 40, 7.5
_GAP = "\N{EM SPACE}"
_ANY_COLOR = (50.0, 0.0, 0.0)


def _drawn_under(spec: Specification, light: Conditions) -> list[Criterion]:
    return boundary_of(spec, _reference(spec, light) or _ANY_COLOR, light).drawn


def lights_of(spec: Specification) -> list[Conditions]:
    """The standard's own conditions, and then the others that have a limit in CIELAB or a color difference."""
    others = [c for c in for_cielab(spec) if c.measure.conditions != spec.conditions]
    shown = [
        c
        for c in others
        if (c.measure.metric.group == "Differences" and not c.measure.metric.illuminant)
        or (c.critical and c in _drawn_under(spec, c.measure.conditions))
    ]
    return [spec.conditions, *dict.fromkeys(criterion.measure.conditions for criterion in shown)]


def _reference(spec: Specification, light: Conditions) -> Lab | None:
    if light == spec.conditions or not spec.reference:
        return spec.reference_lab
    return finite_lab(coordinates(spec, [spec.reference], light, "lab")[0].tolist())


def _not_drawn(spec: Specification) -> list[str]:
    """A note that names the deciding criteria which no light's plot shows."""
    missing = [c for c in for_cielab(spec) if c.critical and c not in _drawn_under(spec, c.measure.conditions)]
    return [f"Also judged, but not drawn: {', '.join(dict.fromkeys(map(spec.label, missing)))}."] if missing else []


def _panels(scene: Scene, room: Box, origin: FloatArray, flat: float, upright: float) -> tuple[Axes, Axes]:
    """The square of a* and b*, and the bar of L* beside it."""
    a, b = ((at - flat, at + flat) for at in origin[1:])
    lightness, steps = (origin[0] - upright, origin[0] + upright), (room.height - BELOW) / 32
    left, gap = (max(beside(ticks(each, n)) for n in (steps, steps / 2)) + 4 for each in (b, lightness))
    side = min(room.width - left - gap - _BAR - 4, room.height - BELOW - 20)
    x = room.left + left + (room.width - left - gap - _BAR - side) / 2
    plane = Box(x, room.top + 20, x + side, room.top + 20 + side)
    bar = plane._replace(left=plane.right + gap, right=plane.right + gap + _BAR)
    return Axes(scene, plane, a, b), Axes(scene, bar, (-1, 1), lightness)


def _across(count: int) -> FloatArray:
    """Places side by side in the bar."""
    return np.linspace(-0.85, 0.85, count + 2)[1:-1]


def _draw_path(axes: Axes, numbers: Sequence[int], points: FloatArray) -> None:
    """Each round's mean is a ring, which leaves a sample's mark in sight, and an arrow leads to the next."""
    places = axes.place(points)
    for start, end in pairwise(places):
        if (length := float(np.linalg.norm(end - start))) > 2 * _RING + 7:
            along = (end - start) / length
            tip, side = end - (_RING + 1) * along, 3 * along[::-1] * [1, -1]
            head = np.array([tip, tip - 7 * along + side, tip - 7 * along - side])
            axes.scene.add(
                Path([np.array([start + _RING * along, tip - 4 * along])], _ARROW), Path([head], fill=_ARROW.color)
            )
    for number, place in zip(numbers, places, strict=True):
        x, y = place + np.array([1, -1]) * (_RING + 3)
        axes.scene.add(Path([place + _RING * CIRCLE], _ARROW), Text(x, y, str(number), color=_ARROW.color))


def _under(spec: Specification, cloud: Cloud, light: Conditions) -> tuple[FloatArray, FloatArray, IntArray]:
    """The CIELAB of the samples in full; and that of the whole crowd with its ranks, where they are not all of it."""
    if light != spec.conditions:
        lab = coordinates(spec, [sample.reading for sample in cloud.samples], light, "lab")
        return lab, cloud.lab[:0], cloud.ranks[:0]
    crowd = np.isfinite(cloud.lab).all(axis=1) & (len(cloud.samples) < len(cloud.ranks))
    return Cloud.of(cloud.samples).lab, cloud.lab[crowd], cloud.ranks[crowd]


def draw_difference(scene: Scene, spec: Specification, cloud: Cloud, light: Conditions | None = None) -> None:
    """Without a reference, the axes are a*, b* and L* themselves, centred on the samples."""
    light = light or spec.conditions
    named_lab, crowd, crowd_ranks = _under(spec, cloud, light)
    samples, named_lab = placed(cloud.samples, named_lab)
    lab, ranks = (crowd, crowd_ranks) if len(crowd) else (named_lab, ranks_of(samples))
    reference = _reference(spec, light)
    if not len(lab) and (reference is None or len(cloud.ranks)):
        raise Unavailable(f"There is no L*, a*, b* under {light} to plot.")
    centre = np.array(reference) if reference else np.median(lab, axis=0)
    origin, delta = (np.zeros(3), "Δ") if reference else (centre, "")
    boundary = boundary_of(spec, tuple(centre.tolist()), light)
    rounds = [each for each in cloud.path if light == spec.conditions and np.isfinite(each.lab).all()]
    path = np.array([each.lab for each in rounds]).reshape(-1, 3) - centre

    # Among thousands of samples, a few wild ones must not shrink the rest to a dot.
    spread = np.quantile(np.abs(lab - centre), 1 if len(lab) < 1000 else 0.999, axis=0) if len(lab) else np.zeros(3)
    spread = np.vstack([spread, np.abs(path)]).max(axis=0)
    flat, upright = 1.25 * max(boundary.reach[0], *spread[1:], 0.4), 1.25 * max(boundary.reach[1], spread[0], 0.4)
    edge = 0.98 * np.array([upright, flat, flat])

    zone, at_sample = cut(boundary, flat) if boundary.drawn else [], []
    if boundary.drawn and len(lab) == 1 and abs(lone := float(lab[0, 0] - centre[0])) > 0.05:
        at_sample = cut(boundary, flat, lone)
    warns = any(c.warn_min is not None or c.warn_max is not None for c in boundary.drawn)
    keys = [marks.LIMIT_KEY] * bool(boundary.drawn) + [marks.WARNING_KEY] * warns + [_AT_SAMPLE] * bool(at_sample)
    keys += [marks.STANDARD_KEY] * bool(reference) + [Key("Rounds' means", _ARROW)] * bool(rounds)
    plane, bar = _panels(scene, marks.add_legend(scene, marks.verdict_keys(ranks) + keys), origin, flat, upright)

    def outline(axes: Axes, lines: list[FloatArray], pen: Pen, fill: str | None = None) -> None:
        shift = origin[1:] if axes is plane else np.array([0, origin[0]])
        axes.lines([np.vstack([line, line[:1]]) + shift for line in lines], pen, fill=fill)

    if boundary.drawn:
        outline(plane, zone, LIMIT, ZONE)
        outline(bar, band(boundary, upright), LIMIT, ZONE)
        outline(plane, at_sample, _DOTTED)
    if warns:
        outline(plane, cut(boundary, flat, warning=True), WARNING)
        outline(bar, band(boundary, upright, warning=True), WARNING)
    plane.frame(f"← greener{_GAP}{delta}a*{_GAP}redder →", f"← bluer{_GAP}{delta}b*{_GAP}yellower →")
    bar.frame("", f"← darker{_GAP}{delta}L*{_GAP}lighter →", x_ticks=[])
    plane.title(str(light))
    if reference:
        plane.rules(Pen(EDGE, 0.7), x=[0], y=[0])
        bar.rules(Pen(EDGE, 0.7), y=[0])

    def places(values: FloatArray) -> tuple[FloatArray, FloatArray]:
        shown = np.clip(values - centre, -edge, edge) + origin
        return plane.place(shown[:, 1:]), bar.place(np.column_stack([_across(len(shown)), shown[:, 0]]))

    radius = marks.radius_for(len(lab))
    for crowded in places(crowd):
        marks.mark_crowd(scene, crowded, crowd_ranks, radius)
    if len(crowd) and boundary.drawn:  # A crowd would hide the limit.
        outline(plane, zone, LIMIT)
        outline(bar, band(boundary, upright), LIMIT)
    in_plane, in_bar = places(named_lab)
    marks.mark_each(scene, in_plane, ranks_of(samples), [sample.tag(spec) for sample in samples], radius)
    if not len(crowd):
        marks.mark_each(scene, in_bar, ranks, [sample.tag(spec, echo=True) for sample in samples], min(radius, 3.6))
    if reference:
        marks.mark_standard(scene, plane.place([(0, 0)]))
    numbers = [each.number for each in rounds]
    _draw_path(plane, numbers, (path + origin)[:, 1:])
    _draw_path(bar, numbers, np.column_stack([_across(len(path)), (path + origin)[:, 0]]))
    if beyond := int((np.abs(lab - centre) > edge).any(axis=1).sum()):
        scene.notes.append(f"Samples beyond the axes, drawn at the edge: {beyond:,}.")
    scene.notes += cloud.share(len(lab)) + _not_drawn(spec)
