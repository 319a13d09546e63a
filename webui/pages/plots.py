"""The plots that standards, lots and samples share."""

from flask import Response

from huegate.core.tolerance.specification import Specification
from huegate.specs.plots.catalogue import PLOTS
from huegate.specs.plots.cloud import Cloud
from huegate.webui.presentation.downloads import plot

KINDS = f"any({', '.join(PLOTS)})"  # A route's converter, which matches the name of any plot.


def result_plot(kind: str, spec: Specification, cloud: Cloud) -> Response:
    return plot(PLOTS[kind].of(spec, cloud))
