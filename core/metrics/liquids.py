"""One-number scales for liquids. Each is computed after its standard, not certified to it."""

from functools import partial

import numpy as np

from huegate.core.arrays import BoolArray, FloatArray
from huegate.core.color.conditions import C2
from huegate.core.color.differences import distance
from huegate.core.color.indices import yellowness
from huegate.core.definitions.definition import Definition
from huegate.core.errors import Unavailable
from huegate.core.metrics.as_read import grade_reading
from huegate.core.metrics.bounds import Bound, Side
from huegate.core.metrics.parameters import cell, definition
from huegate.core.metrics.registry import Group, Needs, Values, values
from huegate.core.metrics.series import continues, graded, max_offset
from huegate.core.readings.colors import Colors
from huegate.core.scales.series import published_series

metric = Group("Liquids", needs=Needs.TRANSPARENT, illuminant="C", observer=2, decimals=1)
_photometric = Group("Liquids", needs=Needs.TRANSPARENT | Needs.SPECTRUM, illuminant="C", observer=2, decimals=1)
_TOO_DARK = 3.0  # Absorbance past which stray light rules most spectrophotometers.


def _along(name: str, sample: Colors, *, cell: float, max_offset: float) -> Values:
    series, colors = published_series(name), sample.in_cell(cell)
    return graded(series, colors, series.grade(colors.xy), max_offset)


@metric(
    "gardner",
    "Gardner color",
    parameters=(cell(10), max_offset(0.03)),
    source="ASTM D6166",
    floor=0,
    valid="1 to 18, near the locus.",
    reading=grade_reading("gardner"),
)
def _gardner(sample: Colors, *, cell: float, max_offset: float) -> Values:
    series, colors = published_series("gardner"), sample.in_cell(cell)
    xy = colors.xy
    # D6166 starts from the standard with the next lower x, and projects in x, y.
    lower = np.clip(np.searchsorted(series.xy[:, 0], xy[:, 0], side="right") - 1, 0, len(series.xy) - 2)
    along = series.xy[lower + 1] - series.xy[lower]
    share = ((xy - series.xy[lower]) * along).sum(axis=1) / np.square(along).sum(axis=1)
    projected = series.grade(xy)._replace(grade=np.clip(series.grades[lower] + share, 1, 18))
    found = graded(series, colors, projected, max_offset)
    return found.unless(np.abs(share - 0.5) > 1, "it is too far off the Gardner locus to fall between two standards")


metric(
    "astm_color",
    "ASTM color",
    parameters=(cell(32.5), max_offset(0.03)),
    source="ASTM D1500",
    floor=0,
    valid="0.5 to 8, near the locus.",
    reading=grade_reading("astm_color"),
)(partial(_along, "astm_color"))


@metric(
    "astm_color_d6045",
    "ASTM color by density",
    parameters=(cell(32.5),),
    source="ASTM D6045",
    floor=0,
    valid="0.5 to 8, near the D1500 locus.",
)
def _astm_by_density(sample: Colors, *, cell: float) -> Values:
    colors = sample.in_cell(cell)
    grade = 0.25 + 0.8695 * -np.log10(colors.xyz / [98.072, 100, 118.225]).sum(axis=1)
    series = published_series("astm_color")
    found = series.grade(colors.xy)
    on_locus = np.abs(found.offset) <= 0.03
    pale = (grade < 0.45) & continues(series, Side.UNDER, colors, 0.03)
    # A deep oil passes so little blue that noise can leave its Z without a logarithm. Then only the locus can tell.
    past_last = (found.overshoot > 0) & continues(series, Side.OVER, colors, 0.03) & ~(grade <= 8.05)
    dark = past_last | (on_locus & np.isfinite(grade) & (grade > 8.05))
    return (
        values(grade)
        .bounded(pale, Side.UNDER, 0.5, "it is under 0.5")
        .bounded(dark, Side.OVER, 8, "it is over 8")
        .unless(~on_locus | (grade < 0.45), "it is not the color of an oil")
    )


metric(
    "union",
    "Union color",
    parameters=(cell(32.5), max_offset(0.03)),
    source="ASTM D155",
    floor=0,
    valid="1 to 8, near the locus.",
)(partial(_along, "union"))


def _not_yellow(colors: Colors) -> BoolArray:
    """Clearly another hue than the straw of oils and Pt-Co solutions, or grey with haze."""
    lightness, a, b = colors.lab.T
    return np.maximum(np.abs(a), (100 - lightness) / 2) > 1.0 + 0.6 * b


@metric(
    "saybolt",
    "Saybolt color",
    decimals=0,
    parameters=(cell(100),),
    source="ASTM D6045",
    valid="−16 to +30, pale yellow. Not checked against published values.",
    reading=grade_reading("saybolt"),
)
def _saybolt(sample: Colors, *, cell: float) -> Values:
    colors = sample.in_cell(cell)
    gap = np.log10(distance(np.array([100.0, 0, 0]), colors.lab)) - 2.55
    grade = 51.1 + 44.5 / gap
    dark = (gap >= 0) | (grade < -16.5)
    brown = dark & (colors.lab[:, 1:] > 2).all(axis=1)  # What a yellow oil becomes as it darkens.
    return (
        values(grade)
        .unless(_not_yellow(colors) & ~brown, "it is not a clear yellow")
        .bounded(dark, Side.UNDER, -16, "it is darker than −16")
        .bounded(grade > 30.5, Side.OVER, 30, "it is lighter than +30")
    )


