"""Lovibond equivalents."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.definitions.definition import Definition
from huegate.core.metrics.as_read import grade_reading
from huegate.core.metrics.parameters import cell, definition
from huegate.core.metrics.registry import Group, Needs, Values, values
from huegate.core.metrics.series import graded, max_offset, water
from huegate.core.readings.colors import Colors
from huegate.core.readings.setup import OIL_CELL
from huegate.core.scales.glasses import COLORS, GAMUT, Match, built_in
from huegate.core.scales.series import published_series

metric = Group(
    "Lovibond", needs=Needs.TRANSPARENT, illuminant="C", observer=2, source="Judd 1935; NBS Monograph 104, Table 16"
)
_RED_IN_WATER = 1.3  # The red that moves water by the locus's first step; an estimate, from the fitted glasses.


@metric(
    "lovibond_35y_red",
    "Lovibond red (35Y)",
    decimals=1,
    parameters=(cell(OIL_CELL), max_offset(0.02)),
    floor=0,
    valid="0 to 100 red, near the locus. The NBS scale: not AOCS red, nor a Tintometer reading.",
)
def _red_with_35_yellow(sample: Colors, *, cell: float, max_offset: float) -> Values:
    series, colors = published_series("lovibond_35y_red"), sample.in_cell(cell)
    found = series.grade(colors.xy)
    # A liquid with less than 35 yellow falls before the start even with some red in it. It may have as much red as
    # would bring water that far along.
    hidden = _RED_IN_WATER * (found.overshoot - series.grade(water()).overshoot)
    start = np.where(np.abs(found.offset) > max_offset, np.ceil(10 * hidden.clip(0).round(3)) / 10, 0)
    return graded(series, colors, found, max_offset, start)


@metric(
    "lovibond_35y_offset",
    "Distance off the 35Y locus",
    decimals=4,
    parameters=(cell(OIL_CELL),),
    valid="Judd's D; positive on the paler side.",
    signed=True,
)
def _offset(sample: Colors, *, cell: float) -> FloatArray:
    return published_series("lovibond_35y_red").grade(sample.in_cell(cell).xy).offset


def _match(sample: Colors, cell: float, glasses: Definition | None) -> Match:
    colors = sample.in_cell(cell)
    return colors.once((_match, glasses), lambda: (glasses.glasses if glasses else built_in()).match(colors.xyz))


def _number(index: int, sample: Colors, *, cell: float, glasses: Definition | None) -> Values:
    found = _match(sample, cell, glasses)
    numbers = found.numbers[:, index] if index < 4 else found.brightness
    return values(numbers).unless(~(found.residual <= GAMUT), "it is outside the glasses' gamut")


def _is_estimate(number: str, given: Mapping[str, Any]) -> bool:
    return given["glasses"] is None or number in given["glasses"].estimated


_stack = Group(
    "Lovibond",
    needs=Needs.TRANSPARENT,
    illuminant="C",
    observer=2,
    parameters=(cell(OIL_CELL), definition("glasses", "glasses", required=False)),
    source="The stacking law of Lovibond glasses",
)

for _index, _name in enumerate((*COLORS, "neutral", "brightness")):
    _stack(
        f"lovibond_{_name}",
        f"Lovibond {_name}",
        decimals=1,
        estimate=partial(_is_estimate, _name.replace("brightness", "neutral")),
        reading=None if _index == 4 else grade_reading(f"lovibond_{_name}"),
        valid="In neutral units, where the sample is lighter than its stack."
        if _index == 4
        else "Within the glasses' gamut. An estimate, unless the lab's own glass set is named.",
    )(partial(_number, _index))


@_stack(
    "lovibond_residual",
    "Lovibond residual",
    decimals=4,
    estimate=partial(_is_estimate, ""),
    valid=f"Judd's D from the sample to its stack. Above {GAMUT} is outside the gamut.",
)
def _residual(sample: Colors, *, cell: float, glasses: Definition | None) -> FloatArray:
    return _match(sample, cell, glasses).residual
