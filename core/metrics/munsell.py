"""Munsell notation, and the difference formulas of old contracts."""

from collections.abc import Callable
from functools import partial

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color import iscc_nbs, munsell
from huegate.core.color.differences import distance
from huegate.core.color.spaces import xyz_to_uvw
from huegate.core.messages import message
from huegate.core.metrics.bounds import Side
from huegate.core.metrics.coordinates import NO_HUE
from huegate.core.metrics.registry import MUNSELL, Group, Needs, Values, past_end, values
from huegate.core.readings.colors import Colors

_coordinate = Group(
    MUNSELL, illuminant="C", observer=2, decimals=1, slow=True, source="The 1943 renotation, by colour-science"
)
metric = Group(
    message("metric_group.older_differences", "Older differences"),
    illuminant="C",
    observer=2,
    needs=Needs.REFERENCE,
    source="Judd 1970, Color Engineering 8(2), 37",
)
OUTSIDE = message("reason.outside_renotation", "the color is outside the Munsell renotation")


def _axis(index: int, sample: Colors) -> Values:
    notation = munsell.munsell(sample.xyz)
    return (
        values(notation[:, index])
        .unless(np.isnan(notation[:, 1]), OUTSIDE)
        .unless(np.isnan(notation[:, index]), NO_HUE)
    )


_coordinate(
    "munsell_hue",
    message("metric.munsell_hue", "Munsell hue"),
    unit="0–100",
    period=100,
    valid=message("metric.munsell_hue_valid", "5R is 5, 5Y is 25, 5G is 45, 5B is 65, 5P is 85."),
)(partial(_axis, 0))


@_coordinate(
    "munsell_value",
    message("metric.munsell_value", "Munsell value"),
    floor=0,
    valid=message("metric.munsell_value_valid", "Values from 1 to 10."),
)
def _value(sample: Colors) -> Values:
    """Value depends on Y alone, so a color that the renotation does not reach is still known to be past its ends."""
    value, luminance = munsell.munsell(sample.xyz)[:, 1], sample.xyz[:, 1]
    darkest, lightest = munsell.END_LUMINANCES
    return (
        values(value)
        .bounded(np.isnan(value) & (luminance < darkest), Side.UNDER, 1, past_end(Side.UNDER, 1))
        .bounded(np.isnan(value) & (luminance > lightest), Side.OVER, 10, past_end(Side.OVER, 10))
        .unless(np.isnan(value), OUTSIDE)
    )


_coordinate("munsell_chroma", message("metric.munsell_chroma", "Munsell chroma"))(partial(_axis, 2))


_label = Group(
    message("metric_group.color_name", "Color name"),
    illuminant="C",
    observer=2,
    source="Kelly and Judd, NBS Special Publication 440",
)


@_label(
    "iscc_nbs",
    message("metric.iscc_nbs", "ISCC-NBS name"),
    decimals=0,
    names=iscc_nbs.block_name,
    valid=message(
        "metric.iscc_nbs_valid", "The number of one of 267 blocks, shown with its name. It cannot be a criterion."
    ),
)
def _name(sample: Colors) -> Values:
    numbers = np.array([iscc_nbs.block_of(*xyz) for xyz in sample.xyz.tolist()])
    return values(numbers).unless(np.isnan(numbers), OUTSIDE)


def uvw_difference(standard: Colors, sample: Colors, weights: tuple[float, float, float] = (1, 1, 1)) -> Values:
    of_standard, of_sample = (xyz_to_uvw(colors.xyz, colors.white) * weights for colors in (standard, sample))
    return values(distance(of_standard, of_sample)).unless(
        np.minimum(standard.xyz[:, 1], sample.xyz[:, 1]) < 1, message("reason.y_below_one", "Y is below 1")
    )


metric("uvw", "ΔE U*V*W*", illuminant=None, observer=None, valid=message("metric.uvw_valid", "Y from 1 to 100."))(
    uvw_difference
)


@metric(
    "adams",
    "ΔE Adams",
    decimals=3,
    valid=message("metric.adams_valid", "In steps of Munsell value, with no multiplier."),
)
def _adams(standard: Colors, sample: Colors) -> FloatArray:
    return munsell.adams(100 * standard.xyz / standard.white, 100 * sample.xyz / sample.white)


@metric("godlove", "ΔE Godlove", slow=True, valid=message("metric.godlove_valid", "In steps of Munsell chroma."))
def _godlove(standard: Colors, sample: Colors) -> Values:
    difference = munsell.godlove(munsell.munsell(standard.xyz), munsell.munsell(sample.xyz))
    return values(difference).unless(np.isnan(difference), OUTSIDE)


@metric(
    "nickerson",
    message("metric.nickerson", "Nickerson index"),
    slow=True,
    valid=message("metric.nickerson_valid", "Hues less than 10 steps apart."),
)
def _nickerson(standard: Colors, sample: Colors) -> Values:
    pair = munsell.munsell(standard.xyz), munsell.munsell(sample.xyz)
    difference = munsell.nickerson(*pair)
    return (
        values(difference)
        .unless(np.isnan(difference), OUTSIDE)
        .unless(munsell.hue_steps(*pair) >= 10, message("reason.hues_far_apart", "the hues are 10 steps apart or more"))
    )


def _rough(formula: Callable[[FloatArray, FloatArray], FloatArray], standard: Colors, sample: Colors) -> FloatArray:
    return formula(munsell.rough_munsell(standard.xyz), munsell.rough_munsell(sample.xyz))


# Quick stand-ins for a search that tries many colors. They never decide a verdict.
ROUGH = {"godlove": partial(_rough, munsell.godlove), "nickerson": partial(_rough, munsell.nickerson)}
