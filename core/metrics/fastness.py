"""Grey-scale grades of color fastness. The standard is the material before the test."""

from huegate.core.arrays import FloatArray
from huegate.core.color import grey_scales
from huegate.core.color.conditions import C2, Conditions
from huegate.core.errors import Unavailable
from huegate.core.messages import Message, joined, message
from huegate.core.metrics.registry import Group, Needs
from huegate.core.readings.colors import Colors

metric = Group(message("metric_group.fastness", "Fastness"), needs=Needs.REFERENCE, match=5)
_STEPS = message("fastness.half_steps", 'Shown and limited in half steps from 1 to 5, as in min = "4-5".').on_page(
    message("fastness.half_steps_on_page", "Shown and limited in half steps from 1 to 5, such as 4-5.")
)


def _formula_of(standard: str) -> Message:
    return message("fastness.source", "The formula of {standard}", standard=standard)


@metric(
    "grey_scale_change",
    message("metric.grey_scale_change", "Grey scale for change"),
    illuminant="D65",
    observer=10,
    half_steps=grey_scales.CHANGE_STEPS,
    source=_formula_of("ISO 105-A05"),
    valid=_STEPS,
)
def _change(standard: Colors, sample: Colors) -> FloatArray:
    return grey_scales.change(standard.lab, sample.lab)


@metric(
    "grey_scale_staining",
    message("metric.grey_scale_staining", "Grey scale for staining"),
    half_steps=grey_scales.STAINING_STEPS,
    source=_formula_of("ISO 105-A04"),
    valid=joined([message("fastness.staining_conditions", "Under D65/10° or C/2°."), _STEPS]),
)
def _staining(standard: Colors, sample: Colors) -> FloatArray:
    if sample.conditions not in (Conditions("D65", 10), C2):
        raise Unavailable(
            message(
                "fastness.other_conditions",
                "it is defined under D65/10° and C/2° only, not {conditions}",
                conditions=sample.conditions.label,
            )
        )
    return grey_scales.staining(standard.lab, sample.lab)
