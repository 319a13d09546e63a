"""CSV and xlsx: one row a reading."""

import csv
import io
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.errors import InputError
from huegate.core.export.shapes import Item, as_lab, on_even_grid
from huegate.core.formats.parsing.spreadsheet_text import guarded, kept_whole
from huegate.core.messages import message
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
_XLSX_ROWS, _XLSX_COLUMNS, _XLSX_TEXT = 1_048_576, 16_384, 32_767


def described(item: Item) -> dict[str, Cell]:
    """Return everything about a reading but its numbers, under the headings that the table reader knows."""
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
    """Return a reading's further columns. "file's" is put before a heading that this table uses for its own."""
    cells: dict[str, Cell] = {}
    for heading, text in others:
        name = f"file's {heading}" if heading in _OWN else title(heading)
        cells[name] = f"{cells[name]}; {text}" if name in cells else text
    return cells


def _alike(readings: list[Batch], notes: Notes) -> list[Batch]:
    """Return the readings on a grid and in a kind that let them share columns."""
    if len({reading.wavelengths.tobytes() for reading in readings if reading.kind.spectral}) > 1:
        readings = [on_even_grid(reading, notes) if reading.kind.spectral else reading for reading in readings]
    if len({reading.kind for reading in readings} - {Kind.NONE}) > 1:
        readings = [as_lab(reading) if reading.kind in COLUMNS else reading for reading in readings]
    return readings


def _text_cells(label: Label, reading: Batch, extra: Mapping[str, Cell]) -> dict[str, Cell]:
    cells = described((label, reading))
    if reading.kind.spectral:
        cells["quantity"] = _UNITS[reading.kind]
    return cells | _others(reading.others_of()) | dict(extra)


def _number_cells(reading: Batch, axes: Sequence[str], grid: FloatArray) -> list[Cell]:
    """Return a cell for each of the `axes` and then each wavelength of the `grid`. Factors are in percent."""
    numbers = np.round(reading.values[0] * 100, 10) if reading.kind.factor else reading.values[0]
    cells = np.full(len(axes) + len(grid), None)
    if reading.kind.spectral:
        cells[len(axes) + np.searchsorted(grid, reading.wavelengths)] = numbers
    else:
        cells[: len(numbers)] = numbers
    return list(cells.tolist())


def _rows(items: Sequence[Item], extras: Extras, notes: Notes) -> Iterator[Sequence[Cell]]:
    """Yield the headings, and then a row for each reading."""
    labels = [label for label, _ in items]
    readings = _alike([reading for _, reading in items], notes)
    extras = extras or [{} for _ in items]
    texts = [_text_cells(*row) for row in zip(labels, readings, extras, strict=True)]
    headings = list(dict.fromkeys(key for row in texts for key in row))
    axes = next((COLUMNS[reading.kind] for reading in readings if reading.kind in COLUMNS), ())
    grids = {reading.wavelengths.tobytes(): reading.wavelengths for reading in readings}
    grid = np.unique(np.concatenate(list(grids.values())))
    yield [*headings, *axes, *(f"{nm:.10g}" for nm in grid)]
    for row, reading in zip(texts, readings, strict=True):
        yield [*(row.get(heading) for heading in headings), *_number_cells(reading, axes, grid)]


def csv_bytes(rows: Iterator[Sequence[Cell]]) -> bytes:
    """Return CSV with a byte-order mark, without which Excel misreads UTF-8."""
    text = io.StringIO()
    csv.writer(text).writerows([guarded(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def xlsx_bytes(sheets: Mapping[str, Iterator[Sequence[Cell]]]) -> bytes:
    """Return a workbook. The first row of each sheet holds its headings. Text is always written as text."""
    from xlsxwriter import Workbook

    file = io.BytesIO()
    with Workbook(file, {"constant_memory": True}) as book:
        bold = book.add_format({"bold": True})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 1)
            sheet.set_column(0, 5, 20)
            for number, row in enumerate(rows):
                if number >= _XLSX_ROWS or len(row) > _XLSX_COLUMNS:
                    raise InputError(message("export.sheet_too_large", "that is more than a sheet can hold. Use CSV."))
                style = bold if number == 0 else None
                for column, cell in enumerate(row):
                    if isinstance(cell, str):
                        sheet.write_string(number, column, kept_whole(cell)[:_XLSX_TEXT], style)
                    elif cell is not None:
                        sheet.write_number(number, column, cell)
    return file.getvalue()


def write_csv(items: Sequence[Item], extras: Extras, notes: Notes) -> bytes:
    return csv_bytes(_rows(items, extras, notes))


def write_xlsx(items: Sequence[Item], extras: Extras, notes: Notes) -> bytes:
    return xlsx_bytes({"Readings": _rows(items, extras, notes)})