def _in_own_cell(sample: Colors, defined: Definition) -> Colors:
    if defined.cell is None:
        sample.note(f"{defined} states no cell: samples are graded as they were read.")
    return sample.in_cell(defined.cell) if defined.cell else sample


@metric(
    "pt_co",
    "Pt-Co color",
    decimals=0,
    parameters=(definition("solutions", "pt_co", required=False),),
    source="ASTM D5386",
    floor=0,
    valid="Within the range of the lab's own solutions, which only a reading can do without.",
    reading=grade_reading("pt_co"),
)
def _pt_co(sample: Colors, *, solutions: Definition | None) -> Values:
    if solutions is None:
        raise Unavailable("no reading of it was given, and the lab's Pt-Co solutions are needed to compute it")
    colors, (low, high) = _in_own_cell(sample, solutions), solutions.lists["range"]
    grade = solutions.lists["line"][0] * yellowness(colors.xyz, C2) + solutions.lists["line"][1]
    outside = np.abs(grade - (low + high) / 2) > 0.52 * (high - low)
    return (
        values(grade)
        .unless(_not_yellow(colors), "it is not a clear yellow")
        .bounded(outside & (grade < low), Side.UNDER, low, f"it is under the solutions' {low:g} to {high:g}")
        .bounded(outside & (grade > high), Side.OVER, high, f"it is over the solutions' {low:g} to {high:g}")
    )


_own = Group("Liquids", illuminant="C", observer=2, source="Judd 1935, JOSA 25, 24, section V")


@_own(
    "series_grade",
    "Grade on a lab's series",
    decimals=1,
    parameters=(definition("series", "series"), max_offset(0.02)),
    valid="Between the series' ends, near its locus.",
)
def _own_grade(sample: Colors, *, series: Definition, max_offset: float) -> Values:
    colors = _in_own_cell(sample, series)
    return graded(series.series, colors, series.series.grade(colors.xy), max_offset)


@_own(
    "series_offset",
    "Distance off a lab's series",
    decimals=4,
    signed=True,
    parameters=(definition("series", "series"),),
    valid="Judd's D.",
)
def _own_offset(sample: Colors, *, series: Definition) -> FloatArray:
    return series.series.grade(_in_own_cell(sample, series).xy).offset


def _absorbances(sample: Colors, length: float, coefficients: dict[float, float]) -> Values:
    """An absorbance that is too dark to read is at least the darkest that can be, which bounds a sum that adds it."""
    nm, weights = np.array(list(coefficients)), np.array(list(coefficients.values()))
    absorbances, too_dark = -np.log10(sample.in_cell(length).factors_at(nm)), sample.factors_at(nm) < 10**-_TOO_DARK
    least = np.where(too_dark, _TOO_DARK * length / (sample.batch.path_length or length), absorbances) @ weights
    reason = "it is too dark to read: dilute it, or use a shorter cell"
    return (
        values(absorbances @ weights)
        .bounded(
            too_dark.any(axis=1) & ~too_dark[:, weights < 0].any(axis=1) & np.isfinite(least), Side.OVER, least, reason
        )
        .unless(np.asarray(too_dark.any(axis=1)), reason)
    )


_BEER = "Clear beer or wort, with an absorbance below 3 as read."


@_photometric("srm", "SRM", source="ASBC Beer-10", cell=10.0, valid=_BEER)
def _srm(sample: Colors) -> Values:
    return _absorbances(sample, 10, {430: 12.7})


@_photometric("ebc", "EBC", source="EBC 9.6", cell=10.0, valid=_BEER)
def _ebc(sample: Colors) -> Values:
    return _absorbances(sample, 10, {430: 25})


@_photometric(
    "brewers_lovibond", "Brewers' °L", source="(SRM + 0.76) / 1.3546", cell=10.0, valid="Not the scale of the glasses."
)
def _degrees(sample: Colors) -> Values:
    srm = _srm(sample)
    bounds = {row: Bound((bound + 0.76) / 1.3546, bound.side) for row, bound in srm.bounds.items()}
    return Values((srm.numbers + 0.76) / 1.3546, srm.reasons, bounds)


@_photometric(
    "aocs_photometric",
    "AOCS photometric color",
    parameters=(cell(),),
    source="AOCS Cc 13c",
    valid="Sources give the cell as 21.8 or 25.4 mm, so state it. Not checked against published values.",
)
def _aocs(sample: Colors, *, cell: float) -> Values:
    return _absorbances(sample, cell, {460: 1.29, 550: 69.7, 620: 41.2, 670: -56.4})
