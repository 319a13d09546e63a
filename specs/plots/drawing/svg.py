"""A scene as SVG. It has presentation attributes only, so a page's policy against inline styles allows it."""

import re
from html import escape

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.specs.plots.drawing.scene import CORNERS, PAPER, Marks, Path, Scene, Tag, Text

_MOST_TAB_STOPS = 12  # With more points than this, Tab stops at the first, and the arrow keys reach the rest.
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def _safe(text: str) -> str:
    return escape(_NOT_XML.sub("", text))


def _each(pattern: str, points: FloatArray) -> str:
    return pattern * len(points) % tuple(np.round(points, 1).ravel().tolist())


def _path(path: Path, naming: str) -> str:
    end, pen = "z" if path.fill else "", path.pen
    data = "".join(f"M{_each('%g %g ', line).rstrip()}{end}" for line in path.lines if len(line))
    look = f'fill="{path.fill}" fill-rule="evenodd"' if path.fill else 'fill="none"'
    if pen:
        look += f' stroke="{pen.color}" stroke-width="{pen.width:g}"'
        look += ' stroke-dasharray="{:g} {:g}"'.format(*pen.dashes) if pen.dashes else ""
    element = f'<path d="{data}" {look}{naming}/>'
    if not (box := path.clip):
        return element
    x, y, width, height = (f"{number:.1f}" for number in (box.left, box.top, box.width, box.height))
    place = f'x="{x}" y="{y}" width="{width}" height="{height}" viewBox="{x} {y} {width} {height}"'
    return f"<svg {place}>{element}</svg>"


def _marks(marks: Marks, naming: str) -> str:
    look = (f' opacity="{marks.opacity:g}"' if marks.opacity < 1 else "") + naming
    if marks.shape == "cross" and len(marks.points) > 1:  # Two strokes are a third as long to write as its outline.
        arm = round(0.9 * marks.radius, 1)
        data = _each(f"M%g %gl{2 * arm:g} {2 * arm:g}m0-{2 * arm:g}l-{2 * arm:g} {2 * arm:g}", marks.points - arm)
        return f'<path d="{data}" stroke="{marks.color}" stroke-width="{0.72 * marks.radius:.1f}"{look}/>'
    if marks.shape != "circle":
        corners = marks.radius * CORNERS[marks.shape]
        steps = np.diff(np.round(corners, 1), axis=0)
        data = _each(f"M%g %gl{_each('%g %g ', steps).rstrip()}z", marks.points + corners[0])
        return f'<path d="{data}" fill="{marks.color}"{look}/>'
    if len(marks.points) == 1:
        x, y = marks.points[0]
        return f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{marks.radius:.1f}" fill="{marks.color}"{look}/>'
    pen = f'stroke="{marks.color}" stroke-width="{2 * marks.radius:.1f}" stroke-linecap="round"'
    return f'<path d="{_each("M%g %gh0", marks.points)}" {pen}{look}/>'


def _text(text: Text) -> str:
    turn = f' transform="rotate(-90 {text.x:.1f} {text.y:.1f})"' if text.upright else ""
    look = f'text-anchor="{text.anchor}" font-size="{text.size:g}" fill="{text.color}"{turn}'
    return f'<text x="{text.x:.1f}" y="{text.y + text.drop:.1f}" {look}>{_safe(text.text)}</text>'


def _element(item: Path | Marks | Text, naming: str = "") -> str:
    if isinstance(item, Text):
        return _text(item)
    return _path(item, naming) if isinstance(item, Path) else _marks(item, naming)


def _tagged(item: Path | Marks, tag: Tag, *, tab_stop: bool) -> str:
    naming = f' class="{"point" if isinstance(item, Marks) else "curve"}"'
    naming += "" if tag.sample_id is None else f' data-sample="{tag.sample_id:d}"'
    if tag.echo:
        return _element(item, f'{naming} data-label="{_safe(tag.label)}"')
    naming += f' aria-label="{_safe(tag.label)}" tabindex="{0 if tab_stop else -1}"'
    if tag.link:
        return f'<a href="{_safe(tag.link)}"{naming}>{_element(item)}</a>'
    return _element(item, f'{naming} role="img"')


def _root(scene: Scene) -> str:
    return f'viewBox="0 0 {scene.width:g} {scene.height:g}" width="{scene.width:g}" height="{scene.height:g}"'


def inline(scene: Scene, name: str) -> str:
    """An element for a page, whose tagged marks can be pointed at. `name` is what a screen reader calls it."""
    named = sum(not isinstance(item, Text) and item.tag is not None and not item.tag.echo for item in scene.items)
    stops, parts = named if named <= _MOST_TAB_STOPS else 1, []
    for item in scene.items:
        if isinstance(item, Text) or item.tag is None:
            parts.append(_element(item))
        else:
            parts.append(_tagged(item, item.tag, tab_stop=stops > 0))
            stops -= not item.tag.echo
    role = "group" if named else "img"  # The parts of an image are hidden from screen readers.
    return f'<svg class="plot" {_root(scene)} role="{role}" aria-label="{_safe(name)}">{"".join(parts)}</svg>'


def standalone(scene: Scene) -> bytes:
    """A file."""
    look = 'font-family="system-ui, DejaVu Sans, sans-serif" stroke-linejoin="round"'
    body = f'<rect width="100%" height="100%" fill="{PAPER}"/>' + "".join(map(_element, scene.items))
    return f'<svg xmlns="http://www.w3.org/2000/svg" {_root(scene)} {look}>{body}</svg>'.encode()
