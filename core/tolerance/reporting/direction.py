"""Which way a sample is off, as a tinter says it."""

from collections.abc import Collection
from math import atan2, copysign, degrees, hypot, sqrt
from typing import NamedTuple

from huegate.core.tolerance.criterion import shown
from huegate.core.tolerance.specification import Lab

_CHROMATIC = 8.0  # The C* from which a color has a hue to speak of.
_TINGED = 1.0  # The a* or b* from which a near-neutral has a cast that it can lose.
_NOTICEABLE = 0.15  # A CIELAB difference below this is not worth a word.
_MORE = {
    "dark": "darker",
    "light": "lighter",
    "green": "greener",
    "red": "redder",
    "blue": "bluer",
    "yellow": "yellower",
}
_POLES = {"dL": ("dark", "light"), "da": ("green", "red"), "db": ("blue", "yellow")}
_LABELS = {"dL": "ΔL*", "da": "Δa*", "db": "Δb*", "dC": "ΔC*", "dH": "ΔH*"}


class _Hue(NamedTuple):
    """A sector of the hue circle, up to the angle `until`, and what its colors become as the angle falls or rises."""

    until: float
    name: str
    falling: str
    rising: str


_HUES = (
    _Hue(45, "red", "bluer", "yellower"),
    _Hue(70, "orange", "redder", "yellower"),
    _Hue(105, "yellow", "redder", "greener"),
    _Hue(125, "yellow-green", "yellower", "greener"),
    _Hue(185, "green", "yellower", "bluer"),
    _Hue(225, "blue-green", "greener", "bluer"),
    _Hue(305, "blue", "greener", "redder"),
    _Hue(345, "purple", "bluer", "redder"),
    _Hue(360, "red", "bluer", "yellower"),
)


def _hue(color: Lab) -> _Hue:
    angle = degrees(atan2(color[2], color[1])) % 360
    return next(hue for hue in _HUES if angle <= hue.until)


def listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def way(axis: str, start: Lab, *, up: bool) -> str:
    """What the color `start` becomes as it moves along dL, da, db, dC or dH: "lighter", "less green", "duller"."""
    if axis == "dC":
        return "more saturated" if up else "duller"
    if axis == "dH":
        return f"{_hue(start).rising if up else _hue(start).falling} in hue"
    cast = {"da": start[1], "db": start[2]}.get(axis, 0)
    if abs(cast) >= _TINGED and up != (cast > 0):
        return f"less {_POLES[axis][not up]}"
    return _MORE[_POLES[axis][up]]


def _deltas(standard: Lab, sample: Lab) -> dict[str, float]:
    """Lightness, chroma and hue; or near neutral, and for a sample across neutral from its standard, a* and b*."""
    (_, a1, b1), (_, a2, b2) = standard, sample
    lightness, chroma = sample[0] - standard[0], hypot(a2, b2) - hypot(a1, b1)
    if hypot(a1, b1) < _CHROMATIC or a1 * a2 + b1 * b2 < 0:
        return {"dL": lightness, "da": a2 - a1, "db": b2 - b1}
    hue = sqrt(max(hypot(a2 - a1, b2 - b1) ** 2 - chroma**2, 0))
    return {"dL": lightness, "dC": chroma, "dH": copysign(hue, a1 * b2 - a2 * b1)}


def _phrase(axis: str, delta: float, standard: Lab, *, too: bool) -> str:
    words = way(axis, standard, up=delta > 0)
    if axis in _POLES:
        cast = standard[list(_POLES).index(axis)]
        if not words.startswith("less") or cast * (cast + delta) < 0:  # It gains a cast, or has crossed to the other.
            pole = _POLES[axis][delta > 0]
            words = f"too {pole}" if too else _MORE[pole]
    elif axis == "dC" and delta < 0:
        words += f", less {_hue(standard).name}"
    return f"{words} ({_LABELS[axis]} {shown(delta, 2, signed=True)})"


def direction(standard: Lab, sample: Lab, *, too: bool = False, leads: Collection[str] = ()) -> str:
    """Such as "too dark (ΔL* -0.80) and yellower in hue (ΔH* +0.45)".

    It begins with the largest difference among the axes `leads`, however small; `too` says that this one is too much.
    """
    deltas = _deltas(standard, sample)
    order = sorted(deltas, key=lambda axis: -abs(deltas[axis]))
    first = next((axis for axis in order if axis in leads), order[0])
    size = abs(deltas[first])
    if size < (0.005 if leads else _NOTICEABLE):
        return ""
    others = [axis for axis in order if axis != first and abs(deltas[axis]) >= max(_NOTICEABLE, size / 4)]
    return listed([_phrase(axis, deltas[axis], standard, too=too and axis == first) for axis in (first, *others)])
