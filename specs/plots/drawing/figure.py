"""Drawings as a page shows them, with a title and a caption."""

from collections.abc import Sequence
from typing import NamedTuple

from huegate.specs.plots.drawing.scene import Scene, drawn
from huegate.specs.plots.timeline import Timeline, draw_timeline


class View(NamedTuple):
    """`name` is on its tab. `narrow` is the same drawing made for a phone, where `scene` would be too small to read."""

    scene: Scene
    name: str = ""
    narrow: Scene | None = None


class Figure(NamedTuple):
    """Several views are shown as tabs."""

    title: str
    views: Sequence[View]
    caption: str = ""


def timeline_figure(title: str, chart: Timeline, caption: str = "") -> Figure:
    """For the whole width of a page. The chart must have a value."""
    wide, narrow = (drawn(lambda scene: draw_timeline(scene, chart), *size) for size in ((1040, 380), (340, 320)))
    return Figure(title, [View(wide, narrow=narrow)], caption)
