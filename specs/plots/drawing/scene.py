"""A drawing as plain shapes, which `svg`, `pdf` and `png` write out.

The unit is a pixel at the drawing's natural size, and y runs downwards.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from huegate.core.arrays import FloatArray

INK, QUIET, GREY, EDGE, GRID, ZONE, PAPER = "#222222", "#595959", "#767676", "#bbbbbb", "#ededed", "#e4e4e4", "#ffffff"
TEXT, SMALL = 13.0, 11.5

Shape = Literal["circle", "triangle", "square", "cross", "plus"]
Anchor = Literal["start", "middle", "end"]


def _plus(arm: float, length: float) -> FloatArray:
    quarter = np.array([arm - length * 1j, arm - arm * 1j, length - arm * 1j])
    corners = np.concatenate([quarter * 1j**turn for turn in range(4)])
    return np.column_stack([corners.real, corners.imag])


_TURN = np.linspace(0, 2 * np.pi, 21)
CIRCLE = np.column_stack([np.cos(_TURN), np.sin(_TURN)])

# Each looks about as large as a circle of radius 1, and has its centroid on the value that it marks.
CORNERS: dict[Shape, FloatArray] = {
    "triangle": np.array([[0, -1.4], [1.2, 0.7], [-1.2, 0.7]]),
    "square": 0.9 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]),
    "cross": _plus(0.36, 1.3) @ np.array([[1, 1], [-1, 1]]) / np.sqrt(2),
    "plus": _plus(0.14, 1.4),
}


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def middle(self) -> tuple[float, float]:
        return (self.left + self.right) / 2, (self.top + self.bottom) / 2

    @property
    def corners(self) -> FloatArray:
        return np.array(self, dtype=float)[[[0, 1], [2, 1], [2, 3], [0, 3]]]

    def inset(self, *, left: float = 0, top: float = 0, right: float = 0, bottom: float = 0) -> "Box":
        return Box(self.left + left, self.top + top, self.right - right, self.bottom - bottom)


class Pen(NamedTuple):
    """`dashes` are the lengths of a dash and of a gap."""

    color: str = INK
    width: float = 1.0
    dashes: tuple[float, float] | None = None


class Tag(NamedTuple):
    """What a page says of a mark or a line when it is pointed at.

    `sample_id` ties it to the table's row with that `data-sample`. An `echo` shows a sample that the drawing has
    already, so the keyboard and screen readers pass it by.
    """

    label: str
    sample_id: int | None = None
    link: str = ""
    echo: bool = False


class Path(NamedTuple):
    """Lines with one look. With a `fill` they are closed, and one within another is a hole."""

    lines: Sequence[FloatArray]
    pen: Pen | None = None
    fill: str | None = None
    clip: Box | None = None
    tag: Tag | None = None


class Marks(NamedTuple):
    """One shape at many `points`."""

    points: FloatArray
    shape: Shape
    color: str
    radius: float
    tag: Tag | None = None
    opacity: float = 1.0


class Text(NamedTuple):
    """`y` is the middle of the line. `upright` text reads from the bottom up."""

    x: float
    y: float
    text: str
    anchor: Anchor = "middle"
    size: float = TEXT
    color: str = INK
    upright: bool = False

    @property
    def drop(self) -> float:
        """From the middle of the line to its baseline."""
        return 0.35 * self.size


Item = Path | Marks | Text


@dataclass
class Scene:
    """Later items cover earlier ones. `notes` are sentences for the caption."""

    width: float = 460
    height: float = 370
    items: list[Item] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def box(self) -> Box:
        return Box(2, 2, self.width - 2, self.height - 2)

    def add(self, *items: Item) -> None:
        self.items += items


Drawing = Callable[[Scene], object]


def drawn(drawing: Drawing, width: float = Scene.width, height: float = Scene.height) -> Scene:
    drawing(scene := Scene(width, height))
    return scene


def text_width(text: str, size: float = SMALL) -> float:
    """Enough for DejaVu Sans, which is wider than the fonts of browsers."""
    return size * sum(0.34 if character in " .,:il'tfr-/" else 0.65 for character in text)
