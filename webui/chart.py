"""Where things go in a control chart. The page draws it itself, so that each point can be a link."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

import numpy as np
from matplotlib.ticker import MaxNLocator

from huegate.specs.insight.trends import Point, Trend

WIDTH, HEIGHT = 1180, 400
LEFT, RIGHT, TOP, BOTTOM = 70, 1060, 14, 368
_COLUMNS, _MOST_RINGS = 330, 60


@dataclass(frozen=True)
class Chart:
    """Positions in the drawing. A line is its height, its style and its label; a span is a column and its two ends."""

    dots: list[tuple[float, float, Point]]
    spans: list[tuple[float, float, float]]
    radius: float
    means: str
    signals: list[tuple[float, float]]
    lines: list[tuple[float, str, str]]
    y_ticks: list[tuple[float, str]]
    x_ticks: list[tuple[float, datetime]]


def _columns(values: np.ndarray) -> list[np.ndarray]:
    """Of more points than there is room for: the rows in each column of the drawing, lowest value first."""
    crowded = len(values) > 3 * _COLUMNS
    return (
        [rows[values[rows].argsort()] for rows in np.array_split(np.arange(len(values)), _COLUMNS)] if crowded else []
    )


def _telling(values: np.ndarray) -> Sequence[int]:
    """Every row, or else the lowest, middle and highest in each column."""
    chosen = {int(rows[place]) for rows in _columns(values) for place in (0, len(rows) // 2, -1)}
    return sorted(chosen) or range(len(values))


def chart_of(trend: Trend) -> Chart:
    criterion, control, values = trend.criterion, trend.control, trend.values
    levels = [(trend.limits.get(key), "limit", "Limit") for key in ("max", "min")]
    levels += [(trend.limits.get(key), "warning", "Warning") for key in ("warn_max", "warn_min")]
    if control:
        levels += [
            (control.upper, "control", "Control limit"),
            (control.lower, "control", "Control limit"),
            (control.center, "center", "Mean"),
        ]
    drawn = [(level, style, label) for level, style, label in levels if level is not None]
    everything = np.r_[values, [level for level, _, _ in drawn]]
    margin = 0.06 * np.ptp(everything) or 10.0**-criterion.decimals
    low, high = everything.min() - margin, everything.max() + margin

    def y(value: float) -> float:
        return round(float(BOTTOM - (value - low) / (high - low) * (BOTTOM - TOP)), 1)

    def x(position: float) -> float:
        return round(LEFT + (position + 0.5) / len(values) * (RIGHT - LEFT), 1)

    middles = [(group[0] + group[-1]) / 2 for group in trend.groups]
    lines: list[tuple[float, str, str]] = []
    for level, style, label in drawn:  # A label that would cover another is left off.
        lines.append((y(level), style, label * all(abs(y(level) - other) > 13 for other, _, said in lines if said)))
    ringed = control.signals if control and len(control.signals) <= _MOST_RINGS else {}
    ticks = [tick for tick in MaxNLocator(7).tick_values(low, high) if low <= tick <= high]
    return Chart(
        [(x(row), y(values[row]), trend.points[row]) for row in _telling(values)],
        [(x(rows.mean()), y(values[rows[0]]), y(values[rows[-1]])) for rows in _columns(values)],
        float(np.clip(55 / np.sqrt(len(values)), 2, 6)),
        " ".join(f"{x(middles[i])},{y(trend.means[i])}" for i in _telling(trend.means))
        if trend.by_lot or len(values) < 200
        else "",
        [(x(middles[index]), y(trend.means[index])) for index in ringed],
        lines,
        [(y(tick), f"{trend.on_scale(round(tick, 10) + 0.0):g}") for tick in ticks],
        [
            (x(row), trend.points[row].time)
            for row in np.unique(np.linspace(0, len(values) - 1, 7).astype(int)).tolist()
        ],
    )
