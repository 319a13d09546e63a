"""Metrics about light: what another light does to a match, and how good a lamp is."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color import lamps, temperature
from huegate.core.color.adaptation import PRIMARIES, adapt
from huegate.core.color.conditions import NANOMETRES, Conditions, illuminant_label
from huegate.core.color.spaces import xyz_to_lab
from huegate.core.errors import Unavailable
from huegate.core.messages import Audience, message
from huegate.core.metrics.bounds import Side
from huegate.core.metrics.differences import FORMULAS, formula
from huegate.core.metrics.parameters import choice, illuminant, number
from huegate.core.metrics.registry import Group, Needs, Values, values
from huegate.core.readings.batch import Kind
from huegate.core.readings.colors import Colors

_change = Group(message("metric_group.other_light", "Other light"), needs=Needs.SPECTRUM)
metric = Group(message("metric_group.lamps", "Lamps"), observer=2, decimals=0, source="CIE 15")
_NEAR_LOCUS = message("metric.near_locus_valid", "1000 to 100000 K, within 0.05 of the Planckian locus.")
_COOLEST = 25_000  # Kelvin. Daylight, the reference for cool lamps, is defined up to here.


def _relit(colors: Colors, against: Conditions) -> Colors:
    if against.illuminant == colors.conditions.illuminant:
        raise Unavailable(
            message(
                "reason.same_light",
                "the other light is {illuminant} too",
                illuminant=illuminant_label(against.illuminant),
            )
        )
    return colors.under(replace(against, observer=colors.conditions.observer))


@_change(
    "metamerism",
    message("metric.metamerism", "Metamerism index"),
    needs=Needs.SPECTRUM | Needs.REFERENCE,
    parameters=(
        illuminant("against", "A"),
        choice(
            "correction",
            message("parameter.correction", "Correction"),
            ("multiplicative", "additive"),
            "multiplicative",
        ),
        formula(),
    ),
    source="CIE 15; DIN 6172",
    valid=message(
        "metric.metamerism_valid",
        "The mismatch under the first light is taken out: in XYZ (multiplicative) or in CIELAB (additive).",
    ),
)
def _metamerism(standard: Colors, sample: Colors, *, against: Conditions, correction: str, formula: str) -> FloatArray:
    relit_standard, relit_sample = _relit(standard, against), _relit(sample, against)
    if correction == "additive":
        return FORMULAS[formula](relit_standard.lab, relit_sample.lab - (sample.lab - standard.lab))
    mismatch = (standard.xyz / standard.white) / (sample.xyz / sample.white)
    return FORMULAS[formula](relit_standard.lab, xyz_to_lab(relit_sample.xyz * mismatch, relit_sample.white))


@_change(
    "inconstancy",
    message("metric.inconstancy", "Color inconstancy"),
    parameters=(
        illuminant("against", "A"),
        choice("adaptation", message("parameter.adaptation", "Adaptation"), tuple(PRIMARIES), "cat02"),
        formula(),
    ),
    source="CIE 159; Helson, Judd and Warren 1952",
    valid=message(
        "metric.inconstancy_valid", "How much one color changes between the two lights, after full adaptation."
    ),
)
def _inconstancy(sample: Colors, *, against: Conditions, adaptation: str, formula: str) -> FloatArray:
    relit = _relit(sample, against)
    adapted = adapt(relit.xyz, relit.white, sample.white, adaptation)
    return FORMULAS[formula](sample.lab, xyz_to_lab(adapted, sample.white))


def _near_locus(kelvin: FloatArray, off: FloatArray) -> Values:
    low, high = temperature.RANGE
    return (
        values(kelvin)
        .unless(
            np.abs(off) > temperature.FURTHEST,
            message("reason.off_planckian_locus", "the color is too far from the Planckian locus"),
        )
        .bounded(kelvin < low, Side.UNDER, low, message("reason.under_kelvin", "it is under {kelvin} K", kelvin=low))
        .bounded(kelvin > high, Side.OVER, high, message("reason.over_kelvin", "it is over {kelvin} K", kelvin=high))
    )


def _where_graded(numbers: FloatArray, kelvins: Values) -> Values:
    """Return the numbers of those lamps that have a color temperature, and withdraw the rest."""
    return Values(np.where(np.isnan(kelvins.numbers), np.nan, numbers), kelvins.reasons, {})


@metric("cct", message("metric.cct", "Correlated color temperature"), unit="K", floor=0, valid=_NEAR_LOCUS)
def _cct(sample: Colors) -> Values:
    return _near_locus(*temperature.cct_and_duv(sample.xyz))


@metric(
    "duv",
    "Duv",
    decimals=4,
    signed=True,
    valid=message("metric.duv_valid", "Positive is greenish. {range}", range=_NEAR_LOCUS),
)
def _duv(sample: Colors) -> Values:
    kelvin, duv = temperature.cct_and_duv(sample.xyz)
    return _where_graded(duv, _near_locus(kelvin, duv))


@metric(
    "judd_temperature",
    message("metric.judd_temperature", "Judd's nearest color temperature"),
    unit="K",
    floor=0,
    source="Judd 1936, JOSA 26, 421",
    valid=_NEAR_LOCUS,
)
def _judd_temperature(sample: Colors) -> Values:
    return _near_locus(*temperature.nearest_planckian(sample.xyz, temperature.judd_plane))


def _each_lamp(sample: Colors, index: Callable[[FloatArray, float], float]) -> Values:
    """Return `index(power at 1 nm, color temperature)` for each lamp that has a color temperature."""
    if sample.batch.kind is not Kind.EMISSION:
        raise Unavailable(
            message(
                "reason.not_a_lamp",
                "it needs a lamp's emission spectrum, and the {role} is {kind}",
                role=sample.role,
                kind=sample.batch.kind.label,
            )
        )
    kelvins = _cct(sample)
    kelvins = kelvins.unless(
        kelvins.numbers > _COOLEST, message("reason.lamp_too_cool", "the lamp is above {kelvin:g} K", kelvin=_COOLEST)
    )
    numbers = np.full(len(sample.batch), np.nan)
    for row in np.flatnonzero(np.isfinite(kelvins.numbers)):
        power = lamps.power_at_1nm(sample.batch.wavelengths, sample.batch.corrected[row])
        numbers[row] = index(power, kelvins.numbers[row])
    return _where_graded(numbers, kelvins)


@metric(
    "cri",
    message("metric.cri", "Color rendering Ra"),
    needs=Needs.EMISSION,
    slow=True,
    source="CIE 13.3, by colour-science",
    valid=message("metric.cri_valid", "Less sure where Duv is beyond 0.0054."),
)
def _rendering(sample: Colors) -> Values:
    rendering = _each_lamp(sample, lambda power, _: lamps.color_rendering(power))
    if (np.abs(_duv(sample).numbers) > 0.0054).any():
        sample.note(
            message(
                "lamp.ra_less_accurate",
                "A lamp is more than 0.0054 from the Planckian locus, where Ra is less accurate.",
            ).shown_to(Audience.CUSTOMER)
        )
    return rendering


@metric(
    "duplication_index",
    message("metric.duplication_index", "Duplication index"),
    needs=Needs.EMISSION,
    parameters=(
        number(
            "temperature",
            message("parameter.temperature_with_hint", "Nominal temperature (K); its own if empty"),
            None,
            (1000, 25_000),
            without_hint=message("parameter.temperature", "Nominal temperature"),
        ),
    ),
    source="Jerome and Judd 1953, Illum. Eng. 48, 259",
    valid=message(
        "metric.duplication_index_valid", "How well a lamp stands in for a Planckian radiator in color matching."
    ),
)
def _duplication(sample: Colors, *, temperature: float | None) -> Values:
    within = (NANOMETRES >= 400) & (NANOMETRES <= 700)
    return _each_lamp(
        sample, lambda power, own: lamps.duplication_index(NANOMETRES[within], power[within], temperature or own)
    )


@metric(
    "flattery_index",
    message("metric.flattery_index", "Flattery index"),
    needs=Needs.EMISSION,
    information_only=True,
    source="Judd 1967, Illum. Eng. 62, 593",
    valid=message(
        "metric.flattery_index_valid", "Lamps above 3500 K. It rewards distortion, so it cannot qualify a booth."
    ),
)
def _flattery(sample: Colors) -> Values:
    return _each_lamp(sample, lamps.flattery_index).unless(
        _cct(sample).numbers < 3500, message("reason.lamp_too_warm", "the lamp is below 3500 K")
    )
