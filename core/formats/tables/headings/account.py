"""Telling the user how each column of a table was taken."""

from collections.abc import Sequence

from huegate.core.formats.layouts.answers import Column
from huegate.core.formats.layouts.layout import SHOWN_ROWS, Record, Table
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.survey.headings import Side, meaning
from huegate.core.formats.survey.number_sets import ValueSet
from huegate.core.formats.tables.cells import column_texts
from huegate.core.formats.tables.headings.heading_row import Header
from huegate.core.formats.tables.results import TEST, heads_units
from huegate.core.messages import message
from huegate.core.readings.others import lot_fact

MOST_TABLES_SHOWN = 5


def _roles_in_set(header: Header, value_set: ValueSet, prefix: str) -> dict[int, str]:
    """Return the role of each column of a set, such as `standard L` or `spectrum`."""
    roles = {}
    for position, index in enumerate(value_set.columns):
        if value_set.space:
            part = value_set.space.value[position]
        elif meaning(header.headings[index]).nm:
            part = "spectrum"
        else:
            part = f"{value_set.grid[position]:g} nm"
        roles[index] = prefix + part
    return roles


def _layout_columns(header: Header) -> tuple[Column, ...]:
    """Return each heading with its role, as a layout spells it. Of two roles for one column, the later here wins."""
    roles = {index: "ignored" for index, column in enumerate(header.meanings) if column.role == "ignored"}
    readings = header.choice.readings
    for value_set in header.sets:
        if value_set.side is Side.STANDARD:
            roles |= _roles_in_set(header, value_set, "standard ")
    checks = [value_set for reading in readings for check, value_set in reading.checks if not check.rival]
    for value_set in reversed(checks):
        roles |= _roles_in_set(header, value_set, "check ")
    for reading in readings:
        roles |= _roles_in_set(header, reading.values, "standard " if header.choice.of_standards else "")
    for index, result in header.results.items():
        roles[index] = "unused" if result.role == TEST else result.role
    for role, index in reversed(header.labels.items()):
        roles[index] = role
    for index, role in header.others.items():
        roles[index] = "unused" if role == "photometry" else role
    return tuple(Column(heading.strip(), roles.get(index, "unused")) for index, heading in enumerate(header.headings))


def _unused_columns(header: Header, columns: Sequence[Column], body: Sequence[Record]) -> list[int]:
    """Return the columns that hold something and serve nothing."""
    used = {*header.value_columns, *header.check_columns, *header.results}
    unused = []
    for index, column in enumerate(columns):
        if index in used or not (column.role == "unused" or column.role.startswith("standard ")):
            continue
        name = header.name(index)
        is_unit_of_result = index - 1 in header.results and heads_units(name)
        if column_texts(body, index) and not lot_fact(name) and not is_unit_of_result:
            unused.append(index)
    return unused


def _note_guessed_names(draft: Draft, header: Header) -> None:
    index = header.labels.get("name")
    if not header.guessed or index is None or index == header.labels.get("lot"):
        return
    note = message(
        "table.names_guessed",
        'The names were taken from the column "{name}". If they are in another, use --column name=HEADING.',
        name=header.name(index),
    )
    on_page = message(
        "table.names_guessed_on_page",
        'The names were taken from the column "{name}". If they are in another, say so in the grid.',
        name=header.name(index),
    )
    draft.notes.append(note.on_page(on_page))


def account_for_columns(draft: Draft, header: Header, body: Sequence[Record], shown: bool) -> None:
    """Record which columns were guessed, unused or ignored. If the table is `shown`, add it to the layout."""
    _note_guessed_names(draft, header)
    columns = _layout_columns(header)
    draft.unused(*(f'"{header.name(index)}"' for index in _unused_columns(header, columns, body)))
    for index, column in enumerate(columns):
        if column.role == "ignored":
            draft.layout.ignored.setdefault(header.name(index))
    tables = draft.layout.tables
    if shown and len(tables) < MOST_TABLES_SHOWN and all(table.columns != columns for table in tables):
        tables.append(Table(header.line, columns, body[:SHOWN_ROWS]))
