"""Grading along a series of standards: the nearest point on its locus in Judd's triangle (Judd 1935, V)."""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color.judd import trilinear_to_xy, xy_to_plane
from huegate.core.messages import message
from huegate.core.tables import table


class Grade(NamedTuple):
    """`offset` is the distance D off the locus: for a yellow-to-red series, positive on its paler side.

    `overshoot` is how far the sample lies before the first standard (negative) or past the last, in steps.
    """

    grade: FloatArray
    offset: FloatArray
    overshoot: FloatArray


@dataclass(frozen=True, eq=False)
class Series:
    """Standards in order of rising grade, with their x, y under C/2°, joined by straight segments."""

    name: str
    grades: FloatArray
    xy: FloatArray

    def grade(self, xy: FloatArray) -> Grade:
        """Return the nearest point on the locus to each x, y."""
        locus = xy_to_plane(self.xy)
        along = np.diff(locus, axis=0)
        away = xy_to_plane(xy)[:, None] - locus[:-1]
        share = (away * along).sum(axis=-1) / np.square(along).sum(axis=-1)
        within = np.clip(share, 0, 1)
        gaps = np.linalg.norm(away - within[..., None] * along, axis=-1)
        segment = gaps.argmin(axis=1)
        nearest = np.arange(len(xy)), segment
        step = np.diff(self.grades)[segment]
        side = away[nearest][:, 0] * along[segment, 1] - away[nearest][:, 1] * along[segment, 0]
        beyond = share[nearest] - within[nearest]
        at_end = ((segment == 0) & (beyond < 0)) | ((segment == len(along) - 1) & (beyond > 0))
        return Grade(
            self.grades[segment] + within[nearest] * step,
            np.where(side > 0, -1.0, 1.0) * gaps[nearest],
            np.where(at_end, beyond, 0),
        )

    def off_continuation(self, xy: FloatArray, end: int) -> FloatArray:
        """Return the distance D from the line that carries the series on past its first (0) or last (-1) standard."""
        tip, before = xy_to_plane(self.xy[[end, 1 if end == 0 else -2]])
        _, distance = _from_line(xy_to_plane(xy), tip, tip - before, np.inf)
        return distance

    def off_dilution(self, xy: FloatArray, end: int, white: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the share of the way from `white` to an end standard, and the distance D from that line."""
        start, tip = xy_to_plane(np.array([white, self.xy[end]]))
        return _from_line(xy_to_plane(xy), start, tip - start, 1)


def _from_line(points: FloatArray, start: FloatArray, along: FloatArray, most: float) -> tuple[FloatArray, FloatArray]:
    """Return the nearest place on a line, in lengths of `along` from 0 to `most`, and the distance from it."""
    share = np.clip((points - start) @ along / (along @ along), 0, most)
    return share, np.linalg.norm(points - start - share[:, None] * along, axis=1)


_TITLES = {
    "lovibond_35y_red": message("series.lovibond", "Lovibond 35Y + red"),
    "gardner": message("series.gardner", "the Gardner scale"),
    "astm_color": message("series.astm", "the ASTM scale"),
    "union": message("series.union", "the Union scale"),
}


@cache
def published_series(name: str) -> Series:
    columns = table("scales", name)
    if "x" in columns:
        return Series(_TITLES[name], columns["grade"], np.column_stack([columns["x"], columns["y"]]))
    return Series(_TITLES[name], columns["grade"], trilinear_to_xy(np.column_stack([columns[axis] for axis in "rgb"])))
