"""CSV and xlsx: one row a reading."""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from huegate.core.errors import InputError
from huegate.core.export.shapes import Item, as_lab, on_even_grid
from huegate.core.formats.parsing.spreadsheet_text import guarded, kept_whole
from huegate.core.readings.batch import COLUMNS, Batch, Kind
from huegate.core.readings.collection import Label
from huegate.core.readings.colors import Notes
from huegate.core.readings.grades import title
from huegate.core.readings.others import Others
from huegate.core.readings.setup import Setup

Cell = str | float | None
Extras = Sequence[Mapping[str, Cell]]  # More columns for each reading, such as its results.
_UNITS = {Kind.REFLECTANCE: "%R", Kind.TRANSMITTANCE: "%T", Kind.ABSORBANCE: "absorbance", Kind.EMISSION: "emission"}
_OWN = {*Label._fields, *Setup._fields, "type", "illuminant", "observer", "path_length", "quantity"}
_XLSX_ROWS, _XLSX_TEXT = 1_048_576, 32_767


def described(item: Item) -> dict[str, Cell]:
    """Everything about a reading but its numbers, under the headings that the table reader knows."""
    label, reading = item
    cells: dict[str, Cell] = {
        "name": label.name,
        "type": "standard" if label.is_standard else None,
        "standard": label.standard,
        "lot": label.lot,
        "measured_at": label.measured_at,
        "illuminant": reading.conditions.illuminant if reading.conditions else None,
        "observer": reading.conditions.observer if reading.conditions else None,
        "path_length": reading.path_length,
        **reading.setup.stated(),
        "tolerance": label.tolerance,
    }
    return {key: value for key, value in cells.items() if value is not None}


def _others(others: Others) -> dict[str, Cell]:
    """A heading that this table has for something else is marked."""
    found: dict[str, Cell] = {}
    for heading, text in others:
        name = f"file's {heading}" if heading in _OWN else title(heading)
        found[name] = f"{found[name]}; {text}" if name in found else text
    return found


def _alike(readings: list[Batch], notes: Notes) -> list[Batch]:
    """Readings that can share columns."""
    if len({reading.wavelengths.tobytes() for reading in readings if reading.kind.spectral}) > 1:
        readings = [on_even_grid(reading, notes) if reading.kind.spectral else reading for reading in readings]
    if len({reading.kind for reading in readings} - {Kind.NONE}) > 1:
        readings = [as_lab(reading) if reading.kind in COLUMNS else reading for reading in readings]
    return readings


def _rows(items: Sequence[Item], extras: Extras, notes: Notes) -> Iterator[Sequence[Cell]]:
    readings = _alike([reading for _, reading in items], notes)
    texts = [
        described((label, reading))
        | ({"quantity": _UNITS[reading.kind]} if reading.kind.spectral else {})
        | _others(reading.others_of())
        | dict(extra)
        for (label, _), reading, extra in zip(items, readings, extras or [{}] * len(items), strict=True)
    ]
    headings = list(dict.fromkeys(key for row in texts for key in row))
    axes = next((COLUMNS[reading.kind] for reading in readings if reading.kind in COLUMNS), ())
    grid = np.unique(
        np.concatenate([np.frombuffer(g) for g in {reading.wavelengths.tobytes() for reading in readings}])
    )
    yield [*headings, *axes, *(f"{nm:.10g}" for nm in grid)]
    for row, reading in zip(texts, readings, strict=True):
        numbers = np.full(len(axes) + len(grid), None)
        places = (
            len(axes) + np.searchsorted(grid, reading.wavelengths)
            if reading.kind.spectral
            else slice(reading.values.size)
        )
        numbers[places] = np.round(reading.values[0] * 100, 10) if reading.kind.factor else reading.values[0]
        yield [*(row.get(heading) for heading in headings), *numbers.tolist()]


def csv_bytes(rows: Iterator[Sequence[Cell]]) -> bytes:
    """With a byte-order mark, without which Excel misreads UTF-8."""
    text = io.StringIO()
    csv.writer(text).writerows([guarded(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def xlsx_bytes(sheets: Mapping[str, Iterator[Sequence[Cell]]]) -> bytes:
    """The first row of each sheet holds its headings. Text is always written as text."""
    from xlsxwriter import Workbook

    file = io.BytesIO()
    with Workbook(file, {"constant_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 1)
            sheet.set_column(0, 5, 20)
            for number, row in enumerate(rows):
                if number >= _XLSX_ROWS or len(row) > 16_384:
                    raise InputError("that is more than a sheet can hold. Use CSV.")
                for column, cell in enumerate(row):
                    if isinstance(cell, str):
                        sheet.write_string(number, column, kept_whole(cell)[:_XLSX_TEXT], None if number else bold)
                    elif cell is not None:
                        sheet.write_number(number, column, cell)
    return file.getvalue()


def write_csv(items: Sequence[Item], extras: Extras, notes: Notes) -> bytes:
    return csv_bytes(_rows(items, extras, notes))


def write_xlsx(items: Sequence[Item], extras: Extras, notes: Notes) -> bytes:
    return xlsx_bytes({"Readings": _rows(items, extras, notes)})
