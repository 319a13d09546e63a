"""Readings in a form: files, pasted text or typed values, and the choices for reading them."""

from collections.abc import Callable, Mapping, Sequence

from flask import request

from huegate.core.errors import InputError
from huegate.core.fields import as_choice, as_numbers, checked_name
from huegate.core.formats.options import Expectation, ReadOptions, Scale
from huegate.core.messages import message
from huegate.core.messages.controls import FIELD_OF_FLAG
from huegate.core.readings.batch import QUANTITIES, Kind
from huegate.core.readings.path_lengths import parse_length
from huegate.specs.lots.intake.preview import layout_of
from huegate.specs.lots.intake.routing import Upload
from huegate.webui.context import db
from huegate.webui.forms.grid import Grid, grid_answers, grid_of
from huegate.webui.forms.measured import MEASURE, measured_uploads
from huegate.webui.forms.numbers import narrow
from huegate.webui.forms.pasted import pasted_upload
from huegate.webui.forms.spec_numbers import value_in_english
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
    if source == MEASURE:
        return measured_uploads()
    if source == "paste":
        return [pasted_upload(request.form.get("pasted", ""), read_options())]
    files = uploaded()
    if not files:
        raise InputError(message("form.no_file", "choose the file that the instrument exported."))
    return files


def _working_standard(given: Mapping[str, str]) -> tuple[str, tuple[float, ...]] | None:
    """Return the working standard's name and assigned values, if the form gives either."""
    if "working_name" not in given and "working_assigned" not in given:
        return None
    name = checked_name(given.get("working_name", ""), message("form.working_name", "the working standard's name"))
    what = message("form.working_assigned", "the assigned A, G, B")
    return name, as_numbers(narrow(given.get("working_assigned", "")), what, 3)


def _chosen(given: Mapping[str, str], key: str, choices: Sequence[str]) -> str | None:
    if key not in given:
        return None
    return as_choice(given[key], FIELD_OF_FLAG[key.replace("_", "-")], choices)


def read_options() -> ReadOptions:
    given = {key: text.strip() for key, text in request.form.items() if key != "pasted" and text.strip()}
    source = given.get("source", "file")
    working_standard = _working_standard(given)
    quantity, scale = _chosen(given, "quantity", QUANTITIES), _chosen(given, "scale", list(Scale))
    path_length = value_in_english("path_length", given.get("path_length", ""))
    return ReadOptions(
        average="average" in given and source != MEASURE,
        sheet=given.get("sheet"),
        bandpass="bandpass" in given,
        working_standard=working_standard,
        quantity=Kind(quantity) if quantity else None,
        scale=Scale(scale) if scale else None,
        path_length=parse_length(path_length) if path_length else None,
        skip_bad_rows="skip_bad_rows" in given,
        encoding=given.get("encoding") if source == "file" else None,
        date_order=_chosen(given, "date_order", ("dmy", "mdy")),
        ignore=tuple(request.form.getlist("ignore")),
        layout=grid_answers() or given.get("layout"),
        saved=() if source == "typed" else None,
        columns={key.removeprefix("column_"): text for key, text in given.items() if key.startswith("column_")},
    )


def file_grid(refusal: InputError | None, expectation: Callable[[], Expectation]) -> Grid | None:
    """Return the grid of the form's first file that is in trouble, or else of its first. Only files have one."""
    if request.form.get("source") in ("typed", MEASURE):
        return None
    try:
        shown = layout_of(db(), readings_given(), read_options(), expectation())
    except InputError:
        return None
    if shown is None:
        return None
    file_name, surveyed = shown
    return grid_of(file_name, surveyed, refusal)
