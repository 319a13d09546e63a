"""Which plot shows which criterion."""

from huegate.core.tolerance.boundary import about_color
from huegate.core.tolerance.criterion import Criterion
from huegate.core.tolerance.specification import Specification

OWN_PLOTS = {
    "lovibond": ("lovibond_red", "lovibond_yellow"),
    "xy": ("xy_polygon", "macadam_steps", "x", "y", "z", "dominant_wavelength", "excitation_purity", "cct", "duv"),
    "triangle": ("judd_distance", "judd_r", "judd_g", "judd_b", "judd_temperature"),
    "locus": ("lovibond_35y_red", "gardner", "astm_color", "union", "series_grade"),
}


def criteria_for(spec: Specification, kind: str) -> list[Criterion]:
    """Those that decide come first."""
    own = [criterion for criterion in spec.criteria if criterion.measure.metric.name in OWN_PLOTS[kind]]
    return sorted(own, key=lambda criterion: not criterion.critical)


def for_cielab(spec: Specification) -> list[Criterion]:
    """The criteria of color that have no plot of their own."""
    taken = {name for names in OWN_PLOTS.values() for name in names}
    return [c for c in spec.criteria if about_color(c) and c.measure.metric.name not in taken]
