"""Metrics about light: what another light does to a match, and how good a lamp is."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color import lamps, temperature
from huegate.core.color.adaptation import PRIMARIES, adapt
from huegate.core.color.conditions import NANOMETRES, Conditions
from huegate.core.color.spaces import xyz_to_lab
from huegate.core.errors import Unavailable
from huegate.core.metrics.bounds import Side
from huegate.core.metrics.differences import FORMULAS, formula
from huegate.core.metrics.parameters import choice, illuminant, number
from huegate.core.metrics.registry import Group, Needs, Values, values
from huegate.core.readings.batch import Kind
from huegate.core.readings.colors import Colors

_change = Group("Other light", needs=Needs.SPECTRUM)
metric = Group("Lamps", observer=2, decimals=0, source="CIE 15")
_NEAR_LOCUS = "1000 to 100000 K, within 0.05 of the Planckian locus."


def _relit(colors: Colors, against: Conditions) -> Colors:
    if against.illuminant == colors.conditions.illuminant:
        raise Unavailable(f"the other light is {against.illuminant} too")
    return colors.under(replace(against, observer=colors.conditions.observer))


@_change(
    "metamerism",
    "Metamerism index",
    needs=Needs.SPECTRUM | Needs.REFERENCE,
    parameters=(
        illuminant("against", "A"),
        choice("correction", "Correction", ("multiplicative", "additive"), "multiplicative"),
        formula(),
    ),
    source="CIE 15; DIN 6172",
    valid="The mismatch under the first light is taken out: in XYZ (multiplicative) or in CIELAB (additive).",
)
def _metamerism(standard: Colors, sample: Colors, *, against: Conditions, correction: str, formula: str) -> FloatArray:
    one, other = _relit(standard, against), _relit(sample, against)
    if correction == "additive":
        return FORMULAS[formula](one.lab, other.lab - (sample.lab - standard.lab))
    mismatch = (standard.xyz / standard.white) / (sample.xyz / sample.white)
    return FORMULAS[formula](one.lab, xyz_to_lab(other.xyz * mismatch, other.white))


@_change(
    "inconstancy",
    "Color inconstancy",
    parameters=(illuminant("against", "A"), choice("adaptation", "Adaptation", tuple(PRIMARIES), "cat02"), formula()),
    source="CIE 159; Helson, Judd and Warren 1952",
    valid="How much one color changes between the two lights, after full adaptation.",
)
def _inconstancy(sample: Colors, *, against: Conditions, adaptation: str, formula: str) -> FloatArray:
    other = _relit(sample, against)
    return FORMULAS[formula](
        sample.lab, xyz_to_lab(adapt(other.xyz, other.white, sample.white, adaptation), sample.white)
    )


def _near_locus(kelvin: FloatArray, off: FloatArray) -> Values:
    low, high = temperature.RANGE
    return (
        values(kelvin)
        .unless(np.abs(off) > temperature.FURTHEST, "it is too far from the Planckian locus")
        .bounded(kelvin < low, Side.UNDER, low, f"it is under {low} K")
        .bounded(kelvin > high, Side.OVER, high, f"it is over {high} K")
    )


def _where_graded(numbers: FloatArray, kelvins: Values) -> Values:
    """Numbers that hold only for the lamps that have a color temperature."""
    return Values(np.where(np.isnan(kelvins.numbers), np.nan, numbers), kelvins.reasons, {})


@metric("cct", "Correlated color temperature", unit="K", floor=0, valid=_NEAR_LOCUS)
def _cct(sample: Colors) -> Values:
    return _near_locus(*temperature.cct_and_duv(sample.xyz))


@metric("duv", "Duv", decimals=4, signed=True, valid=f"Positive is greenish. {_NEAR_LOCUS}")
def _duv(sample: Colors) -> Values:
    kelvin, duv = temperature.cct_and_duv(sample.xyz)
    return _where_graded(duv, _near_locus(kelvin, duv))


@metric(
    "judd_temperature",
    "Judd's nearest color temperature",
    unit="K",
    floor=0,
    source="Judd 1936, JOSA 26, 421",
    valid=_NEAR_LOCUS,
)
def _judd_temperature(sample: Colors) -> Values:
    return _near_locus(*temperature.nearest_planckian(sample.xyz, temperature.judd_plane))


def _each_lamp(sample: Colors, index: Callable[[FloatArray, float], float], coolest: float = 25_000) -> Values:
    """`index` of each lamp's power at 1 nm and its color temperature, where it has one."""
    if sample.batch.kind is not Kind.EMISSION:
        raise Unavailable(f"it needs a lamp's emission spectrum, and the {sample.role} is {sample.batch.kind.label}")
    found = _cct(sample)
    kelvins = found.unless(found.numbers > coolest, f"it is above {coolest:g} K")
    powers = (lamps.power_at_1nm(sample.batch.wavelengths, row) for row in sample.batch.corrected)
    numbers = [index(p, k) if np.isfinite(k) else np.nan for p, k in zip(powers, kelvins.numbers, strict=True)]
    return _where_graded(np.array(numbers), kelvins)


@metric(
    "cri",
    "Color rendering Ra",
    needs=Needs.EMISSION,
    slow=True,
    source="CIE 13.3, by colour-science",
    valid="Less sure where Duv is beyond 0.0054.",
)
def _rendering(sample: Colors) -> Values:
    found = _each_lamp(sample, lambda power, _: lamps.color_rendering(power))
    if (np.abs(_duv(sample).numbers) > 0.0054).any():
        sample.note("A lamp is more than 0.0054 from the Planckian locus, where Ra is less accurate.")
    return found


@metric(
    "duplication_index",
    "Duplication index",
    needs=Needs.EMISSION,
    parameters=(number("temperature", "Nominal temperature (K); its own if empty", None, (1000, 25_000)),),
    source="Jerome and Judd 1953, Illum. Eng. 48, 259",
    valid="How well a lamp stands in for a Planckian radiator in color matching.",
)
def _duplication(sample: Colors, *, temperature: float | None) -> Values:
    within = (NANOMETRES >= 400) & (NANOMETRES <= 700)
    return _each_lamp(
        sample, lambda power, own: lamps.duplication_index(NANOMETRES[within], power[within], temperature or own)
    )


@metric(
    "flattery_index",
    "Flattery index",
    needs=Needs.EMISSION,
    information_only=True,
    source="Judd 1967, Illum. Eng. 62, 593",
    valid="Lamps above 3500 K. It rewards distortion, so it cannot qualify a booth.",
)
def _flattery(sample: Colors) -> Values:
    return _each_lamp(sample, lamps.flattery_index).unless(_cct(sample).numbers < 3500, "it is below 3500 K")
