"""From Lovibond numbers back to a color."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from huegate.core.color.conditions import C2
from huegate.core.errors import InputError
from huegate.core.messages import Message, message
from huegate.core.metrics.parameters import Lookup, Scope, own_definition
from huegate.core.readings.batch import Batch, Kind
from huegate.core.readings.colors import Colors
from huegate.core.scales.glasses import GRID, LARGEST, built_in


class Stack(NamedTuple):
    """A stack's internal transmittance, and its color under C/2°."""

    reading: Batch
    values: dict[str, float]
    glasses: Message
    estimate: bool


def stack_color(numbers: Sequence[float], glasses: str | None, find: Lookup | None) -> Stack:
    """Return the color of a stack. `numbers` are red, yellow, blue and neutral; `glasses` names a lab's own set."""
    if not all(0 <= number <= LARGEST for number in numbers):
        raise InputError(message("stack.out_of_range", "glass numbers run from 0 to {largest:g}.", largest=LARGEST))
    if glasses:
        own = own_definition(glasses, "glasses", Scope(C2, find=find))
        glass_set, label, estimate = own.glasses, own.label, bool(own.estimated)
    else:
        glass_set, label, estimate = built_in(), message("stack.built_in", "the built-in set"), True
    reading = Batch(Kind.TRANSMITTANCE, glass_set.transmittance(np.array([numbers], dtype=float)), GRID)
    colors = Colors(reading, C2, {})
    lightness, a, b = colors.lab[0].tolist()
    x, y = colors.xy[0].tolist()
    values = {"L": lightness, "a": a, "b": b, "x": x, "y": y, "Y": float(colors.xyz[0, 1])}
    return Stack(reading, values, label, estimate)
