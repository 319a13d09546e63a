"""The columns that hold a grade or another test, and what each row has besides its color."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from huegate.core.fields import LONGEST_NAME, clean
from huegate.core.formats.parsing.decimals import in_english
from huegate.core.formats.parsing.spreadsheet_text import unguarded
from huegate.core.formats.parsing.text import is_blank, to_number
from huegate.core.formats.survey.draft import Draft
from huegate.core.readings.grades import CELL, GLASSES, GRADE_ROLES, STACK, cell_in, headed, stack_in, title
from huegate.core.readings.others import Others, heading_unit, is_no_value
from huegate.core.vocabulary.lookup import fold, meaning_of, meanings_in, tokens

TEST, UNIT = "test", "unit"
MOST_KEPT = 60  # Columns that are kept with a sample, besides its results.
_BRACKETS = re.compile(r"\s*[(\[][^()\[\]]*[)\]]")


class Result(NamedTuple):
    """`role` is one of `GRADE_ROLES`, or `TEST`. `cell` is the one that its heading names.

    `unit` is that in a row under the headings, or for a column of cells that in its heading.
    """

    role: str
    cell: float | None = None
    unit: str = ""


def has_glasses(results: Mapping[int, Result]) -> bool:
    return any(result.role in (STACK, *GLASSES) for result in results.values())


def heads_limits(text: str) -> bool:
    """Whether a heading or a row's name is only Limit, Spec or the like."""
    return meaning_of("headings", text) == "tolerance" or meaning_of("stock_phrases", text) == "limits"


def heads_units(heading: str) -> bool:
    return meaning_of("suffixes", heading) == UNIT


def _column_of_cells(heading: str) -> Result:
    units = (word for word in tokens(heading)[::-1] if word.lower() in ("mm", "cm") or meaning_of("inches", word))
    return Result(CELL, unit=next(units, "in" if '"' in heading else ""))


def _heads_cells(heading: str, role: str | None) -> bool:
    return role in ("cell", "path_length") or (role is None and CELL in meanings_in("grades", heading))


def result_columns(
    draft: Draft,
    headings: Mapping[int, str],
    roles: Mapping[int, str | None],
    texts: Mapping[int, list[str]],
    colorless: bool,
) -> dict[int, Result]:
    """Among the columns that hold no color, by index. `R` and `Y` are glasses if the standard may limit those."""
    colors = {headed(heading).bare for heading in headings.values()}
    bare_are_glasses = (
        "lovibond_red" in colors
        and "green" not in colors
        and (draft.expectation.glasses or draft.expectation.tests is None)
    )
    results = {}
    for index, heading in headings.items():
        name, bare, cell = headed(heading)
        name = name or (bare if bare_are_glasses else None)
        stacks = [len(stack_in(text)) for text in texts[index] if not is_no_value(text)]
        if (role := roles[index]) in GRADE_ROLES:
            name = role
        elif draft.is_test(heading) and not (name and draft.is_test(title(name))):
            name = TEST
        elif not name and role in (None, "verdict") and stacks and not heads_limits(heading):
            name = STACK if 2 * sum(count > 1 for count in stacks) >= len(stacks) else None
        if name:
            results[index] = _column_of_cells(heading) if name == CELL else Result(name, None if name == TEST else cell)
    if colorless and has_glasses(results):  # Here a bare number is no place in a cell changer.
        spare = {index: heading for index, heading in headings.items() if index not in results}
        results |= {i: _column_of_cells(heading) for i, heading in spare.items() if _heads_cells(heading, roles[i])}
    return results


def with_units(results: Mapping[int, Result], cells: Sequence[str]) -> dict[int, Result]:
    """With what a row of units says of each. Under a glass, a length is its cell."""
    units = {index: cell.strip(" ()[]") for index, cell in enumerate(cells) if not is_no_value(cell.strip(" ()[]"))}
    return {
        index: result._replace(unit=units[index], cell=result.cell or cell_in(units[index]))
        if index in units
        else result
        for index, result in results.items()
    }


