"""Metrics about who is looking, and at how small a target."""

from functools import partial

from huegate.core.arrays import FloatArray
from huegate.core.color.macadam import observed
from huegate.core.errors import Unavailable
from huegate.core.messages import Audience, message
from huegate.core.metrics.munsell import uvw_difference
from huegate.core.metrics.parameters import choice, flag
from huegate.core.metrics.registry import Group, Needs, Values
from huegate.core.readings.colors import Colors
from huegate.core.vision import dichromats, small_targets

metric = Group(
    message("metric_group.vision", "Vision"),
    observer=2,
    needs=Needs.REFERENCE,
    information_only=True,
    source="Judd 1945, JOSA 35, 199",
)


@metric(
    "macadam_steps",
    message("metric.macadam_steps", "MacAdam steps"),
    decimals=1,
    information_only=False,
    source="MacAdam 1942, JOSA 32, 247",
    valid=message(
        "metric.macadam_steps_valid",
        "Ignores lightness. About 3 steps are just noticeable. Outside MacAdam's 25 centers it is marked as "
        "extrapolated.",
    ),
)
def _macadam(standard: Colors, sample: Colors) -> FloatArray:
    ellipses = observed()  # The 25 that MacAdam's observer gave.
    if not ellipses.surround(standard.xy).all():
        sample.note(
            message(
                "macadam.extrapolated",
                "MacAdam steps are extrapolated: the standard lies outside the 25 colors that MacAdam measured.",
            ).shown_to(Audience.CUSTOMER)
        )
    return ellipses.steps(standard.xy, sample.xy)


def _dichromat_difference(kind: str, standard: Colors, sample: Colors) -> FloatArray:
    """Return the difference that a dichromat of this kind still sees. The standard is scaled to the sample's white."""
    return dichromats.remaining_difference(
        standard.xyz * (sample.white / standard.white), sample.xyz, sample.white, kind
    )


_DICHROMAT_LABELS = {
    "protan": message("metric.protan_difference", "ΔE for a protanope"),
    "deutan": message("metric.deutan_difference", "ΔE for a deuteranope"),
}

for _kind, _label in _DICHROMAT_LABELS.items():
    metric(
        f"{_kind}_difference",
        _label,
        decimals=1,
        valid=message(
            "metric.dichromat_valid", "ΔE*ab without the red-green axis. A screening aid, not a safety test."
        ),
    )(partial(_dichromat_difference, _kind))


@metric(
    "protan_steps",
    message("metric.protan_steps", "Steps for a protanope"),
    decimals=1,
    source="Judd and Yonemura 1970",
    valid=message("metric.protan_steps_valid", "Ignores lightness. 1 is just detectable in the laboratory."),
)
def _protan_steps(standard: Colors, sample: Colors) -> FloatArray:
    return dichromats.protan_steps(standard.xyz, sample.xyz)


@metric(
    "small_target",
    message("metric.small_target", "ΔE of a small target"),
    parameters=(
        choice("minutes", message("parameter.minutes", "Size in minutes of arc"), tuple(small_targets.WEIGHTS), "10"),
        flag("blur", message("parameter.blur", "Blur by the eye")),
    ),
    source="Judd and Eastman 1971, Illum. Eng. 66, 256",
    valid=message(
        "metric.small_target_valid",
        "The sample is the target, on the standard as its surround. Blur is for 10′ of arc on a light surround.",
    ),
)
def _small_target(standard: Colors, sample: Colors, *, minutes: str, blur: bool) -> Values:
    if blur:
        if minutes != "10":
            raise Unavailable(
                message("reason.blur_unknown", "the blur is known for a target of 10 minutes of arc only")
            )
        # At each wavelength, the eye sees the share of the target that is in focus, and the surround for the rest.
        in_focus = small_targets.in_focus(sample.batch.wavelengths)
        surround_spectrum = standard.factors_at(sample.batch.wavelengths)
        sample = sample.with_factors(in_focus * sample.factors + (1 - in_focus) * surround_spectrum)
    return uvw_difference(standard, sample, small_targets.WEIGHTS[minutes])
