"""One reading written as a table, as in the `[reference]` of a specification."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from huegate.core.arrays import FloatArray, IntArray
from huegate.core.color.conditions import C2, Conditions, parse_illuminant, parse_observer
from huegate.core.color.weights import coverage_problem, even_step
from huegate.core.errors import InputError
from huegate.core.fields import Document, Fields, as_choice, as_number, as_numbers
from huegate.core.readings.batch import COLUMNS, QUANTITIES, Batch, Kind, from_percent
from huegate.core.readings.setup import parse_length

FORMS = (*COLUMNS, "spectrum")
KEYS = (*FORMS, "illuminant", "observer", "path_length")


@lru_cache(maxsize=16)
def _grid(given: tuple[float, ...]) -> tuple[FloatArray, IntArray]:
    """The wavelengths in order, and where each stood. Readings mostly share them."""
    wavelengths, order = np.unique(given, return_index=True)
    if len(order) < len(given):
        raise InputError("a wavelength is given twice.")
    if problem := coverage_problem(wavelengths):
        raise InputError(f"{problem}.")
    wavelengths.flags.writeable = False
    return wavelengths, order


def _spectrum(table: object) -> Batch:
    fields = Fields(table, ["start", "step", "wavelengths", "quantity", "percent", "fraction", "values"])
    kind = Kind(as_choice(fields["quantity"], "quantity", QUANTITIES))
    key = fields.one_of(["percent", "fraction", "values"])
    if kind.factor == (key == "values"):
        raise InputError(f"write {kind} under {'percent or fraction' if kind.factor else 'values'}, not {key}.")
    numbers = np.array([as_numbers(fields[key], key)])
    if fields.one_of(["start", "wavelengths"]) == "start":
        step, start = as_number(fields["step"], "step"), as_number(fields["start"], "start")
        wavelengths, order = _grid(tuple(start + step * place for place in range(numbers.size)))
    else:
        wavelengths, order = _grid(as_numbers(fields["wavelengths"], "wavelengths", numbers.size))
    return Batch(kind, (from_percent(numbers) if key == "percent" else numbers)[:, order], wavelengths)


def parse_reading(fields: Fields, conditions: Conditions) -> Batch:
    """A batch of one. Tristimulus values are under `conditions` unless the table has its own."""
    form = fields.one_of(FORMS)
    if form == "spectrum":
        if "illuminant" in fields or "observer" in fields:
            raise InputError("a spectrum has no illuminant or observer of its own.")
        batch = _spectrum(fields[form])
    else:
        if "illuminant" in fields and fields.text("illuminant") != conditions.illuminant:
            conditions = Conditions(parse_illuminant(fields.text("illuminant")), conditions.observer)
        if "observer" in fields:
            conditions = replace(conditions, observer=parse_observer(fields["observer"]))
        numbers = np.array([as_numbers(fields[form], form, 3)])
        batch = Batch(Kind(form), numbers, conditions=C2 if form == Kind.AGB else conditions)
    if wrong := batch.first_impossible():
        value, column = batch.values[wrong], batch.column_name(wrong[1])
        raise InputError(f"{value:g} at {column} is not a possible value of {batch.kind.label}.")
    return replace(batch, path_length=parse_length(fields["path_length"]) if "path_length" in fields else None)


def reading_document(reading: Batch, conditions: Conditions | None = None) -> Document:
    """The table of a batch of one. Its conditions are left out where they are `conditions`."""
    kind, numbers = reading.kind, reading.corrected[0]
    document: Document = {}
    if kind is Kind.NONE:
        return document
    if kind.spectral:
        grid, step = reading.wavelengths, even_step(reading.wavelengths)
        exact = step is not None and np.array_equal(grid, grid[0] + step * np.arange(len(grid)))
        document["spectrum"] = {
            "quantity": kind.value,
            **({"start": float(grid[0]), "step": step} if exact else {"wavelengths": grid.tolist()}),
            **({"percent": np.round(numbers * 100, 10).tolist()} if kind.factor else {"values": numbers.tolist()}),
        }
    else:
        document[kind.value] = numbers.tolist()
        if reading.conditions and reading.conditions != conditions and kind is not Kind.AGB:
            document |= {"illuminant": reading.conditions.illuminant, "observer": reading.conditions.observer}
    return document | ({"path_length": reading.path_length} if reading.path_length else {})
