"""Which columns belong together, as a spectrum or as three coordinates."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from huegate.core.formats.survey.color_spaces import Space
from huegate.core.formats.survey.headings import Meaning, Side
from huegate.core.formats.survey.number_sets import ValueSet
from huegate.core.formats.survey.statements import Said, says

_IN_TABLES = tuple(space for space in Space if space not in (Space.LUV, Space.NONE))
_SHARED = {Space.LCH: "L", Space.XYY: "Y"}  # Written once for two spaces.
_DEVICE, _SELDOM = ("RGB", "CMYK"), ("BGR", "HSL", "HSB", "HLS")
_LETTER = re.compile(r"(?<![^\W\d_])[A-Za-z](?![^\W\d_]|\*)")


def _value_set(meanings: Sequence[Meaning], columns: Sequence[int], space: Space | None) -> ValueSet:
    own = [meanings[index] for index in columns if space is None or meanings[index].axis != _SHARED.get(space)]
    said: Said = tuple(dict.fromkeys(statement for each in own for statement in each.said))
    if space is Space.LAB and any(each.starred for each in own) and all(s.fact != "lab_scale" for s in said):
        said += says("the headings", lab_scale="CIELAB")
    grid = np.array([] if space else [meanings[index].nm for index in columns])
    return ValueSet(f"columns {min(columns) + 1}-{max(columns) + 1}", tuple(columns), space, grid, said, own[-1].side)


def _groups(meanings: Sequence[Meaning], indexes: Sequence[int]) -> list[list[int]]:
    groups: dict[object, list[int]] = {}
    for index in indexes:
        each = meanings[index]
        groups.setdefault((each.side, each.tag, each.side is Side.CHOSEN or each.said), []).append(index)
    return list(groups.values())


def _runs(meanings: Sequence[Meaning], group: list[int]) -> list[ValueSet]:
    """A group holds several spectra if its wavelengths start again, or come in turns, and each covers the range."""
    nm = np.array([meanings[index].nm for index in group])
    starts = [0, *(np.flatnonzero(np.abs(np.diff(nm)) > 250) + 1).tolist(), len(group)]
    seen: dict[float, int] = {}
    turns: dict[int, list[int]] = {}
    for index, wavelength in zip(group, nm.tolist(), strict=True):
        seen[wavelength] = seen.get(wavelength, 0) + 1
        turns.setdefault(seen[wavelength], []).append(index)
    for parts in ([group[start:end] for start, end in pairwise(starts)], list(turns.values())):
        found = [_value_set(meanings, part, None) for part in parts]
        if len(found) > 1 and all(each.covers for each in found):
            return found
    return [_value_set(meanings, group, None)]


def _spectra(meanings: Sequence[Meaning]) -> Iterator[ValueSet]:
    groups = _groups(meanings, [index for index, each in enumerate(meanings) if each.nm is not None])
    found = [each for group in groups if len(group) > 2 for each in _runs(meanings, group)]
    if len(groups) > 1 and not any(each.covers for each in found):  # One spectrum, whose headings differ in style.
        alike = sorted(
            i for group in groups for i in group if meanings[i].side is Side.UNSAID and len(meanings[i].tag) < 2
        )
        if len(alike) > 2 and (whole := _value_set(meanings, alike, None)).covers:
            found = [whole]
    yield from found


def _device_columns(meanings: Sequence[Meaning], headings: Sequence[str]) -> set[int]:
    """R, G, B and C, M, Y, K and H, S, L, whose letters are those of coordinates too."""
    last = "".join(heading.strip(" )]")[-1:].upper() or " " for heading in headings)
    lone = "".join(letter[0].upper() if (letter := _LETTER.search(heading)) else " " for heading in headings)
    return {
        index
        for letters, names in ((last, _DEVICE), (lone, _DEVICE + _SELDOM))
        for name in names
        for start in range(len(letters))
        if letters.startswith(name, start)
        for index in range(start, start + len(name))
        if meanings[index].side is not Side.CHOSEN
    }


def _triple(meanings: Sequence[Meaning], space: Space, free: list[int], exact: bool) -> list[int] | None:
    def fits(index: int, axis: str) -> bool:
        written = meanings[index].axis or ""
        return written == axis or (not exact and written.lower() == axis.lower())

    taken: dict[str, int] = {}
    middle = [index for index in free if fits(index, space.value[1])]
    for axis in sorted(space.value, key=lambda axis: axis == _SHARED.get(space)):
        candidates = sorted(  # Of two columns headed L, the one beside the only a belongs to it.
            (i for i in free if fits(i, axis) and i not in taken.values()),
            key=lambda i: (not meanings[i].starred, len(middle) == 1 and abs(i - middle[0]) > 1),
        )
        if not candidates and axis == _SHARED.get(space):
            beside = min(taken.values())
            kin = (i for i, each in enumerate(meanings) if each.axis == axis and i not in taken.values())
            neighbour = meanings[beside]
            candidates = [
                i
                for i in kin
                if neighbour.side is Side.CHECK
                or (meanings[i].tag, meanings[i].said) == (neighbour.tag, neighbour.said)
            ]
            candidates.sort(
                key=lambda i: (
                    meanings[i].side in (Side.STANDARD, Side.ASIDE),
                    not meanings[i].starred,
                    abs(i - beside),
                )
            )
        if not candidates:
            return None
        taken[axis] = candidates[0]
    return [taken[axis] for axis in space.value]


def _triples(meanings: Sequence[Meaning], headings: Sequence[str]) -> Iterator[ValueSet]:
    device = _device_columns(meanings, headings)
    left = [index for index, each in enumerate(meanings) if each.axis and index not in device]

    def take(free: list[int]) -> Iterator[ValueSet]:
        for exact in (True, False):  # Letter case tells y from Y, where the table uses it.
            for space in _IN_TABLES:
                while columns := _triple(meanings, space, [index for index in free if index in left], exact):
                    if space is Space.AGB and meanings[columns[0]].tag:
                        break
                    left[:] = [index for index in left if index not in columns]
                    yield _value_set(meanings, columns, space)

    for group in _groups(meanings, list(left)):
        yield from take(group)
    for index in list(left):  # Neighbours with a word each of their own, such as "a* (red-green)".
        three = [index, index + 1, index + 2]
        if all(i in left and meanings[i].side is meanings[index].side for i in three):
            yield from take(three)


def value_sets(meanings: Sequence[Meaning], headings: Sequence[str]) -> list[ValueSet]:
    triples = _triples(meanings, headings) if 2 < sum(bool(each.axis) for each in meanings) < 600 else ()
    return sorted([*_spectra(meanings), *triples], key=lambda each: min(each.columns))
