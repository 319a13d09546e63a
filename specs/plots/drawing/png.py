"""A scene as a PNG file. It serves the hue chart, and so draws no dashes, holes or clipping."""

import io

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from huegate.core.arrays import FloatArray
from huegate.specs.pdf.fonts import REGULAR
from huegate.specs.plots.drawing.scene import CORNERS, PAPER, Marks, Path, Scene, Text

_SCALE = 3  # Pixels in a scene's unit.
_ANCHORS = {"start": "lm", "middle": "mm", "end": "rm"}


def _pixels(points: FloatArray) -> list[float]:
    pixels: list[float] = (_SCALE * points).ravel().tolist()
    return pixels


def _path(pencil: ImageDraw.ImageDraw, path: Path) -> None:
    for line in path.lines:
        if path.fill:
            pencil.polygon(_pixels(line), path.fill)
        if path.pen:
            pencil.line(_pixels(line), path.pen.color, round(_SCALE * path.pen.width))


def _marks(pencil: ImageDraw.ImageDraw, marks: Marks) -> None:
    for point in marks.points:
        if marks.shape == "circle":
            pencil.ellipse(_pixels(point + marks.radius * np.array([[-1], [1]])), marks.color)
        else:
            pencil.polygon(_pixels(point + marks.radius * CORNERS[marks.shape]), marks.color)


def _text(image: Image.Image, text: Text) -> None:
    """Paint a text through a mask. Upright text is written on a mask that lies on its side, and is then turned."""
    x, y = _SCALE * text.x, _SCALE * text.y
    if text.upright:
        mask, place = Image.new("L", (image.height, image.width)), (image.height - y, x)
    else:
        mask, place = Image.new("L", image.size), (x, y)
    font = ImageFont.truetype(REGULAR, _SCALE * text.size)
    ImageDraw.Draw(mask).text(place, text.text, 255, font, _ANCHORS[text.anchor])
    if text.upright:
        mask = mask.rotate(90, expand=True)
    image.paste(text.color, mask=mask)


def picture(scene: Scene) -> bytes:
    image = Image.new("RGB", (round(_SCALE * scene.width), round(_SCALE * scene.height)), PAPER)
    pencil = ImageDraw.Draw(image)
    for item in scene.items:
        if isinstance(item, Path):
            _path(pencil, item)
        elif isinstance(item, Marks):
            _marks(pencil, item)
        else:
            _text(image, item)
    file = io.BytesIO()
    image.save(file, "png")
    return file.getvalue()
