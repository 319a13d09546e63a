"""Values that are taken as they were read: other tests, and grades on a scale. They are never rounded or rescaled."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from huegate.core.errors import InputError, Unavailable
from huegate.core.fields import checked_name, clean
from huegate.core.messages import Audience, joined, message
from huegate.core.metrics.bounds import Bound, Side
from huegate.core.metrics.parameters import Parameter, Scope, choice
from huegate.core.metrics.registry import Group, Reading, Values
from huegate.core.names import name_key
from huegate.core.readings import grades
from huegate.core.readings.colors import Colors
from huegate.core.readings.others import Others, Written, as_read, is_no_value, same_unit, unit_under, written
from huegate.core.readings.path_lengths import cell_label

NOT_GIVEN = message("as_read.not_given", "no value was given for it")
_SAME_CELL_TOLERANCE = 0.005  # Relative: 5¼ in is written as 133, 133.35 and 133.4 mm.
_MOST_VALUES_IN_MESSAGE = 4
_LONGEST_UNIT = 30
_NAMES_A_LIMIT = re.compile(r"(?i)\b(max|min|limit|spec|target|std)")


def grade_value(grade: grades.Grade) -> float:
    """Return a grade's number, or its `Bound` if it is written as less or more than that number."""
    return Bound(grade.number, Side(grade.side), grade.interval) if grade.side else grade.number


def _only(texts: Sequence[str]) -> str:
    """Return the one text that was given, perhaps several times."""
    different = list(dict.fromkeys(texts))
    if len(different) > 1:
        *first, last = different[:_MOST_VALUES_IN_MESSAGE]
        raise Unavailable(
            message(
                "as_read.given_twice",
                "it is given more than once, as {first} and {last}",
                first=joined(map(as_read, first), ", "),
                last=as_read(last),
            )
        )
    return different[0]


def grade_reading(name: str, parse: Callable[[str, str], grades.Grade] = grades.grade) -> Reading:
    """Return the function by which the metric `name` takes a grade that was read."""

    def read(others: Others, parameters: Mapping[str, Any], sample: Colors | None) -> tuple[str, float] | None:
        texts = [text for heading, text in others if heading == name and not is_no_value(text)]
        if not texts:
            return None
        text = _only(texts)
        grade = parse(name, text)
        if name in grades.GLASSES:  # Lovibond grades mean something only in their own cell.
            _check_cell([cell for heading, cell in others if heading == grades.CELL], parameters["cell"], sample)
        return text, grade_value(grade)

    return read


def _check_cell(stated: Sequence[str], wanted: float, sample: Colors | None) -> None:
    """Refuse Lovibond readings from another cell than the `wanted` one. Where no cell is stated, note that."""
    if not stated and sample:
        assumed = message(
            "as_read.cell_assumed",
            "No cell was given for the Lovibond readings: they are taken as read in {cell}.",
            cell=cell_label(wanted),
        )
        sample.note(assumed.shown_to(Audience.CUSTOMER))
    for text in stated:
        length = grades.cell_in(text)
        if not length:
            raise Unavailable(
                message(
                    "as_read.cell_not_understood",
                    'the cell "{text}" is not understood. Give it in mm or in inches, with its unit',
                    text=text,
                )
            )
        if abs(length / wanted - 1) > _SAME_CELL_TOLERANCE:
            raise Unavailable(
                message(
                    "as_read.other_cell",
                    "it was read in a cell of {cell}, the limit is for {wanted}, and a reading is not rescaled",
                    cell=cell_label(length),
                    wanted=cell_label(wanted),
                )
            )


class _Result(NamedTuple):
    """A test's result as it was written, and the unit in its column's heading, which may be empty."""

    text: str
    heading_unit: str


def _results_of(name: str, unit: str, others: Others) -> list[_Result]:
    results = []
    for heading, text in others:
        heading_unit = unit_under(grades.title(heading), name, unit)
        if heading_unit is not None and not is_no_value(text):
            results.append(_Result(text, heading_unit))
    return results


def _word_key(word: str) -> str:
    """Return a key under which O.K. is OK, and 4.5 is not 45."""
    return re.sub(r"(?<=[^\W\d])\.", "", name_key(word))


