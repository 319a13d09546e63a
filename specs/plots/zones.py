"""The outlines of tolerances. Tracing one asks its criteria at many colors, so each is remembered."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from contourpy import contour_generator

from huegate.core.arrays import FloatArray
from huegate.core.color.conditions import Conditions
from huegate.core.tolerance.boundary import Boundary
from huegate.core.tolerance.specification import Lab, Specification

_STEPS = 161
_INSIDE = -1e300


def outlines(x: FloatArray, y: FloatArray, excess: FloatArray) -> list[FloatArray]:
    """Closed lines round where `excess`, with a row for each y, is not above zero."""
    tracer = contour_generator(x, y, np.clip(excess, -1e9, 1e9), fill_type="OuterOffset")
    shapes = zip(*tracer.filled(_INSIDE, 0), strict=True)
    return [line for points, starts in shapes for line in np.split(np.asarray(points), np.asarray(starts)[1:-1])]


def trace(excess: Callable[[FloatArray], FloatArray], middle: tuple[float, float], span: float) -> list[FloatArray]:
    """`outlines` within a square. `excess` takes an array whose last axis is x and y."""
    x, y = (np.linspace(at - span, at + span, _STEPS) for at in middle)
    return outlines(x, y, excess(np.stack(np.meshgrid(x, y), axis=-1)))


def past(span: float) -> float:
    """A little more than `span`, and the same for spans that are alike, so that a remembered outline serves again."""
    return float(1.5 ** math.ceil(math.log(1.05 * span, 1.5)))


@lru_cache(maxsize=256)
def boundary_of(spec: Specification, centre: Lab, conditions: Conditions) -> Boundary:
    return Boundary(spec, np.array(centre), conditions)


@lru_cache(maxsize=1024)
def _cut(boundary: Boundary, span: float, lightness: float, warning: bool) -> list[FloatArray]:
    return trace(lambda ab: boundary.excess(np.insert(ab, 0, lightness, axis=-1), warning=warning), (0, 0), span)


def cut(boundary: Boundary, span: float, lightness: float = 0, *, warning: bool = False) -> list[FloatArray]:
    """The tolerance in Δa* and Δb* at one ΔL*, for a view that goes so far from the centre.

    One that is closed is traced at its own size, so it stays true beside a sample that is far away.
    """
    if own := 1.3 * boundary.reach[0]:
        lines = _cut(boundary, own, lightness, warning)
        if lines and all(np.abs(line).max() < 0.999 * own for line in lines):
            return lines
    return _cut(boundary, past(span), lightness, warning)


@lru_cache(maxsize=1024)
def _band(boundary: Boundary, span: float, warning: bool) -> list[FloatArray]:
    lightness = np.linspace(-span, span, 1201)
    excess = boundary.excess(lightness[:, None] * [1, 0, 0], warning=warning)
    lines = outlines(np.array([-2.0, 2.0]), lightness, np.column_stack([excess, excess]))
    ends = [(line[:, 1].min(), line[:, 1].max()) for line in lines]
    return [np.array([[-2, low], [2, low], [2, high], [-2, high]]) for low, high in ends]


def band(boundary: Boundary, span: float, *, warning: bool = False) -> list[FloatArray]:
    """The tolerance in ΔL* at the centre's a* and b*, as boxes that reach past a bar from -1 to 1."""
    return _band(boundary, past(span), warning)
