"""A drawing as a file."""

from huegate.core.errors import Unavailable
from huegate.core.messages.words import in_words
from huegate.specs.plots.drawing.scene import QUIET, SMALL, Drawing, Scene, Text, drawn
from huegate.specs.plots.drawing.svg import standalone


def render(drawing: Drawing, kind: str = "svg") -> bytes:
    """Return an `svg` or `png` file, with the notes at its foot. If there is nothing to draw, the picture says why."""
    try:
        scene = drawn(drawing)
    except Unavailable as reason:
        scene = Scene()
        scene.add(Text(*scene.box.middle, in_words(reason.message), color=QUIET))
    for note in scene.notes:
        scene.add(Text(scene.width / 2, scene.height + 6, note, size=SMALL, color=QUIET))
        scene.height += 16
    if kind == "svg":
        return standalone(scene)
    from huegate.specs.plots.drawing.png import picture

    return picture(scene)