def _read_words(results: Sequence[_Result], accept: Sequence[str]) -> tuple[str, float]:
    """Return the words, with the value 1 if every one is accepted, and else 0."""
    words = list(dict.fromkeys(result.text for result in results))
    all_accepted = set(map(_word_key, words)) <= set(map(_word_key, accept))
    return ", ".join(words), float(all_accepted)


def _check_unit(result: _Result, number: Written, unit: str) -> None:
    """Refuse a result whose own unit, or its heading's, is not the `unit` of the limits."""
    if not unit and number.unit not in ("", "%"):
        raise grades.not_one_number(result.text)
    for stated in (number.unit, result.heading_unit):
        # Limits with no unit take whatever unit a heading names. But "Gloss (max)" heads a limit, and not a result.
        if stated and not same_unit(stated, unit) and (unit or _NAMES_A_LIMIT.search(stated)):
            raise Unavailable(
                message(
                    "as_read.other_unit",
                    'it is given in "{stated}", and its limits are in "{unit}"',
                    stated=stated,
                    unit=unit,
                )
            )


def _read_number(results: Sequence[_Result], unit: str) -> tuple[str, float]:
    # Of "Viscosity (KU)" and "Viscosity (cP)", the one in the limit's unit is meant.
    in_unit = [result for result in results if result.heading_unit and same_unit(result.heading_unit, unit)]
    results = in_unit or results
    text = _only([result.text for result in results])
    number = written(text)
    _check_unit(results[0], number, unit)
    return text, grade_value(grades.Grade(number.number, number.side))


def _read_test(others: Others, parameters: Mapping[str, Any], _: Colors | None) -> tuple[str, float] | None:
    unit = parameters["unit"] or ""
    results = _results_of(parameters["name"], unit, others)
    if not results:
        return None
    return _read_words(results, parameters["accept"]) if parameters["accept"] else _read_number(results, unit)


def _parse_words(given: object, _: Scope) -> tuple[str, ...]:
    parts = given if isinstance(given, list | tuple) else str(given).split(",")
    cleaned = [clean(str(part)) for part in parts]
    words = tuple(dict.fromkeys(word for word in cleaned if word))
    if not words:
        raise InputError(
            message("as_read.no_words", 'accept must list the words that pass, like ["OK"].').on_page(
                message("as_read.no_words_on_page", "“Words that pass” needs a word, like OK.")
            )
        )
    for word in words:
        if is_no_value(word):
            raise InputError(
                message(
                    "as_read.blank_word", '"{word}" says that nothing was tested, so it cannot be accepted.', word=word
                )
            )
    return words


def _parse_name(given: object, _: Scope) -> str:
    return checked_name(str(given), message("as_read.test_name", "the test's name"))


def _parse_method(given: object, _: Scope) -> str:
    return checked_name(str(given), message("as_read.test_method", "the test's method"))


def _parse_unit(given: object, _: Scope) -> str:
    return clean(str(given))[:_LONGEST_UNIT]


UNIT = Parameter("unit", message("parameter.test_unit", "Unit"), _parse_unit, None)
metric = Group(
    message("metric_group.other_tests", "Other tests"), source=message("as_read.source", "The lab's own method")
)


@metric(
    "test",
    message("metric.test", "Other test"),
    decimals=0,
    parameters=(
        Parameter("name", message("parameter.test_name", "Name of the test"), _parse_name),
        UNIT,
        Parameter("accept", message("parameter.test_accept", "Words that pass"), _parse_words, None, dump=list),
        choice("per", message("parameter.test_per", "Taken once for each"), ("sample", "lot"), "sample"),
        Parameter("method", message("parameter.test_method", "Method"), _parse_method, None),
    ),
    valid=message("metric.test_valid", "A number or a word that is not color, from the column of that name."),
    reading=_read_test,
)
def _test(sample: Colors, **_: object) -> Values:
    """A test is never computed. Its value comes from `_read_test`, if the sample has one."""
    count = len(sample.batch)
    return Values(np.full(count, np.nan), dict.fromkeys(range(count), NOT_GIVEN), {})
