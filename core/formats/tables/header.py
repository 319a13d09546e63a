"""The survey of a table that has one sample a row: a role for each column."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from huegate.core.errors import located, unknown
from huegate.core.formats.layouts.answers import (
    AXES,
    CLAIMS,
    FIELDS,
    LABELS,
    Answers,
    Column,
    checked_role,
    wavelength_role,
)
from huegate.core.formats.layouts.layout import SHOWN_ROWS, Record, Table
from huegate.core.formats.parsing.decimals import decimal_mark
from huegate.core.formats.parsing.text import is_blank, to_number, to_numbers
from huegate.core.formats.survey.color_spaces import Space
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.survey.headings import Meaning, Side, meaning, named
from huegate.core.formats.survey.keywords import is_other_test
from huegate.core.formats.survey.number_sets import Choice, ValueSet, choose
from huegate.core.formats.survey.statements import PLACES, Statement, mentions, says, values_of, wholly
from huegate.core.formats.tables.grouping import value_sets
from huegate.core.formats.tables.results import TEST, Result, doubt_grading, doubt_repeats, heads_units, result_columns
from huegate.core.readings.others import lot_fact
from huegate.core.vocabulary.lookup import fold, meaning_of, spellings

_SIDES = {"": Side.CHOSEN, "standard": Side.STANDARD, "check": Side.CHECK}
_NO_NAME = re.compile(r"v?\d+(\.\d+){2,}.*|\d{1,4}([-/.年])\d\d?[-/.月]\d{1,4}.*|\d\d?:\d\d.*|\w{3} \w{3} +\d\d? .*")
_ALIKE = 25.0  # ΔE*ab within which three unknown columns look like another reading of the same material.
CHOOSE = "Say which columns are the sample's, with --column or a layout."


@dataclass(eq=False)
class Header:
    """Numbers are column indexes. `watched` are the unused columns, which are searched for facts and verdicts."""

    line: int
    headings: Sequence[str]
    meanings: list[Meaning]
    sets: list[ValueSet]
    choice: Choice
    labels: dict[str, int] = field(default_factory=dict)
    others: dict[int, str] = field(default_factory=dict)  # Facts, claims, and the fields of a standard.
    watched: list[int] = field(default_factory=list)
    results: dict[int, Result] = field(default_factory=dict)  # Grades and other tests.
    guessed: bool = False
    decimal_mark: str | None = "."

    @property
    def value_columns(self) -> list[int]:
        return [index for reading in self.choice.readings for index in reading.values.columns]

    @property
    def covers(self) -> bool:
        return any(reading.values.covers or reading.checks for reading in self.choice.readings)

    def name(self, index: int) -> str:
        return named(index, self.headings[index] if index < len(self.headings) else "")


def _answered(found: Meaning, role: str) -> Meaning:
    """A column's meaning, once a person has given it a role."""
    side, _, part = role.rpartition(" ")
    if (nm := wavelength_role(role)) is not None:
        return Meaning(nm=nm, side=Side.CHOSEN)
    if part in AXES:
        return found._replace(role=None, axis=part, nm=None, side=_SIDES[side], tag=())
    if part == "spectrum":
        return found._replace(role=None, side=_SIDES[side], tag=())
    if role == "unused":
        kept = None if found.role in (*LABELS, *FIELDS) else found.role
        return found._replace(role=kept, side=Side.SPARE if found.may_be_read else found.side)
    return Meaning(role, said=found.said)


def _with_options(draft: Draft, headings: Sequence[str], meanings: list[Meaning]) -> list[str]:
    """Apply `--column`. Returns the roles whose heading is not there."""
    missing, chosen = [], {}
    for role, heading in draft.options.columns.items():
        exact = [i for i, given in enumerate(headings) if given.strip() == heading.strip()]
        alike = [i for i, given in enumerate(headings) if given.strip().casefold() == heading.strip().casefold()]
        with located(draft.source):
            checked_role(role)
        if found := exact or alike:
            chosen[role] = found[0]
        else:
            missing.append(role)
    axes = {role: index for role, index in chosen.items() if role in AXES}
    for space in (space for space in Space if axes and axes.keys() <= set(space.value)):
        first = min(axes.values())
        for axis in (axis for axis in space.value if axis not in axes):
            kin = [
                i for i, each in enumerate(meanings) if fold(each.axis or "") == fold(axis) and i not in axes.values()
            ]
            kin.sort(key=lambda i: (meanings[i].axis != axis, meanings[i].tag != meanings[first].tag, abs(i - first)))
            chosen |= {axis: kin[0]} if kin else {}
        if chosen.keys() >= set(space.value):
            break
    for index, each in enumerate(meanings):
        if each.role in chosen and each.role in LABELS:
            meanings[index] = each._replace(role=None)
        elif axes and each.nm is not None:
            meanings[index] = each._replace(side=Side.ASIDE)
    for role, index in chosen.items():
        meanings[index] = _answered(meanings[index], role)
    return missing


