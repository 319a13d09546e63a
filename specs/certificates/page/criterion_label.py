"""A criterion's name in a table or a line."""

from huegate.core.color.conditions import illuminant_label
from huegate.core.messages import message
from huegate.core.tolerance.criterion import Criterion
from huegate.core.tolerance.specification import Specification


def with_own_light(label: str, spec: Specification, criterion: Criterion) -> str:
    """Return a label for the criterion, with its illuminant if that is not the standard's."""
    if spec.label(criterion) == criterion.measure.label:
        return label
    light = illuminant_label(criterion.measure.conditions.illuminant)
    return message("certificate.under_light", "{label} under {light}", label=label, light=light)
