"""What is said of each sample besides its heading: in lines above and below the numbers, and in columns of text."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from huegate.core.formats.layouts.answers import CLAIMS, LABELS
from huegate.core.formats.layouts.layout import Record
from huegate.core.formats.parsing.text import findings, is_blank
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.survey.headings import meaning, named
from huegate.core.formats.survey.keywords import under
from huegate.core.formats.survey.margins import Margins
from huegate.core.formats.survey.number_sets import ValueSet
from huegate.core.formats.survey.statements import PLACES, Said, Statement, mentions, wholly
from huegate.core.formats.tables.cells import at, cell_text, column_cells, filled_cells
from huegate.core.formats.tables.down_columns.series import Series, SeriesTable
from huegate.core.formats.tables.header import find_header, survey
from huegate.core.formats.tables.labels import describe
from huegate.core.formats.tables.rows import Checks, checks_of
from huegate.core.formats.tables.wording import in_column
from huegate.core.messages import Message
from huegate.core.readings.collection import Label

_ANY_COVERING_GRID = np.arange(400.0, 701, 10)


class SeriesDescription(NamedTuple):
    """What the lines above and below the numbers say of one series. `is_named` means that they give its name."""

    label: Label
    said: Said
    checks: Checks
    is_named: bool


class PartDescription(NamedTuple):
    """What the columns of text say of one part of a long table. `labels` are by role, such as `name` and `lot`."""

    labels: dict[str, str]
    said: Said


def describes_each_series(cells: Sequence[str], table: SeriesTable) -> bool:
    """Return whether a line above or below the numbers says something of each sample in turn, as `Lot` or `L*` does."""
    columns = [series.column for series in table.series]
    first = min(columns)
    entries = [cells[index] for index in columns if not is_blank(at(cells, index))]
    if not entries or len(entries) < len(filled_cells(cells[first:])):
        return False
    key = " ".join(cells[:first])
    key_meaning = meaning(key.strip(" :"))
    if key_meaning.axis or key_meaning.role in CLAIMS:
        return True
    if len(columns) == 1 or len(entries) < len(columns):
        return False
    return key_meaning.role in (*LABELS, *PLACES) or all(map(wholly, entries)) or not key.strip()


def describe_series(
    draft: Draft, margins: Margins, table: SeriesTable, lines: list[Record], body_line: int
) -> dict[Series, SeriesDescription]:
    """Return what such lines say of each series. Turned on their side, they are a table with one sample a row."""
    first = min(series.column for series in table.series)
    headings = [" ".join(cells[:first]).strip(" :") for _, cells in lines]
    rows = [column_cells(lines, series.column) for series in table.series]
    header_line = lines[0][0] if lines else body_line
    header = find_header(draft, header_line, headings, given=ValueSet("the spectra", (), grid=_ANY_COVERING_GRID))
    assert header is not None
    survey(draft, header, [(body_line, row) for row in rows], shown=False)
    described = describe(draft, margins, header, [body_line] * len(rows), rows)
    checks = checks_of(header.choice.readings[0], rows)
    is_named = "name" in header.labels and not header.guessed
    descriptions = {}
    for row, series in enumerate(table.series):
        own_checks = [(check, numbers[row]) for check, numbers in checks]
        descriptions[series] = SeriesDescription(
            described.labels[row], described.said.get(row, ()), own_checks, is_named
        )
    return descriptions


def _facts_in_cell(text: str, place: Message) -> Said:
    whole = wholly(text, place) if len(text) > 2 else ()
    return whole or mentions(text, place)


def _describe_part(table: SeriesTable, part: list[Record], places: Mapping[int, Message]) -> PartDescription:
    labels: dict[str, str] = {}
    statements: list[Statement] = []
    for index, role in table.keys.items():
        cells = column_cells(part, index)
        if role in PLACES:
            for cell in dict.fromkeys(cells):
                statements += under(role, table.headings[index], cell, places[index])
            continue
        if role in LABELS and (text := cell_text(cells[0])):
            labels[role] = f"{labels.get(role, '')} {text}".strip()
        for said in findings(cells, partial(_facts_in_cell, place=places[index])).values():
            statements += said
    return PartDescription(labels, tuple(dict.fromkeys(statements)))


def describe_parts(table: SeriesTable, parts: list[list[Record]]) -> list[PartDescription]:
    """Return the labels and facts that the columns of text give to each part."""
    places = {index: in_column(named(index, table.headings[index])) for index in table.keys}
    return [_describe_part(table, part, places) for part in parts]
