"""How far a sample is from its standard."""

from collections.abc import Callable
from functools import partial

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color import differences
from huegate.core.color.spaces import lab_to_din99o
from huegate.core.messages import message
from huegate.core.metrics.coordinates import axes, hunter_lab
from huegate.core.metrics.parameters import Parameter, choice, flag, number
from huegate.core.metrics.registry import DIFFERENCES, Group, Needs
from huegate.core.readings.colors import Colors

metric = Group(DIFFERENCES, needs=Needs.REFERENCE, source="CIE 15")
_WEIGHTED = message("metric.weighted_valid", "Weighted by the standard.")

# For metrics that are built on a difference between two CIELAB arrays.
FORMULAS: dict[str, Callable[[FloatArray, FloatArray], FloatArray]] = {
    "de76": differences.distance,
    "de2000": partial(differences.ciede2000, kL=1, kC=1, kH=1),
    "cmc2:1": partial(differences.cmc, l=2, c=1),
    "cmc1:1": partial(differences.cmc, l=1, c=1),
}


def formula() -> Parameter:
    return choice("formula", message("parameter.formula", "ΔE formula"), tuple(FORMULAS), "de76")


@metric(
    "de2000",
    "ΔE2000",
    parameters=(number("kL", "kL", 1), number("kC", "kC", 1), number("kH", "kH", 1)),
    source="CIE 142; Sharma, Wu and Dalal 2005",
    valid=message("metric.de2000_valid", "Made for differences up to about 5."),
)
def _de2000(standard: Colors, sample: Colors, *, kL: float, kC: float, kH: float) -> FloatArray:
    return differences.ciede2000(standard.lab, sample.lab, kL=kL, kC=kC, kH=kH)


@metric(
    "cmc",
    "ΔE CMC",
    parameters=(
        number("l", message("parameter.l", "Lightness weight l")),
        number("c", message("parameter.c", "Chroma weight c")),
    ),
    source="ISO 105-J03",
    valid=_WEIGHTED,
)
def _cmc(standard: Colors, sample: Colors, *, l: float, c: float) -> FloatArray:
    return differences.cmc(standard.lab, sample.lab, l=l, c=c)


@metric(
    "de94",
    "ΔE94",
    parameters=(flag("textiles", message("parameter.textiles", "Textile constants")),),
    source="CIE 116",
    valid=_WEIGHTED,
)
def _de94(standard: Colors, sample: Colors, *, textiles: bool) -> FloatArray:
    return differences.cie94(standard.lab, sample.lab, textiles=textiles)


@metric("de76", "ΔE*ab")
def _de76(standard: Colors, sample: Colors) -> FloatArray:
    return differences.distance(standard.lab, sample.lab)


@metric("din99o", "ΔE DIN99o", source="DIN 6176")
def _din99o(standard: Colors, sample: Colors) -> FloatArray:
    return differences.distance(lab_to_din99o(standard.lab), lab_to_din99o(sample.lab))


@metric("hunter_de", "ΔE Hunter", source="Hunter's L, a, b scale")
def _hunter_de(standard: Colors, sample: Colors) -> FloatArray:
    return differences.distance(hunter_lab(standard), hunter_lab(sample))


def _chroma_and_hue(standard: Colors, sample: Colors) -> FloatArray:
    _, chroma, hue = differences.lch_differences(standard.lab, sample.lab)
    return np.column_stack([chroma, hue])


axes(metric, {"dL": "ΔL*", "da": "Δa*", "db": "Δb*"}, lambda standard, sample: sample.lab - standard.lab, signed=True)
axes(metric, {"dC": "ΔC*", "dH": "ΔH*"}, _chroma_and_hue, signed=True)
