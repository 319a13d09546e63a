"""Metrics from Judd's papers."""

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color import judd
from huegate.core.color.indices import PAPER_WHITES, paper_whiteness_squared
from huegate.core.color.locus import Purity, purity
from huegate.core.color.spaces import chromaticity
from huegate.core.messages import message
from huegate.core.metrics.coordinates import axes
from huegate.core.metrics.hunter import NOT_NEAR_WHITE
from huegate.core.metrics.parameters import choice
from huegate.core.metrics.registry import Group, Needs, Values, values
from huegate.core.readings.batch import visible
from huegate.core.readings.colors import Colors

metric = Group("Judd", observer=2, source="Judd 1935, JOSA 25, 24")

axes(metric, {"judd_r": "Judd r", "judd_g": "Judd g", "judd_b": "Judd b"}, lambda sample: sample.trilinear, decimals=4)


@metric(
    "judd_distance",
    message("metric.judd_distance", "Judd distance D"),
    decimals=4,
    needs=Needs.REFERENCE,
    valid=message("metric.judd_distance_valid", "Ignores lightness: pair it with a limit on dL or Y."),
)
def _distance(standard: Colors, sample: Colors) -> FloatArray:
    return judd.judd_distance(standard.trilinear, sample.trilinear)


def _purity(sample: Colors) -> Purity:
    return purity(sample.xy, chromaticity(sample.white)[:2], sample.conditions.observer)


_spectral = Group("Judd", source="Judd 1933, JOSA 23, 359")


@_spectral(
    "dominant_wavelength",
    message("metric.dominant_wavelength", "Dominant wavelength"),
    unit="nm",
    decimals=1,
    valid=message("metric.dominant_wavelength_valid", "Not for purples or neutrals."),
)
def _dominant(sample: Colors) -> Values:
    place = _purity(sample)
    return (
        values(place.dominant)
        .unless(place.excitation == 0, message("reason.no_dominant_wavelength", "a neutral has no dominant wavelength"))
        .unless(np.isnan(place.dominant), message("reason.purple", "a purple has only a complementary wavelength"))
    )


@_spectral(
    "complementary_wavelength",
    message("metric.complementary_wavelength", "Complementary wavelength"),
    unit="nm",
    decimals=1,
    valid=message("metric.complementary_wavelength_valid", "Not for greens or neutrals."),
)
def _complementary(sample: Colors) -> Values:
    place = _purity(sample)
    return values(place.complementary).unless(
        np.isnan(place.complementary),
        message("reason.no_complementary_wavelength", "a green or a neutral has no complementary wavelength"),
    )


@_spectral(
    "excitation_purity",
    message("metric.excitation_purity", "Excitation purity"),
    unit="0–1",
    decimals=3,
    valid=message("metric.excitation_purity_valid", "For a purple, towards the purple line."),
)
def _excitation(sample: Colors) -> FloatArray:
    return _purity(sample).excitation


@_spectral(
    "colorimetric_purity",
    message("metric.colorimetric_purity", "Colorimetric purity"),
    unit="0–1",
    decimals=3,
    parameters=(choice("purples", message("parameter.purples", "Purples"), ("modern", "judd"), "modern"),),
    valid=message(
        "metric.colorimetric_purity_valid",
        "With purples = judd, a purple has a negative purity, towards its complementary wavelength.",
    ).on_page(
        message(
            "metric.colorimetric_purity_valid_on_page",
            "With “Purples” set to judd, a purple has a negative purity, towards its complementary wavelength.",
        )
    ),
)
def _colorimetric(sample: Colors, *, purples: str) -> FloatArray:
    place = _purity(sample)
    if purples != "judd":
        return place.colorimetric
    is_purple = np.isnan(place.dominant) & (place.excitation != 0)
    return np.where(is_purple, place.opposite, place.colorimetric)


@metric(
    "judd_whiteness",
    message("metric.judd_whiteness", "Judd whiteness of paper"),
    illuminant="C",
    parameters=(
        choice(
            "white",
            message("parameter.white_with_hint", "White (magnesium oxide, or natural paper)"),
            tuple(PAPER_WHITES),
            "mgo",
            without_hint=message("parameter.white", "White"),
        ),
    ),
    source="Judd 1935, Paper Trade J. 100(21), 40",
    valid=message("metric.judd_whiteness_valid", "Near-white papers with no fluorescent whitener."),
)
def _whiteness(sample: Colors, *, white: str) -> Values:
    squared = paper_whiteness_squared(sample.xyz[:, 1] / 100, sample.trilinear, white)
    whiteness = values(np.sqrt(squared)).unless(squared < 0, NOT_NEAR_WHITE)
    if not sample.batch.kind.spectral:
        return whiteness
    highest = sample.factors[:, visible(sample.batch.wavelengths)].max(axis=1)
    return whiteness.unless(highest > 1.01, message("reason.fluorescent", "the sample is fluorescent"))
