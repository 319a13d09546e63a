"""Standards that come in an instrument file, with whatever tolerance it gives them; and the way back."""

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from huegate.core.color.conditions import Conditions
from huegate.core.errors import InputError, located
from huegate.core.export.shapes import Item
from huegate.core.fields import Document
from huegate.core.messages import Message, joined, message
from huegate.core.messages.controls import flag
from huegate.core.names import name_key
from huegate.core.readings.batch import Batch, Kind
from huegate.core.readings.by_view import differing_keys, shared_settings, view_by
from huegate.core.readings.collection import Label, Problem, Readings
from huegate.core.readings.document import reading_document
from huegate.core.readings.setup import SETTINGS
from huegate.core.readings.views import View, with_angle
from huegate.core.tolerance.files.spec_file import parse_specification, specification_document
from huegate.core.tolerance.files.spreadsheet_row import criteria_in, row_document
from huegate.core.tolerance.files.view_rows import holds_for, merged_document, named_view
from huegate.core.tolerance.specification import Specification

Complete = Callable[[Mapping[str, Any]], Mapping[str, Any]]


class Defaults(NamedTuple):
    """What a standard gets where its file is silent. `limit` completes a formula that comes without one.

    With `views`, the angles or specular modes of one code make one standard.
    """

    conditions: Conditions
    metric: str = "de2000"
    limit: str | None = None
    views: bool = False


def _tolerance_from_json(text: str) -> dict[str, Any]:
    try:
        return dict(json.loads(text))
    except (ValueError, RecursionError):
        raise InputError(message("library.bad_json", "its tolerance is not valid JSON.")) from None


def _exported_tables(label: Label) -> dict[str, Any] | None:
    """Return the tables that `standard_item` wrote as a row's tolerance, if it wrote the row."""
    if label.tolerance and label.tolerance.startswith("{"):
        return _tolerance_from_json(label.tolerance)
    return None


def _row_tables(label: Label, defaults: Defaults, has_color: bool, view: View | None = None) -> dict[str, Any]:
    document = row_document(label, defaults.metric, defaults.limit, has_color=has_color, view=view)
    if label.tolerance:  # The light of its first criterion is the standard's.
        first = document["criteria"][0]
        document |= {key: first[key] for key in ("illuminant", "observer") if key in first}
    if not label.guessed:
        document.setdefault("name", label.name)
    return document


def _tolerance_document(label: Label, defaults: Defaults, has_color: bool) -> dict[str, Any]:
    """Return the tables of a specification, as far as a standard's row gives them."""
    if (exported := _exported_tables(label)) is not None:
        return exported
    document = _row_tables(label, defaults, has_color)
    modes = {table.pop("specular", None) for table in document["criteria"]}
    if len(modes) > 1:
        raise InputError(
            message(
                "library.two_specular_modes",
                "it has tolerances for SCI and for SCE. Make a standard for each, or one for both with {flag}.",
                flag=flag("views"),
            )
        )
    document["measurement"]["specular"] = next(iter(modes), None)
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


def _has_limits(label: Label) -> bool:
    return bool(label.tolerance) or any(field.role == "limit" for field in label.fields)


def _limits_differ(items: Sequence[Item], mode: str | None) -> bool:
    """Return whether the rows in one specular mode give different limits. A row that gives none does not count."""
    limits = {
        (label.tolerance, tuple(field for field in label.fields if field.role in ("limit", "metric")))
        for label, reading in items
        if _has_limits(label) and reading.setup.specular == mode
    }
    return len(limits) > 1