def _meanings(headings: Sequence[str], answers: Answers | None) -> list[Meaning]:
    meanings = [meaning(heading) for heading in headings]
    for index, column in enumerate(answers.columns[: len(meanings)] if answers else ()):
        meanings[index] = _answered(meanings[index], column.role)
    return meanings


def _without_ignored(draft: Draft, headings: Sequence[str], meanings: list[Meaning]) -> list[Meaning]:
    if not (draft.options.ignore or draft.layout.followed):
        return meanings
    return [Meaning("ignored") if draft.ignores(named(*at)) else meanings[at[0]] for at in enumerate(headings)]


def colorless_header(draft: Draft, line: int, headings: Sequence[str], answers: Answers | None) -> Header:
    """For a table that may hold grades or other tests alone."""
    _with_options(draft, headings, meanings := _meanings(headings, answers))
    return Header(line, headings, _without_ignored(draft, headings, meanings), [], Choice())


def find_header(
    draft: Draft, line: int, headings: Sequence[str], answers: Answers | None = None, given: ValueSet | None = None
) -> Header | None:
    """The readings under a row of headings; None if the row is not one. `given` is a spectrum that stands elsewhere."""
    meanings = _meanings(headings, answers)
    missing = _with_options(draft, headings, meanings) if draft.options.columns and not given else []
    if not given and sum(bool(each.axis or each.nm) for each in meanings) < 3:
        return None
    meanings = _without_ignored(draft, headings, meanings)
    sets = [*([given] if given else []), *value_sets(meanings, headings)]
    for each in sets:
        if draft.ignores(each.part):
            each.side = Side.ASIDE
    choice = choose(sets, draft.expectation.conditions)
    if not choice.readings:
        return None
    header = Header(line, headings, meanings, sets, choice)
    for role in missing if header.covers else ():
        with located(draft.source):
            raise unknown(f"heading for {role}", draft.options.columns[role], headings)
    if draft.options.columns.keys() & set(AXES):  # The user has said which set it is.
        for reading in choice.readings:
            reading.checks = [(check, other) for check, other in reading.checks if not check.rival]
    return header


def _cells(body: Sequence[Record], index: int) -> list[str]:
    return [cells[index].strip() for _, cells in body if index < len(cells) and not is_blank(cells[index])]


def _holds_facts(texts: list[str], role: str | None) -> bool:
    """Whether a column is mostly SCI and SCE, or the like, whatever its heading."""
    found = [said for text in texts[:50] if to_number(text) is None and (said := wholly(text))]
    if role in LABELS:  # F2 and M1 are good names.
        found = [said for said in found if values_of(said, "specular")]
    return bool(found) and 2 * len(found) >= len(texts[:50]) + (role not in LABELS)


def _free(header: Header) -> list[int]:
    """The columns that hold no color."""
    taken = {index for each in header.sets if each.covers or each.side is Side.CHOSEN for index in each.columns}
    return sorted(set(range(len(header.headings))) - taken - set(header.value_columns))


def results_in(draft: Draft, header: Header, body: Sequence[Record]) -> dict[int, Result]:
    free = [index for index in _free(header) if header.meanings[index].role != "ignored"]
    return result_columns(
        draft,
        headings={index: header.headings[index].strip() for index in free},
        roles={index: header.meanings[index].role for index in free},
        texts={index: _cells(body[:20], index) for index in free},
        colorless=not header.choice.readings,
    )


