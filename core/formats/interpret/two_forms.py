"""One reading that a file gives in two forms, such as at two steps, or as absorbance and as transmittance."""

from dataclasses import replace
from itertools import permutations
from typing import NamedTuple

import numpy as np

from huegate.core.color.conditions import Conditions
from huegate.core.errors import Unavailable
from huegate.core.messages import Audience, Message, counted
from huegate.core.readings.batch import Batch, Kind
from huegate.core.readings.collection import Label, Readings
from huegate.core.readings.colors import Colors

_SAME_COLOR = 0.15  # ΔE*ab
_SAME_LIGHT = 0.002  # Distance in x, y.
_MOST_FORMS = 4
_MOST_LINES_NAMED = 8


class _Form(NamedTuple):
    """A reading: its position in the file, its label, and its row in a batch."""

    position: int
    label: Label
    batch: Batch
    row: int


def _fullness(batch: Batch) -> tuple[int, bool, bool]:
    """Return a key by which the fuller of two forms sorts last."""
    return len(batch.wavelengths), batch.kind.factor, batch.kind is Kind.LAB


def _may_be_poorer_form(poorer: Batch, fuller: Batch) -> bool:
    if _fullness(poorer) >= _fullness(fuller) or Kind.NONE in (poorer.kind, fuller.kind):
        return False
    if poorer.setup != fuller.setup or poorer.path_length != fuller.path_length:
        return False
    if (poorer.kind, fuller.kind) == (Kind.ABSORBANCE, Kind.REFLECTANCE):  # Some programs add log(1/R).
        return True
    return not poorer.kind.spectral or poorer.kind.comparable(fuller.kind)


def _have_same_color(poorer: Batch, fuller: Batch) -> bool:
    conditions = poorer.conditions or Conditions("D65", 10)
    of_poorer, of_fuller = Colors(poorer, conditions, {}), Colors(fuller, conditions, {})
    try:
        if fuller.kind is Kind.EMISSION:
            return bool(np.linalg.norm(of_poorer.xy - of_fuller.xy) <= _SAME_LIGHT)
        return bool(np.linalg.norm(of_poorer.lab - of_fuller.lab) <= _SAME_COLOR)
    except Unavailable:
        return False


def _adds_nothing(poorer: _Form, fuller: _Form) -> bool:
    if poorer.label.claims or not set(poorer.label.others) <= set(fuller.label.others):
        return False
    if not _may_be_poorer_form(poorer.batch, fuller.batch):
        return False
    return _have_same_color(poorer.batch.row(poorer.row), fuller.batch.row(fuller.row))


def _second_forms(readings: Readings, ignoring_names: bool) -> set[int]:
    """Return the positions of the readings that only repeat a fuller reading of the same sample."""
    samples: dict[object, list[_Form]] = {}
    for position, (label, batch, row) in enumerate(readings.each()):
        name = None if ignoring_names else label.name
        key = (name, label.lot, label.supplier, label.standard, label.is_standard, batch.setup)
        samples.setdefault(key, []).append(_Form(position, label, batch, row))
    positions = set()
    for forms in samples.values():
        if 1 < len(forms) <= _MOST_FORMS:
            positions |= {poorer.position for poorer, fuller in permutations(forms, 2) if _adds_nothing(poorer, fuller)}
    return positions


def _note(readings: Readings, left_out: set[int]) -> Message:
    lines = [str(readings.labels[position].line) for position in sorted(left_out)[:_MOST_LINES_NAMED]]
    note = counted(
        "reading.second_forms_left_out",
        "Left out: {count} reading that repeats another reading's color in another form (line {lines}).",
        "Left out: {count} readings that repeat other readings' colors in another form (line {lines}).",
        len(left_out),
        lines=", ".join(dict.fromkeys(lines)),
    )
    return note.shown_to(Audience.CUSTOMER)


def without_second_forms(readings: Readings) -> Readings:
    """Leave out the poorer of two forms, if both have one name, or none, and their colors prove them the same."""
    if len({_fullness(batch) for _, batch in readings.batches}) < 2:
        return readings
    is_unnamed_pair = len(readings) == 2 and any(label.guessed for label in readings.labels)
    left_out = _second_forms(readings, ignoring_names=is_unnamed_pair)
    if not left_out:
        return readings
    if is_unnamed_pair:  # The first has the file's name.
        name = readings.labels[0].name
        labels = [label._replace(name=name) if label.guessed else label for label in readings.labels]
        readings = replace(readings, labels=labels)
    kept = [position for position in range(len(readings)) if position not in left_out]
    return readings.only(kept, _note(readings, left_out))
