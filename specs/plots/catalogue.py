"""The plots of a result, and which of them a standard calls for."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from huegate.core.errors import Unavailable
from huegate.core.readings.batch import Kind
from huegate.core.tolerance.specification import Specification
from huegate.specs.plots.chromaticity import draw_triangle, draw_xy
from huegate.specs.plots.cloud import NO_SAMPLES, Cloud
from huegate.specs.plots.difference import draw_difference, lights_of
from huegate.specs.plots.drawing.figure import Figure, View
from huegate.specs.plots.drawing.scene import Drawing, Scene, drawn
from huegate.specs.plots.lovibond import draw_lovibond
from huegate.specs.plots.series import draw_locus
from huegate.specs.plots.spectrum import draw_spectra
from huegate.specs.plots.subjects import OWN_PLOTS, criteria_for


class Plot(NamedTuple):
    """`draw` raises `Unavailable` where there is nothing to show."""

    title: str
    draw: Callable[[Scene, Specification, Cloud], None]
    caption: str = ""

    def of(self, spec: Specification, cloud: Cloud) -> Drawing:
        return lambda scene: self.draw(scene, spec, cloud)


PLOTS = {
    "difference": Plot(
        "Color difference",
        draw_difference,
        "Grey is the tolerance, cut through its center. Inside the cut, a sample can still fail on "
        "lightness and color together.",
    ),
    "lovibond": Plot("Lovibond red and yellow", draw_lovibond),
    "xy": Plot("Chromaticity", draw_xy),
    "triangle": Plot("Judd's triangle", draw_triangle),
    "locus": Plot("Place on the scale", draw_locus),
    "spectra": Plot("Spectral curves", draw_spectra),
}


def plots_for(spec: Specification, *, spectral: bool = True) -> list[str]:
    """The plots that show what this standard asks for."""
    asked = {criterion.measure.metric.name for criterion in spec.criteria}
    kinds = [kind for kind in OWN_PLOTS if criteria_for(spec, kind)]
    in_lab = spec.reference_lab or not kinds or asked & {"L", "a", "b", "C", "h", "between"}
    return (
        ["difference"] * bool(in_lab and spec.expected_quantity is not Kind.EMISSION) + kinds + ["spectra"] * spectral
    )


def _drawings(kind: str, spec: Specification, cloud: Cloud) -> dict[str, Drawing]:
    if kind != "difference":
        return {"": PLOTS[kind].of(spec, cloud)}
    return {str(light): partial(draw_difference, spec=spec, cloud=cloud, light=light) for light in lights_of(spec)}


def figures(
    spec: Specification,
    cloud: Cloud = NO_SAMPLES,
    kinds: Sequence[str] | None = None,
    size: tuple[float, float] = (Scene.width, Scene.height),
) -> list[Figure]:
    """The plots of these `kinds`, or else those that the standard calls for. One with nothing to show is left out."""
    found = []
    for kind in plots_for(spec) if kinds is None else kinds:
        views = []
        for name, drawing in _drawings(kind, spec, cloud).items():
            with suppress(Unavailable):
                views.append(View(drawn(drawing, *size), name))
        if views:
            found.append(Figure(PLOTS[kind].title, views, PLOTS[kind].caption))
    return found