def _assign(draft: Draft, header: Header, body: Sequence[Record], answered: bool) -> None:
    """Roles for the columns that hold no reading."""
    header.results = results_in(draft, header, body) if _free(header) else {}
    rank = {spelling: place for place, spelling in enumerate(spellings("headings"))}
    library = draft.expectation.library
    order = sorted(_free(header), key=lambda i: rank.get(fold(header.headings[i]), -1))
    for index in (index for index in order if index not in header.results):
        role, texts = header.meanings[index].role, _cells(body, index)
        firm = answered or role in draft.options.columns
        if (role is None or (role in (*LABELS, "remark") and not firm)) and _holds_facts(texts, role):
            role = "conditions"
        if role == "observer" and not firm and len(texts) > 2 and texts == [str(n + 1) for n in range(len(texts))]:
            role, header.meanings[index] = None, Meaning()  # "Obs", as statistics programs head the number of a row.
        if role in LABELS and role not in header.labels:
            header.labels[role] = index
        elif role in (*PLACES, *CLAIMS, "photometry") or (library and role in (*FIELDS, "tolerance")):
            header.others[index] = "limit" if role == "tolerance" else role
        elif role != "ignored":
            header.watched.append(index)
        if not texts and role != "ignored" and not header.meanings[index].axis and role not in CLAIMS:
            draft.state(
                wholly(heading := header.headings[index], place := f"line {header.line}") or mentions(heading, place)
            )
    header.watched.sort()
    if header.watched or header.results:
        header.decimal_mark = decimal_mark((cells for _, cells in body), draft.separator)


def _guess_names(header: Header, body: Sequence[Record]) -> None:
    """Without a heading that says so, names are in the first spare column of text, or are the lots."""
    if "name" in header.labels:
        return
    start = min(header.value_columns or header.results, default=len(header.headings))
    for index in (index for index in header.watched if index < start):
        texts, role = _cells(body, index), header.meanings[index].role
        words = [text for text in texts if to_number(text) is None and not _NO_NAME.fullmatch(text)]
        if (
            words
            and role not in ("other", "remark")
            and lot_fact(header.name(index)) not in ("adjusted", "added")
            and not all(meaning_of("verdicts", text) for text in words)
        ):
            header.labels["name"], header.guessed = index, bool(header.headings[index].strip()) or index > 0
            header.watched.remove(index)
            return
    header.guessed = True
    if "lot" in header.labels:
        header.labels["name"] = header.labels["lot"]
    elif "standard" in header.labels and "name" in fold(header.headings[header.labels["standard"]]):
        header.labels["name"] = header.labels["standard"]  # A report's table of standards, above that of its samples.


def _doubt_loose_coordinates(draft: Draft, header: Header, body: Sequence[Record]) -> None:
    """Unused columns that look like another reading: by their headings, or by their numbers."""
    loose = [i for i in header.watched if header.meanings[i].side in (Side.UNSAID, Side.SAMPLE, Side.SPARE)]
    numeric = [i for i in loose if any(to_number(text) is not None for text in _cells(body, i))]
    numeric = [i for i in numeric if fold("".join(header.headings[i + 1 : i + 3])) != "uv"]
    lettered = [i for i in numeric if header.meanings[i].axis in ("L", "a", "b")]
    if len({header.meanings[i].axis for i in lettered}) > 1 or any(header.meanings[i].starred for i in lettered):
        name = header.name(lettered[0])
        draft.doubt(header.line, f'the column "{name}" looks like part of another reading', CHOOSE, name)
        return
    own = next((each for each in header.sets if each.space is Space.LAB and each.side is not Side.ASIDE), None)
    unknown_ones = [i for i in numeric if header.meanings[i].role is None and not is_other_test(header.name(i))]
    for first in (i for i in unknown_ones if i + 1 in unknown_ones and i + 2 in unknown_ones):
        rows = [cells for _, cells in body if len(cells) > max(first + 2, *(own.columns if own else ()), 0)]
        theirs = to_numbers([cell for cells in rows for cell in cells[first : first + 3]] or [""] * 3).reshape(-1, 3)
        alike = np.full(len(theirs), not "".join(header.headings[first : first + 3]).strip()) & (theirs[:, 0] <= 150)
        if own and rows:
            ours = to_numbers([cells[index] for cells in rows for index in own.columns]).reshape(-1, 3)
            alike |= (np.linalg.norm(theirs - ours, axis=1) < _ALIKE) & (np.abs(theirs - ours).max(axis=1) > 0.011)
        if 2 * alike.sum() > np.isfinite(theirs).all(axis=1).sum():
            part = f"columns {first + 1}-{first + 3}"
            draft.doubt(header.line, f"{part} look like another reading", CHOOSE, part)
            return


