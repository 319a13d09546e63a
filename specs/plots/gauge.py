"""A gauge study: its readings part by part, and where their variation comes from."""

from collections.abc import Sequence

import numpy as np

from huegate.core.statistics.gauge import Gauge
from huegate.specs.plots.drawing.axes import BELOW, Axes, around, beside, ticks
from huegate.specs.plots.drawing.figure import Figure, View
from huegate.specs.plots.drawing.marks import Key, add_legend
from huegate.specs.plots.drawing.scene import GREY, GRID, INK, SMALL, Marks, Pen, Scene, Text, text_width

Values = Sequence[Sequence[Sequence[float]]]  # By part, operator and trial.
_PENS = (Pen(INK, 1.4), Pen(INK, 1.4, (6, 3)), Pen(INK, 1.4, (1.5, 3)), Pen(GREY, 2.6), Pen(GREY, 2.6, (8, 5)))
_OF_VARIATION, _OF_TOLERANCE = "#4d4d4d", "#b0b0b0"
_LONGEST_NAME = 12


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"


def trials_scene(values: Values, parts: Sequence[str], operators: Sequence[str], label: str) -> Scene:
    """A dot for each reading, and a line through each operator's means."""
    scene, numbers = Scene(), np.array(values)
    room = add_legend(scene, [Key(_short(name), pen) for name, pen in zip(operators, _PENS, strict=False)])
    if len(operators) > len(_PENS):
        scene.notes.append(f"Only the first {len(_PENS)} operators have a line.")
    y_range = around(numbers.ravel(), 0)
    y_ticks = ticks(y_range, room.height / 45)
    axes = Axes(scene, room.inset(left=beside(y_ticks), top=6, bottom=BELOW), (-0.6, len(parts) - 0.4), y_range)
    widest = max(text_width(_short(name)) for name in parts) + 8
    named = range(0, len(parts), int(np.ceil(widest * len(parts) / axes.box.width)))
    axes.rules(Pen(GRID), y=[at for at, _ in y_ticks])
    axes.frame("Part", label, x_ticks=[(at, _short(parts[at])) for at in named], y_ticks=y_ticks)
    for number in range(len(operators)):
        across, own = np.arange(len(parts)), numbers[:, number]
        scene.add(Marks(axes.place(np.column_stack([across.repeat(own.shape[1]), own.ravel()])), "circle", GREY, 2))
        if number < len(_PENS):
            axes.lines([np.column_stack([across, own.mean(axis=1)])], _PENS[number])
    return scene


def shares_scene(gauge: Gauge) -> Scene:
    """A bar for each source's share of the variation, and one for its share of the tolerance."""
    scene, components = Scene(), gauge.components
    bars = {_OF_VARIATION: [each.percent_variation for each in components]}
    keys = [Key("Of the variation", Pen(_OF_VARIATION, 8))]
    if gauge.tolerance:
        bars[_OF_TOLERANCE] = [each.percent_tolerance or 0 for each in components]
        keys.append(Key("Of the tolerance", Pen(_OF_TOLERANCE, 8)))
    names = [(float(-place), each.name) for place, each in enumerate(components)]
    box = add_legend(scene, keys).inset(left=beside(names, labelled=False), top=6, right=8, bottom=BELOW)
    axes = Axes(scene, box, (0, 1.2 * max(100, *map(max, bars.values()))), (0.4 - len(components), 0.6))
    axes.frame("Percent", y_ticks=names)
    for number, (color, shares) in enumerate(bars.items()):
        for place, share in enumerate(shares):
            top = 0.15 * len(bars) - 0.3 * number - place
            axes.lines([np.array([[0, top], [share, top], [share, top - 0.3], [0, top - 0.3]])], None, fill=color)
            x, y = axes.place([[share, top - 0.15]])[0]
            scene.add(Text(x + 4, y, f"{share:.1f}", "start", SMALL))
    return scene


def gauge_figures(
    gauge: Gauge, values: Values, parts: Sequence[str], operators: Sequence[str], label: str
) -> list[Figure]:
    trials = trials_scene(values, parts, operators, label)
    return [
        Figure(f"{label}: the readings", [View(trials)], "Dots are readings. A line joins one operator's means."),
        Figure(
            f"{label}: the sources", [View(shares_scene(gauge))], "Shares of standard deviations do not add to 100."
        ),
    ]
