"""The 1959 paper's chart: the hue of one object, over the wavelengths of two narrow lights."""

from itertools import pairwise

import numpy as np

from huegate.core.arrays import FloatArray, IntArray
from huegate.core.messages.words import gettext as _
from huegate.core.readings.colors import Colors
from huegate.core.vision.hue_words import PURPLE
from huegate.core.vision.two_primary import HUE_NAMES, hue_chart
from huegate.specs.plots.drawing.axes import BOTTOM_MARGIN, Axes, square
from huegate.specs.plots.drawing.marks import Key, Mark, add_legend
from huegate.specs.plots.drawing.scene import Box, Pen, Scene

_STEP = 4  # Between the chart's wavelengths, in nm.
_HUE_COLORS = ("#3c62c8", "#36a8b0", "#3d9e4c", "#a3c43c", "#f0dc3c", "#f5b936", "#f08c2c", "#e8602c", "#cc2f30")
_COLORS = (*_HUE_COLORS, "#9a4aa8", "#dddddd")  # The chart's numbers go on past `HUE_NAMES`, to purple and no hue.


def _boxes_by_hue(chart: IntArray, edges: FloatArray) -> dict[int, list[FloatArray]]:
    """Return the corners of each hue's boxes. A box is a run of cells of one hue, within one column."""
    boxes: dict[int, list[FloatArray]] = {}
    for column, hues in enumerate(chart):
        starts = np.flatnonzero(np.diff(hues, prepend=-1))
        for start, end in pairwise([*starts, len(hues)]):
            box = Box(edges[column], edges[start], edges[column + 1], edges[end])
            boxes.setdefault(hues[start], []).append(box.corners)
    return boxes


def draw_hue_chart(scene: Scene, colors: Colors, *, projected: bool) -> None:
    nm = np.arange(400.0, 701, _STEP)
    chart = hue_chart(lambda wavelengths: colors.factors_at(wavelengths)[0], nm, projected=projected)
    names = (*HUE_NAMES, PURPLE, _("no hue"))
    room = add_legend(scene, [Key(names[hue], Mark(_COLORS[hue], "square")) for hue in np.unique(chart)])
    edges = np.append(nm, nm[-1] + _STEP) - _STEP / 2
    span = edges[0], edges[-1]
    axes = Axes(scene, square(room.inset(left=50, top=6, right=12, bottom=BOTTOM_MARGIN)), span, span)
    for hue, boxes in _boxes_by_hue(chart, edges).items():
        axes.lines(boxes, Pen(_COLORS[hue], 0.5), fill=_COLORS[hue])  # The pen hides the seams between the boxes.
    if projected:
        axes.frame(_("Projector of the green record, nm"), _("Projector of the red record, nm"))
    else:
        axes.frame(_("One line, nm"), _("The other line, nm"))
