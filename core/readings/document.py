"""One reading written as a table, as in the `[reference]` of a specification."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from huegate.core.arrays import FloatArray, IntArray
from huegate.core.color.conditions import C2, Conditions, parse_illuminant, parse_observer
from huegate.core.color.weights import check_coverage, even_step
from huegate.core.errors import InputError
from huegate.core.fields import Document, Fields, as_choice, as_number, as_numbers, every_entry
from huegate.core.messages import Message, joined, message
from huegate.core.readings.batch import COLUMNS, QUANTITIES, Batch, Kind, from_percent
from huegate.core.readings.path_lengths import parse_length
from huegate.core.readings.possible import impossible_value

FORMS = (*COLUMNS, "spectrum")
KEYS = (*FORMS, "illuminant", "observer", "path_length")
# How an error names the numbers of each form. A page has three fields for them, and no key.
_ENTRIES: dict[str, Message] = {
    form: every_entry(form.value).on_page(message("reading.three_values", "each of the three values"))
    for form in COLUMNS
}


@lru_cache(maxsize=16)
def _grid(given: tuple[float, ...]) -> tuple[FloatArray, IntArray]:
    """Return the wavelengths in order, and where each stood. It is cached, since readings mostly share a grid."""
    wavelengths, order = np.unique(given, return_index=True)
    if len(order) < len(given):
        raise InputError(message("reading.wavelength_twice", "a wavelength is given twice."))
    check_coverage(wavelengths)
    wavelengths.flags.writeable = False
    return wavelengths, order


def _spectrum(table: object) -> Batch:
    fields = Fields(table, ["start", "step", "wavelengths", "quantity", "percent", "fraction", "values"])
    kind = Kind(as_choice(fields["quantity"], "quantity", QUANTITIES))
    key = fields.one_of(["percent", "fraction", "values"])
    if kind.factor and key == "values":
        raise InputError(
            message(
                "reading.factor_needs_scale",
                "write {quantity} under percent or fraction, not values.",
                quantity=kind.label,
            )
        )
    if not kind.factor and key != "values":
        raise InputError(
            message("reading.has_no_scale", "write {quantity} under values, not {key}.", quantity=kind.label, key=key)
        )
    numbers = np.array([as_numbers(fields[key], key)])
    if fields.one_of(["start", "wavelengths"]) == "start":
        step, start = as_number(fields["step"], "step"), as_number(fields["start"], "start")
        wavelengths, order = _grid(tuple(start + step * place for place in range(numbers.size)))
    else:
        wavelengths, order = _grid(as_numbers(fields["wavelengths"], "wavelengths", numbers.size))
    if key == "percent":
        numbers = from_percent(numbers)
    return Batch(kind, numbers[:, order], wavelengths)


def _coordinates(fields: Fields, form: str, conditions: Conditions) -> Batch:
    if "illuminant" in fields and fields.text("illuminant") != conditions.illuminant:
        conditions = Conditions(parse_illuminant(fields.text("illuminant")), conditions.observer)
    if "observer" in fields:
        conditions = replace(conditions, observer=parse_observer(fields["observer"]))
    numbers = np.array([as_numbers(fields[form], form, 3, entries=_ENTRIES[form])])
    return Batch(Kind(form), numbers, conditions=C2 if form == Kind.AGB else conditions)


def parse_reading(fields: Fields, conditions: Conditions) -> Batch:
    """Return a batch of one reading. Tristimulus values are under `conditions` unless the table has its own.

    The table may be a stored one, and does not say how it was measured, so only the widest limits are applied.
    For a new reading, also call `possible.first_objection`.
    """
    form = fields.one_of(FORMS)
    if form != "spectrum":
        batch = _coordinates(fields, form, conditions)
    elif "illuminant" in fields or "observer" in fields:
        raise InputError(
            message("reading.spectrum_with_conditions", "a spectrum has no illuminant or observer of its own.")
        )
    else:
        batch = _spectrum(fields[form])
    if place := batch.first_impossible(bright=True):
        raise InputError(joined([impossible_value(batch, *place), "."], ""))
    return replace(batch, path_length=parse_length(fields["path_length"]) if "path_length" in fields else None)


def _spectrum_document(reading: Batch) -> Document:
    grid, numbers = reading.wavelengths, reading.corrected[0]
    document: Document = {"quantity": reading.kind.value}
    step = even_step(grid)
    if step is not None and np.array_equal(grid, grid[0] + step * np.arange(len(grid))):
        document |= {"start": float(grid[0]), "step": step}
    else:
        document["wavelengths"] = grid.tolist()
    if reading.kind.factor:
        document["percent"] = np.round(numbers * 100, 10).tolist()
    else:
        document["values"] = numbers.tolist()
    return document


def reading_document(reading: Batch, conditions: Conditions | None = None) -> Document:
    """Return the table of a batch of one reading. Its conditions are left out where they are `conditions`."""
    kind = reading.kind
    document: Document = {}
    if kind is Kind.NONE:
        return document
    if kind.spectral:
        document["spectrum"] = _spectrum_document(reading)
    else:
        document[kind.value] = reading.corrected[0].tolist()
        if reading.conditions and reading.conditions != conditions and kind is not Kind.AGB:
            document |= {"illuminant": reading.conditions.illuminant, "observer": reading.conditions.observer}
    if reading.path_length:
        document["path_length"] = reading.path_length
    return document