def _stem(heading: str) -> tuple[str, str | None]:
    """A heading without its unit and last word, if that word is a repeat's number or in the table of suffixes."""
    *words, last = tokens(_BRACKETS.sub("", re.sub(r"[(\[](\d)[)\]]", r" \1", heading))) or [""]
    suffix = "repeat" if len(last) == 1 and last.isdigit() else meaning_of("suffixes", last)
    return fold("".join(words if suffix else [*words, last])), suffix


def doubt_repeats(
    draft: Draft, line: int, headings: Sequence[str], results: Mapping[int, Result], unused: Sequence[int]
) -> None:
    """Beside `Viscosity`, a column such as `Viscosity 2` or `Viscosity retest` may hold the result that fails."""
    judged = {_stem(headings[index])[0] for index, result in results.items() if result.role != CELL}
    judged |= {result.role for result in results.values()}
    for heading in (headings[index].strip() for index in unused):
        stem, suffix = _stem(heading)
        if suffix == "repeat" and stem and not judged.isdisjoint((stem, *headed(stem)[:2])):
            draft.doubt(line, f'the column "{heading}" looks like a further result', "Put it in its own row.", heading)


def doubt_grading(draft: Draft, line: int, results: Mapping[int, Result], heading: str, cells: Sequence[str]) -> None:
    """A sample that was diluted, or read on the AOCS glasses, has other numbers than its limits are for."""
    if all(result.role == TEST for result in results.values()):
        return
    kind = meaning_of("grading", heading)
    stated = {meaning_of("grading", cell) for cell in cells if not is_no_value(cell)}
    if (kind == "dilution" and stated - {"undiluted"}) or (kind == "scale" and "other_scale" in stated):
        advice = "Check that the standard's limits are for such readings."
        draft.doubt(line, f'the column "{heading}" bears on what the grades mean', advice, heading)


def _pairs(result: Result | None, heading: str, text: str) -> Others:
    if result is None or result.role == TEST:
        return ((heading, text),)
    if is_no_value(text):
        return ()
    if result.role == CELL and to_number(text) is not None:
        return ((CELL, f"{text} {result.unit}".strip()),)
    stack = stack_in(text) if result.role in (STACK, *GLASSES) else ()
    if result.role == STACK:  # What cannot be read is no grade, and must not let an estimate stand in for one.
        pairs = stack or tuple((glass, text) for glass in GLASSES[:2])
    else:
        pairs = stack if len(stack) > 1 else ((result.role, text),)
    return (*pairs, (CELL, f"{result.cell:g} mm")) if result.cell and pairs[0][0] in GLASSES else pairs


def _units_of(index: int, headings: Mapping[int, str], result: Result, columns: Mapping[int, list[str]]) -> list[str]:
    """A test's unit in each row: from a column `Unit` after it or `NAME unit` anywhere, or the row of units."""
    name = _stem(headings[index])[0]
    for other, heading in headings.items():
        if _stem(heading) == (name, UNIT) or (other == index + 1 and heads_units(heading)):
            return [result.unit if is_no_value(cell) else clean(cell) for cell in columns[other]]
    return [result.unit] * len(columns[index])


def others_in(
    headings: Mapping[int, str], results: Mapping[int, Result], columns: Mapping[int, list[str]], mark: str | None
) -> list[Others]:
    """For each row, from the columns that have these `headings`. `mark` is the table's decimal mark."""
    by_column: list[Iterable[Others]] = []
    for index, heading in headings.items():
        result, pairs = results.get(index), dict[str, Others]()
        for cell in set(columns[index]):
            text = unguarded(clean(cell))[:LONGEST_NAME]
            text = in_english(text, mark) if result or mark else text
            pairs[cell] = () if is_blank(text) else _pairs(result, heading, text)
        column: Iterable[Others] = map(pairs.__getitem__, columns[index])
        if result and result.role == TEST and any(units := _units_of(index, headings, result, columns)):
            column = map(_in_unit, column, units)
        by_column.append(column)
    return [sum(row, ()) for row in zip(*by_column, strict=True)]


def _in_unit(pairs: Others, unit: str) -> Others:
    """Where the heading has a unit already, this one goes with the value, so that both must fit."""
    if not unit:
        return pairs
    return tuple(
        (heading, f"{text} {unit}") if heading_unit(heading) else (f"{heading} ({unit})", text)
        for heading, text in pairs
    )
