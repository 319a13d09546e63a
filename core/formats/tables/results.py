"""The columns that hold a grade or another test, and what each row has besides its color."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from huegate.core.fields import LONGEST_NAME, clean
from huegate.core.formats.parsing.decimals import in_english
from huegate.core.formats.parsing.spreadsheet_text import unguarded
from huegate.core.formats.parsing.text import is_blank, to_number
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.survey.keywords import role_of
from huegate.core.formats.tables.cells import at
from huegate.core.formats.tables.wording import GIVE_OWN_ROW
from huegate.core.messages import message
from huegate.core.patterns import compiled_on_use
from huegate.core.readings.grades import CELL, GLASSES, GRADE_ROLES, SCALES, STACK, cell_in, headed, stack_in, title
from huegate.core.readings.others import Others, heading_unit, is_limit, is_no_value
from huegate.core.vocabulary.lookup import fold, meaning_of, meanings_in, tokens

TEST, UNIT = "test", "unit"
MOST_KEPT = 60  # Columns that are kept with a sample, besides its results.
_BRACKETS = compiled_on_use(r"\s*[(\[][^()\[\]]*[)\]]")
_NOT_RESULTS = frozenset(("limit", "max", "min", "warn", "standard", "spread", "difference"))
_LIKE_A_RESULT = compiled_on_use(r"[<>L+-]? ?\d+(?:[.,]\d+)?(?: ?[-+]| ?[^\W\d]\D{0,6}|[-–]\d)?")
_DIGIT_IN_BRACKETS = compiled_on_use(r"[(\[](\d)[)\]]")


class Result(NamedTuple):
    """A column of results. `role` is one of `GRADE_ROLES`, or `TEST`. `cell` is the length that its heading names.

    `unit` comes from a row under the headings; for a column of cells, it may come from the heading.
    """

    role: str
    cell: float | None = None
    unit: str = ""


def has_glasses(results: Mapping[int, Result]) -> bool:
    """Return whether some column holds Lovibond readings."""
    return any(result.role in (STACK, *GLASSES) for result in results.values())


def heads_limits(text: str) -> bool:
    """Return whether a heading or a row's name is only Limit, Spec or the like."""
    return meaning_of("headings", text) == "tolerance" or meaning_of("stock_phrases", text) == "limits"


def heads_units(heading: str) -> bool:
    return meaning_of("suffixes", heading) == UNIT


def _column_of_cells(heading: str) -> Result:
    for word in reversed(tokens(heading)):
        if word.lower() in ("mm", "cm") or meaning_of("inches", word):
            return Result(CELL, unit=word)
    return Result(CELL, unit="in" if '"' in heading else "")


def _heads_cells(heading: str, role: str | None) -> bool:
    return role in ("cell", "path_length") or (role is None and CELL in meanings_in("grades", heading))


def _bare_colors_are_glasses(draft: Draft, headings: Iterable[str]) -> bool:
    """Return whether headings such as `R` and `Y` are Lovibond glasses. They are if the standard may limit glasses."""
    colors = {headed(heading).bare for heading in headings}
    if "lovibond_red" not in colors or "green" in colors:
        return False
    return draft.expectation.glasses or draft.expectation.tests is None


def _holds_stacks(texts: Sequence[str]) -> bool:
    """Return whether at least half of a column's values give several glasses, as `2.5R 25Y` does."""
    glass_counts = [len(stack_in(text)) for text in texts if not is_no_value(text)]
    return bool(glass_counts) and 2 * sum(count > 1 for count in glass_counts) >= len(glass_counts)


def _result_role(
    draft: Draft, heading: str, role: str | None, texts: Sequence[str], bare_are_glasses: bool
) -> str | None:
    """Return the role of a column as a result, or None if it holds no results."""
    if role in GRADE_ROLES:
        return role
    scale, bare_color, _ = headed(heading)
    if not scale and bare_are_glasses:
        scale = bare_color
    if draft.is_test(heading) and not (scale and draft.is_test(title(scale))):
        return TEST
    if not scale and role in (None, "verdict") and not heads_limits(heading) and _holds_stacks(texts):
        return STACK
    return scale


