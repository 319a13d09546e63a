"""The last steps of reading a file: combining the readings that belong together, and the corrections asked for."""

from dataclasses import replace
from operator import attrgetter

from huegate.core.color.weights import even_step
from huegate.core.errors import InputError
from huegate.core.formats.interpret.other_results import with_others
from huegate.core.formats.interpret.repeats import averaged, with_backings_paired
from huegate.core.formats.interpret.two_forms import without_second_forms
from huegate.core.formats.interpret.working_standard import corrected_by_working_standard
from huegate.core.formats.options import ReadOptions
from huegate.core.messages import Audience, message
from huegate.core.messages.controls import flag
from huegate.core.readings.collection import Placed, Readings


def _with_bandpass_corrected(readings: Readings) -> Readings:
    if not all(batch.kind.factor and even_step(batch.wavelengths) for _, batch in readings.batches):
        raise InputError(
            message(
                "bandpass.not_possible",
                "{file}: {flag} corrects reflectance or transmittance at even steps only.",
                file=readings.source,
                flag=flag("bandpass"),
            )
        )
    batches = [Placed(rows, replace(batch, bandpass=True)) for rows, batch in readings.batches]
    note = message("bandpass.corrected", "The bandpass was corrected (Stearns and Stearns), as asked.")
    return replace(readings, batches=batches, notes=(*readings.notes, note.shown_to(Audience.CUSTOMER)))


def combine(readings: Readings, options: ReadOptions) -> Readings:
    readings = without_second_forms(readings)
    if options.working_standard or any(map(attrgetter("assigned"), readings.labels)):
        readings = corrected_by_working_standard(readings, options.working_standard)
    elif options.average:
        readings = averaged(readings)
    readings = with_others(with_backings_paired(readings))
    return _with_bandpass_corrected(readings) if options.bandpass else readings