def _specification(code: str, items: Sequence[Item], defaults: Defaults, complete: Complete) -> Specification:
    """Return the standard that these readings are of. The last of them gives its tolerance and its reference.

    Of SCI and SCE, the row for SCI gives both, unless a tolerance names the other mode.
    """
    of_sci = [(label, reading) for label, reading in items if reading.setup.specular == "SCI" and _has_limits(label)]
    label, last_reading = (of_sci or items)[-1]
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
    has_one_set_of_limits = all((row.fields, row.tolerance) == (label.fields, label.tolerance) for row, _ in items)
    if not has_color and not has_one_set_of_limits:
        raise _rows_differ(len(readings))
    if _own_code(label) and _limits_differ(items, reference.setup.specular):
        raise _rows_differ(len(readings))
    return replace(spec, assumptions=notes) if (notes := _about_repeats(label, readings)) else spec


def _rows_differ(count: int) -> InputError:
    return InputError(message("library.rows_differ", "{count} rows have this code, and differ.", count=count))


def _about_repeats(label: Label, readings: Sequence[Batch]) -> tuple[Message, ...]:
    """Return a note if the readings of one reference differ. Refuse them if each row has the code in a column."""
    last = readings[-1]
    if all(reading_document(reading) == reading_document(last) for reading in readings):
        return ()
    if _own_code(label) or last.kind is Kind.NONE:
        raise _rows_differ(len(readings))
    last_used = message(
        "library.last_reading_used",
        "The file has {count} different readings of it: the last was used.",
        count=len(readings),
    )
    return (last_used,)


def _exported_views(items: Sequence[Item]) -> list[View]:
    """Return the views of a standard that Huegate exported with several."""
    tolerance = items[-1][0].tolerance
    if not tolerance or '"views"' not in tolerance:
        return []
    tables = (_exported_tables(items[-1][0]) or {}).get("views", [])
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise InputError(message("library.bad_views", "the views in its tolerance cannot be read."))
    return list(filter(None, map(named_view, tables)))


def _view_keys(items: Sequence[Item]) -> list[str]:
    """Return the settings that tell a standard's views apart. There are none if it has one color."""
    if exported := _exported_views(items):
        return list(exported[0].stated())
    return differing_keys([reading for _, reading in items if reading.kind is not Kind.NONE])


def _view_tables(view: View, items: Sequence[Item], defaults: Defaults) -> dict[str, Any]:
    """Return the tables that a view's row gives. Where they have no limit on its color, the default limit holds."""
    label, _ = items[-1]
    if _own_code(label) and any((row.fields, row.tolerance) != (label.fields, label.tolerance) for row, _ in items):
        raise _rows_differ(len(items))
    document = _row_tables(label, defaults, True, view)
    criteria = document["criteria"]
    if criteria and not any(holds_for(view, table) for table in criteria):
        document["criteria"] = criteria_in("", defaults.metric, defaults.limit) + criteria
    return document


def _tables_of_views(items: Sequence[Item], by_view: Mapping[View, Sequence[Item]], defaults: Defaults) -> Document:
    """Return the tables of a standard with several views, but for its references."""
    if exported := _exported_views(items):
        if missing := [str(view) for view in exported if view not in by_view]:
            raise InputError(
                message("library.view_missing", "the file lacks its color at {views}.", views=joined(missing, ", "))
            )
        if len({label.tolerance for label, _ in items}) > 1:
            raise _rows_differ(len(items))
        return {key: value for key, value in (_exported_tables(items[-1][0]) or {}).items() if key != "views"}
    tables = {}
    for view, own in by_view.items():
        with located(str(view)):
            tables[view] = _view_tables(view, own, defaults)
    return merged_document(tables)


