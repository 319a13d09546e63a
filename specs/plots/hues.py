"""The 1959 paper's chart: the hue of one object, over the wavelengths of two narrow lights."""

import numpy as np

from huegate.core.readings.colors import Colors
from huegate.core.vision.two_primary import HUE_NAMES, hue_chart
from huegate.specs.plots.drawing.axes import BELOW, Axes, square
from huegate.specs.plots.drawing.marks import Key, Mark, add_legend
from huegate.specs.plots.drawing.scene import Box, Pen, Scene

_STEP = 4
_SHOWN = (
    "#3c62c8",
    "#36a8b0",
    "#3d9e4c",
    "#a3c43c",
    "#f0dc3c",
    "#f5b936",
    "#f08c2c",
    "#e8602c",
    "#cc2f30",
    "#9a4aa8",
    "#dddddd",
)


def draw_hue_chart(scene: Scene, colors: Colors, *, projected: bool) -> None:
    nm = np.arange(400.0, 701, _STEP)
    chart = hue_chart(lambda at: colors.factors_at(at)[0], nm, projected=projected)
    names, edges = (*HUE_NAMES, "purple", "no hue"), np.append(nm, nm[-1] + _STEP) - _STEP / 2
    room = add_legend(scene, [Key(names[hue], Mark(_SHOWN[hue], "square")) for hue in np.unique(chart)])
    span = edges[0], edges[-1]
    axes = Axes(scene, square(room.inset(left=50, top=6, right=12, bottom=BELOW)), span, span)
    cells: dict[int, list[np.ndarray]] = {}
    for column, hues in enumerate(chart):
        starts = np.flatnonzero(np.diff(hues, prepend=-1))
        for start, end in zip(starts, [*starts[1:], len(hues)], strict=True):
            cells.setdefault(hues[start], []).append(
                Box(edges[column], edges[start], edges[column + 1], edges[end]).corners
            )
    for hue, boxes in cells.items():
        axes.lines(boxes, Pen(_SHOWN[hue], 0.5), fill=_SHOWN[hue])  # The pen hides the seams between the boxes.
    if projected:
        axes.frame("Projector of the green record, nm", "Projector of the red record, nm")
    else:
        axes.frame("One line, nm", "The other line, nm")
