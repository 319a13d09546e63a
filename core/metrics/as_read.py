"""Values that are taken as they were read: other tests, and grades on a scale. They are never rounded or rescaled."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from huegate.core.errors import InputError, Unavailable
from huegate.core.fields import checked_name, clean
from huegate.core.metrics.bounds import Bound, Side
from huegate.core.metrics.parameters import Parameter, Scope, choice
from huegate.core.metrics.registry import Group, Reading, Values
from huegate.core.names import name_key
from huegate.core.readings import grades
from huegate.core.readings.colors import Colors
from huegate.core.readings.others import Others, Written, is_no_value, same_unit, unit_under, written

NOT_GIVEN = "no value was given for it"
_ONE_CELL = 0.005  # 5¼ in is written as 133, 133.35 and 133.4 mm.


def _value(as_written: Written) -> float:
    return Bound(as_written.number, Side(as_written.side)) if as_written.side else as_written.number


def grade_value(grade: grades.Grade) -> float:
    return Bound(grade.number, Side(grade.side), grade.interval) if grade.side else grade.number


def _only(texts: Sequence[str]) -> str:
    if len(different := list(dict.fromkeys(texts))) > 1:
        raise Unavailable(f"it is given more than once, as {' and '.join(different[:4])}")
    return different[0]


def grade_reading(name: str, parse: Callable[[str, str], grades.Grade] = grades.grade) -> Reading:
    """How the metric `name` takes a grade that was read."""

    def read(others: Others, parameters: Mapping[str, Any], sample: Colors | None) -> tuple[str, float] | None:
        if not (texts := [text for heading, text in others if heading == name and not is_no_value(text)]):
            return None
        text = _only(texts)
        grade = parse(name, text)
        if name in grades.GLASSES:
            _check_cell([text for heading, text in others if heading == grades.CELL], parameters["cell"], sample)
        return text, grade_value(grade)

    return read


def _check_cell(stated: Sequence[str], wanted: float, sample: Colors | None) -> None:
    if not stated and sample:
        sample.note(f"No cell was given for the Lovibond readings: they are taken as read in {wanted:g} mm.")
    for text in stated:
        if not (length := grades.cell_in(text)):
            raise Unavailable(f'the cell "{text}" is not understood. Give it in mm or in inches, with its unit')
        if abs(length / wanted - 1) > _ONE_CELL:
            raise Unavailable(
                f"it was read in a cell of {length:g} mm, the limit is for {wanted:g} mm, and a reading is not rescaled"
            )


def _word_key(word: str) -> str:
    """O.K. is OK, and 4.5 is not 45."""
    return re.sub(r"(?<=[^\W\d])\.", "", name_key(word))


def _read_test(others: Others, parameters: Mapping[str, Any], _: Colors | None) -> tuple[str, float] | None:
    """A word counts as 1 if it is accepted, and else as 0."""
    name, unit, accept = parameters["name"], parameters["unit"] or "", parameters["accept"]
    columns = [
        (text, headed_in)
        for heading, text in others
        if (headed_in := unit_under(grades.title(heading), name, unit)) is not None and not is_no_value(text)
    ]
    if not columns:
        return None
    if accept:
        words = list(dict.fromkeys(text for text, _ in columns))
        return ", ".join(words), float(set(map(_word_key, words)) <= set(map(_word_key, accept)))
    # Of "Viscosity (KU)" and "Viscosity (cP)", the one in the limit's unit is meant.
    columns = [(text, headed_in) for text, headed_in in columns if headed_in and same_unit(headed_in, unit)] or columns
    as_written = written(text := _only([text for text, _ in columns]))
    for stated in filter(None, (as_written.unit, columns[0][1])):
        if not unit and stated == as_written.unit != "%":
            raise Unavailable(f'"{text}" is not one number')
        if not same_unit(stated, unit) and (unit or re.search(r"(?i)\b(max|min|limit|spec|target|std)", stated)):
            raise Unavailable(f'it is given in "{stated}", and its limits are in "{unit}"')
    return text, _value(as_written)


def _words(given: object, _: Scope) -> tuple[str, ...]:
    parts = given if isinstance(given, list | tuple) else str(given).split(",")
    if not (words := tuple(dict.fromkeys(filter(None, (clean(str(part)) for part in parts))))):
        raise InputError('accept must list the words that pass, like ["OK"].')
    if blank := next(filter(is_no_value, words), None):
        raise InputError(f'"{blank}" says that nothing was tested, so it cannot be accepted.')
    return words


@Group("Other tests", source="The lab's own method")(
    "test",
    "Other test",
    decimals=0,
    parameters=(
        Parameter("name", "Name of the test", lambda given, _: checked_name(str(given), "the test's name")),
        Parameter("unit", "Unit", lambda given, _: clean(str(given))[:30], None),
        Parameter("accept", "Words that pass", _words, None, dump=list),
        choice("per", "Taken once for each", ("sample", "lot"), "sample"),
    ),
    valid="A number or a word that is not color, from the column of that name.",
    reading=_read_test,
)
def _test(sample: Colors, **_: object) -> Values:
    count = len(sample.batch)
    return Values(np.full(count, np.nan), dict.fromkeys(range(count), NOT_GIVEN), {})
