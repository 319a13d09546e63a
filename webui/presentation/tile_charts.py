"""An instrument's tiles over time."""

from collections import Counter
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from functools import partial
from operator import attrgetter

import numpy as np
from flask import g, url_for

from huegate.core.statistics.tiles import FORMULA_LABELS, Baseline, Target, TileResult
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.instruments import tile_checks as checks
from huegate.specs.plots.drawing.figure import Figure, timeline_figure
from huegate.specs.plots.drawing.scene import Pen, Tag
from huegate.specs.plots.timeline import Level, Series, Timeline
from huegate.webui.presentation.display import when


def tile_figures(history: Sequence[checks.Check], baseline: Baseline, chosen: str | None) -> list[Figure]:
    """Every tile's ΔE; or of the one that is chosen, that and its parts."""
    readings: dict[str, list[tuple[checks.Check, TileResult]]] = {}
    for check in reversed(history):
        for result in (each for each in check.outcome.tiles if chosen in (None, "", each.tile)):
            readings.setdefault(result.tile, []).append((check, result))
    if not readings:
        return []

    def series(tile: str, name: str, value: Callable[[TileResult], float]) -> Series:
        points = readings[tile]

        def tag(row: int) -> Tag:
            check, result = points[row]
            degrees = "" if check.temperature is None else f", {check.temperature:g} °C"
            words = f"{name}: {value(result):.3f}, {when(check.checked_at)}{degrees}"
            return Tag(words, link=url_for("instruments.show_check", check_id=check.id))

        ranks = [(Verdict.PASS if result.passed else Verdict.FAIL).rank for _, result in points]
        values = [value(result) for _, result in points]
        return Series([check.checked_at for check, _ in points], np.array(values), np.array(ranks), tag, name)

    zone = g.settings.zone or datetime.now().astimezone().tzinfo or UTC
    lines = [series(tile, tile, attrgetter("greatest")) for tile in readings]
    chart = Timeline(
        lines,
        _levels([each for each in baseline.targets if each.label in readings]),
        FORMULA_LABELS[baseline.formula],
        zone,
        floor=0,
    )
    figures = [timeline_figure("Distance from the baseline", chart, "Of the baseline in force at each check.")]
    if chosen:
        parts = [series(chosen, name, partial(_shift, axis)) for axis, name in enumerate(("ΔL*", "Δa*", "Δb*"))]
        figures.append(timeline_figure("Which way it has moved", Timeline(parts, zone=zone, floor=0)))
    return figures


def _levels(targets: Sequence[Target]) -> list[Level]:
    """The usual limit, and dashed lines for the tiles that have their own."""
    limits = [limit for limit, _ in Counter(target.limit for target in targets).most_common()]
    own = [Level(limit, "A tile's own limit", Pen(dashes=(6, 4))) for limit in limits[1:]]
    return [*map(Level, limits[:1]), *own]


def _shift(axis: int, result: TileResult) -> float:
    return result.shift[axis]
