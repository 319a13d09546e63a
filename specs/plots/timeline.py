"""Values over time, with their limits."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo
from typing import NamedTuple

import numpy as np

from huegate.core.arrays import FloatArray, IntArray
from huegate.core.errors import Unavailable
from huegate.specs.plots.drawing.axes import Axes, Ticks, around, beside, ticks
from huegate.specs.plots.drawing.marks import LIMIT, Key, add_legend, mark_each, radius_for, verdict_keys
from huegate.specs.plots.drawing.scene import CIRCLE, GREY, GRID, QUIET, SMALL, Path, Pen, Scene, Tag, Text, text_width

_JOIN, _DAY = Pen(GREY, 1), 86_400
_MOST_JOINED, _LONGEST_NAME = 200, 14


class Series(NamedTuple):
    """One line, oldest first. `ranks` are those of the verdicts, and `tag` names the point in a row.

    Only the points that are drawn are asked for their tags. A value that is NaN is left out.
    """

    times: Sequence[datetime]
    values: FloatArray
    ranks: IntArray
    tag: Callable[[int], Tag] | None = None
    name: str = ""


class Level(NamedTuple):
    """A line across the chart."""

    value: float
    label: str = "Limit"
    pen: Pen = LIMIT


@dataclass(frozen=True)
class Timeline:
    """`in_order` spaces the points of a lone series evenly, whatever their times.

    Then `means`, rows of a position and a value, are joined in place of the points, and `rings` are drawn round
    such places. `floor` is a value that the axis must hold, and a circular scale starts again after its `period`.
    """

    series: Sequence[Series]
    levels: Sequence[Level] = ()
    label: str = ""
    zone: tzinfo = UTC
    floor: float | None = None
    in_order: bool = False
    means: FloatArray | None = None
    rings: Sequence[Sequence[float]] = ()
    period: float | None = None


def columns(values: FloatArray, count: int) -> list[IntArray]:
    """Of more values than `count` columns have room for: the rows in each column, lowest value first."""
    crowded = len(values) > 3 * count
    return [rows[values[rows].argsort()] for rows in np.array_split(np.arange(len(values)), count)] if crowded else []


def telling(values: FloatArray, count: int) -> IntArray:
    """Every row, or else the lowest, middle and highest in each column."""
    chosen = [rows[[0, len(rows) // 2, -1]] for rows in columns(values, count)]
    return np.unique(chosen) if chosen else np.arange(len(values))


def _dates(chart: Timeline, across: FloatArray, most: int) -> Ticks:
    if chart.in_order:
        rows = np.unique(np.linspace(0, len(across) - 1, most).round().astype(int)).tolist()
        days = [(float(row), chart.series[0].times[row].astimezone(chart.zone).date()) for row in rows]
        return [(at, str(day)) for n, (at, day) in enumerate(days) if not n or day != days[n - 1][1]]
    first, last = (datetime.fromtimestamp(end, chart.zone).toordinal() for end in (across.min(), across.max()))
    step = max(-(-(last - first) // (most - 1)), 1)
    noons = [datetime.fromordinal(day).replace(hour=12, tzinfo=chart.zone) for day in range(first, last + 1, step)]
    return [(noon.timestamp(), str(noon.date())) for noon in noons]


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"


def _name_ends(axes: Axes, ends: Sequence[tuple[FloatArray, str]]) -> None:
    """Each line's name at the right of the frame, moved as little as keeps the names apart."""
    ends = sorted(ends, key=lambda end: end[0][1])
    steps = min(SMALL + 1, axes.box.height / len(ends)) * np.arange(len(ends))
    heights = np.maximum.accumulate([place[1] for place, _ in ends] - steps)
    heights = np.minimum(heights, axes.box.bottom - steps[-1]) + steps
    for (place, name), y in zip(ends, heights, strict=True):
        leader = Path([np.array([place, [axes.box.right + 8, y]])], Pen(GREY, 0.6, (1, 2)))
        axes.scene.add(leader, Text(axes.box.right + 10, y, _short(name), "start", SMALL, QUIET))


def _draw_series(axes: Axes, chart: Timeline, series: Series, across: FloatArray) -> FloatArray:
    """Gives the place of its last point."""
    known = np.flatnonzero(np.isfinite(series.values))
    points, count = np.column_stack([across, series.values])[known], int(axes.box.width / 3)
    if spans := columns(points[:, 1], count):
        lines = [np.column_stack([np.full(2, points[rows, 0].mean()), points[rows[[0, -1]], 1]]) for rows in spans]
        axes.lines(lines, Pen("#dcdcdc", 3))
        axes.scene.notes.append("Each column shows its range, and its lowest, middle and highest point.")
    if chart.means is not None:
        axes.lines([chart.means[telling(chart.means[:, 1], count)]], _JOIN)
    elif len(points) < _MOST_JOINED or not chart.in_order:
        axes.lines([points[telling(points[:, 1], count)]], _JOIN)
    shown = telling(points[:, 1], count)
    tags = [series.tag(row) if series.tag else None for row in known[shown].tolist()]
    radius = radius_for(len(shown) * len(chart.series) * 200 // int(axes.box.width))
    mark_each(axes.scene, axes.place(points[shown]), series.ranks[known[shown]], tags, radius)
    return np.asarray(axes.place(points[-1])[0])


def draw_timeline(scene: Scene, chart: Timeline) -> None:
    if not (series := [each for each in chart.series if np.isfinite(each.values).any()]):
        raise Unavailable("There is no value to plot.")
    across = [
        np.arange(len(each.times), dtype=float) if chart.in_order else np.array([t.timestamp() for t in each.times])
        for each in series
    ]
    held = np.concatenate([*(each.values for each in series), [level.value for level in chart.levels]])
    held = np.append(held[np.isfinite(held)], [] if chart.floor is None else [chart.floor])
    y_range = around(held, 0 if np.ptp(held) > 1e-8 else 0.1)
    keys = [Key(level.label, level.pen) for level in chart.levels]
    room = add_legend(scene, verdict_keys(np.concatenate([each.ranks for each in series])) + keys)
    y_ticks = ticks(y_range, room.height / 45, lambda at: at % chart.period if chart.period else at)
    names = max(text_width(_short(each.name)) for each in series)
    box = room.inset(left=beside(y_ticks, labelled=bool(chart.label)), top=6, right=names + 12 if names else 4)
    box = box.inset(bottom=22)
    x_ticks = _dates(chart, np.concatenate(across), max(int(box.width / 125), 2))
    x_range = around(np.concatenate([*across, [at for at, _ in x_ticks]]), 0.5 if chart.in_order else _DAY / 4, 0.02)
    axes = Axes(scene, box, x_range, y_range)
    axes.rules(Pen(GRID), y=[at for at, _ in y_ticks])
    axes.frame("", chart.label, x_ticks=x_ticks, y_ticks=y_ticks)
    for level in chart.levels:
        axes.rules(level.pen, y=[level.value])
    if len(chart.rings):
        scene.add(Path([place + 8 * CIRCLE for place in axes.place(chart.rings)], Pen()))
    ends = [(_draw_series(axes, chart, each, at), each.name) for each, at in zip(series, across, strict=True)]
    if names:
        _name_ends(axes, ends)
