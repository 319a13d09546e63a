"""A scene as SVG. It has presentation attributes only, so a page's policy against inline styles allows it."""

import re
from html import escape

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.messages.words import in_words
from huegate.specs.plots.drawing.scene import CORNERS, PAPER, Box, Item, Marks, Path, Scene, Tag, Text

_MOST_TAB_STOPS = 12  # With more points than this, Tab stops at the first, and the arrow keys reach the rest.
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def _safe(text: str) -> str:
    """Return a text or a message as words that XML takes for text."""
    return escape(_NOT_XML.sub("", in_words(text)))


def _for_each_point(pattern: str, points: FloatArray) -> str:
    """Return the pattern once for each point, with the point's x and y in its two `%g`."""
    numbers = np.round(points, 1).ravel().tolist()
    return (pattern * len(points)) % tuple(numbers)


def _coordinates(points: FloatArray) -> str:
    return _for_each_point("%g %g ", points).rstrip()


def _clipped(element: str, box: Box) -> str:
    """Return the element inside an inner `svg`, which hides what lies outside the box."""
    x, y, width, height = (f"{number:.1f}" for number in (box.left, box.top, box.width, box.height))
    place = f'x="{x}" y="{y}" width="{width}" height="{height}" viewBox="{x} {y} {width} {height}"'
    return f"<svg {place}>{element}</svg>"


def _path(path: Path, attributes: str) -> str:
    end = "z" if path.fill else ""
    data = "".join(f"M{_coordinates(line)}{end}" for line in path.lines if len(line))
    look = f'fill="{path.fill}" fill-rule="evenodd"' if path.fill else 'fill="none"'
    if path.pen:
        look += f' stroke="{path.pen.color}" stroke-width="{path.pen.width:g}"'
        if path.pen.dashes:
            dash, gap = path.pen.dashes
            look += f' stroke-dasharray="{dash:g} {gap:g}"'
    element = f'<path d="{data}" {look}{attributes}/>'
    return _clipped(element, path.clip) if path.clip else element


def _crosses(marks: Marks, attributes: str) -> str:
    """Return each cross as two strokes, which are a third as long to write as its outline."""
    arm = round(0.9 * marks.radius, 1)
    side = f"{2 * arm:g}"
    data = _for_each_point(f"M%g %gl{side} {side}m0-{side}l-{side} {side}", marks.points - arm)
    return f'<path d="{data}" stroke="{marks.color}" stroke-width="{0.72 * marks.radius:.1f}"{attributes}/>'


def _polygons(marks: Marks, attributes: str) -> str:
    corners = marks.radius * CORNERS[marks.shape]
    steps = np.diff(np.round(corners, 1), axis=0)
    data = _for_each_point(f"M%g %gl{_coordinates(steps)}z", marks.points + corners[0])
    return f'<path d="{data}" fill="{marks.color}"{attributes}/>'


def _circles(marks: Marks, attributes: str) -> str:
    """Return one `circle`, or several as one path: a stroke with round ends and no length is a dot."""
    if len(marks.points) == 1:
        x, y = marks.points[0]
        return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{marks.radius:.1f}" fill="{marks.color}"{attributes}/>'
    data = _for_each_point("M%g %gh0", marks.points)
    pen = f'stroke="{marks.color}" stroke-width="{2 * marks.radius:.1f}" stroke-linecap="round"'
    return f'<path d="{data}" {pen}{attributes}/>'


def _marks(marks: Marks, attributes: str) -> str:
    if marks.opacity < 1:
        attributes = f' opacity="{marks.opacity:g}"{attributes}'
    if marks.shape == "circle":
        return _circles(marks, attributes)
    if marks.shape == "cross" and len(marks.points) > 1:
        return _crosses(marks, attributes)
    return _polygons(marks, attributes)


def _text(text: Text) -> str:
    look = f'text-anchor="{text.anchor}" font-size="{text.size:g}" fill="{text.color}"'
    if text.upright:
        look += f' transform="rotate(-90 {text.x:.1f} {text.y:.1f})"'
    return f'<text x="{text.x:.1f}" y="{text.y + text.drop:.1f}" {look}>{_safe(text.text)}</text>'


def _element(item: Item, attributes: str = "") -> str:
    if isinstance(item, Text):
        return _text(item)
    if isinstance(item, Path):
        return _path(item, attributes)
    return _marks(item, attributes)


def _tagged_element(item: Item, tag: Tag, *, tab_stop: bool) -> str:
    attributes = ' class="point"' if isinstance(item, Marks) else ' class="curve"'
    if tag.sample_id is not None:
        attributes += f' data-sample="{tag.sample_id:d}"'
    if tag.echo:
        return _element(item, f'{attributes} data-label="{_safe(tag.label)}"')
    attributes += f' aria-label="{_safe(tag.label)}" tabindex="{0 if tab_stop else -1}"'
    if tag.link:
        return f'<a href="{_safe(tag.link)}"{attributes}>{_element(item)}</a>'
    return _element(item, f'{attributes} role="img"')


def _size(scene: Scene) -> str:
    return f'viewBox="0 0 {scene.width:g} {scene.height:g}" width="{scene.width:g}" height="{scene.height:g}"'


def inline(scene: Scene, name: str) -> str:
    """Return an element for a page, whose tagged marks can be pointed at. A screen reader calls it by `name`."""
    tags = [None if isinstance(item, Text) else item.tag for item in scene.items]
    focusable = [index for index, tag in enumerate(tags) if tag and not tag.echo]
    tab_stops = focusable if len(focusable) <= _MOST_TAB_STOPS else focusable[:1]
    elements = []
    for index, (item, tag) in enumerate(zip(scene.items, tags, strict=True)):
        if tag:
            elements.append(_tagged_element(item, tag, tab_stop=index in tab_stops))
        else:
            elements.append(_element(item))
    role = "group" if focusable else "img"  # The parts of an image are hidden from screen readers.
    return f'<svg class="plot" {_size(scene)} role="{role}" aria-label="{_safe(name)}">{"".join(elements)}</svg>'


def standalone(scene: Scene) -> bytes:
    """Return an SVG file."""
    look = 'font-family="system-ui, DejaVu Sans, sans-serif" stroke-linejoin="round"'
    body = f'<rect width="100%" height="100%" fill="{PAPER}"/>' + "".join(map(_element, scene.items))
    return f'<svg xmlns="http://www.w3.org/2000/svg" {_size(scene)} {look}>{body}</svg>'.encode()