def _with_views(code: str, items: Sequence[Item], defaults: Defaults, complete: Complete) -> Specification:
    """Return the one standard of which these readings are the views."""
    keys = _view_keys(items)
    by_view: dict[View, list[Item]] = {}
    for label, reading in items:
        if reading.kind is Kind.NONE:
            raise InputError(message("library.view_without_color", "line {line} has no color.", line=label.line))
        by_view.setdefault(view_by(keys, reading), []).append((label, reading))
    document = _tables_of_views(items, by_view, defaults)
    references = {view: own[-1][1] for view, own in by_view.items()}
    conditions = items[-1][1].conditions or defaults.conditions
    shared = {} if _exported_views(items) else shared_settings(references.values())  # An export states its own.
    settings = {key: text for key, text in shared.items() if key not in keys}
    whole: Document = {
        "illuminant": conditions.illuminant,
        "observer": conditions.observer,
        **document,
        "code": code,
        "measurement": settings | _stated_measurement(document),
        "references": [view.document() | reading_document(reading) for view, reading in references.items()],
    }
    notes = [note for own in by_view.values() for note in _about_repeats(own[-1][0], [color for _, color in own])]
    return replace(parse_specification(complete(whole)), assumptions=tuple(dict.fromkeys(notes)))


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


class StandardRows(NamedTuple):
    """The readings of one standard. With `as_views`, each view among them gives a reference.

    `could_join` is the code of one standard that could have had these readings and others as its views.
    """

    items: list[Item]
    as_views: bool = False
    could_join: str | None = None


def _apart(code: str, items: Sequence[Item]) -> dict[str, StandardRows]:
    """Return a standard for each angle. Specular modes stay together, and one of them gives the reference."""
    has_several_angles = len({reading.setup.angle for _, reading in items}) > 1
    could_join = code if differing_keys([reading for _, reading in items]) else None
    by_code: dict[str, StandardRows] = {}
    for label, reading in items:
        own_code = with_angle(code, reading.setup.angle) if has_several_angles else code
        by_code.setdefault(own_code, StandardRows([], could_join=could_join)).items.append((label, reading))
    return by_code


def standard_rows(readings: Readings, wants_views: Callable[[str], bool]) -> dict[str, StandardRows]:
    """Return the readings of each standard in a library, by code.

    A code that was read in several views is one standard if `wants_views` says so, or if Huegate exported it as one.
    """
    by_code: dict[str, StandardRows] = {}
    for code, items in _rows_by_code(readings).items():
        with located(_place(readings.source, code, items)):
            as_views = bool(_exported_views(items) or (_view_keys(items) and wants_views(code)))
        for own_code, rows in ({code: StandardRows(items, as_views)} if as_views else _apart(code, items)).items():
            earlier = by_code.get(own_code)
            by_code[own_code] = rows._replace(items=earlier.items + rows.items) if earlier else rows
    return by_code


def _place(source: str, code: str, items: Sequence[Item]) -> Message:
    label, _ = items[-1]
    return message("library.place", '{file}, line {line}, standard "{code}"', file=source, line=label.line, code=code)


def standards_of(
    by_code: Mapping[str, StandardRows], source: str, defaults: Defaults, complete: Complete
) -> list[Specification]:
    """Return the standards that these rows of the file `source` give. `complete` fills in what they share."""
    specifications = []
    for code, rows in by_code.items():
        make = _with_views if rows.as_views else _specification
        with located(_place(source, code, rows.items)):
            specifications.append(make(code, rows.items, defaults, complete))
    return specifications


def standards_in(readings: Readings, defaults: Defaults) -> list[Specification]:
    """Return a library's standards, none of which may take anything from a lab's database."""
    return standards_of(standard_rows(readings, lambda _code: defaults.views), readings.source, defaults, dict)


def standard_item(spec: Specification, view: View | None = None) -> Item:
    """Return a standard or one of its views as a reading to export, with its other tables as its tolerance."""
    of_view = spec.in_view(view)
    document = specification_document(spec)
    rest = {key: value for key, value in document.items() if key not in ("code", "reference", "references")}
    if spec.views:
        rest["views"] = [listed.document() for listed in spec.views]
    label = Label(spec.code, standard=spec.code, is_standard=True, tolerance=json.dumps(rest, separators=(",", ":")))
    reading = Batch(Kind.NONE, np.empty((1, 0))) if of_view.reference is None else of_view.reference
    return label, replace(reading, setup=of_view.setup)
