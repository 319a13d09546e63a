"""Munsell notation, and the difference formulas of old contracts."""

from collections.abc import Callable
from functools import partial

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color import iscc_nbs, munsell
from huegate.core.color.differences import distance
from huegate.core.color.spaces import xyz_to_uvw
from huegate.core.metrics.bounds import Side
from huegate.core.metrics.registry import Group, Needs, Values, values
from huegate.core.readings.colors import Colors

_coordinate = Group(
    "Munsell", illuminant="C", observer=2, decimals=1, slow=True, source="The 1943 renotation, by colour-science"
)
metric = Group(
    "Older differences",
    illuminant="C",
    observer=2,
    needs=Needs.REFERENCE,
    source="Judd 1970, Color Engineering 8(2), 37",
)
OUTSIDE = "it is outside the Munsell renotation"


def _axis(index: int, sample: Colors) -> Values:
    found = munsell.munsell(sample.xyz)
    return (
        values(found[:, index])
        .unless(np.isnan(found[:, 1]), OUTSIDE)
        .unless(np.isnan(found[:, index]), "a neutral has no hue")
    )


_coordinate(
    "munsell_hue", "Munsell hue", unit="0–100", period=100, valid="5R is 5, 5Y is 25, 5G is 45, 5B is 65, 5P is 85."
)(partial(_axis, 0))


@_coordinate("munsell_value", "Munsell value", floor=0, valid="Values from 1 to 10.")
def _value(sample: Colors) -> Values:
    """Value depends on Y alone, so a color that the renotation does not reach is still known to be past its ends."""
    found, luminance = munsell.munsell(sample.xyz)[:, 1], sample.xyz[:, 1]
    return (
        values(found)
        .bounded(np.isnan(found) & (luminance < munsell.END_LUMINANCES[0]), Side.UNDER, 1, "it is under 1")
        .bounded(np.isnan(found) & (luminance > munsell.END_LUMINANCES[1]), Side.OVER, 10, "it is over 10")
        .unless(np.isnan(found), OUTSIDE)
    )


_coordinate("munsell_chroma", "Munsell chroma")(partial(_axis, 2))


_label = Group("Color name", illuminant="C", observer=2, source="Kelly and Judd, NBS Special Publication 440")


@_label(
    "iscc_nbs",
    "ISCC-NBS name",
    decimals=0,
    names=iscc_nbs.block_name,
    valid="The number of one of 267 blocks, shown with its name. It cannot be a criterion.",
)
def _name(sample: Colors) -> Values:
    numbers = np.array([iscc_nbs.block_of(*xyz) for xyz in sample.xyz.tolist()])
    return values(numbers).unless(np.isnan(numbers), OUTSIDE)


def uvw_difference(standard: Colors, sample: Colors, weights: tuple[float, float, float] = (1, 1, 1)) -> Values:
    one, other = (xyz_to_uvw(colors.xyz, colors.white) * weights for colors in (standard, sample))
    return values(distance(one, other)).unless(np.minimum(standard.xyz[:, 1], sample.xyz[:, 1]) < 1, "Y is below 1")


metric("uvw", "ΔE U*V*W*", illuminant=None, observer=None, valid="Y from 1 to 100.")(uvw_difference)


@metric("adams", "ΔE Adams", decimals=3, valid="In steps of Munsell value, with no multiplier.")
def _adams(standard: Colors, sample: Colors) -> FloatArray:
    return munsell.adams(100 * standard.xyz / standard.white, 100 * sample.xyz / sample.white)


@metric("godlove", "ΔE Godlove", slow=True, valid="In steps of Munsell chroma.")
def _godlove(standard: Colors, sample: Colors) -> Values:
    found = munsell.godlove(munsell.munsell(standard.xyz), munsell.munsell(sample.xyz))
    return values(found).unless(np.isnan(found), OUTSIDE)


@metric("nickerson", "Nickerson index", slow=True, valid="Hues less than 10 steps apart.")
def _nickerson(standard: Colors, sample: Colors) -> Values:
    pair = munsell.munsell(standard.xyz), munsell.munsell(sample.xyz)
    found = munsell.nickerson(*pair)
    return (
        values(found)
        .unless(np.isnan(found), OUTSIDE)
        .unless(munsell.hue_steps(*pair) >= 10, "the hues are 10 steps apart or more")
    )


def _rough(formula: Callable[[FloatArray, FloatArray], FloatArray], standard: Colors, sample: Colors) -> FloatArray:
    return formula(munsell.rough_munsell(standard.xyz), munsell.rough_munsell(sample.xyz))


# Quick stand-ins for a search that tries many colors. They never decide a verdict.
ROUGH = {"godlove": partial(_rough, munsell.godlove), "nickerson": partial(_rough, munsell.nickerson)}
