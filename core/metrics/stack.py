"""From Lovibond numbers back to a color."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from huegate.core.color.conditions import C2
from huegate.core.errors import InputError
from huegate.core.metrics.parameters import Lookup, Scope, definition
from huegate.core.readings.batch import Batch, Kind
from huegate.core.readings.colors import Colors
from huegate.core.scales.glasses import GRID, LARGEST, built_in


class Stack(NamedTuple):
    """A stack's internal transmittance, and its color under C/2°."""

    reading: Batch
    values: dict[str, float]
    glasses: str
    estimate: bool


def stack_color(numbers: Sequence[float], glasses: str | None, find: Lookup | None) -> Stack:
    """`numbers` are red, yellow, blue and neutral; `glasses` names a lab's own set."""
    if not all(0 <= number <= LARGEST for number in numbers):
        raise InputError(f"glass numbers run from 0 to {LARGEST:g}.")
    own = definition("glasses", "glasses").parse(glasses, Scope(C2, find=find)) if glasses else None
    chosen = getattr(own, "glasses", None) or built_in()
    reading = Batch(Kind.TRANSMITTANCE, chosen.transmittance(np.array([numbers], dtype=float)), GRID)
    colors = Colors(reading, C2, {})
    values = dict(
        zip("LabxyY", [*colors.lab[0].tolist(), *colors.xy[0].tolist(), float(colors.xyz[0, 1])], strict=True)
    )
    return Stack(reading, values, str(own or "the built-in set"), own is None or bool(getattr(own, "estimated", ())))
