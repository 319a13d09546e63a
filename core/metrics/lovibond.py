"""Lovibond equivalents."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.definitions.definition import Definition
from huegate.core.messages import message
from huegate.core.metrics.as_read import grade_reading
from huegate.core.metrics.parameters import cell, definition
from huegate.core.metrics.registry import LOVIBOND, Group, Needs, Values, values
from huegate.core.metrics.series import graded, max_offset, water
from huegate.core.readings.colors import Colors
from huegate.core.readings.path_lengths import OIL_CELL
from huegate.core.scales.glasses import GAMUT, Match, built_in
from huegate.core.scales.series import published_series

metric = Group(
    LOVIBOND, needs=Needs.TRANSPARENT, illuminant="C", observer=2, source="Judd 1935; NBS Monograph 104, Table 16"
)
_RED_IN_WATER = 1.3  # The red that moves water by the locus's first step; an estimate, from the fitted glasses.


@metric(
    "lovibond_35y_red",
    message("metric.lovibond_35y_red", "Lovibond red (35Y)"),
    decimals=1,
    parameters=(cell(OIL_CELL), max_offset(0.02)),
    floor=0,
    valid=message(
        "metric.lovibond_35y_red_valid",
        "0 to 100 red, near the locus. The NBS scale: not AOCS red, nor a Tintometer reading.",
    ),
)
def _red_with_35_yellow(sample: Colors, *, cell: float, max_offset: float) -> Values:
    series, colors = published_series("lovibond_35y_red"), sample.in_cell(cell)
    place = series.grade(colors.xy)
    # A liquid with less than 35 yellow falls before the start even with some red in it. It may have as much red as
    # would bring water that far along.
    hidden = _RED_IN_WATER * (place.overshoot - series.grade(water()).overshoot)
    start = np.where(np.abs(place.offset) > max_offset, np.ceil(10 * hidden.clip(0).round(3)) / 10, 0)
    return graded(series, colors, place, max_offset, start)


@metric(
    "lovibond_35y_offset",
    message("metric.lovibond_35y_offset", "Distance off the 35Y locus"),
    decimals=4,
    parameters=(cell(OIL_CELL),),
    valid=message("metric.lovibond_35y_offset_valid", "Judd's D; positive on the paler side."),
    signed=True,
)
def _offset(sample: Colors, *, cell: float) -> FloatArray:
    return published_series("lovibond_35y_red").grade(sample.in_cell(cell).xy).offset


def _match(sample: Colors, cell: float, glasses: Definition | None) -> Match:
    colors = sample.in_cell(cell)
    glass_set = glasses.glasses if glasses else built_in()
    return colors.once((_match, glasses), lambda: glass_set.match(colors.xyz))


def _within_gamut(numbers: FloatArray, match: Match) -> Values:
    outside = ~(match.residual <= GAMUT)  # A residual of NaN is outside too.
    return values(numbers).unless(outside, message("reason.outside_gamut", "the color is outside the glasses' gamut"))


def _number(column: int, sample: Colors, *, cell: float, glasses: Definition | None) -> Values:
    match = _match(sample, cell, glasses)
    return _within_gamut(match.numbers[:, column], match)


def _is_estimate(glass: str, parameters: Mapping[str, Any]) -> bool:
    """Return whether a glass's number is an estimate: the set is the built-in one, or was not fitted to that glass."""
    return parameters["glasses"] is None or glass in parameters["glasses"].estimated


_stack = Group(
    LOVIBOND,
    needs=Needs.TRANSPARENT,
    illuminant="C",
    observer=2,
    parameters=(cell(OIL_CELL), definition("glasses", "glasses", required=False)),
    source="The stacking law of Lovibond glasses",
)

# In the order of the columns of `Match.numbers`.
_GLASS_LABELS = {
    "red": message("metric.lovibond_red", "Lovibond red"),
    "yellow": message("metric.lovibond_yellow", "Lovibond yellow"),
    "blue": message("metric.lovibond_blue", "Lovibond blue"),
    "neutral": message("metric.lovibond_neutral", "Lovibond neutral"),
}

for _column, (_glass, _label) in enumerate(_GLASS_LABELS.items()):
    _stack(
        f"lovibond_{_glass}",
        _label,
        decimals=1,
        estimate=partial(_is_estimate, _glass),
        reading=grade_reading(f"lovibond_{_glass}"),
        valid=message(
            "metric.lovibond_glass_valid",
            "Within the glasses' gamut. An estimate, unless the lab's own glass set is named.",
        ),
    )(partial(_number, _column))


@_stack(
    "lovibond_brightness",
    message("metric.lovibond_brightness", "Lovibond brightness"),
    decimals=1,
    estimate=partial(_is_estimate, "neutral"),
    valid=message("metric.lovibond_brightness_valid", "In neutral units, where the sample is lighter than its stack."),
)
def _brightness(sample: Colors, *, cell: float, glasses: Definition | None) -> Values:
    match = _match(sample, cell, glasses)
    return _within_gamut(match.brightness, match)


@_stack(
    "lovibond_residual",
    message("metric.lovibond_residual", "Lovibond residual"),
    decimals=4,
    estimate=lambda parameters: parameters["glasses"] is None,
    valid=message(
        "metric.lovibond_residual_valid",
        "Judd's D from the sample to its stack. Above {gamut} is outside the gamut.",
        gamut=GAMUT,
    ),
)
def _residual(sample: Colors, *, cell: float, glasses: Definition | None) -> FloatArray:
    return _match(sample, cell, glasses).residual
