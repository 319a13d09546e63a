"""Standards that come in an instrument file, with whatever tolerance it gives them; and the way back."""

import json
from collections.abc import Callable, Container, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from huegate.core.color.conditions import Conditions
from huegate.core.errors import InputError, located
from huegate.core.export.shapes import Item
from huegate.core.fields import Document
from huegate.core.names import name_key
from huegate.core.readings.batch import Batch
from huegate.core.readings.collection import Label, Problem, Readings
from huegate.core.readings.document import reading_document
from huegate.core.readings.setup import SETTINGS
from huegate.core.tolerance.files.spec_file import parse_specification, specification_document
from huegate.core.tolerance.files.spreadsheet_row import row_document
from huegate.core.tolerance.specification import Specification

Complete = Callable[[Mapping[str, Any]], Mapping[str, Any]]


class Defaults(NamedTuple):
    """For standards whose file is silent. `limit` completes a formula that comes without one."""

    conditions: Conditions
    metric: str = "de2000"
    limit: str | None = None


def _document(label: Label, defaults: Defaults) -> dict[str, Any]:
    if (text := label.tolerance or "").startswith("{"):
        try:
            return dict(json.loads(text))
        except (ValueError, RecursionError):
            raise InputError("its tolerance is not valid JSON.") from None
    document = row_document(label.fields, label.tolerance, defaults.metric, defaults.limit)
    modes = {table.pop("specular", None) for table in document["criteria"]}
    if len(modes) > 1:
        raise InputError("it has tolerances for SCI and for SCE. Make a standard for each.")
    document["measurement"] |= {"specular": next(iter(modes), None)}
    first = document["criteria"][0] if label.tolerance else {}
    named = {} if label.guessed else {"name": label.name}
    return named | document | {key: first[key] for key in ("illuminant", "observer") if key in first}


def _specification(code: str, readings: list[Item], defaults: Defaults, complete: Complete) -> Specification:
    document = _document(readings[-1][0], defaults)
    measurement = document.get("measurement")
    measurement = {key: value for key, value in measurement.items() if value} if isinstance(measurement, dict) else {}
    wanted = measurement.get("specular", "SCI")
    fitting = [reading for _, reading in readings if reading.setup.specular == wanted] or [r for _, r in readings]
    reading: Batch = fitting[-1]
    conditions = reading.conditions or defaults.conditions
    stated = {key: text for key, text in reading.setup.stated().items() if key in SETTINGS}
    whole: Document = {"illuminant": conditions.illuminant, "observer": conditions.observer} | document
    spec = parse_specification(
        complete(whole | {"code": code, "reference": reading_document(reading), "measurement": stated | measurement})
    )
    if any(reading_document(other) != reading_document(reading) for other in fitting):
        if _own_code(readings[-1][0]):
            raise InputError(f"{len(fitting)} rows have this code, and differ.")
        return replace(spec, assumptions=(f"The file has {len(fitting)} different readings of it: the last was used.",))
    return spec


def _own_code(label: Label) -> str | None:
    return next((field.text for field in label.fields if field.role == "code"), None)


def marked_standards(readings: Readings) -> Readings:
    """Where a library marks no standard, a row that has its standard's name is that standard.

    In one that names no standard at all, or gives each a single row with its limit and no sample's name, every row is.
    """
    labels = readings.labels
    if any(label.is_standard for label in labels):
        return readings
    listing = all(label.guessed and not label.lot and (label.tolerance or label.fields) for label in labels)
    every = listing or not any(label.standard for label in labels)
    return replace(readings, labels=[each._replace(is_standard=every or each.name == each.standard) for each in labels])


def with_angle(code: str, angle: str | None) -> str:
    """The code of one angle of a standard that was read at several."""
    return f"{code} {angle}" if angle else code


def standard_rows(readings: Readings) -> dict[str, list[Item]]:
    """The readings of each standard in a library, by code. One that was read at several angles is several."""
    found: dict[str, list[Item]] = {}
    spelled: dict[str, str] = {}
    coded = any(map(_own_code, readings.labels))
    for label, batch, row in marked_standards(readings).each():
        if label.is_standard:
            if coded and not (_own_code(label) or label.standard):
                raise InputError(Problem(label.line, f'"{label.name}" has no code').at(readings.source))
            code = _own_code(label) or label.standard or label.name
            found.setdefault(spelled.setdefault(name_key(code), code), []).append((label, batch.row(row)))
    by_angle: dict[str, list[Item]] = {}
    for code, items in found.items():
        several = len({reading.setup.angle for _, reading in items}) > 1
        for item in items:
            by_angle.setdefault(with_angle(code, item[1].setup.angle if several else None), []).append(item)
    return by_angle


def standards_in(
    readings: Readings, defaults: Defaults, known: Container[str] = (), complete: Complete = dict
) -> list[Specification]:
    """A library's standards, except those whose code has a `known` key. `complete` fills in what they share."""
    specifications = []
    for code, items in standard_rows(readings).items():
        if name_key(code) not in known:
            with located(f'{readings.source}, line {items[-1][0].line}, standard "{code}"'):
                specifications.append(_specification(code, items, defaults, complete))
    return specifications


def standard_item(spec: Specification) -> Item:
    """A standard as a reading to export, with the rest of its specification as its tolerance."""
    if spec.reference is None:
        raise InputError(f"{spec.code} has no reference color, so only a specification file (toml) can hold it.")
    rest = {key: value for key, value in specification_document(spec).items() if key not in ("code", "reference")}
    label = Label(spec.code, standard=spec.code, is_standard=True, tolerance=json.dumps(rest, separators=(",", ":")))
    return label, replace(spec.reference, setup=spec.setup)
