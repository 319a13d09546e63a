"""One reading that a file gives in two forms, such as at two steps, or as absorbance and as transmittance."""

from dataclasses import replace
from itertools import permutations

import numpy as np

from huegate.core.color.conditions import Conditions
from huegate.core.errors import Unavailable
from huegate.core.readings.batch import Batch, Kind
from huegate.core.readings.collection import Readings
from huegate.core.readings.colors import Colors

_SAME_COLOR, _SAME_LIGHT = 0.15, 0.002  # ΔE*ab, and distance in x, y.
_MOST_FORMS = 4


def _fullness(batch: Batch) -> tuple[int, bool, bool]:
    return len(batch.wavelengths), batch.kind.factor, batch.kind is Kind.LAB


def _repeats(poorer: Batch, fuller: Batch) -> bool:
    if _fullness(poorer) >= _fullness(fuller) or (poorer.setup, poorer.path_length) != (
        fuller.setup,
        fuller.path_length,
    ):
        return False
    if Kind.NONE in (poorer.kind, fuller.kind):
        return False
    if poorer.kind.spectral and not poorer.kind.comparable(fuller.kind):
        return False
    one, other = (Colors(batch, poorer.conditions or Conditions("D65", 10), {}) for batch in (poorer, fuller))
    try:
        if fuller.kind is Kind.EMISSION:
            return bool(np.linalg.norm(one.xy - other.xy) <= _SAME_LIGHT)
        return bool(np.linalg.norm(one.lab - other.lab) <= _SAME_COLOR)
    except Unavailable:
        return False


def without_second_forms(readings: Readings) -> Readings:
    """The poorer form is left out only where both have one name, or none, and their colors prove them the same."""
    if len({_fullness(batch) for _, batch in readings.batches}) < 2:
        return readings
    unnamed = len(readings) == 2 and any(label.guessed for label in readings.labels)
    groups: dict[object, list[tuple[int, Batch, int]]] = {}
    for position, (label, batch, row) in enumerate(readings.each()):
        key = (unnamed or label.name, label.lot, label.supplier, label.standard, label.is_standard, batch.setup)
        groups.setdefault(key, []).append((position, batch, row))
    again = {
        position
        for group in groups.values()
        if len(group) <= _MOST_FORMS
        for (position, poorer, row), (kept, fuller, other) in permutations(group, 2)
        if not readings.labels[position].claims
        and set(readings.labels[position].others) <= set(readings.labels[kept].others)
        and _repeats(poorer.row(row), fuller.row(other))
    }
    if not again:
        return readings
    lines = ", ".join(dict.fromkeys(str(readings.labels[position].line) for position in sorted(again)[:8]))
    note = f"Left out: {len(again)} that give another reading's color again in another form (line {lines})."
    if unnamed:  # The first has the file's name.
        readings = replace(
            readings,
            labels=[
                label._replace(name=readings.labels[0].name) if label.guessed else label for label in readings.labels
            ],
        )
    return readings.only([position for position in range(len(readings)) if position not in again], note)
