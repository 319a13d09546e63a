"""A closer look at any stored color: all its values, other light, and comparison with another."""

from functools import partial

from flask import Blueprint, Response, render_template, request
from flask.typing import ResponseReturnValue

from huegate.core.color.conditions import C2, Conditions
from huegate.core.errors import InputError, Unavailable
from huegate.core.fields import as_number
from huegate.core.readings.colors import Colors
from huegate.core.tolerance.reporting.all_values import compare, survey
from huegate.core.tolerance.specification import lone_lab
from huegate.core.vision.lights import USUAL_LINES, under_other_light
from huegate.specs.colors import NamedColor, find_color, standard_color
from huegate.specs.definitions.service import list_definitions
from huegate.specs.lots.views.samples import cloud_of, get_sample
from huegate.specs.plots.catalogue import figures
from huegate.specs.plots.cloud import NO_SAMPLES
from huegate.specs.plots.drawing.figure import Figure, View
from huegate.specs.plots.drawing.scene import drawn
from huegate.specs.plots.hues import draw_hue_chart
from huegate.webui.context import db
from huegate.webui.failures import status_of
from huegate.webui.presentation.downloads import plot

pages = Blueprint("colors", __name__)
_HUE_CHARTS = (
    ("Hue under any two lines", "By the two-primary model of 1959, which is only qualitative.", False),
    ("Hue in a two-color projection", "Photographed at 530 and 650 nm, and projected at any two wavelengths.", True),
)


def _asked() -> NamedColor:
    return find_color(db(), request.args.get("of", ""))


def _spectrum(color: NamedColor) -> Colors:
    colors = color.spec.colors(color.reading, {}) if color.spec else Colors(color.reading, C2, {})
    try:
        _ = colors.factors
    except Unavailable as reason:
        raise InputError(f"{color.name} cannot be shown under other light: {reason}.") from None
    return colors


@pages.get("/values")
def values() -> str:
    color = _asked()
    assert color.spec
    found = survey(color.reading, color.spec, list_definitions(db()))
    reference = color.spec.reference if color.sample_id else None
    differences = compare(reference, color.reading, color.spec.conditions) if reference else None
    cloud = cloud_of([get_sample(db(), color.sample_id)[1]]) if color.sample_id else NO_SAMPLES
    kinds = ["locus" if color.sample_id and color.spec.is_liquid(color.reading) else "xy", "triangle"]
    shown = figures(color.spec, cloud, kinds)
    return render_template("colors/values.html", color=color, found=found, differences=differences, figures=shown)


@pages.get("/lights")
def lights() -> str:
    shown = [color := _asked()]
    if color.sample_id and color.spec and color.spec.reference and color.spec.reference.kind.spectral:
        shown.insert(0, standard_color(color.spec))
    lines = [as_number(request.args.get(f"line{n}", usual), "a wavelength") for n, usual in enumerate(USUAL_LINES, 1)]
    scenes = under_other_light([_spectrum(each) for each in shown], lines)
    charts = [
        Figure(title, [View(drawn(partial(draw_hue_chart, colors=_spectrum(color), projected=projected)))], caption)
        for title, caption, projected in _HUE_CHARTS
    ]
    return render_template("colors/lights.html", color=color, shown=shown, scenes=scenes, lines=lines, figures=charts)


@pages.get("/lights/<any(lit, projected):how>.svg")
def hue_chart(how: str) -> Response:
    colors = _spectrum(_asked())
    return plot(lambda scene: draw_hue_chart(scene, colors, projected=how == "projected"))


@pages.get("/compare")
def comparison() -> ResponseReturnValue:
    names = [request.args.get(key, "").strip() for key in ("a", "b")]
    if not all(names):
        return render_template("colors/compare.html")
    try:
        pair = [find_color(db(), name) for name in names]
    except InputError as error:
        return render_template("colors/compare.html", problem=str(error)), status_of(error)
    conditions: Conditions = (
        pair[0].reading.conditions or pair[1].reading.conditions or (pair[0].spec.conditions if pair[0].spec else C2)
    )
    labs = [lone_lab(color.reading, conditions) for color in pair]
    found = compare(pair[0].reading, pair[1].reading, conditions)
    return render_template("colors/compare.html", pair=pair, labs=labs, found=found)
