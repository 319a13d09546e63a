"""Metrics from Hunter's three-filter colorimetry."""

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color import hunter
from huegate.core.messages import message
from huegate.core.metrics.coordinates import axes
from huegate.core.metrics.parameters import flag, number
from huegate.core.metrics.registry import Group, Needs, Values, values
from huegate.core.readings.batch import Kind
from huegate.core.readings.colors import Colors

metric = Group("Hunter 1942", illuminant="C", observer=2, source="Hunter 1942, NBS Circular C429")
_SCOFIELD = "Scofield, Judd and Hunter 1941, ASTM Bull. 110, 19"
_PROXIMITY = number(
    "k1",
    message("parameter.k1_with_hint", "Proximity k1 (120 touching, 100 usual, 40 apart)"),
    100,
    without_hint=message("parameter.k1", "Proximity k1"),
)
NOT_NEAR_WHITE = message("reason.not_near_white", "the sample is not a near-white")


def _readings(colors: Colors) -> FloatArray:
    if colors.batch.kind.spectral:
        return hunter.simulated_agb(colors.batch.wavelengths, colors.factors)
    return colors.batch.corrected if colors.batch.kind is Kind.AGB else hunter.xyz_to_agb(colors.xyz)


def _points(*readings: Colors) -> list[FloatArray]:
    """Return α, β and Y on 0–1 for each argument.

    If one of a pair is filter readings, both go by the equation for filter readings, so that no error enters.
    """
    by_filters = any(colors.batch.kind is Kind.AGB for colors in readings)
    points = []
    for colors in readings:
        if by_filters:
            alpha_beta = hunter.alpha_beta_of_readings(hunter.xyz_to_agb(colors.xyz))
        else:
            alpha_beta = hunter.alpha_beta(colors.xy)
        points.append(np.column_stack([alpha_beta, colors.xyz[:, 1] / 100]))
    return points


axes(
    metric,
    {
        "amber": message("metric.amber", "Amber A"),
        "green": message("metric.green", "Green G"),
        "blue": message("metric.blue", "Blue B"),
    },
    _readings,
    unit="0–1",
    decimals=4,
    valid=message("metric.agb_valid", "From a spectrum, Hunter's filters are simulated."),
)
axes(metric, {"alpha": "α", "beta": "β"}, lambda sample: _points(sample)[0], decimals=4, signed=True)


@metric(
    "nbs",
    "ΔE NBS",
    needs=Needs.REFERENCE,
    parameters=(_PROXIMITY, flag("gloss", message("parameter.gloss", "Glossy surface"))),
    valid=message("metric.nbs_valid", "Filter readings hold only between spectrally similar samples."),
)
def _nbs(standard: Colors, sample: Colors, *, k1: float, gloss: bool) -> FloatArray:
    return hunter.nbs_unit(*_points(standard, sample), k1=k1, gloss=gloss)


def _parts(standard: Colors, sample: Colors, *, k1: float) -> FloatArray:
    return hunter.nbs_parts(*_points(standard, sample), k1=k1)


axes(
    metric,
    {
        "nbs_dH": message("metric.nbs_dH", "NBS hue ΔH′"),
        "nbs_dS": message("metric.nbs_dS", "NBS saturation ΔS′"),
        "nbs_dL": message("metric.nbs_dL", "NBS lightness ΔL′"),
    },
    _parts,
    needs=Needs.REFERENCE,
    parameters=(_PROXIMITY,),
    signed=True,
)


@metric(
    "hunter_whiteness",
    message("metric.hunter_whiteness", "Hunter whiteness"),
    decimals=3,
    valid=message("metric.hunter_whiteness_valid", "Near-whites: Y above 60, and a result above 0."),
)
def _whiteness(sample: Colors) -> Values:
    alpha, beta, luminance = _points(sample)[0].T
    whiteness = 1 - np.hypot(30 * np.hypot(alpha, beta), (1 - luminance) / 2)  # eq. 19
    return values(whiteness).unless((luminance <= 0.6) | (whiteness < 0), NOT_NEAR_WHITE)


@metric(
    "hunter_yellowness",
    message("metric.hunter_yellowness", "Hunter yellowness"),
    decimals=4,
    signed=True,
    valid=message("metric.hunter_yellowness_valid", "Negative is bluish."),
)
def _yellowness(sample: Colors) -> FloatArray:
    amber, green, blue = _readings(sample).T
    return (amber - blue) / green  # eq. 20


@metric(
    "fading",
    message("metric.fading", "Fading"),
    unit="%",
    decimals=1,
    needs=Needs.REFERENCE,
    source=_SCOFIELD,
    valid=message(
        "metric.fading_valid", "The standard is the unexposed color, and not a neutral. The hue may turn 30° at most."
    ),
)
def _fading(standard: Colors, sample: Colors) -> Values:
    before, after = (point @ [1, 1j, 0] for point in _points(standard, sample))  # α + iβ
    turned = (np.abs(np.angle(after * before.conj(), deg=True)) > 30) & (np.abs(after) > 0.003)
    fading = values(100 * (1 - np.abs(after) / np.abs(before)))
    return fading.unless(np.abs(before) < 0.003, message("reason.neutral_cannot_fade", "a neutral cannot fade")).unless(
        turned, message("reason.hue_changed", "the hue has changed too much")
    )


@metric(
    "yellowing",
    message("metric.yellowing", "Yellowing"),
    decimals=4,
    needs=Needs.REFERENCE,
    source=_SCOFIELD,
    valid=message("metric.yellowing_valid", "The distance moved in α, β."),
)
def _yellowing(standard: Colors, sample: Colors) -> FloatArray:
    before, after = _points(standard, sample)
    return np.linalg.norm((after - before)[:, :2], axis=1)
