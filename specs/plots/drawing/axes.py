"""From values to places in a scene, with a frame, ticks and labels."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.specs.plots.drawing.scene import (
    EDGE,
    GRID,
    QUIET,
    SMALL,
    TEXT,
    Box,
    Path,
    Pen,
    Scene,
    Tag,
    Text,
    text_width,
)

Range = tuple[float, float]
Ticks = Sequence[tuple[float, str]]
BELOW = 38  # The room that ticks and a label take under a frame.


def ticks(span: Range, most: float, read: Callable[[float], float] = float) -> Ticks:
    """At multiples of 1, 2 or 5, with no more than `most` steps. `read` gives what the scale reads at a place."""
    low, high = span
    rough = (high - low) / max(most, 2)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough * (1 - 1e-9))
    decimals = max(0, -math.floor(math.log10(step) + 1e-9))
    places = [step * count for count in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]
    return [(place, f"{read(round(place, 12)) + 0.0:.{decimals}f}") for place in places]


def beside(marked: Ticks, *, labelled: bool = True) -> float:
    """The room that these ticks take at the left of a frame."""
    return max((text_width(text) for _, text in marked), default=0) + (26 if labelled else 8)


def around(values: FloatArray, least: float, share: float = 0.06) -> Range:
    """A range that holds the values, with a `share` of their spread to spare at each end, and at `least` so much."""
    margin = max(share * float(np.ptp(values)), least)
    return float(values.min()) - margin, float(values.max()) + margin


def square(box: Box) -> Box:
    """The largest square in the middle of a box."""
    across, down = max(box.width - box.height, 0) / 2, max(box.height - box.width, 0) / 2
    return box.inset(left=across, right=across, top=down, bottom=down)


@dataclass(frozen=True)
class Axes:
    """The part of a scene within `box`, which shows the values of `x` and `y`."""

    scene: Scene
    box: Box
    x: Range
    y: Range

    @classmethod
    def to_scale(cls, scene: Scene, box: Box, middle: Sequence[float] | FloatArray, span: float) -> "Axes":
        """With a unit as long across as it is up, and at least `span` on each side of the middle."""
        across, up = (span * side / min(box.width, box.height) for side in (box.width, box.height))
        return cls(scene, box, (middle[0] - across, middle[0] + across), (middle[1] - up, middle[1] + up))

    def place(self, values: FloatArray | Sequence[Sequence[float]]) -> FloatArray:
        """Where rows of x and y are in the scene."""
        scale = self.box.width / (self.x[1] - self.x[0]), -self.box.height / (self.y[1] - self.y[0])
        offsets = np.asarray(values, dtype=float).reshape(-1, 2) - (self.x[0], self.y[0])
        return np.asarray(offsets * scale + (self.box.left, self.box.bottom))

    def lines(
        self, lines: Sequence[FloatArray], pen: Pen | None, *, fill: str | None = None, tag: Tag | None = None
    ) -> None:
        """Cut off at the frame."""
        if placed := [self.place(line) for line in lines if len(line)]:
            points, box = np.vstack(placed), self.box.inset(left=-0.1, top=-0.1, right=-0.1, bottom=-0.1)
            inside = (points.min(axis=0) >= box[:2]).all() and (points.max(axis=0) <= box[2:]).all()
            self.scene.add(Path(placed, pen, fill, None if inside else self.box, tag))

    def rules(self, pen: Pen, *, x: Sequence[float] = (), y: Sequence[float] = ()) -> None:
        """Lines from edge to edge, at these values."""
        upright = [np.array([[at, self.y[0]], [at, self.y[1]]]) for at in x]
        self.lines(upright + [np.array([[self.x[0], at], [self.x[1], at]]) for at in y], pen)

    def frame(
        self,
        x_label: str = "",
        y_label: str = "",
        *,
        x_ticks: Ticks | None = None,
        y_ticks: Ticks | None = None,
        grid: bool = False,
    ) -> None:
        box, add = self.box, self.scene.add
        x_ticks = self._x_ticks() if x_ticks is None else x_ticks
        y_ticks = ticks(self.y, box.height / 32) if y_ticks is None else y_ticks
        if grid:
            self.rules(Pen(GRID), x=[at for at, _ in x_ticks], y=[at for at, _ in y_ticks])
        strokes = [box.corners[[0, 1, 2, 3, 0]]]
        for x, (_, text) in zip(self.place([(at, 0) for at, _ in x_ticks])[:, 0], x_ticks, strict=True):
            strokes.append(np.array([[x, box.bottom], [x, box.bottom + 3]]))
            half = text_width(text) / 2
            add(Text(min(max(x, half), self.scene.width - half), box.bottom + 12, text, size=SMALL, color=QUIET))
        for y, (_, text) in zip(self.place([(0, at) for at, _ in y_ticks])[:, 1], y_ticks, strict=True):
            strokes.append(np.array([[box.left - 3, y], [box.left, y]]))
            add(Text(box.left - 5, y, text, "end", SMALL, QUIET))
        add(Path(strokes, Pen(EDGE)))
        if x_label:
            add(Text(box.middle[0], box.bottom + 29, x_label, size=_fitting(x_label, box.width + 40)))
        if y_label:
            size = _fitting(y_label, box.height + 30)
            add(Text(box.left - beside(y_ticks) + 7, box.middle[1], y_label, size=size, upright=True))

    def _x_ticks(self) -> Ticks:
        widest = max(text_width(text) for _, text in ticks(self.x, self.box.width / 40))
        return ticks(self.x, self.box.width / max(widest + 12, 36))

    def title(self, text: str) -> None:
        self.scene.add(Text(self.box.middle[0], self.box.top - 10, text, size=SMALL, color=QUIET))


def _fitting(text: str, room: float) -> float:
    return round(min(TEXT, TEXT * room / text_width(text, TEXT)), 1)
