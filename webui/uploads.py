"""Readings in a form: files, pasted text or typed values, and the choices for reading them."""

import csv
import io
from collections.abc import Callable

from flask import request

from huegate.core.errors import InputError, located
from huegate.core.fields import as_choice, as_number, as_numbers, checked_name
from huegate.core.formats.options import Expectation, ReadOptions, Scale
from huegate.core.readings.batch import COLUMNS, QUANTITIES, Kind
from huegate.core.readings.setup import parse_length
from huegate.specs.lots.preview import layout_of
from huegate.specs.lots.routing import Upload
from huegate.webui.context import db
from huegate.webui.grid import Grid, grid_answers, grid_of


def uploaded(field: str = "file") -> list[Upload]:
    files = [file for file in request.files.getlist(field) if file.filename]
    for file in files:
        file.seek(0)  # A preview reads them twice.
    return [Upload(file.filename or "", file.read()) for file in files]


def _typed() -> Upload:
    """Typed rows become a small table, which is kept as the submission's original file."""
    kind = Kind(as_choice(request.form.get("typed_kind", Kind.LAB), "the kind of values", list(COLUMNS)))
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["name", *COLUMNS[kind]])
    columns = (request.form.getlist(f"typed_{part}") for part in ("name", "1", "2", "3"))
    rows = [(number, row) for number, row in enumerate(zip(*columns, strict=False), 1) if "".join(row).strip()]
    for number, (name, *cells) in rows:
        with located(f"row {number}"):
            writer.writerow([name, *(as_number(cell, axis) for cell, axis in zip(cells, COLUMNS[kind], strict=True))])
    if not rows:
        raise InputError("type the values of at least one sample.")
    return Upload("typed values.csv", text.getvalue().encode())


def readings_given() -> list[Upload]:
    source = request.form.get("source", "file")
    if source == "typed":
        return [_typed()]
    if source == "paste":
        if not request.form.get("pasted", "").strip():
            raise InputError("paste the cells, with their row of headings.")
        return [Upload("pasted text.txt", request.form["pasted"].encode(errors="replace"))]
    if not (files := uploaded()):
        raise InputError("choose the file that the instrument exported.")
    return files


def read_options() -> ReadOptions:
    given = {key: text.strip() for key, text in request.form.items() if key != "pasted" and text.strip()}
    working = None
    if "working_name" in given or "working_assigned" in given:
        name = checked_name(given.get("working_name", ""), "the working standard's name")
        working = name, as_numbers(given.get("working_assigned", ""), "the assigned A, G, B", 3)
    return ReadOptions(
        average="average" in given,
        sheet=given.get("sheet"),
        bandpass="bandpass" in given,
        working_standard=working,
        quantity=Kind(as_choice(given["quantity"], "quantity", QUANTITIES)) if "quantity" in given else None,
        scale=Scale(as_choice(given["scale"], "scale", list(Scale))) if "scale" in given else None,
        path_length=parse_length(given["path_length"]) if "path_length" in given else None,
        skip_bad_rows="skip_bad_rows" in given,
        encoding=given.get("encoding") if given.get("source", "file") == "file" else None,
        date_order=as_choice(given["date_order"], "date order", ("dmy", "mdy")) if "date_order" in given else None,
        ignore=tuple(request.form.getlist("ignore")),
        layout=grid_answers() or given.get("layout"),
        saved=() if given.get("source") == "typed" else None,
        columns={key.removeprefix("column_"): text for key, text in given.items() if key.startswith("column_")},
    )


def file_grid(refusal: InputError | None, expectation: Callable[[], Expectation]) -> Grid | None:
    """The form's file as a grid: the first that is in trouble, or else the first. Typed values have none."""
    try:
        uploads = [] if request.form.get("source") == "typed" else readings_given()
        found = layout_of(db(), uploads, read_options(), expectation())
    except InputError:
        return None
    return found and grid_of(*found, refusal)
