"""One sample may be given several times over. Which set of numbers is its reading, and what are the others?"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color.conditions import Conditions
from huegate.core.color.weights import coverage_problem
from huegate.core.formats.survey.color_spaces import Space
from huegate.core.formats.survey.draft import Check
from huegate.core.formats.survey.headings import Side
from huegate.core.formats.survey.statements import Said, values_of

_SETUP = ("geometry", "specular", "aperture", "uv", "backing", "angle")
_A_FEW_BANDS = 10  # Beside tristimulus values, fewer are indices and no spectrum.


@dataclass(eq=False)
class ValueSet:
    """A spectrum on `grid`, or three coordinates in a `space`. `columns` say where its numbers are."""

    part: str
    columns: tuple[int, ...]
    space: Space | None = None
    grid: FloatArray = field(default_factory=lambda: np.empty(0))
    said: Said = ()
    side: Side = Side.UNSAID

    @property
    def covers(self) -> bool:
        return self.space is not None or (len(self.grid) > 2 and not coverage_problem(np.unique(self.grid)))

    def says(self, *facts: str) -> tuple[tuple[str, ...], ...]:
        return tuple(values_of(self.said, fact) for fact in facts)

    def agrees(self, other: "ValueSet", *facts: str) -> bool:
        pairs = zip(self.says(*facts), other.says(*facts), strict=True)
        return all(not mine or not theirs or mine == theirs for mine, theirs in pairs)


@dataclass(eq=False)
class Reading:
    """A set that is read, with the sets that it is checked against."""

    values: ValueSet
    checks: list[tuple[Check, ValueSet]] = field(default_factory=list)


@dataclass(eq=False)
class Choice:
    """`rivals` are spectra that are as likely to be the sample's. `of_standards` means that no set is a sample's."""

    readings: list[Reading] = field(default_factory=list)
    rivals: list[ValueSet] = field(default_factory=list)
    of_standards: bool = False


def _rank(each: ValueSet, expected: Conditions | None) -> tuple[object, ...]:
    wanted = ((expected.illuminant,), (str(expected.observer),)) if expected else ((), ())
    pairs = [(given, want) for given, want in zip(each.says("illuminant", "observer"), wanted, strict=True) if given]
    fit = 2 if any(want and given != want for given, want in pairs) else 0 if pairs else 1
    if each.space is None:
        usable = each.covers or len(each.grid) >= _A_FEW_BANDS
        raw = not all(statement.understood for statement in each.said if statement.fact == "quantity")
        return (0 if usable and not raw else 2), not each.covers, each.side is not Side.SAMPLE
    scale = values_of(each.said, "lab_scale")
    return (
        1,
        fit == 2,
        each.side is not Side.SAMPLE,
        scale == ("Hunter",),
        list(Space).index(each.space),
        fit,
        not scale,
    )


def _by_setup(sets: Sequence[ValueSet]) -> list[list[ValueSet]]:
    groups: dict[object, list[ValueSet]] = {}
    for each in sets:
        groups.setdefault(each.says(*_SETUP), []).append(each)
    unsaid = groups.get(((),) * len(_SETUP), [])
    if unsaid and len(groups) == 2 and not {s.space for s in unsaid} & {s.space for s in sets if s not in unsaid}:
        return [list(sets)]  # The setup is written over only some of the columns.
    return list(groups.values())


def _attach(choice: Choice, reading: Reading, others: Sequence[ValueSet]) -> None:
    chosen = reading.values
    fitting = [other for other in others if other.space and other.agrees(chosen, "illuminant", "observer")]
    for other in others:
        if other.space is None:
            if not other.covers or not all(statement.understood for statement in other.said):
                continue
            if chosen.space is None and not other.agrees(chosen, "quantity") and other.side is not Side.SPARE:
                choice.readings.append(Reading(other))
            else:
                choice.rivals.append(other)
        elif other in fitting and Space.AGB not in (chosen.space, other.space):
            # Where only one of two sets names its conditions, it is the one for another light.
            light, other_light = (each.says("illuminant", "observer") for each in (chosen, other))
            if chosen.space is other.space and any(other_light) and not any(light):
                continue
            if (
                chosen.space
                and any(other_light)
                and any(s.space is other.space and not any(s.says("illuminant")) for s in fitting)
            ):
                continue
            rival = other.space is chosen.space and other.side is not Side.CHECK and other.agrees(chosen, "lab_scale")
            reading.checks.append((Check(other.space, other.said, other.part, rival), other))


def choose(sets: Sequence[ValueSet], expected: Conditions | None, *, every_spectrum: bool = False) -> Choice:
    """Sets of different setups are readings each. Within a setup the fullest is read, and the others check it."""
    chosen = [each for each in sets if each.side is Side.CHOSEN]
    candidates = chosen or [each for each in sets if each.side in (Side.UNSAID, Side.SAMPLE)]
    candidates = candidates or [each for each in sets if each.side is Side.SPARE and each.covers]
    choice = Choice(of_standards=not candidates)
    candidates = candidates or [each for each in sets if each.side is Side.STANDARD]
    spare = [each for each in sets if each.side not in (Side.STANDARD, Side.ASIDE) and each not in candidates]
    for group in _by_setup(candidates):
        best, *others = sorted(group, key=lambda each: _rank(each, expected))
        more = [each for each in others if each.space is best.space and (chosen or (every_spectrum and not each.space))]
        if not any(best.says(*_SETUP)):
            best.said += next((s for other in others if (s := tuple(x for x in other.said if x.fact in _SETUP))), ())
        choice.readings += [first := Reading(best), *map(Reading, more)]
        beside = [each for each in spare if each.agrees(best, *_SETUP)]
        _attach(choice, first, [each for each in others if each not in more] + beside)
    # A set that a person did not choose, in a setup that is not read, would vanish.
    choice.rivals += [s for s in spare if s.covers and not any(s.agrees(r.values, *_SETUP) for r in choice.readings)]
    return choice
