"""The other numbers that a file gives for a reading, and the ways in which they may be meant."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from huegate.core.arrays import BoolArray, FloatArray
from huegate.core.color.conditions import Conditions
from huegate.core.formats.survey.color_spaces import Space, as_lab
from huegate.core.formats.survey.draft import Block, Check
from huegate.core.formats.survey.facts import Facts, settle
from huegate.core.formats.survey.statements import USUAL, Statement

_SAME_HUE = 0.6  # Degrees.


class Form(NamedTuple):
    """One way in which three numbers may be meant."""

    hunter: bool = False
    fraction: bool = False

    @property
    def lab_scale(self) -> str:
        return "Hunter" if self.hunter else "CIELAB"

    @property
    def scale(self) -> str:
        return "fraction" if self.fraction else "percent"

    def lab(self, space: Space, numbers: FloatArray, white: FloatArray) -> FloatArray:
        """Return the L*, a*, b* of numbers that are meant in this way."""
        return as_lab(space, numbers, white, self.hunter, self.fraction)


def possible_forms(space: Space, facts: Facts) -> list[Form]:
    """Return the forms that the facts leave open, the usual one first."""
    if space.scaled:
        return [form for form in (Form(), Form(fraction=True)) if facts.sure("scale") in (None, form.scale)]
    if space is Space.LAB:
        return [form for form in (Form(), Form(hunter=True)) if facts.sure("lab_scale") in (None, form.lab_scale)]
    return [Form()]


def possible_conditions(facts: Facts, expected: Conditions | None) -> list[Conditions]:
    """Return the conditions that numbers may be under, the likeliest first."""
    finding = facts.get("illuminant")
    illuminant = finding.value if finding and not finding.trouble else None
    observer = facts.sure("observer")
    likeliest = expected or USUAL[0]
    if illuminant:
        likeliest = Conditions(illuminant, likeliest.observer)
    if observer:
        likeliest = replace(likeliest, observer=int(observer))

    def unlikeness(conditions: Conditions) -> tuple[bool, bool]:
        return illuminant not in (None, conditions.illuminant), observer not in (None, str(conditions.observer))

    return [likeliest, *(conditions for conditions in sorted(USUAL, key=unlikeness) if conditions != likeliest)]


def facts_of_check(check: Check, block: Block, statements: Sequence[Statement]) -> Facts:
    """Return the facts of a check. It has its own heading, and shares the rest with its reading."""
    shared = {"illuminant", "observer"}
    if block.space is not Space.LAB:
        shared.add("lab_scale")
    shared -= {statement.fact for statement in check.said}
    return settle([*check.said, *(statement for statement in statements if statement.fact in shared)])


def _mended_hues(lab: FloatArray, written: FloatArray) -> FloatArray:
    """Return the hues, with the true one wherever a spreadsheet's ATAN(b/a) explains what is written.

    That formula gives radians unless it is converted, and is half a turn out where a is negative.
    """
    hue = np.degrees(np.arctan2(lab[:, 2], lab[:, 1]))

    def is_hue_or_opposite(degrees: FloatArray) -> BoolArray:
        return np.asarray(np.abs((degrees - hue + 90) % 180 - 90) < _SAME_HUE)

    may_be_radians = np.abs(written) <= 2 * np.pi
    is_explained = is_hue_or_opposite(written) | (may_be_radians & is_hue_or_opposite(np.degrees(written)))
    return np.where(is_explained, hue, written)


def usable_numbers(block: Block, index: int) -> FloatArray:
    """Return a check's numbers, with NaN where they were left at zero, or are x, y, z that only look like X, Y, Z."""
    space, numbers = block.checks[index].space, block.checked(index)
    is_void = (numbers == 0).all(axis=1)
    if space is Space.XYZ:
        is_void |= np.abs(numbers.sum(axis=1) - 1) < 2e-3
    numbers = np.where(is_void[:, None], np.nan, numbers)
    if block.space is Space.LAB and space is Space.LCH:
        numbers[:, 2] = _mended_hues(block.values, numbers[:, 2])
    return numbers
