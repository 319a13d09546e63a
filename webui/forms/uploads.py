"""Readings in a form: files, pasted text or typed values, and the choices for reading them."""

from collections.abc import Callable

from flask import request

from huegate.core.errors import InputError
from huegate.core.fields import as_choice, as_numbers, checked_name
from huegate.core.formats.options import Expectation, ReadOptions, Scale
from huegate.core.readings.batch import QUANTITIES, Kind
from huegate.core.readings.setup import parse_length
from huegate.specs.lots.intake.preview import layout_of
from huegate.specs.lots.intake.routing import Upload
from huegate.webui.context import db
from huegate.webui.forms.grid import Grid, grid_answers, grid_of
from huegate.webui.forms.typed import typed_upload


def uploaded(field: str = "file") -> list[Upload]:
    files = [file for file in request.files.getlist(field) if file.filename]
    for file in files:
        file.seek(0)  # A preview reads them twice.
    return [Upload(file.filename or "", file.read()) for file in files]


def readings_given() -> list[Upload]:
    source = request.form.get("source", "file")
    if source == "typed":
        return [typed_upload(db(), request.form)]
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
