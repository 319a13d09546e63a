"""Headings in two rows, such as Standard and Batch over two sets of L, a, b."""

from collections import Counter
from collections.abc import Iterator, Sequence

from huegate.core.formats.layouts.layout import Record
from huegate.core.formats.parsing.text import to_number
from huegate.core.formats.survey.headings import meaning
from huegate.core.formats.survey.statements import unit, wholly
from huegate.core.formats.tables.columns import at
from huegate.core.vocabulary.lookup import meaning_of, meanings_in


def _spans(cells: Sequence[str]) -> Iterator[list[int]]:
    """Runs of neighbouring coordinates or wavelengths in which none comes twice."""
    run: dict[object, int] = {}
    for index, cell in enumerate([*cells, ""]):
        found = meaning(cell)
        key = found.axis or found.nm
        if run and (not key or key in run or isinstance(key, str) != isinstance(next(iter(run)), str)):
            yield list(run.values())
            run = {}
        run |= {key: index} if key else {}


def _joined(upper: Sequence[str], lower: Sequence[str]) -> list[str]:
    """A word above stands for the columns to its right too, and for all of a set over whose middle it is written."""
    tops, last = [], ""
    for index in range(max(len(lower), len(upper))):
        own, below = at(upper, index).strip(), at(lower, index).strip()
        last = own or (last if below else "")
        tops.append(last)
    for span in _spans(lower):
        if len(words := {at(upper, index).strip() for index in span} - {""}) == 1:
            tops[span[0] : span[-1] + 1] = [words.pop()] * len(span)
    joined = []
    for index, top in enumerate(tops):
        below = at(lower, index).strip()
        alone = top == below or (meaning_of("headings", below) and not meaning(top).axis and not meaning(top).nm)
        joined.append(below if alone else f"{top} {below}".strip())
    return joined


def _qualifies(cell: str) -> bool:
    """Whether a cell could only be the second half of a heading."""
    return (
        bool(unit(cell) or wholly(cell)) or all(meanings_in("qualifiers", cell) or [None]) or cell.strip("[]() ") == "%"
    )


def headings_at(upper: Record | None, row: Record, lower: Record | None) -> tuple[list[str], bool, bool]:
    """The headings of a row, and whether the row above it and the one below it are part of them."""
    line, cells = row
    numbered = [index for index, cell in enumerate(cells) if meaning(cell).axis or meaning(cell).nm]
    if len(numbered) > 2 and lower and lower[0] == line + 1:
        under = [cell for cell in lower[1][numbered[0] :] if cell.strip()]
        if len(under) > 2 and all(to_number(cell) is None for cell in lower[1]):
            words = [at(lower[1], index) for index in numbered if at(lower[1], index).strip()]
            if len(words) > 2 and all(_qualifies(word) or meaning_of("rows", word) for word in set(words)):
                return _joined(cells, lower[1]), False, True
    if upper and upper[0] == line - 1 and all(to_number(cell) is None for cell in upper[1][1:2] if numbered[:1] == [0]):
        counts = Counter(cells[index].strip() for index in numbered)
        twice = [index for index in numbered if counts[cells[index].strip()] > 1]
        if twice and any(cell.strip() for cell in upper[1][max(twice[0], 1) :]):
            return _joined(upper[1], cells), True, False
        if len(numbered) > 2 and any(
            not cell.strip() and meaning_of("headings", at(upper[1], i)) for i, cell in enumerate(cells)
        ):
            filled = [
                at(upper[1], i) if not c.strip() and meaning_of("headings", at(upper[1], i)) else c
                for i, c in enumerate(cells)
            ]
            return filled, False, False
    return list(cells), False, False
