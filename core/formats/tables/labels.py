"""What the cells of a row say besides its numbers: its label, its facts, and what the file claims of it."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from itertools import repeat
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color.conditions import Conditions
from huegate.core.fields import clean
from huegate.core.formats.interpret.summary_proof import UNNAMED
from huegate.core.formats.interpret.summary_rows import mark_of
from huegate.core.formats.layouts.answers import CLAIMS, FIELDS, LABELS
from huegate.core.formats.parsing.spreadsheet_text import unguarded
from huegate.core.formats.parsing.text import findings, is_blank, to_numbers
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.survey.keywords import in_text, under
from huegate.core.formats.survey.margins import Margins, reading_in, tells_of_failure
from huegate.core.formats.survey.statements import Said, Statement, Strength, mentions, values_of
from huegate.core.formats.tables.header import Header
from huegate.core.formats.tables.results import MOST_KEPT, has_glasses, heads_limits, heads_units, others_in
from huegate.core.readings.collection import NOTICEABLE, Claim, Field, Label
from huegate.core.readings.grades import CELL, cell_mentioned, mentions_glasses
from huegate.core.readings.others import Others
from huegate.core.vocabulary.lookup import meaning_of

Rows = Sequence[Sequence[str]]
_LIGHTING = {"illuminant": ("illuminant", "observer"), "light": ("illuminant", "observer"), "observer": ("observer",)}
_LIGHTING["conditions"] = _LIGHTING["light"]
_DIRECTION = re.compile(r"(?<=\d)[^\d.,]+$")


class Described(NamedTuple):
    """`said` has the rows of which anything is said, and `marks` those that a cell calls a mean or the like."""

    labels: list[Label]
    said: dict[int, Said]
    marks: dict[int, str]


def cell_text(cell: str) -> str | None:
    """A cell's text, without the apostrophe that keeps a spreadsheet from taking it for a formula."""
    return None if is_blank(cell) else unguarded(clean(cell)) or None


def _cell_texts(cells: list[str]) -> Sequence[str | None]:
    """`cell_text` of a column. Most columns need no more than stripping, which is known by looking at all at once."""
    stripped = list(map(str.strip, cells))
    if "".join(stripped).isprintable() and {text[:1] for text in stripped}.isdisjoint(("", "-", "'")):
        return stripped
    return list(map(cell_text, cells))


def in_name(name: str, place: str = "its name") -> Said:
    """Names are free text, so only the plainest facts count: `P1 SCE`, or `P1 D50/2°`."""
    said = mentions(name, place)
    both = values_of(said, "illuminant") and values_of(said, "observer")
    return tuple(s for s in said if s.fact in ("specular", "angle") or (both and s.fact in ("illuminant", "observer")))


def _said(draft: Draft, header: Header, index: int, texts: list[str], line: int) -> dict[str, Said]:
    """What each text of a column says."""
    role, name = header.others.get(index) or header.meanings[index].role, header.name(index)
    place = f'the column "{name}"'
    if index in header.others:
        found = {text: under(role, header.headings[index], text, place) for text in set(texts)}
        blank = tuple(Statement(fact, (), place, Strength.MENTIONED) for fact in _LIGHTING.get(role or "", ()))
        return {text: said or blank for text, said in found.items() if said or (blank and is_blank(text))}
    if index in header.labels.values() or role in ("name", "elsewhere"):
        return findings(texts, lambda text: in_name(text, place))
    if findings(texts, reading_in):
        draft.doubt(line, f'the column "{name}" gives a color in its text', "Put it in a row of its own.", name)
    return findings(texts, lambda text: in_text(text, place))


def _fails(text: str, headed: bool) -> bool:
    verdict = meaning_of("verdicts", text) or ("short_fail" if text.strip() in ("✗", "✘", "×", "❌") else None)
    return verdict == "fail" or (headed and (verdict == "short_fail" or tells_of_failure(text)))


def _sizes(texts: list[str]) -> FloatArray:
    """A difference may have its direction after it, as in `0.52 L` or `0.31 darker`."""
    numbers = to_numbers(texts)
    if rows := [row for row in np.flatnonzero(np.isnan(numbers)).tolist() if texts[row]]:
        numbers[rows] = to_numbers([_DIRECTION.sub("", texts[row]) for row in rows])
    return np.nan_to_num(numbers)


def _is_for(said: Said, expected: Conditions | None) -> bool:
    """Whether a difference may be under these conditions."""
    lights = values_of(said, "illuminant")
    return not lights or not expected or expected.illuminant in lights


def _claims(draft: Draft, header: Header, columns: dict[int, list[str]]) -> dict[int, tuple[Claim, ...]]:
    claims: dict[int, tuple[Claim, ...]] = {}
    differences: dict[object, dict[str, int]] = {}
    for index, texts in columns.items():
        role, found = header.others.get(index), header.meanings[index]
        if role == "verdict" or (index in header.watched and found.role not in ("other", "limit")):
            failing = findings(texts, partial(_fails, headed=bool(role)))
            for row in (row for row, text in enumerate(texts) if text in failing) if failing else ():
                claims[row] = (*claims.get(row, ()), Claim(header.name(index)))
        elif role in CLAIMS and _is_for(found.said, draft.expectation.conditions):
            differences.setdefault(index if role == "dE" else found.said, {})[role] = index
    for parts in differences.values():
        squares: dict[str, FloatArray] = defaultdict(lambda: np.zeros(1))
        squares |= {role: _sizes(columns[index]) ** 2 for role, index in parts.items()}
        across = np.maximum(squares["da"] + squares["db"], squares["dC"] + squares["dH"])
        name = header.name(min(parts.values()))
        for row, size in enumerate(np.sqrt(squares["dE"] + squares["dL"] + across).tolist()):
            if size >= NOTICEABLE:
                claims[row] = (*claims.get(row, ()), Claim(name, delta_e=size))
    return claims


