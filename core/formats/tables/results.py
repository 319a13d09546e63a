"""The columns that hold a grade or another test, and what each row has besides its color."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from huegate.core.fields import LONGEST_NAME, clean
from huegate.core.formats.cells import unguarded
from huegate.core.formats.draft import Draft
from huegate.core.formats.text import is_blank
from huegate.core.readings.grades import CELL, GLASSES, GRADE_ROLES, STACK, headed, stack_in
from huegate.core.readings.others import Others, is_no_value
from huegate.core.vocabulary.lookup import meaning_of

TEST = "test"
MOST_KEPT = 60  # Columns that are kept with a sample, besides its results.
_DECIMAL_COMMA = re.compile(r"[-+]?\d+,(\d\d?|\d{4,})")
_THREE_PLACES = re.compile(r"(?<![\d.,])([1-9]\d{0,2})([.,])(\d{3})(?![\d.,])")


class Result(NamedTuple):
    """`role` is one of `GRADE_ROLES`, or `TEST`. `cell` is the one that its heading names."""

    role: str
    cell: float | None = None


def result_columns(
    draft: Draft,
    headings: Mapping[int, str],
    roles: Mapping[int, str | None],
    texts: Mapping[int, list[str]],
    colorless: bool,
) -> dict[int, Result]:
    """Among the columns that hold no color, by index. `R` and `Y` are glasses if the standard may limit those."""
    glasses = {index: headed(heading, "glasses") for index, heading in headings.items()}
    named = {name for name, _ in glasses.values()}
    bare = (
        "lovibond_red" in named
        and "green" not in named
        and (draft.expectation.glasses or draft.expectation.tests is None)
    )
    found = {}
    for index, heading in headings.items():
        name, cell = glasses[index] if bare and glasses[index][0] else headed(heading)
        stacks = [len(stack_in(text)) for text in texts[index] if not is_no_value(text)]
        if (role := roles[index]) in GRADE_ROLES:
            found[index] = Result(role or "", cell or glasses[index][1])
        elif name:
            found[index] = Result(name, cell)
        elif draft.is_test(heading):
            found[index] = Result(TEST)
        elif role in (None, "verdict") and stacks and 2 * sum(count > 1 for count in stacks) >= len(stacks):
            found[index] = Result(STACK, cell)
    if colorless and any(result.role in (STACK, *GLASSES) for result in found.values()):
        # Here a bare number is no place in a cell changer.
        found |= {index: Result(CELL) for index in headings if meaning_of("headings", headings[index]) == "cell"}
    return found


def has_decimal_commas(rows: Sequence[Sequence[str]]) -> bool:
    return any(_DECIMAL_COMMA.fullmatch(cell.strip()) for cells in rows for cell in cells[:100])


def _in_english(text: str) -> str:
    """Where commas are decimal, 1,200 is plain, and it is 1.200 that may be either."""
    return _THREE_PLACES.sub(lambda match: match[1] + ("." if match[2] == "," else ",") + match[3], text)


def _pairs(result: Result | None, heading: str, text: str) -> Others:
    if result is None or result.role == TEST:
        return ((heading, text),)
    if is_no_value(text):
        return ()
    stack = stack_in(text) if result.role in (STACK, *GLASSES) else ()
    if result.role == STACK:  # What cannot be read is no grade, and must not let an estimate stand in for one.
        pairs = stack or tuple((glass, text) for glass in GLASSES[:2])
    else:
        pairs = stack if len(stack) > 1 else ((result.role, text),)
    return (*pairs, (CELL, f"{result.cell:g} mm")) if result.cell and pairs[0][0] in GLASSES else pairs


def others_in(
    headings: Mapping[int, str], results: Mapping[int, Result], columns: Mapping[int, list[str]], commas: bool
) -> list[Others]:
    """For each row, from the columns that have these `headings`."""
    by_column = []
    for index, heading in headings.items():
        result, pairs = results.get(index), dict[str, Others]()
        for cell in set(columns[index]):
            text = unguarded(clean(cell))[:LONGEST_NAME]
            pairs[cell] = () if is_blank(text) else _pairs(result, heading, _in_english(text) if commas else text)
        by_column.append(map(pairs.__getitem__, columns[index]))
    return [sum(row, ()) for row in zip(*by_column, strict=True)]
