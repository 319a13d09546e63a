"""Reading the spectra of a table with wavelengths down a column."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.formats import limits
from huegate.core.formats.layouts.answers import CLAIMS, LABELS, Answers
from huegate.core.formats.layouts.layout import Record
from huegate.core.formats.parsing.text import findings, is_blank, is_missing, not_a_number, to_number, to_numbers
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.survey.headings import meaning, named
from huegate.core.formats.survey.keywords import under
from huegate.core.formats.survey.margins import Margins, doubt_axis
from huegate.core.formats.survey.number_sets import ValueSet
from huegate.core.formats.survey.statements import PLACES, Said, mentions, says, wholly
from huegate.core.formats.tables.columns import Columns, Series, Start, at, parts_of, survey_columns, wavelength_in
from huegate.core.formats.tables.header import find_header, survey
from huegate.core.formats.tables.labels import cell_text, describe
from huegate.core.formats.tables.records import Records
from huegate.core.formats.tables.rows import Checks, checks_of
from huegate.core.readings.collection import Label
from huegate.core.vocabulary.lookup import meanings_in

_MATTERS = (360.0, 780.0)  # Outside this range, a value that is not a number is dropped.
_LONGEST_FOOTER = 60
_ELSEWHERE = np.arange(400.0, 701, 10)


def _body(draft: Draft, records: Records, axes: set[int]) -> tuple[list[Record], list[Record]]:
    """The records that have wavelengths, and any notes among them."""
    body, notes, axis = list[Record](), list[Record](), min(axes)

    def wavelength(cells: Sequence[str]) -> float | None:
        filled = [wavelength_in(cells[index]) for index in axes if not is_blank(at(cells, index))]
        return filled[0] if filled and None not in filled else None

    last = 0.0
    while record := records.peek():
        line, cells = record
        nm, adjoins = wavelength(cells), not body or line == body[-1][0] + 1
        # After a gap, a number alone may be a sample's name at the head of a log.
        if nm is not None and (adjoins or (abs(nm - last) <= 250 and sum(not is_blank(cell) for cell in cells) > 1)):
            body.append(records.pop())
            last = nm
            limits.check(len(body), limits.WAVELENGTHS, "wavelengths", draft.source)
            continue
        following = records.peek(1)
        goes_on = nm is None and following and abs((wavelength(following[1]) or -1e9) - last) <= 60
        numbers = sum(to_number(cell) is not None for cell in cells)
        aligned = numbers and 2 * numbers >= len(body[-1][1]) and not at(cells, axis).strip()[:1].isalpha()
        if aligned and nm is None and (goes_on or adjoins):
            raise draft.error(line, not_a_number(at(cells, axis), "in the wavelength column"))
        if not goes_on:
            break
        notes.append(records.pop())
    return body, notes


def _check_widths(draft: Draft, body: list[Record], headings: list[Record], start: Start) -> None:
    widths = [max(i for i, cell in enumerate(cells) if cell.strip()) + 1 for _, cells in body]
    allowed = max([start.axis + 2, *(len(cells) for _, cells in headings), *widths[: not start.headed]])
    for (line, _), width in zip(body, widths, strict=True):
        if width > allowed:
            raise draft.error(line, f"there are {width} cells where {allowed} belong (is a decimal comma unquoted?)")


def _belongs(cells: Sequence[str], table: Columns) -> bool:
    """Whether a line above or below the numbers says something of each sample in turn, as `Lot` or `L*` does."""
    columns = [series.column for series in table.series]
    key, own = " ".join(cells[: min(columns)]), [at(cells, i) for i in columns if not is_blank(at(cells, i))]
    found = meaning(key.strip(" :"))
    if not own or len(own) < sum(not is_blank(cell) for cell in cells[min(columns) :]):
        return False
    if found.axis or found.role in CLAIMS:
        return True
    if len(columns) == 1 or len(own) < len(columns):
        return False
    return found.role in (*LABELS, *PLACES) or all(map(wholly, own)) or not key.strip()


def _beside(
    draft: Draft, margins: Margins, table: Columns, lines: list[Record], line: int
) -> dict[Series, tuple[Label, Said, Checks, bool]]:
    """What those lines say of each series. Turned on their side, they are a table with one sample a row."""
    first = min(series.column for series in table.series)
    keys = [" ".join(cells[:first]).strip(" :") for _, cells in lines]
    rows = [[at(cells, series.column) for _, cells in lines] for series in table.series]
    header = find_header(
        draft, lines[0][0] if lines else line, keys, given=ValueSet("the spectra", (), grid=_ELSEWHERE)
    )
    assert header is not None
    survey(draft, header, [(line, row) for row in rows], shown=False)
    described = describe(draft, margins, header, [line] * len(rows), rows)
    checks = checks_of(header.choice.readings[0], rows)
    return {
        series: (
            described.labels[row],
            described.said.get(row, ()),
            [(check, numbers[row]) for check, numbers in checks],
            "name" in header.labels and not header.guessed,
        )
        for row, series in enumerate(table.series)
    }


def _in_cell(text: str, place: str) -> Said:
    return (wholly(text, place) if len(text) > 2 else ()) or mentions(text, place)


def _of_part(table: Columns, part: list[Record]) -> tuple[dict[str, str], Said]:
    """The labels and facts in the columns of text."""
    labels, said = dict[str, str](), list[Said]()
    for index, role in table.keys.items():
        texts, heading = [at(cells, index) for _, cells in part], table.headings[index]
        place = f'the column "{named(index, heading)}"'
        if role in PLACES:
            said += [under(role, heading, text, place) for text in dict.fromkeys(texts)]
            continue
        if role in LABELS and (text := cell_text(texts[0])):
            labels[role] = f"{labels.get(role, '')} {text}".strip()
        said += findings(texts, partial(_in_cell, place=place)).values()
    return labels, tuple(dict.fromkeys(statement for each in said for statement in each))


def _values(draft: Draft, name: str, body: list[Record], column: int, nm: FloatArray) -> FloatArray | None:
    """A column's numbers, with NaN where it has none and needs none; None if it is a bad row."""
    cells = [at(row, column) for _, row in body]
    values = np.where(np.isnan(nm), np.nan, to_numbers(cells))
    if (good := ~np.isnan(values)).all():
        return values
    low, high = (nm[good].min(), nm[good].max()) if good.any() else _MATTERS
    wrong = [
        row
        for row in np.flatnonzero(~good & (nm >= _MATTERS[0]) & (nm <= _MATTERS[1])).tolist()
        if not is_missing(cells[row]) or low < nm[row] < high or 400 <= nm[row] <= 700
    ]
    for row in wrong or ([] if good.any() else [0]):
        draft.bad_row(body[row][0], not_a_number(cells[row], f'of "{name}" at {nm[row]:g} nm'))
    return None if wrong or not good.any() else values