def _with_remarks(draft: Draft, header: Header, columns: dict[int, list[str]], others: list[Others]) -> list[Others]:
    """Beside Lovibond readings, any other column may name their cell, or give another reading."""
    others, cell_less = list(others), [row for row, pairs in enumerate(others) if CELL not in dict(pairs)]
    for index in sorted(columns.keys() - header.results.keys()):
        texts, name = columns[index], header.name(index)
        if index in header.watched and not heads_limits(name) and any(map(mentions_glasses, set(texts))):
            draft.doubt(header.line, f'the column "{name}" gives a Lovibond reading', "Put it in its own row.", name)
        lengths = {text: length for text in set(texts) if (length := cell_mentioned(text))}
        for row in cell_less if lengths else ():
            if length := lengths.get(texts[row]):
                others[row] += ((CELL, f"{length:g} mm"),)
    return others


def _labels(
    draft: Draft, margins: Margins, header: Header, lines: Sequence[int], columns: dict[int, list[str]]
) -> list[Label]:
    count, given = len(lines), margins.labels | {"date": margins.date, "time": None}
    name, lot, standard, kind, date, time, tolerance, supplier = (
        _cell_texts(columns[header.labels[role]]) if role in header.labels else [given.get(role)] * count
        for role in LABELS
    )
    guessed = [header.guessed] * count
    if not all(name):
        guessed = [header.guessed or not text for text in name]
        name = [text or f"Sample {number}" for number, text in enumerate(name, len(draft.labels) + 1)]
    if "time" in header.labels:
        date = [" ".join(filter(None, parts)) or None for parts in zip(date, time, strict=True)]
    types = {text: meaning_of("types", text) for text in set(kind) if text}
    is_standard = [types.get(text or "") == "standard" for text in kind] if types else [False] * count
    assigned = [types.get(text or "") == "assigned" for text in kind] if types else [False] * count
    if header.choice.of_standards:
        is_standard = [True] * count
    claimed = _claims(draft, header, columns)
    claims = [claimed.get(row, ()) for row in range(count)] if claimed else [()] * count
    draft.claimed |= bool(claimed)
    fields: list[tuple[Field, ...]] = [()] * count
    for index, role in (entry for entry in header.others.items() if entry[1] in FIELDS):
        texts, heading = _cell_texts(columns[index]), header.name(index)
        fields = [(*old, Field(role, heading, text)) if text else old for old, text in zip(fields, texts, strict=True)]
    units = [index for index in header.others if index - 1 in header.results and heads_units(header.name(index))]
    kept = {index: header.name(index) for index in sorted([*header.watched[:MOST_KEPT], *header.results, *units])}
    others: list[Others] = others_in(kept, header.results, columns, header.decimal_mark) if kept else [()] * count
    if has_glasses(header.results):
        others = _with_remarks(draft, header, columns, others)
    whole = (name, lines, date, lot, standard, is_standard, assigned, tolerance, guessed, claims, fields, supplier)
    # Label's own constructor takes three times as long.
    return list(map(tuple.__new__, repeat(Label), zip(*whole, others, strict=True)))


def _unnamed_ends(labels: list[Label]) -> list[int]:
    """One or two rows with no name under several that have one, where a sheet's mean and SD often stand."""
    nameless = bytes(map(attrgetter("guessed"), labels))
    return [row for run in re.finditer(rb"(?<=\0\0)\x01{1,2}(?!\x01)", nameless) for row in range(*run.span())]


def _name_twins(described: Described) -> None:
    """A name that is written once stands for the rows under it too, as long as each is read in another way."""
    labels, named, last = described.labels, 0, -1

    def way(row: int) -> object:
        return tuple(values_of(described.said.get(row, ()), fact) for fact in ("specular", "angle", "illuminant"))

    for row in [row for row, label in enumerate(labels) if row and label.guessed]:
        named, last = named if row == last + 1 else row - 1, row
        above = labels[row - 1]
        if not above.guessed and labels[row].lot in (None, above.lot) and way(row) not in map(way, range(named, row)):
            labels[row] = labels[row]._replace(name=above.name, lot=above.lot, guessed=False)


def describe(draft: Draft, margins: Margins, header: Header, lines: Sequence[int], rows: Rows) -> Described:
    indexes = sorted({*header.labels.values(), *header.others, *header.watched, *header.results})
    columns = {index: [row[index] for row in rows] for index in indexes}
    described = Described(_labels(draft, margins, header, lines, columns), {}, {})
    if not header.guessed:
        described.marks.update(dict.fromkeys(_unnamed_ends(described.labels), UNNAMED))
    for index, texts in columns.items():
        role = header.others.get(index)
        if (
            role in CLAIMS
            or role in FIELDS
            or index in header.results
            or index in (header.labels.get(part) for part in ("date", "time", "tolerance"))
        ):
            continue
        said = _said(draft, header, index, texts, header.line)
        marks = findings(texts, mark_of) if index != header.labels.get("name") else {}
        for row, text in enumerate(texts) if said or marks else ():
            if text in said:
                described.said[row] = described.said.get(row, ()) + said[text]
            if text in marks:
                described.marks[row] = marks[text] or ""
    if described.said and not header.guessed:
        _name_twins(described)
    return described
