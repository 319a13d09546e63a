"""Hunter's substitution: correcting A, G, B readings by a working standard that was read with them."""

from dataclasses import replace

import numpy as np

from huegate.core.errors import InputError, at_place, unknown
from huegate.core.formats.interpret.repeats import averaged
from huegate.core.messages import Audience, Message, message
from huegate.core.readings.batch import Kind
from huegate.core.readings.collection import Placed, Readings

Assigned = tuple[str, tuple[float, ...]]  # A working standard's name, and the A, G, B that are assigned to it.
_LARGEST_FACTOR = 1.5


def _refusal(readings: Readings, cause: Message) -> InputError:
    return InputError(at_place(readings.source, cause))


def _assigned_values(readings: Readings, given: Assigned | None) -> Assigned:
    """Return the working standard that the user gave, or that the file marks. There must be only one."""
    candidates = [(label.name, tuple(batch.values[row])) for label, batch, row in readings.each() if label.assigned]
    if given:
        candidates.append(given)
    if len(candidates) > 1:
        cause = message("working_standard.several", "give the assigned values of one working standard, once.")
        raise _refusal(readings, cause)
    return candidates[0]


def _measured_means(readings: Readings, name: str) -> Readings:
    """Return the mean of each sample's repeats, and of the working standard's, without the assigned values."""
    if len(readings.batches) > 1 or readings.batches[0].batch.kind is not Kind.AGB:
        cause = message("working_standard.not_agb", "a working standard corrects A, G, B readings from one setup.")
        raise _refusal(readings, cause)
    measured = [row for row, label in enumerate(readings.labels) if not label.assigned]
    names = [readings.labels[row].name for row in measured]
    if name not in names:
        reason = unknown(message("working_standard.name", "name"), name, names[:1000]).message
        cause = message("working_standard.not_read", "no reading of the working standard: {reason}", reason=reason)
        raise _refusal(readings, cause)
    return averaged(readings.only(measured))


def corrected_by_working_standard(readings: Readings, given: Assigned | None) -> Readings:
    """Return the mean of each sample's repeats, times assigned ÷ read for the working standard."""
    name, assigned = _assigned_values(readings, given)
    means = _measured_means(readings, name)
    samples = [row for row, label in enumerate(means.labels) if label.name != name]
    if len(samples) != len(means) - 1:
        cause = message(
            "working_standard.labels_differ", 'the readings of "{name}" differ in their lot or standard.', name=name
        )
        raise _refusal(readings, cause)
    with np.errstate(all="ignore"):
        factors = assigned / means.pick(name).values[0]
    is_close = ((factors > 1 / _LARGEST_FACTOR) & (factors < _LARGEST_FACTOR)).all()
    if not samples or not is_close:
        cause = message(
            "working_standard.too_far",
            '"{name}" must read close to its assigned values on 0–1, beside at least one sample.',
            name=name,
        )
        raise _refusal(readings, cause)
    amber, green, blue = factors.tolist()
    note = message(
        "working_standard.corrected",
        'Corrected by the working standard "{name}": A, G, B times {amber:.4f}, {green:.4f}, {blue:.4f}.',
        name=name,
        amber=amber,
        green=green,
        blue=blue,
    )
    corrected = [Placed(rows, replace(batch, correction=factors)) for rows, batch in means.batches]
    return replace(means, batches=corrected).only(samples, note.shown_to(Audience.CUSTOMER))
