"""The plots of a result, and which of them a standard calls for."""

from collections.abc import Callable
from typing import NamedTuple

from matplotlib.figure import Figure

from huegate.core.readings.batch import Kind
from huegate.core.tolerance.specification import Specification
from huegate.specs.plots.canvas import Drawing
from huegate.specs.plots.chromaticity import JUDD_METRICS, XY_METRICS, draw_triangle, draw_xy
from huegate.specs.plots.cloud import Cloud
from huegate.specs.plots.difference import draw_difference
from huegate.specs.plots.series import SERIES_METRICS, draw_locus
from huegate.specs.plots.spectrum import draw_spectra


class Plot(NamedTuple):
    title: str
    caption: str
    draw: Callable[[Figure, Specification, Cloud], None]

    def of(self, spec: Specification, cloud: Cloud) -> Drawing:
        return lambda figure: self.draw(figure, spec, cloud)


_SOME = "Up to 240 samples."
PLOTS = {
    "difference": Plot(
        "Color difference",
        "Grey is the tolerance, cut through its center. Inside the cut, a sample can still fail on "
        "lightness and color together.",
        lambda figure, spec, cloud: draw_difference(figure, spec, cloud.lab, cloud.ranks),
    ),
    "xy": Plot("Chromaticity", _SOME, lambda figure, spec, cloud: draw_xy(figure, spec, cloud.readings)),
    "triangle": Plot("Judd's triangle", _SOME, lambda figure, spec, cloud: draw_triangle(figure, spec, cloud.readings)),
    "locus": Plot("Place on the scale", _SOME, lambda figure, spec, cloud: draw_locus(figure, spec, cloud.readings)),
    "spectra": Plot(
        "Spectral curves",
        "As measured; up to 24 samples.",
        lambda figure, spec, cloud: draw_spectra(
            figure, spec.reference, cloud.readings[:: 1 + (len(cloud.readings) - 1) // 24 or 1]
        ),
    ),
}


def plots_for(spec: Specification, *, spectral: bool) -> list[str]:
    """The plots that show what this standard asks for."""
    asked = {criterion.measure.metric.name for criterion in spec.criteria}
    own = {"xy": XY_METRICS, "triangle": JUDD_METRICS, "locus": SERIES_METRICS}
    kinds = [kind for kind, names in own.items() if asked.intersection(names)]
    in_lab = spec.reference or not kinds or asked & {"L", "a", "b", "C", "h", "between"}
    return (
        ["difference"] * bool(in_lab and spec.expected_quantity is not Kind.EMISSION) + kinds + ["spectra"] * spectral
    )