def result_columns(
    draft: Draft,
    headings: Mapping[int, str],
    roles: Mapping[int, str | None],
    texts: Mapping[int, list[str]],
    colorless: bool,
) -> dict[int, Result]:
    """Return the results among the columns that hold no color. All the mappings are by the column's index."""
    bare_are_glasses = _bare_colors_are_glasses(draft, headings.values())
    results = {}
    for index, heading in headings.items():
        role = _result_role(draft, heading, roles[index], texts[index], bare_are_glasses)
        if role == CELL:
            results[index] = _column_of_cells(heading)
        elif role == TEST:
            results[index] = Result(TEST)
        elif role:
            results[index] = Result(role, headed(heading).cell)
    if colorless and has_glasses(
        results
    ):  # Here a bare number under "Cell" is a length, not a place in a cell changer.
        for index, heading in headings.items():
            if index not in results and _heads_cells(heading, roles[index]):
                results[index] = _column_of_cells(heading)
    return results


def with_units(results: Mapping[int, Result], cells: Sequence[str]) -> dict[int, Result]:
    """Return the results with what a row of units says of each. Under a glass, a length is its cell."""
    completed = dict(results)
    for index, result in results.items():
        unit = at(cells, index).strip(" ()[]")
        if index < len(cells) and not is_no_value(unit):
            completed[index] = result._replace(unit=unit, cell=result.cell or cell_in(unit))
    return completed


def _stem_and_suffix(heading: str) -> tuple[str, str | None]:
    """Return a heading without its unit and its suffix, and the kind of that suffix, such as `repeat` or `unit`."""
    without_unit = _BRACKETS.sub("", _DIGIT_IN_BRACKETS.sub(r" \1", heading))
    words = list(tokens(without_unit)) or [""]
    last = words[-1]
    suffix = "repeat" if len(last) == 1 and last.isdigit() else meaning_of("suffixes", last)
    if suffix:
        words.pop()
    return fold("".join(words)), suffix


def _is_numbered_repeat(heading: str, judged: set[str]) -> bool:
    """Return whether a heading is that of a judged column with a suffix, as `Viscosity 2` is."""
    stem, suffix = _stem_and_suffix(heading)
    if suffix != "repeat" or not stem:
        return False
    scale, bare_color, _ = headed(stem)
    return not judged.isdisjoint((stem, scale, bare_color))


def _heads_further_result(heading: str, judged: set[str]) -> bool:
    """Return whether a heading such as `Retest` or `Gardner bottom` may stand over more results of a judged column."""
    words = tokens(_BRACKETS.sub("", heading))
    is_of_sampling = [bool(meaning_of("sampling", word)) or meaning_of("suffixes", word) == "repeat" for word in words]
    rest = " ".join(word for word, of_sampling in zip(words, is_of_sampling, strict=True) if not of_sampling)
    if any(is_of_sampling) and (not rest or rest.isdigit() or fold(rest) in judged or headed(rest).bare in judged):
        return True
    if role_of(heading) or any(map(heads_limits, words)) or _NOT_RESULTS & set(meanings_in("qualifiers", heading)):
        return False
    names_grade = not judged.isdisjoint(set(meanings_in("grades", heading)) & (SCALES.keys() - set(GLASSES)))
    return names_grade or (any(is_of_sampling) and headed(rest).role in judged)


def _holds_results(texts: Sequence[str]) -> bool:
    return any(_LIKE_A_RESULT.fullmatch(text) and not is_limit(text) for text in texts)


def doubt_repeats(
    draft: Draft, line: int, headings: Sequence[str], results: Mapping[int, Result], unused: Mapping[int, list[str]]
) -> None:
    """Doubt a column such as `Viscosity 2` or `Retest` beside `Viscosity`: it may hold a failed result.

    `unused` has the cells of each column that is not judged.
    """
    judged = {result.role for result in results.values()}
    for index, result in results.items():
        if result.role != CELL:
            stem, _ = _stem_and_suffix(headings[index])
            judged.add(stem)
    for index, texts in unused.items():
        heading = headings[index].strip()
        if _is_numbered_repeat(heading, judged) or (_holds_results(texts) and _heads_further_result(heading, judged)):
            cause = message("table.further_result", 'the column "{name}" looks like a further result', name=heading)
            draft.doubt(line, cause, GIVE_OWN_ROW, heading)


