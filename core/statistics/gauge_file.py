"""The file of a gauge study: a part and an operator for each row, and either a value or a color reading."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from huegate.core.arrays import FloatArray, IntArray
from huegate.core.errors import InputError
from huegate.core.fields import clean
from huegate.core.formats.layouts.layout import Record
from huegate.core.formats.options import Expectation, ReadOptions
from huegate.core.formats.parsing.text import decode, not_a_number, to_number
from huegate.core.formats.read import survey_bytes
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.survey.headings import meaning
from huegate.core.formats.tables.columns import at
from huegate.core.formats.tables.records import Records
from huegate.core.formats.workbooks import book
from huegate.core.names import name_key
from huegate.core.readings.collection import Problem, Readings
from huegate.core.vocabulary.lookup import meaning_of

ROLES = ("part", "operator", "value")
_MOST_ROWS, _MOST_READ, _HEAD = 5000, 1_000_000, 30
_NEEDED = "a gauge study needs columns headed part and operator, with either value or color readings"


class Design(NamedTuple):
    """`rows` holds the position of each reading in the file, by part, operator and trial."""

    parts: list[str]
    operators: list[str]
    rows: IntArray


class Trials(NamedTuple):
    """A file has `values`, or else `readings`."""

    design: Design
    values: FloatArray | None
    readings: Readings | None


def _design(source: str, parts: Sequence[str], operators: Sequence[str]) -> Design:
    """Every operator must have read every part, equally often."""
    if len(parts) > _MOST_ROWS:
        raise InputError(f"{source} has {len(parts):,} readings, and a study takes {_MOST_ROWS:,} at most.")
    part_of, operator_of = ({name_key(name): name for name in names} for names in (parts, operators))
    cells = defaultdict(list)
    for row, pair in enumerate(zip(parts, operators, strict=True)):
        cells[tuple(map(name_key, pair))].append(row)
    trials = max(map(len, cells.values()), default=0)
    for part, operator in ((part, operator) for part in part_of for operator in operator_of):
        if (count := len(cells[part, operator])) < trials:
            raise InputError(
                f'{source}: operator "{operator_of[operator]}" read part "{part_of[part]}" {count} times, and another '
                f"part was read {trials} times. Every operator must read every part equally often."
            )
    if len(part_of) < 2 or trials < 2:
        raise InputError(f"{source}: a study needs at least two parts, each read at least twice by each operator.")
    rows = np.array([[cells[part, operator] for operator in operator_of] for part in part_of])
    return Design(list(part_of.values()), list(operator_of.values()), rows)


def _column(headings: Sequence[str], role: str, chosen: Mapping[str, str]) -> int | None:
    """The one that the user chose or that has the role's own name, or else the only one with another word for it."""
    keys = [name_key(heading) for heading in headings]
    if (wanted := name_key(chosen.get(role, role))) in keys:
        return keys.index(wanted)
    alike = [index for index, heading in enumerate(headings) if meaning_of("gauge", heading) == role]
    return alike[0] if len(alike) == 1 and role not in chosen else None


def _columns(headings: Sequence[str], chosen: Mapping[str, str]) -> list[int] | None:
    """Of the part, the operator and the value. The value may have any heading, if no other column could hold it."""
    part, operator, value = (_column(headings, role, chosen) for role in ROLES)
    if value is None and "value" not in chosen:
        spare = [
            index
            for index, heading in enumerate(headings)
            if heading.strip() and index not in (part, operator) and not meaning_of("gauge", heading)
            if meaning_of("headings", heading) not in ("date", "time", "remark")
        ]
        value = spare[0] if len(spare) == 1 else None
    return None if part is None or operator is None or value is None else [part, operator, value]


def _candidates(data: bytes, source: str, options: ReadOptions) -> Iterator[Records]:
    if book.detect(data):
        yield from book.visible_sheets(data, source, options)
        return
    text, draft = decode(data, source, options.encoding)[0], Draft(source, options, Expectation(None))
    yield from (Records.of_text(draft, text, separator) for separator in "\t;,|" if separator in text[:100_000])


def _values_under(source: str, headings: Sequence[str], columns: Sequence[int], rows: Sequence[Record]) -> Trials:
    parts, operators, numbers = [], [], []
    for line, cells in rows:
        part, operator, value = (clean(at(cells, index)) for index in columns)
        if cells[0].startswith("#") and to_number(value) is None:
            continue
        if any(map(str.strip, cells[len(headings) :])):
            raise InputError(f"{source}: line {line} has more cells than there are headings.")
        if not (part and operator):
            raise InputError(Problem(line, "the part or the operator is missing").at(source))
        if (number := to_number(value)) is None or abs(number) > 1e12:
            raise InputError(Problem(line, not_a_number(value, f"under {headings[columns[2]]}")).at(source))
        parts.append(part)
        operators.append(operator)
        numbers.append(number)
    return Trials(_design(source, parts, operators), np.array(numbers), None)


def _values(data: bytes, source: str, options: ReadOptions) -> Trials | None:
    """None if no table has a column of values."""
    studies = []
    for records in _candidates(data, source, options):
        try:
            head = records.ahead(_HEAD)
        except InputError:  # Another separator may make sense of its quotation marks.
            continue
        for place, (_, headings) in enumerate(head, 1):
            if columns := _columns(headings, options.columns):
                studies.append(_values_under(source, headings, columns, records.ahead(_MOST_READ, place)))
                break
    if len(studies) > 1:
        raise InputError(f"{source}: several sheets hold a study. Choose one with --sheet.")
    return studies[0] if studies else None


def _readings(data: bytes, source: str, options: ReadOptions, expectation: Expectation) -> Trials:
    """The part serves as each reading's name, and the operator as its lot."""
    others = {role: heading for role, heading in options.columns.items() if role not in ROLES}
    layout, surveyed, _ = survey_bytes(data, source, replace(options, columns=others), expectation)
    headings = list(dict.fromkeys(column.heading for table in layout.tables for column in table.columns))
    part, operator, value = (_column(headings, role, options.columns) for role in ROLES)
    colored = any(meaning(heading).axis or meaning(heading).nm for heading in headings)
    if operator is None or value is not None or not (colored or surveyed):
        raise InputError(f"{source}: {_NEEDED}. If they have other headings, use --column value=HEADING.")
    columns = others | {"lot": headings[operator]} | ({} if part is None else {"name": headings[part]})
    readings = survey_bytes(data, source, replace(options, columns=columns), expectation).doubtful().sure()
    for label in readings.labels:
        if label.guessed or not label.lot:
            raise InputError(Problem(label.line, "the part or the operator is missing").at(source))
    design = _design(source, readings.names, [label.lot or "" for label in readings.labels])
    return Trials(design, None, readings)


def read_trials(data: bytes, source: str, options: ReadOptions, expectation: Expectation) -> Trials:
    """`options.columns` can give other headings for the part, the operator and the value."""
    if options.average:
        raise InputError("a gauge study needs the single readings, so they cannot be averaged.")
    source = clean(source)
    return _values(data, source, options) or _readings(data, source, options, expectation)
