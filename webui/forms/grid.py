"""A file as a grid, with a role over each column; and the answers that a person gives there."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from flask import request

from huegate.core.errors import InputError
from huegate.core.formats.layouts.answers import (
    AXES,
    CLAIMS,
    DOWN_COLUMNS,
    FIELDS,
    LABELS,
    Answers,
    Column,
    parse_answers,
)
from huegate.core.formats.layouts.layout import Layout, Table
from huegate.core.formats.read import Surveyed
from huegate.core.formats.survey.facts import WORDS
from huegate.core.formats.survey.statements import FACTS, PLACES, Strength
from huegate.core.readings.collection import Doubtful

_RUN = 6  # This many neighbours of one role, such as a spectrum, are shown as one.
_MOST_APART = 150
_ALWAYS_OFFERED = ("illuminant", "observer", "lab_scale", "quantity", "scale", "specular", "geometry", "angle")
_TITLES = WORDS | {
    "lab_scale": "scale of L, a, b",
    "dE": "ΔE",
    "verdict": "pass or fail",
    "values": "a sample's values",
}
_TITLES |= {
    "raw": "raw scan",
    "unused": "not used",
    "ignored": "ignore it",
    "light": "light source",
    "type": "standard or sample",
}
CHOICES = {
    "lab_scale": ("CIELAB", "Hunter"),
    "observer": ("2", "10"),
    "quantity": ("reflectance", "transmittance", "absorbance", "emission"),
    "scale": ("percent", "fraction"),
    "specular": ("SCI", "SCE"),
}


class GridColumn(NamedTuple):
    """One column of the grid, which may stand for a run of the file's."""

    indexes: range
    heading: str
    role: str


class Fact(NamedTuple):
    """`found` is what the survey made of it, with its source, and `given` is the person's answer."""

    name: str
    title: str
    found: str
    given: str
    choices: Sequence[str]


@dataclass(frozen=True)
class Grid:
    """`aside` has each part that can be set aside, and whether it is. `state` goes back with the form."""

    source: str
    layout: Layout
    table: Table | None
    columns: list[GridColumn]
    roles: list[tuple[str, list[tuple[str, str]]]]
    facts: list[Fact]
    aside: dict[str, bool]
    state: str
    answered: bool
    wants_a_look: bool


def _roles(table: Table, library: bool) -> list[tuple[str, list[tuple[str, str]]]]:
    parts = (*AXES, "spectrum")
    groups: dict[str, Sequence[str]] = {"Not read": ("unused", "ignored")}
    if table.down_columns or not any(column.role not in (*LABELS, "unused") for column in table.columns):
        groups["Wavelengths down a column"] = DOWN_COLUMNS
    if not table.down_columns:
        groups |= {"The sample's reading": parts, "The standard's, beside it": [f"standard {part}" for part in parts]}
        groups["To check the reading"] = (*CLAIMS, *(f"check {part}" for part in parts))
    groups |= {"Labels": LABELS[:3] if table.down_columns else LABELS, "Facts": PLACES}
    groups |= {"A standard's fields": FIELDS} if library else {}
    offered = {role for roles in groups.values() for role in roles}
    groups["Others"] = sorted({column.role for column in table.columns} - offered)
    return [
        (name, [(role, _TITLES.get(role, role.replace("_", " "))) for role in roles])
        for name, roles in groups.items()
        if roles
    ]


def _grid_columns(columns: Sequence[Column]) -> list[GridColumn]:
    shown = []
    for role, run in groupby(range(len(columns)), lambda index: columns[index].role):
        indexes = list(run)
        together = len(indexes) >= _RUN and (role.endswith(("spectrum", "values")) or len(columns) > _MOST_APART)
        for part in [indexes] if together else [[index] for index in indexes]:
            ends = dict.fromkeys(columns[index].heading for index in (part[0], part[-1]))
            shown.append(GridColumn(range(part[0], part[-1] + 1), " … ".join(ends), role))
    return shown


def _with_answers(table: Table, given: Answers | None) -> Sequence[Column]:
    """A role that a person has given stays in view, even while it completes no reading."""
    if not given or [column.heading for column in given.columns] != [column.heading for column in table.columns]:
        return table.columns
    return [found if own.role == "unused" else own for own, found in zip(given.columns, table.columns, strict=True)]


def _facts(layout: Layout) -> list[Fact]:
    given, facts = layout.followed.facts if layout.followed else {}, []
    for name in (name for name in FACTS if name in (*_ALWAYS_OFFERED, *layout.facts, *given)):
        known = [each for each in layout.facts.get(name, []) if each.strength is not Strength.LAYOUT]
        found = "; ".join(f"{each.value} ({each.place})" for each in known[:3])
        choices = CHOICES.get(name, ())
        choices = (*choices, given[name]) if choices and given.get(name, choices[0]) not in choices else choices
        facts.append(Fact(name, _TITLES[name][0].upper() + _TITLES[name][1:], found, given.get(name, ""), choices))
    return facts


def grid_of(source: str, found: Surveyed, refusal: InputError | None) -> Grid:
    layout, given = found.layout, grid_answers()
    table = layout.tables[0] if layout.tables else None
    columns = _grid_columns(_with_answers(table, given)) if table else []
    doubts = [*layout.doubts, *(refusal.doubts if isinstance(refusal, Doubtful) else ())]
    aside = {doubt.part: False for doubt in doubts if doubt.part}
    aside |= dict.fromkeys(
        [*request.form.getlist("ignore"), *(layout.followed.ignore if layout.followed else ())], True
    )
    headings = [[table.columns[index].heading for index in each.indexes] for each in columns] if table else []
    return Grid(
        source=source,
        layout=layout,
        table=table,
        columns=columns,
        roles=_roles(table, request.blueprint == "imports") if table else [],
        facts=_facts(layout),
        aside=aside,
        state=json.dumps(headings),
        answered=given is not None,
        wants_a_look=bool(given or (refusal and (doubts or found.refusal or request.blueprint == "imports"))),
    )


def grid_answers(*, even_unchanged: bool = False) -> Answers | None:
    """What the form's grid says, if the person has changed anything in it."""
    form = request.form
    if "grid_state" not in form or not (form.get("grid_answered") or even_unchanged):
        return None
    try:
        pairs = list(zip(json.loads(form["grid_state"]), form.getlist("grid_role"), strict=True))
        columns = [{"heading": heading, "role": role} for headings, role in pairs for heading in headings]
    except (ValueError, TypeError, RecursionError):
        raise InputError("the grid is not that of this file. Choose the file again.") from None
    facts = {name: form.get(f"fact_{name}", "").strip() for name in FACTS}
    return parse_answers(
        {"columns": columns, "facts": facts, "ignore": form.getlist("ignore"), "sheet": form.get("sheet", "").strip()}
    )