def doubt_grading(draft: Draft, line: int, results: Mapping[int, Result], heading: str, cells: Sequence[str]) -> None:
    """Doubt grades of a sample that was diluted, or read on the AOCS glasses: its limits may be for other numbers."""
    if all(result.role == TEST for result in results.values()):
        return
    kind = meaning_of("grading", heading)
    stated = {meaning_of("grading", cell) for cell in cells if not is_no_value(cell)}
    if (kind == "dilution" and stated - {"undiluted"}) or (kind == "scale" and "other_scale" in stated):
        cause = message("table.grading_differs", 'the column "{name}" bears on what the grades mean', name=heading)
        way_out = message("table.check_limits_fit", "Check that the standard's limits are for such readings.")
        draft.doubt(line, cause, way_out, heading)


def _grade_pairs(result: Result, text: str) -> Others:
    """Return each scale with its grade, from one cell of a column of grades."""
    stack = stack_in(text) if result.role in (STACK, *GLASSES) else ()
    if result.role == STACK:  # What cannot be read is no grade, and must not let an estimate stand in for one.
        return stack or tuple((glass, text) for glass in GLASSES[:2])
    return stack if len(stack) > 1 else ((result.role, text),)


def _pairs(result: Result | None, heading: str, text: str) -> Others:
    """Return what one cell adds to its sample, as pairs of a heading or scale and a text."""
    if result is None or result.role == TEST:
        return ((heading, text),)
    if is_no_value(text):
        return ()
    if result.role == CELL and to_number(text) is not None:
        return ((CELL, f"{text} {result.unit}".strip()),)
    pairs = _grade_pairs(result, text)
    first_scale, _ = pairs[0]
    if result.cell and first_scale in GLASSES:
        return (*pairs, (CELL, f"{result.cell:g} mm"))
    return pairs


def _units_of(index: int, headings: Mapping[int, str], result: Result, columns: Mapping[int, list[str]]) -> list[str]:
    """Return a test's unit in each row: from a column `Unit` after it, or `NAME unit` anywhere, or the row of units."""
    stem, _ = _stem_and_suffix(headings[index])
    for unit_index, heading in headings.items():
        if _stem_and_suffix(heading) == (stem, UNIT) or (unit_index == index + 1 and heads_units(heading)):
            return [result.unit if is_no_value(cell) else clean(cell) for cell in columns[unit_index]]
    return [result.unit] * len(columns[index])


def _in_unit(pairs: Others, unit: str) -> Others:
    """Add a unit to the heading. Where the heading has one already, add it to the value, so that both must fit."""
    if not unit:
        return pairs
    return tuple(
        (heading, f"{text} {unit}") if heading_unit(heading) else (f"{heading} ({unit})", text)
        for heading, text in pairs
    )


def _pairs_by_cell(
    result: Result | None, heading: str, cells: list[str], decimal_mark: str | None
) -> dict[str, Others]:
    pairs = {}
    for cell in set(cells):
        text = unguarded(clean(cell))[:LONGEST_NAME]
        if result or decimal_mark:
            text = in_english(text, decimal_mark)
        pairs[cell] = () if is_blank(text) else _pairs(result, heading, text)
    return pairs


def others_in(
    headings: Mapping[int, str],
    results: Mapping[int, Result],
    columns: Mapping[int, list[str]],
    decimal_mark: str | None,
) -> list[Others]:
    """Return what each row has in the columns that have these `headings`."""
    by_column: list[Iterable[Others]] = []
    for index, heading in headings.items():
        result = results.get(index)
        pairs = _pairs_by_cell(result, heading, columns[index], decimal_mark)
        column: Iterable[Others] = map(pairs.__getitem__, columns[index])
        if result and result.role == TEST:
            units = _units_of(index, headings, result, columns)
            if any(units):
                column = map(_in_unit, column, units)
        by_column.append(column)
    return [sum(row, ()) for row in zip(*by_column, strict=True)]
