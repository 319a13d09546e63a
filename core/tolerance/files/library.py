"""Standards that come in an instrument file, with whatever tolerance it gives them; and the way back."""

import json
from collections.abc import Callable, Container, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from huegate.core.color.conditions import Conditions
from huegate.core.errors import InputError, located
from huegate.core.export.shapes import Item
from huegate.core.fields import Document
from huegate.core.messages import message
from huegate.core.names import name_key
from huegate.core.readings.batch import Batch, Kind
from huegate.core.readings.collection import Label, Problem, Readings
from huegate.core.readings.document import reading_document
from huegate.core.readings.setup import SETTINGS
from huegate.core.tolerance.files.spec_file import parse_specification, specification_document
from huegate.core.tolerance.files.spreadsheet_row import row_document
from huegate.core.tolerance.specification import Specification

Complete = Callable[[Mapping[str, Any]], Mapping[str, Any]]


class Defaults(NamedTuple):
    """What a standard gets where its file is silent. `limit` completes a formula that comes without one."""

    conditions: Conditions
    metric: str = "de2000"
    limit: str | None = None


def _tolerance_from_json(text: str) -> dict[str, Any]:
    try:
        return dict(json.loads(text))
    except (ValueError, RecursionError):
        raise InputError(message("library.bad_json", "its tolerance is not valid JSON.")) from None


def _tolerance_document(label: Label, defaults: Defaults, has_color: bool) -> dict[str, Any]:
    """Return the tables of a specification, as far as a standard's row gives them."""
    if label.tolerance and label.tolerance.startswith("{"):  # As `standard_item` writes it.
        return _tolerance_from_json(label.tolerance)
    document = row_document(label, defaults.metric, defaults.limit, has_color=has_color)
    modes = {table.pop("specular", None) for table in document["criteria"]}
    if len(modes) > 1:
        raise InputError(
            message("library.two_specular_modes", "it has tolerances for SCI and for SCE. Make a standard for each.")
        )
    document["measurement"]["specular"] = next(iter(modes), None)
    if label.tolerance:  # The light of its first criterion is the standard's.
        first = document["criteria"][0]
        document |= {key: first[key] for key in ("illuminant", "observer") if key in first}
    if not label.guessed:
        document.setdefault("name", label.name)
    return document


def _stated_measurement(document: Mapping[str, Any]) -> dict[str, Any]:
    measurement = document.get("measurement")
    if not isinstance(measurement, dict):
        return {}
    return {key: value for key, value in measurement.items() if value}


def _in_specular_mode(items: Sequence[Item], mode: str) -> list[Batch]:
    """Return the readings in this specular mode; or all of them, if none is."""
    readings = [reading for _, reading in items]
    return [reading for reading in readings if reading.setup.specular == mode] or readings


def _specification(code: str, items: Sequence[Item], defaults: Defaults, complete: Complete) -> Specification:
    """Return the standard that these readings are of. The last of them gives its tolerance and its reference."""
    label, last_reading = items[-1]
    has_color = last_reading.kind is not Kind.NONE
    document = _tolerance_document(label, defaults, has_color)
    measurement = _stated_measurement(document)
    readings = _in_specular_mode(items, measurement.get("specular", "SCI"))
    reference = readings[-1]
    conditions = reference.conditions or defaults.conditions
    settings = {key: text for key, text in reference.setup.stated().items() if key in SETTINGS}
    whole: Document = {
        "illuminant": conditions.illuminant,
        "observer": conditions.observer,
        **document,
        "code": code,
        "measurement": settings | measurement,
    }
    if has_color:
        whole["reference"] = reading_document(reference)
    spec = parse_specification(complete(whole))
    has_one_color = all(reading_document(reading) == reading_document(reference) for reading in readings)
    has_one_set_of_limits = all((row.fields, row.tolerance) == (label.fields, label.tolerance) for row, _ in items)
    if has_one_color and (has_color or has_one_set_of_limits):
        return spec
    if _own_code(label) or not has_color:
        raise InputError(
            message("library.rows_differ", "{count} rows have this code, and differ.", count=len(readings))
        )
    last_used = message(
        "library.last_reading_used",
        "The file has {count} different readings of it: the last was used.",
        count=len(readings),
    )
    return replace(spec, assumptions=(last_used,))


