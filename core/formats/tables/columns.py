"""Tables with wavelengths down a column and a sample in each of the others, as spectrometers write them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.errors import unknown
from huegate.core.formats.layouts.answers import Answers, Column
from huegate.core.formats.layouts.layout import SHOWN_ROWS, Record, Table
from huegate.core.formats.parsing.text import is_blank, to_number, to_numbers
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.survey.headings import LONGEST, SHORTEST, is_wavelength_axis, meaning, named
from huegate.core.formats.survey.keywords import role_of
from huegate.core.formats.survey.margins import Margins, is_keyword
from huegate.core.formats.survey.statements import PLACES, Said, mentions, unit, values_of, wholly
from huegate.core.formats.tables.labels import cell_text, in_name
from huegate.core.formats.tables.records import Records
from huegate.core.vocabulary.lookup import meaning_of, meanings_in

_SURE_RUN = 8  # Rows of wavelengths that no list of settings or of numbered samples is likely to have.
_UNIT_AFTER = re.compile(
    r"(.*?)\s*(?:[(\[]([^()\[\]]{2,}|%)[)\]]|[ _]((?:% ?[RT]?|[RT] ?%|Abs\w*|Refl\w*|Trans\w*)\.?))"
)


def at(cells: Sequence[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""


def wavelength_in(cell: str) -> float | None:
    """The number in a cell of the axis, such as `400`, `400 nm` or `Spectral Data 400[nm]`."""
    return to_number(cell) if not cell.strip()[:1].isalpha() and not cell.strip()[-1:].isalpha() else meaning(cell).nm


class Start(NamedTuple):
    """Where the numbers begin: the first column of wavelengths, and whether a heading says so."""

    axis: int
    headed: bool


def _runs_down(run: Sequence[Record], axis: int, headed: bool) -> bool:
    nm = [wavelength_in(at(cells, axis)) or 0 for _, cells in run]
    if not all(SHORTEST <= each <= LONGEST for each in nm) or any(map(is_wavelength_axis, run[0][1])):
        return False
    if not any(to_number(cell) is not None for _, cells in run for i, cell in enumerate(cells) if i != axis):
        return False
    if any(re.fullmatch(r"\d+\s+-?\d+", cell.strip()) for cell in run[0][1]):
        return False  # Decimal commas, split as if they were separators.
    steps = np.diff(nm)
    return headed or bool(((steps > 0).all() or (steps < 0).all()) and np.abs(steps).max() <= 100)


def find_start(
    above: Sequence[Record], records: Records, offset: int, strict: bool, answers: Answers | None
) -> Start | None:
    """Whether a table of wavelengths begins `offset` records ahead, below the lines `above`."""
    if (first := records.peek(offset)) is None or len(first[1]) < 2:
        return None
    headed = [i for _, cells in above[-3:] for i, cell in enumerate(cells) if cell.strip() and is_wavelength_axis(cell)]
    if answers:
        headed = [i for i, column in enumerate(answers.columns) if column.role == "wavelength"]
    leading = [next(i for i, cell in enumerate(first[1]) if cell.strip())]
    if len(first[1]) == 3 and not above and (second := records.peek(offset + 1)) and second[1][0] == first[1][0]:
        leading.append(1)  # A sample's number, a wavelength and a value, with no headings.
    for axis in [*sorted(set(headed)), *leading]:
        if SHORTEST <= (wavelength_in(at(first[1], axis)) or 0) <= LONGEST:
            length = _SURE_RUN if strict else 3
            if len(run := records.ahead(length, offset)) == length and _runs_down(run, axis, axis in headed):
                return Start(axis, axis in headed)
    return None


@dataclass(eq=False)
class Series:
    """One column of values, and the column of its wavelengths."""

    axis: int
    column: int
    heading: str = ""
    name: str | None = None
    said: Said = ()


@dataclass(eq=False)
class Columns:
    """`keys` are the columns that tell the samples of a long table apart, or state facts, with their roles."""

    series: list[Series] = field(default_factory=list)
    keys: dict[int, str | None] = field(default_factory=dict)
    headings: list[str] = field(default_factory=list)


def heading_rows(above: Sequence[Record], start: Start, first: Sequence[str]) -> list[Record]:
    """The one or two rows of names and units among the lines above the numbers, nearest first."""
    rows = list(above[-2:])[::-1]
    rows = (
        rows[:1]
        if len(rows) == 2 and rows[1][0] < rows[0][0] - 1 and any(map(is_wavelength_axis, rows[0][1]))
        else rows
    )
    values = [i for i, cell in enumerate(first) if i != start.axis and cell.strip()]

    def fits(cells: Sequence[str]) -> bool:
        key, own = at(cells, start.axis).strip(), [at(cells, i) for i in values if not is_blank(at(cells, i))]
        if is_wavelength_axis(key) or any(map(is_wavelength_axis, cells)):
            return True
        if key and (is_keyword(key) or meaning(key).axis) and role_of(key) != "name":
            return False
        if len(values) == 1 and key and own and to_number(own[0]) is not None:
            return False  # A keyword and its number.
        return start.headed or len(own) >= max(len(values), 1)

    count = next((number for number, (_, cells) in enumerate(rows) if not fits(cells)), len(rows))
    if start.headed and count == 0 and len(rows) == 2 and any(map(is_wavelength_axis, rows[1][1])):
        return rows[1:]
    return rows[: count if start.headed else min(count, 1)]


def _describe(series: Series, heading: str, lone: bool) -> None:
    """Take a name, a unit or both from a heading. Among several samples, `A` or `R` is a name."""
    name, place = cell_text(heading) or "", f'the heading "{named(series.column, heading)}"'
    said = (unit(name, place) if lone or len(name) > 1 else None) or (wholly(name, place) if len(name) > 2 else None)
    if said:
        name = ""
    elif (match := _UNIT_AFTER.fullmatch(name)) and (said := unit(match[2] or match[3], place)):
        name = "" if (more := unit(match[1], place)) and len(match[1]) > 1 else match[1]
        said += more if more and not name else ()
    series.name = series.name or name or None
    if not said:
        said = unit("Abs", place) if re.fullmatch(r"[Aa]bs[ _.]*\d+", name) else mentions(name, place)
        said = tuple(statement for statement in said or () if statement.fact == "quantity")
    new = [*said, *in_name(name)]
    # Where a row of units says counts, the word above it is a name.
    series.said += tuple(
        s._replace(place="its heading") for s in new if s.understood or not values_of(series.said, s.fact)
    )


def _is_axis(values: FloatArray) -> bool:
    """Whether a column runs steadily through wavelengths, as where each sample has its own."""
    values = values[~np.isnan(values)]
    steps = np.diff(values)
    steady = len(steps) > 1 and ((steps > 0).all() or (steps < 0).all()) and np.abs(steps).max() <= 100
    return bool(steady and SHORTEST <= values.min() <= 700 and 100 < np.ptp(values) < LONGEST)


def _follows_axis(values: FloatArray, body: list[Record], axis: int) -> bool:
    """Whether a column counts the rows, or gives their wavelengths again in eV or in cm⁻¹."""
    first = (wavelength_in(at(body[0][1], axis)) or 0) * values[0]
    if constant := next((each for each in (1239.84, 1e7) if abs(first / each - 1) < 0.005), None):
        return bool(np.allclose(to_numbers([at(cells, axis) for _, cells in body]) * values, constant, rtol=0.005))
    return bool((np.diff(values) == 1).all())


def _seldom_changes(values: FloatArray) -> bool:
    return bool((values % 1 == 0).all() and np.count_nonzero(np.diff(values)) * _SURE_RUN < len(values))


def _may_be_a_name(heading: str) -> bool:
    """Whether a heading only has a word for a fact in it, as `Light grey` does."""
    return not meaning_of("headings", re.sub(r"[(\[].*?[)\]]", "", heading))


def _spreads(all_series: list[Series], body: list[Record]) -> list[Series]:
    """The SD or error beside a mean or a result, where there are no repeats to prove it by. It must be the smaller."""
    spreads = [s for s in all_series if "spread" in meanings_in("qualifiers", s.heading)]
    others = [s for s in all_series if s not in spreads]
    if not spreads or not all((s.said and not s.name) or "mean" in meanings_in("rows", s.heading) for s in others):
        return []

    def level(series: Series) -> float:
        return float(np.nansum(to_numbers([at(cells, series.column) for _, cells in body])))

    return [
        one
        for before, one in pairwise(all_series)
        if one in spreads and before in others and 2 * level(one) < level(before)
    ]


def _is_raw(series: Series) -> bool:
    return not all(statement.understood for statement in series.said)


def _results(draft: Draft, all_series: list[Series], line: int) -> list[Series]:
    """The series that are results, where raw scans stand beside them."""
    words = {series: set(meanings_in("scans", series.heading)) for series in all_series}
    declared = [
        s for s in all_series if not _is_raw(s) and "raw" not in words[s] and (s.said or words[s] == {"result"})
    ]
    declared += [
        s for s in all_series if not s.heading and len(all_series) > 1 and all(map(_is_raw, set(all_series) - {s}))
    ]
    scans = [s for s in all_series if not s.said and words[s] and words[s] <= {"raw", "companion"}]
    scans = scans if declared and any(_is_raw(s) or "raw" in words[s] for s in all_series) else []
    baselines = [s for s in all_series if re.match(r"(?i)baseline \d+ ?%[TR]\d*\b", s.heading)]
    kept = [s for s in all_series if not _is_raw(s) and s not in scans and s not in baselines]
    for series in (series for series in all_series if kept and series not in kept):
        draft.heard(series.said)
        if _is_raw(series) and series.name and None in meanings_in("scans", series.name):
            cause = (
                f'"{series.name}" is in {values_of(series.said, "quantity")[0]}, and cannot be judged with the others'
            )
            draft.doubt(line, cause, "Export it as reflectance or transmittance.", named(series.column, series.heading))
    for series in (series for series in kept if len(kept) < len(all_series) and words[series] == {"result"}):
        series.name = None
    return kept or all_series


def _chosen(draft: Draft, all_series: list[Series], headings: list[Sequence[str]]) -> list[Series] | None:
    if not (chosen := draft.options.columns.get("values")):
        return None
    all_series = [
        s for s in all_series if any(at(row, s.column).strip().casefold() == chosen.casefold() for row in headings)
    ]
    if not all_series:
        raise unknown(f"heading in {draft.source}", chosen, [cell.strip() for row in headings for cell in row])
    return all_series


def _roles(draft: Draft, headings: list[str], body: list[Record], start: Start, answers: Answers | None) -> list[str]:
    """What each column is, by its heading and its cells, unless a person has said."""
    roles, repeats = [], len({at(cells, start.axis) for _, cells in body}) < len(body)
    for index, heading in enumerate(headings):
        texts = [at(cells, index) for _, cells in body]
        values, filled = to_numbers(texts), not all(map(is_blank, texts))
        known = role_of(heading) if heading else None
        if index == start.axis or (
            filled and (any(map(is_wavelength_axis, heading.split(" · "))) or (not start.headed and _is_axis(values)))
        ):
            role = "wavelength"
        elif draft.ignores(named(index, heading)):
            role = "ignored"
        elif not filled:
            role = "values" if heading and not known and index > start.axis else "unused"
        elif known in PLACES and (np.isnan(values).all() or (len(set(texts)) < 4 and not _may_be_a_name(heading))):
            role = known or ""
        elif np.isnan(values).all() and not any(re.search(r"\d[.,]\d+[,;\s]+-?\d+[.,]\d", text) for text in texts[:5]):
            role = (known if known in ("name", "lot", "standard") else "name") if repeats else "unused"
            role = "name" if known == "name" and len(set(texts)) == 1 else role
        elif repeats and known in ("name", "lot"):
            role = known or ""
        elif index < start.axis and (repeats or not heading or values[0] > SHORTEST) and _seldom_changes(values):
            role = "name" if repeats else "unused"  # Such as the number of a repeat, before the wavelengths.
        elif set(meanings_in("scans", heading)) == {"index"} or _follows_axis(values, body, start.axis):
            role = "unused"
        else:
            role = "values"
        given = answers.columns[index].role if answers and index < len(answers.columns) else "unused"
        roles.append(role if given == "unused" else given)
    return roles


def survey_columns(
    draft: Draft, margins: Margins, rows: list[Record], body: list[Record], start: Start, answers: Answers | None
) -> Columns:
    """`rows` are those of the headings, nearest first."""
    headings = [cells for _, cells in rows]
    width = max(max(len(cells) for _, cells in body), *map(len, headings[:1]), 0)
    table = Columns(headings=joined_headings(headings, width))
    roles, axis = _roles(draft, table.headings, body, start, answers), start.axis
    for index, role in enumerate(roles):
        axis = index if role == "wavelength" else axis
        if role == "values":
            table.series.append(Series(axis, index, table.headings[index].replace(" · ", " ")))
        elif role not in ("wavelength", "ignored", "raw") and any(not is_blank(at(cells, index)) for _, cells in body):
            table.keys[index] = role
    shared, taken = Counter(series.axis for series in table.series), set[tuple[int, int]]()
    for series in table.series:
        lone = bool(shared[series.axis] == 1)
        for number, row in enumerate(headings):
            _describe(series, at(row, series.column), lone)
            above = at(row, series.axis)
            if (
                lone
                and number
                and not series.name
                and not at(row, series.column).strip()
                and not is_wavelength_axis(above)
            ):
                series.name = None if meaning_of("stock_phrases", above) else cell_text(above)
                taken |= {(number, series.axis)} if series.name else set()
    for number, (line, cells) in enumerate(rows):  # Whatever else stands in these rows is a note like any other.
        spare = [
            c
            for i, c in enumerate(cells)
            if roles[i : i + 1] != ["values"] and i not in table.keys and (number, i) not in taken
        ]
        if any(cell.strip() and not is_wavelength_axis(cell) and role_of(cell) != "name" for cell in spare):
            margins.line(line, spare)
    line = rows[0][0] if rows else body[0][0]
    firm = [
        s
        for s in table.series
        if answers and answers.columns[s.column :][:1] == (Column(table.headings[s.column], "values"),)
    ]
    kept = _chosen(draft, table.series, headings) or _results(draft, table.series, line)
    spreads = _spreads(kept, body)
    kept = [series for series in table.series if (series in kept and series not in spreads) or series in firm]
    for series in (series for series in table.series if series not in kept):
        roles[series.column] = "raw"
    table.series = kept
    idle = (i for i, role in enumerate(roles) if role == "raw" or (role == "unused" and i in table.keys))
    draft.unused(*(f'"{named(index, table.headings[index])}"' for index in idle))
    if len(draft.layout.tables) < 5:
        draft.layout.tables.append(Table(line, tuple(map(Column, table.headings, roles)), body[:SHOWN_ROWS], True))
    return table


def joined_headings(headings: list[Sequence[str]], width: int) -> list[str]:
    return [" · ".join(filter(None, (at(row, index).strip() for row in headings[::-1]))) for index in range(width)]


def parts_of(body: list[Record], table: Columns, axis: int) -> list[list[Record]]:
    """A long table has one sample after another, or one for each name. Any other is one part."""
    nm = [wavelength_in(at(cells, axis)) for _, cells in body]
    if len(set(nm) - {None}) == len(nm) - nm.count(None):
        return [body]
    groups: dict[object, list[Record]] = {}
    for record in body:
        groups.setdefault(
            tuple(at(record[1], i).strip() for i, role in table.keys.items() if role != "unused"), []
        ).append(record)
    parts = []
    for group in groups.values():
        steps = np.diff([wavelength_in(at(cells, axis)) or np.nan for _, cells in group])
        starts = [0, *(np.flatnonzero(np.abs(steps) > 250) + 1).tolist(), len(group)]
        parts += [group[first:last] for first, last in pairwise(starts)]
    return parts