def _conditions_beside(header: Header) -> None:
    """Where every difference is headed with one illuminant, that is the readings' too."""
    claims = [header.meanings[index].said for index, role in header.others.items() if role in CLAIMS[:-1]]
    for fact in ("illuminant", "observer"):
        if len(named := {values_of(said, fact) for said in claims}) == 1 and len(values := named.pop()) == 1:
            for each in (reading.values for reading in header.choice.readings if reading.values.space):
                each.said += () if values_of(each.said, fact) else (Statement(fact, values, "the headings"),)


def _columns(header: Header) -> tuple[Column, ...]:
    roles = ["ignored" if each.role == "ignored" else "unused" for each in header.meanings]
    checks = [other for reading in header.choice.readings for check, other in reading.checks if not check.rival]
    for prefix, sets in (
        ("standard ", [each for each in header.sets if each.side is Side.STANDARD]),
        ("check ", checks[::-1]),
        ("standard " * header.choice.of_standards, [reading.values for reading in header.choice.readings]),
    ):
        for each in sets:
            for place, index in enumerate(each.columns):
                by_heading = each.space or meaning(header.headings[index]).nm
                part = (
                    each.space.value[place] if each.space else "spectrum" if by_heading else f"{each.grid[place]:g} nm"
                )
                roles[index] = prefix + part
    for index, result in header.results.items():
        roles[index] = "unused" if result.role == TEST else result.role
    for index, role in [*((i, role) for role, i in reversed(header.labels.items())), *header.others.items()]:
        roles[index] = role if role != "photometry" else "unused"
    return tuple(map(Column, (heading.strip() for heading in header.headings), roles))


def survey(draft: Draft, header: Header, body: Sequence[Record], answered: bool = False, shown: bool = True) -> None:
    """Complete a header from the first rows under it, and account for every column."""
    for reading in header.choice.readings:
        grid, counts = np.unique(reading.values.grid, return_counts=True)
        if (counts > 1).any():
            raise draft.error(header.line, f"the wavelength {grid[counts.argmax()]:g} nm appears twice")
    _assign(draft, header, body, answered)
    _guess_names(header, body)
    _conditions_beside(header)
    _doubt_loose_coordinates(draft, header, body)
    if header.results:
        doubt_repeats(
            draft, header.line, header.headings, header.results, [i for i in header.watched if _cells(body, i)]
        )
        for index, heading in enumerate(map(str.strip, header.headings)):
            if meaning_of("grading", heading) and not draft.ignores(heading):
                doubt_grading(draft, header.line, header.results, heading, _cells(body, index))
    for rival in header.choice.rivals:
        draft.doubt(header.line, f"{rival.part} hold another reading of each sample", CHOOSE, rival.part)
    for each in header.sets:
        draft.heard(each.said)
        if each.space is Space.LAB and not values_of(each.said, "lab_scale") and len(header.sets) > 1:
            draft.heard(says("", lab_scale="Hunter"))
    if header.guessed and "name" in header.labels and header.labels["name"] != header.labels.get("lot"):
        draft.notes.append(
            f'The names were taken from the column "{header.name(header.labels["name"])}". '
            "If they are in another, use --column name=HEADING."
        )
    columns = _columns(header)
    rivals = {i for reading in header.choice.readings for _, other in reading.checks for i in other.columns}
    idle = [i for i, (_, role) in enumerate(columns) if role == "unused" or role.startswith("standard ")]
    idle = [i for i in idle if i not in rivals and i not in header.value_columns and _cells(body, i)]
    idle = [i for i in idle if i not in header.results and not lot_fact(header.name(i))]
    idle = [i for i in idle if not (i - 1 in header.results and heads_units(header.name(i)))]
    draft.unused(*(f'"{header.name(index)}"' for index in idle))
    for index in (index for index, column in enumerate(columns) if column.role == "ignored"):
        draft.layout.ignored.setdefault(header.name(index))
    if shown and len(draft.layout.tables) < 5 and all(table.columns != columns for table in draft.layout.tables):
        draft.layout.tables.append(Table(header.line, columns, body[:SHOWN_ROWS]))
