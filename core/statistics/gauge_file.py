"""The file of a gauge study: a part and an operator for each row, and either a value or a color reading."""

import csv
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from huegate.core.arrays import FloatArray, IntArray
from huegate.core.errors import InputError
from huegate.core.fields import clean
from huegate.core.formats.options import Expectation, ReadOptions
from huegate.core.formats.read import survey_bytes
from huegate.core.formats.text import decode, lines, not_a_number, to_number
from huegate.core.formats.workbooks import book
from huegate.core.names import name_key
from huegate.core.readings.collection import Problem, Readings

ROLES = ("part", "operator", "value")
_MOST_ROWS = 5000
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


def _table(text: str, headings: Sequence[str]) -> list[tuple[int, list[str]]] | None:
    """The cells under these headings, with their line; None if no line has the headings."""
    numbered = [(n, line) for n, line in enumerate(lines(text), 1) if line.strip() and not line.startswith("#")]
    for place, (_, line) in enumerate(numbered[:30]):
        for separator in "\t;,":
            found = [name_key(cell) for cell in next(csv.reader([line[:20_000]], delimiter=separator))]
            if not set(headings) <= set(found):
                continue
            table = []
            for number, row in numbered[place + 1 :]:
                cells = next(csv.reader([row], delimiter=separator))
                if any(cells[len(found) :]):
                    raise InputError(f"line {number} has more cells than there are headings.")
                if any(map(str.strip, cells)):
                    cells += [""] * len(found)
                    table.append((number, [clean(cells[found.index(heading)]) for heading in headings]))
            return table
    return None


def _values(data: bytes, source: str, options: ReadOptions, headings: Sequence[str]) -> Trials | None:
    text = "" if book.detect(data) else decode(data, source, options.encoding)[0]
    try:
        table = _table(text, [name_key(heading) for heading in headings])
    except (InputError, csv.Error) as error:
        raise InputError(f"{source}: {error}") from None
    if table is None:
        return None
    numbers = []
    for line, (part, operator, value) in table:
        if not (part and operator):
            raise InputError(Problem(line, "the part or the operator is missing").at(source))
        if (number := to_number(value)) is None or abs(number) > 1e12:
            raise InputError(Problem(line, not_a_number(value, f"under {headings[2]}")).at(source))
        numbers.append(number)
    parts, operators = ([cells[column] for _, cells in table] for column in (0, 1))
    return Trials(_design(source, parts, operators), np.array(numbers), None)


def _readings(data: bytes, source: str, options: ReadOptions, expectation: Expectation, own: Sequence[str]) -> Trials:
    """The part serves as each reading's name, and the operator as its lot."""
    others = {role: heading for role, heading in options.columns.items() if role not in ROLES}
    layout = survey_bytes(data, source, replace(options, columns=others), expectation).layout
    headed = {name_key(column.heading): column.heading for table in layout.tables for column in table.columns}
    part, operator = (headed.get(name_key(heading)) for heading in own[:2])
    if not operator or name_key(own[2]) in headed:
        raise InputError(f"{source}: {_NEEDED}. Save a workbook of values as CSV.")
    columns = others | {"lot": operator} | ({"name": part} if part else {})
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
    headings, source = [options.columns.get(role, role) for role in ROLES], clean(source)
    return _values(data, source, options, headings) or _readings(data, source, options, expectation, headings)
