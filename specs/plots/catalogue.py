"""The plots of a result, and which of them a standard calls for."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from huegate.core.errors import Unavailable
from huegate.core.messages import Message, message
from huegate.core.messages.words import in_words
from huegate.core.readings.batch import Kind
from huegate.core.tolerance.specification import Specification
from huegate.specs.plots.chromaticity import draw_triangle, draw_xy
from huegate.specs.plots.cloud import NO_SAMPLES, Cloud
from huegate.specs.plots.difference import draw_difference, lights_of
from huegate.specs.plots.drawing.figure import Figure, View
from huegate.specs.plots.drawing.scene import Drawing, Scene, drawn
from huegate.specs.plots.lovibond import draw_lovibond
from huegate.specs.plots.plotted_criteria import METRICS_OF_PLOT, criteria_for
from huegate.specs.plots.scale_locus import draw_locus
from huegate.specs.plots.spectrum import draw_spectra


class Plot(NamedTuple):
    """A kind of plot. `draw` raises `Unavailable` where there is nothing to show."""

    title: Message
    draw: Callable[[Scene, Specification, Cloud], None]
    caption: Message | None = None

    def of(self, spec: Specification, cloud: Cloud) -> Drawing:
        return lambda scene: self.draw(scene, spec, cloud)


PLOTS = {
    "difference": Plot(
        message("plot.difference_title", "Color difference"),
        draw_difference,
        message(
            "plot.difference_caption",
            "The grey area is the tolerance, cut through its center. "
            "A sample inside this area can still fail on lightness and color together.",
        ),
    ),
    "lovibond": Plot(message("plot.lovibond_title", "Lovibond red and yellow"), draw_lovibond),
    "xy": Plot(message("plot.xy_title", "Chromaticity"), draw_xy),
    "triangle": Plot(message("plot.triangle_title", "Judd's triangle"), draw_triangle),
    "locus": Plot(message("plot.locus_title", "Place on the scale"), draw_locus),
    "spectra": Plot(message("plot.spectra_title", "Spectral curves"), draw_spectra),
}
_CIELAB_METRICS = {"L", "a", "b", "C", "h", "between"}


def plots_for(spec: Specification, *, spectral: bool = True) -> list[str]:
    """Return the kinds of plot that show what this standard asks for."""
    kinds = [kind for kind in METRICS_OF_PLOT if criteria_for(spec, kind)]
    asks_for_cielab = any(criterion.measure.metric.name in _CIELAB_METRICS for criterion in spec.criteria)
    is_lamp = spec.expected_quantity is Kind.EMISSION
    if not is_lamp and (spec.reference_lab or asks_for_cielab or not kinds):
        kinds.insert(0, "difference")
    if spectral:
        kinds.append("spectra")
    return kinds


def _drawings(kind: str, spec: Specification, cloud: Cloud) -> dict[str, Drawing]:
    """Return a plot's drawings by the names of their tabs. Only the plot of differences has several: one a light."""
    if kind != "difference":
        return {"": PLOTS[kind].of(spec, cloud)}
    return {str(light): partial(draw_difference, spec=spec, cloud=cloud, light=light) for light in lights_of(spec)}


def figures(
    spec: Specification,
    cloud: Cloud = NO_SAMPLES,
    kinds: Sequence[str] | None = None,
    size: tuple[float, float] = (Scene.width, Scene.height),
) -> list[Figure]:
    """Return the plots of these `kinds`, or else those that the standard calls for. An empty plot is left out."""
    if kinds is None:
        kinds = plots_for(spec)
    shown = []
    for kind in kinds:
        views = []
        for name, drawing in _drawings(kind, spec, cloud).items():
            with suppress(Unavailable):
                views.append(View(drawn(drawing, *size), name))
        if views:
            plot = PLOTS[kind]
            shown.append(Figure(in_words(plot.title), views, in_words(plot.caption or "")))
    return shown