def _own_code(label: Label) -> str | None:
    """Return the text in the row's column of codes, if it has one."""
    return next((field.text for field in label.fields if field.role == "code"), None)


def _is_a_listed_standard(label: Label) -> bool:
    """Return whether a row has a tolerance or a standard's fields, and neither a sample's name nor a lot."""
    return label.guessed and not label.lot and bool(label.tolerance or label.fields)


def marked_standards(readings: Readings) -> Readings:
    """Return a library's readings with its standards marked, where the file itself marks none.

    A row that has its standard's name is that standard. Every row is a standard if the file names no standard at all,
    or is only a list of standards.
    """
    labels = readings.labels
    if any(label.is_standard for label in labels):
        return readings
    all_are_standards = all(map(_is_a_listed_standard, labels)) or not any(label.standard for label in labels)
    marked = [label._replace(is_standard=all_are_standards or label.name == label.standard) for label in labels]
    return replace(readings, labels=marked)


def with_angle(code: str, angle: str | None) -> str:
    """Return the code of one angle of a standard that was read at several."""
    return f"{code} {angle}" if angle else code


def _rows_by_code(readings: Readings) -> dict[str, list[Item]]:
    """Return the readings of each standard, under the first spelling of its code."""
    by_code: dict[str, list[Item]] = {}
    spellings: dict[str, str] = {}
    has_codes = any(map(_own_code, readings.labels))
    for label, batch, row in marked_standards(readings).each():
        if not label.is_standard:
            continue
        code = _own_code(label) or label.standard
        if has_codes and not code:
            cause = message("library.no_code", '"{name}" has no code', name=label.name)
            raise InputError(Problem(label.line, cause).at(readings.source))
        code = code or label.name
        spelling = spellings.setdefault(name_key(code), code)
        by_code.setdefault(spelling, []).append((label, batch.row(row)))
    return by_code


def standard_rows(readings: Readings) -> dict[str, list[Item]]:
    """Return the readings of each standard in a library, by code. A standard with several angles becomes several."""
    by_angle: dict[str, list[Item]] = {}
    for code, items in _rows_by_code(readings).items():
        has_several_angles = len({reading.setup.angle for _, reading in items}) > 1
        for label, reading in items:
            own_code = with_angle(code, reading.setup.angle) if has_several_angles else code
            by_angle.setdefault(own_code, []).append((label, reading))
    return by_angle


def standards_in(
    readings: Readings, defaults: Defaults, known: Container[str] = (), complete: Complete = dict
) -> list[Specification]:
    """Return a library's standards, except those whose code has a `known` key. `complete` fills in what they share."""
    specifications = []
    for code, items in standard_rows(readings).items():
        if name_key(code) in known:
            continue
        label, _ = items[-1]
        place = message(
            "library.place", '{file}, line {line}, standard "{code}"', file=readings.source, line=label.line, code=code
        )
        with located(place):
            specifications.append(_specification(code, items, defaults, complete))
    return specifications


def standard_item(spec: Specification) -> Item:
    """Return a standard as a reading to export, with the rest of its specification as its tolerance."""
    if spec.reference is None:
        raise InputError(
            message(
                "library.no_reference",
                "{code} has no reference color, so only a specification file (toml) can hold it.",
                code=spec.code,
            )
        )
    rest = {key: value for key, value in specification_document(spec).items() if key not in ("code", "reference")}
    label = Label(spec.code, standard=spec.code, is_standard=True, tolerance=json.dumps(rest, separators=(",", ":")))
    return label, replace(spec.reference, setup=spec.setup)
