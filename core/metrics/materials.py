"""Whiteness, yellowness, brightness, strength, opacity and the spread of repeats."""

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color import indices
from huegate.core.color.conditions import illuminant_label
from huegate.core.color.differences import distance
from huegate.core.color.surface import kubelka_munk
from huegate.core.color.weights import weights
from huegate.core.errors import Unavailable
from huegate.core.messages import message
from huegate.core.metrics.parameters import choice
from huegate.core.metrics.registry import MATERIALS, Group, Needs, Values, values
from huegate.core.readings.batch import visible
from huegate.core.readings.colors import Colors

metric = Group(MATERIALS, source="CIE 15; ASTM E313")
_WHITES = message("metric.whiteness_valid", "Under D65, C or D50, for 40 < W < 5Y − 280 and a tint from −4 to 2.")


@metric(
    "yellowness",
    message("metric.yellowness", "Yellowness index"),
    source="ASTM E313",
    valid=message("metric.yellowness_valid", "Under C or D65. Meant for near-white and clear samples."),
)
def _yellowness(sample: Colors) -> FloatArray:
    return indices.yellowness(sample.xyz, sample.conditions)


def _whiteness_and_tint(sample: Colors) -> tuple[Values, Values]:
    if sample.conditions.illuminant not in ("D65", "C", "D50"):
        raise Unavailable(
            message(
                "reason.whiteness_other_light",
                "it is defined under D65, C and D50 only, not {illuminant}",
                illuminant=illuminant_label(sample.conditions.illuminant),
            )
        )
    whiteness, tint = indices.cie_whiteness(sample.xyz, sample.white, sample.conditions.observer)
    white = (whiteness > 40) & (whiteness < 5 * sample.xyz[:, 1] - 280) & (tint > -4) & (tint < 2)
    reason = message("reason.not_white", "the sample is not white enough for the CIE formula")
    return values(whiteness).unless(~white, reason), values(tint).unless(~white, reason)


@metric("whiteness", message("metric.whiteness", "CIE whiteness"), valid=_WHITES)
def _whiteness(sample: Colors) -> Values:
    whiteness, _ = _whiteness_and_tint(sample)
    return whiteness


@metric(
    "tint",
    message("metric.tint", "CIE tint"),
    signed=True,
    valid=message("metric.tint_valid", "Positive is greenish. {range}", range=_WHITES),
)
def _tint(sample: Colors) -> Values:
    _, tint = _whiteness_and_tint(sample)
    return tint


@metric(
    "r457",
    message("metric.r457", "R457 brightness"),
    unit="%",
    decimals=1,
    needs=Needs.SPECTRUM,
    source="Reflectance weighted about 457 nm",
    valid=message(
        "metric.r457_valid", "It is not ISO or TAPPI brightness, which also fix the instrument's geometry and lamp."
    ),
)
def _r457(sample: Colors) -> FloatArray:
    if sample.batch.kind.transparent:
        raise Unavailable(
            message(
                "reason.not_reflectance", "it needs reflectance, and the sample is {kind}", kind=sample.batch.kind.label
            )
        )
    return indices.r457(sample.factors_at(indices.R457_WAVELENGTHS))


@metric(
    "strength",
    message("metric.strength", "Color strength"),
    unit="%",
    decimals=1,
    match=100,
    needs=Needs.SPECTRUM | Needs.REFERENCE,
    parameters=(
        choice("method", message("parameter.strength_method", "Over"), ("weighted", "sum", "peak"), "weighted"),
    ),
    source="Kubelka and Munk",
    valid=(
        message(
            "metric.strength_valid",
            "K/S, or a liquid's absorbance, over the standard's: weighted by x̄ + ȳ + z̄, summed, "
            "or at the standard's peak.",
        )
    ),
)
def _strength(standard: Colors, sample: Colors, *, method: str) -> Values:
    def absorption(factors: FloatArray) -> FloatArray:
        return -np.log10(factors) if sample.batch.kind.transparent else kubelka_munk(factors)

    nm = np.arange(400.0, 701, 10)
    of_standard, of_sample = absorption(standard.factors_at(nm)), absorption(sample.factors_at(nm))
    if method == "peak":
        shares = np.eye(len(nm))[np.nan_to_num(of_standard, nan=np.inf).argmax(axis=1)]
        of_sample = np.where(shares > 0, of_sample, 0)
    elif method == "weighted":
        shares = weights(nm, sample.conditions).sum(axis=1)
    else:
        shares = visible(nm).astype(float)
    whole = (of_standard * shares).sum(axis=1)
    strength = values(100 * (of_sample * shares).sum(axis=1) / whole).unless(
        whole <= 0, message("reason.standard_absorbs_nothing", "the standard absorbs nothing")
    )
    return strength.unless(
        ~np.isfinite(strength.numbers + whole),
        message("reason.no_light_back", "no light comes back at some wavelength"),
    )


@metric(
    "opacity",
    message("metric.opacity", "Opacity"),
    unit="%",
    decimals=1,
    source="Contrast ratio (ASTM D2805)",
    valid=message(
        "metric.opacity_valid",
        "Y over black, as a share of Y over white. Needs both readings under one name, with a backing column.",
    ),
)
def _opacity(sample: Colors) -> Values:
    if sample.batch.over_black is None:
        raise Unavailable(message("reason.no_backings", "it needs readings of one name over black and over white"))
    ratio = 100 * sample.with_values(sample.batch.over_black).xyz[:, 1] / sample.xyz[:, 1]
    return values(ratio).unless(
        ratio > 103,
        message("reason.backings_swapped", "the reading over black is the lighter one, so the two may be swapped"),
    )


_repeats = Group(message("metric_group.repeats", "Repeats"), source="The readings that were averaged")


@_repeats(
    "spread",
    message("metric.spread", "Spread of repeats"),
    valid=message("metric.spread_valid", "The greatest ΔE*ab of a repeat from their mean. Needs two repeats or more."),
)
def _spread(sample: Colors) -> Values:
    repeats = sample.batch.repeats
    if repeats is None:
        raise Unavailable(message("reason.no_repeats", "there are no repeats: give them one name, and average them"))
    gaps = distance(np.repeat(sample.lab, repeats.counts, axis=0), sample.with_values(repeats.values).lab)
    return values(np.maximum.reduceat(gaps, repeats.starts)).unless(
        repeats.counts < 2, message("reason.read_once", "the sample was read only once")
    )


@_repeats("repeats", message("metric.repeats", "Number of repeats"), decimals=0)
def _count(sample: Colors) -> FloatArray:
    return sample.batch.repeats.counts.astype(float) if sample.batch.repeats else np.ones(len(sample.batch))
