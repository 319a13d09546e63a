"""The marks, pens and legend that all plots share. A verdict has a shape as well as a color, and so reads in grey."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from huegate.core.arrays import FloatArray, IntArray
from huegate.core.tolerance.verdict import BY_RANK, Verdict
from huegate.specs.plots.drawing.scene import INK, SMALL, Box, Marks, Path, Pen, Scene, Shape, Tag, Text, text_width


class Mark(NamedTuple):
    color: str
    shape: Shape


class Key(NamedTuple):
    """An entry of a legend."""

    label: str
    look: Mark | Pen


MARKS = {
    Verdict.PASS: Mark("#1a7338", "circle"),
    Verdict.MARGINAL: Mark("#b36b00", "triangle"),
    Verdict.CANNOT_JUDGE: Mark("#555566", "square"),
    Verdict.FAIL: Mark("#b8201c", "cross"),
}
STANDARD_MARK = Mark(INK, "plus")
LIMIT, WARNING = Pen(INK, 1.4), Pen(INK, 1, (5, 3))
LIMIT_KEY, WARNING_KEY, STANDARD_KEY = Key("Limit", LIMIT), Key("Warning", WARNING), Key("Standard", STANDARD_MARK)
_CROWD, _ROW = 400, 17


def radius_for(count: int) -> float:
    """Marks shrink as they multiply."""
    return round(float(np.clip(9 / max(count, 1) ** 0.25, 1.8, 4.6)), 1)


def verdict_keys(ranks: IntArray) -> list[Key]:
    return [Key(verdict.word, mark) for verdict, mark in MARKS.items() if (ranks == verdict.rank).any()]


def mark_crowd(scene: Scene, places: FloatArray, ranks: IntArray, radius: float) -> None:
    """Samples with no names, failures on top. Of a crowd that covers itself, one mark stands for each spot."""
    for verdict, mark in MARKS.items():
        of_verdict = places[ranks == verdict.rank]
        if len(of_verdict) > _CROWD:
            spots = np.floor(of_verdict / (radius * (1.7 if mark.shape == "circle" else 2.8)))
            of_verdict = of_verdict[np.unique(spots[:, 0] * 1e4 + spots[:, 1], return_index=True)[1]]
        if len(of_verdict):
            scene.add(Marks(of_verdict, mark.shape, mark.color, radius, opacity=0.6 if len(ranks) > _CROWD else 1))


def mark_each(scene: Scene, places: FloatArray, ranks: IntArray, tags: Sequence[Tag | None], radius: float) -> None:
    """Samples that can be pointed at, in their order."""
    for place, rank, tag in zip(places, ranks.tolist(), tags, strict=True):
        mark = MARKS[BY_RANK[rank]]
        scene.add(Marks(place[None], mark.shape, mark.color, radius, tag))


def mark_standard(scene: Scene, places: FloatArray, radius: float = 5) -> None:
    if len(places):
        scene.add(Marks(places, STANDARD_MARK.shape, STANDARD_MARK.color, radius))


def _key_width(key: Key) -> float:
    return (22 if isinstance(key.look, Pen) else 14) + text_width(key.label) + 9


def add_legend(scene: Scene, keys: Iterable[Key]) -> Box:
    """Set the legend at the foot of the scene, and give the room that is left above it."""
    rows: list[list[Key]] = []
    for key in dict.fromkeys(keys):
        if not rows or sum(map(_key_width, [*rows[-1], key])) > scene.box.width + 9:
            rows.append([])
        rows[-1].append(key)
    for number, row in enumerate(rows):
        x, y = (scene.width - sum(map(_key_width, row)) + 9) / 2, scene.box.bottom - _ROW * (len(rows) - number - 0.6)
        for key in row:
            if isinstance(look := key.look, Pen):
                scene.add(Path([np.array([[x, y], [x + 18, y]])], look), Text(x + 22, y, key.label, "start", SMALL))
            else:
                sign = Marks(np.array([[x + 5, y]]), look.shape, look.color, 4)
                scene.add(sign, Text(x + 14, y, key.label, "start", SMALL))
            x += _key_width(key)
    return scene.box.inset(bottom=_ROW * len(rows) + 2)
