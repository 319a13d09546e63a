"""A scene on a PDF's page, as vectors."""

from collections.abc import Sequence
from contextlib import ExitStack

from huegate.core.arrays import FloatArray
from huegate.specs.pdf.document import Document, rgb
from huegate.specs.plots.drawing.scene import CIRCLE, CORNERS, Marks, Path, Scene, Text

PER_MM = 5.2  # A scene's units in a millimetre, at which its smallest ticks are set in 6 points.


def size_for(width: float, height: float) -> tuple[float, float]:
    """The size in which to draw a scene for a place of so many millimetres, so that its text can be read there."""
    return PER_MM * width, PER_MM * height


def _color(code: str) -> str:
    return " ".join(f"{channel / 255:.3f}" for channel in rgb(code))


def _lines(lines: Sequence[FloatArray], *, closed: bool) -> str:
    return "".join(
        ("%.2f %.2f m " + "%.2f %.2f l " * (len(line) - 1) + "h " * closed) % tuple(line.ravel().tolist())
        for line in lines
    )


def _path(path: Path) -> str:
    state, pen = f"{_lines([path.clip.corners], closed=True)}W n " if path.clip else "", path.pen
    if pen:
        dashes = " ".join(f"{length:g}" for length in pen.dashes or ())
        state += f"{_color(pen.color)} RG {pen.width:g} w [{dashes}] 0 d "
    if path.fill:
        state += f"{_color(path.fill)} rg "
    paint = "B*" if pen and path.fill else "S" if pen else "f*"
    return f"{state}{_lines(path.lines, closed=bool(path.fill))}{paint}"


def _marks(marks: Marks) -> str:
    corners = marks.radius * CORNERS.get(marks.shape, CIRCLE)
    return f"{_color(marks.color)} rg {_lines([point + corners for point in marks.points], closed=True)}f"


def _text(pdf: Document, text: Text, x: float, y: float, scale: float) -> None:
    pdf.style(text.size * scale * pdf.k, color=rgb(text.color))
    words = pdf.drawable(text.text)
    width = pdf.get_string_width(words)
    with ExitStack() as stack:
        if text.upright:
            stack.enter_context(pdf.rotation(90, x, y))
        pdf.text(x - width * ("start", "middle", "end").index(text.anchor) / 2, y + text.drop * scale, words)


def place(pdf: Document, scene: Scene, x: float, y: float, width: float) -> None:
    """With its top left corner at `x` and `y`, all in millimetres. The cursor stays where it is."""
    scale = width / scene.width
    matrix = f"{scale * pdf.k:.5f} 0 0 {-scale * pdf.k:.5f} {x * pdf.k:.2f} {(pdf.h - y) * pdf.k:.2f} cm"
    for item in scene.items:
        if isinstance(item, Text):
            _text(pdf, item, x + item.x * scale, y + item.y * scale, scale)
        else:
            pdf.graphics(f"{matrix} 0 J 1 j {_path(item) if isinstance(item, Path) else _marks(item)}")