def read_columns(
    draft: Draft,
    margins: Margins,
    above: list[Record],
    headings: list[Record],
    records: Records,
    start: Start,
    answers: Answers | None,
    starts_table: Callable[[int], bool],
) -> None:
    """`above` are the other lines since the last table. `starts_table` looks that many records ahead."""
    marked = (i for _, cells in headings for i, cell in enumerate(cells) if meaning(cell).role == "wavelength")
    body, notes = _body(draft, records, {start.axis, *marked} if start.headed else {start.axis})
    for line, cells in [] if start.headed else (headings or above[-1:])[:1]:
        axis = at(cells, start.axis).strip()
        if len(cells) > 1 and "other" in meanings_in("axes", axis) and not cells[1].strip()[:1].isdigit():
            doubt_axis(draft, line, axis, axis)
    if records.separator:
        _check_widths(draft, body, headings, start)
    table = survey_columns(draft, margins, headings, body, start, answers)
    if not table.series:
        raise draft.error(body[0][0], "there are wavelengths, but no values beside them")
    of_samples = [record for record in above if _belongs(record[1], table)]
    for record in (record for record in [*above, *notes] if record not in of_samples):
        margins.line(*record)
    footer = records.ahead(next((n for n in range(_LONGEST_FOOTER) if starts_table(n)), _LONGEST_FOOTER))
    count = max((n for n, (_, cells) in enumerate(footer, 1) if cells[0].strip() and _belongs(cells, table)), default=0)
    footer = [records.pop() for _ in range(count)]
    of_samples += [record for record in footer if _belongs(record[1], table)]
    beside = _beside(draft, margins, table, of_samples, body[0][0])
    for part in (parts := parts_of(body, table, start.axis)):
        labels, said = _of_part(table, part)
        used = {series.axis for series in table.series}
        axes = {axis: np.array([wavelength_in(at(cells, axis)) for _, cells in part], float) for axis in used}
        for series in table.series:
            label, of_series, checks, is_named = beside[series]
            words = [label.name if is_named else series.name if len(table.series) > 1 or not labels else None]
            name = " ".join(filter(None, [labels.get("name"), *words]))
            lone = len(table.series) == len(parts) == 1 and not draft.labels
            label = label._replace(
                name=name or (draft.stem if lone else f"Sample {len(draft.labels) + 1}"),
                guessed=not name,
                line=part[0][0],
                lot=labels.get("lot", label.lot),
                supplier=labels.get("supplier", label.supplier),
                standard=labels.get("standard", label.standard),
            )
            if (values := _values(draft, label.name, part, series.column, axes[series.axis])) is not None:
                good = ~np.isnan(values)
                signed = says("its cells", scale="percent" * ("%" in at(part[good.argmax()][1], series.column)))
                draft.add(
                    [label], values[good], axes[series.axis][good], (*series.said, *of_series, *said, *signed), checks
                )
    for record in (record for record in footer if record not in of_samples):
        margins.line(*record)
