"""What a file's other numbers show about its readings: their white and their scale, and whether they agree."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color.conditions import Conditions
from huegate.core.color.differences import distance
from huegate.core.color.weights import white_point
from huegate.core.formats.parsing.text import last_place
from huegate.core.formats.survey.color_spaces import Space, as_lab
from huegate.core.formats.survey.draft import Block, Check, Draft
from huegate.core.formats.survey.facts import Facts, settle
from huegate.core.formats.survey.statements import USUAL, Said, Statement, Strength, says
from huegate.core.readings.batch import Batch, Kind
from huegate.core.readings.collection import Claim
from huegate.core.readings.colors import Colors

# In ΔE*ab. Programs that start from one spectrum differ by the first; nothing but another sample explains the second.
_DIFFERENT, _CONTRADICTORY = 0.5, 3.0
_WHITES_DIFFER = 0.1  # Published tables of one white differ by this much.
_SAMPLED = 200


class _Form(NamedTuple):
    """One way in which three numbers may be meant."""

    hunter: bool = False
    fraction: bool = False


def _forms(space: Space, facts: Facts) -> list[_Form]:
    if space.scaled:
        return [
            _Form(fraction=each)
            for each in (False, True)
            if facts.sure("scale") in (None, ("percent", "fraction")[each])
        ]
    known = facts.sure("lab_scale") if space is Space.LAB else "CIELAB"
    return [_Form(hunter=each) for each in (False, True) if known in (None, ("CIELAB", "Hunter")[each])]


def facts_of(check: Check, block: Block, statements: Sequence[Statement]) -> Facts:
    """A check has its own heading, and shares the rest with its reading."""
    own = {statement.fact for statement in check.said}
    shared = ("illuminant", "observer", *(["lab_scale"] if block.space is not Space.LAB else []))
    return settle([*check.said, *(s for s in statements if s.fact in shared and s.fact not in own)])


def _likeliest_first(facts: Facts, expected: Conditions | None) -> list[Conditions]:
    light, observer = facts.sure("illuminant") or facts.value("illuminant"), facts.sure("observer")
    light = light if "illuminant" in facts and not facts["illuminant"].trouble else None
    first = expected or USUAL[0]
    first = replace(Conditions(light, first.observer) if light else first, observer=int(observer or first.observer))
    rest = sorted(
        USUAL, key=lambda each: (light not in (None, each.illuminant), observer not in (None, str(each.observer)))
    )
    return [first, *(each for each in rest if each != first)]


def _usable(block: Block, index: int) -> FloatArray:
    """A check's numbers, with NaN where they are chromaticities that only look like X, Y, Z, or were left at zero."""
    numbers = block.checked(index)
    void = (numbers == 0).all(axis=1)
    void |= (np.abs(numbers.sum(axis=1) - 1) < 2e-3) & (block.checks[index].space is Space.XYZ)
    numbers = np.where(void[:, None], np.nan, numbers)
    if block.space is Space.LAB and block.checks[index].space is Space.LCH:
        # A spreadsheet's ATAN(b/a) is in radians unless it is converted, and is half a turn out where a is negative.
        hue, written = np.degrees(np.arctan2(block.values[:, 2], block.values[:, 1])), numbers[:, 2]
        gaps = (np.stack([written, np.degrees(written)]) - hue + 90) % 180 - 90
        in_radians = np.abs(written) <= 2 * np.pi
        numbers[:, 2] = np.where((np.abs(gaps[0]) < 0.6) | (in_radians & (np.abs(gaps[1]) < 0.6)), hue, written)
    return numbers


def _rounding(space: Space, numbers: FloatArray, white: FloatArray, form: _Form) -> FloatArray:
    """How far the rounding of each row can move its color."""
    exact = as_lab(space, numbers, white, *form)
    nudges = np.diag([last_place(column) / 2 for column in numbers.T])
    return np.asarray(sum(distance(as_lab(space, numbers + nudge, white, *form), exact) for nudge in nudges))


def _white(draft: Draft, block: Block, index: int, facts: Facts, of_check: Facts) -> Said:
    """X, Y, Z and L, a, b agree under one white only, and on one scale."""
    check, theirs = block.checks[index], _usable(block, index)
    rows = np.flatnonzero(np.isfinite(theirs).all(axis=1))[:_SAMPLED]
    if not block.space or block.space.scaled == check.space.scaled or not len(rows):
        return ()
    sides = ((block.space, block.values[rows]), (check.space, theirs[rows]))
    lights, fits = _likeliest_first(facts, draft.expectation.conditions), []
    for forms, light in product(product(_forms(block.space, facts), _forms(check.space, of_check)), lights):
        white = white_point(light)
        one, other = (as_lab(*side, white, *form) for side, form in zip(sides, forms, strict=True))
        slack = sum(_rounding(*side, white, form) for side, form in zip(sides, forms, strict=True))
        if np.percentile(np.nan_to_num(distance(one, other) - slack, nan=99), 75) <= _WHITES_DIFFER:
            fits.append((light, forms[0]))
    if not fits:
        return ()
    (light, form), place = fits[0], "its X, Y, Z beside its L, a, b"
    alike = {each for each, _ in fits if np.abs(white_point(each) - white_point(light)).max() > 0.3}
    # If the likeliest conditions fit and others do too, nothing is proved. If they do not fit, they are ruled out.
    open_ = {each for each in alike if light == lights[0]}
    return says(
        place,
        Strength.PROVED,
        illuminant=None if any(each.illuminant != light.illuminant for each in open_) else light.illuminant,
        observer=None if any(each.observer != light.observer for each in open_) else str(light.observer),
        lab_scale=("CIELAB", "Hunter")[form.hunter] if block.space is Space.LAB else None,
        scale=("percent", "fraction")[form.fraction] if block.space.scaled else None,
    )


def _scale(block: Block, index: int, facts: Facts) -> Said:
    """A spectrum's own L shows whether it is in percent, in fractions or in absorbance."""
    lightness = _usable(block, index)[:, 0]
    rows = np.flatnonzero(np.isfinite(lightness))[:_SAMPLED]
    quantity = facts.sure("quantity")
    if (
        block.checks[index].space.scaled
        or not len(rows)
        or facts.sure("scale")
        or quantity in ("absorbance", "emission")
    ):
        return ()
    values = block.values[rows]
    ways = {"fraction": values, "percent": values / 100} | (
        {} if quantity else {"absorbance": 10 ** -values.clip(-2, 20)}
    )
    fits = [
        way
        for way, factors in ways.items()
        if np.median(
            np.abs(
                Colors(Batch(Kind.REFLECTANCE, factors, block.wavelengths), USUAL[0], {}).lab[:, 0] - lightness[rows]
            )
        )
        < 8
    ]
    fact = "quantity" if fits == ["absorbance"] else "scale"
    return (Statement(fact, (fits[0],), "its L beside its spectra", Strength.PROVED),) if len(fits) == 1 else ()


def proofs(draft: Draft, block: Block, statements: Sequence[Statement]) -> Said:
    """What the first check that proves anything does prove."""
    facts = settle(statements)
    for index, check in enumerate(block.checks):
        of_check = facts_of(check, block, statements)
        if said := _white(draft, block, index, facts, of_check) if block.space else _scale(block, index, facts):
            return said
    return ()


def _offsets(
    batch: Batch, space: Space, numbers: FloatArray, forms: list[_Form], light: Conditions
) -> Iterator[FloatArray]:
    ours, white = Colors(batch, light, {}).lab, white_point(light)
    return (as_lab(space, numbers, white, *form) - ours for form in forms)


def _size(offsets: FloatArray) -> FloatArray:
    return np.asarray(np.nan_to_num(np.linalg.norm(offsets, axis=-1), nan=1e3))


def _disagreement(draft: Draft, block: Block, batch: Batch, index: int, facts: Facts) -> tuple[list[int], FloatArray]:
    """The rows at which a check is not the reading's color in any form or light that it may be in, and by how much."""
    check, numbers = block.checks[index], _usable(block, index)
    rows = np.flatnonzero(np.isfinite(numbers).all(axis=1))
    lights = [batch.conditions] if batch.conditions else _likeliest_first(facts, draft.expectation.conditions)
    forms, nearest = _forms(check.space, facts), np.full((len(rows), 3), np.inf)
    for light in lights:
        if not len(rows):
            break
        for form, offsets in zip(
            forms, _offsets(batch.take(rows), check.space, numbers[rows], forms, light), strict=True
        ):
            # Hunter's constants differ among programs. Two sets in one form are the same only if they are equal.
            allowed = 2 * _DIFFERENT if form.hunter else 0.02 if check.rival else _DIFFERENT
            if check.any_light:
                offsets[:, 1:], allowed = 0, _CONTRADICTORY
            offsets[_size(offsets) <= allowed] = 0
            nearest = np.where((_size(offsets) < _size(nearest))[:, None] | np.isinf(nearest), offsets, nearest)
        apart = _size(nearest) > 0
        rows, nearest = rows[apart], nearest[apart]
    return rows.tolist(), nearest


def cross_check(draft: Draft, block: Block, batch: Batch, statements: Sequence[Statement]) -> None:
    """A contradiction is a doubt. A smaller difference is a claim, which matters if it would change a verdict."""
    if batch.kind is Kind.EMISSION:
        return
    for index, check in enumerate(block.checks):
        rows, offsets = _disagreement(draft, block, batch, index, facts_of(check, block, statements))
        if not rows:
            continue
        sizes = _size(offsets)
        worst = draft.labels[block.rows[rows[int(sizes.argmax())]]]
        what = f"the {check.space.label} in {check.part}"
        if check.rival:
            cause = f'{what} are a second set, and nothing says which of the two is "{worst.name}"'
            draft.doubt(worst.line, cause, "Say which columns are the sample's, with --column or a layout.", check.part)
            continue
        gap = f"{'more than 99' if sizes.max() > 99 else f'up to {sizes.max():.2f}'} ΔE"
        some = f"for {len(rows)} of {len(batch)} samples"
        cause = f'{some}, {what} differ from the {batch.kind.label} by {gap} ("{worst.name}")'
        if sizes.max() > _CONTRADICTORY:
            draft.doubt(
                worst.line, cause, "One of the two is not this sample's, or not in the unit stated.", check.part
            )
        elif light := batch.conditions or draft.expectation.conditions:
            draft.notes.append(f"Warning: {cause}.")
            others = Colors(batch.take(np.array(rows)), light, {}).lab + offsets
            for row, lab in zip(rows, others.tolist(), strict=True):
                label = draft.labels[block.rows[row]]
                draft.labels[block.rows[row]] = label._replace(
                    claims=(*label.claims, Claim(check.part, lab=tuple(lab)))
                )
            draft.claimed = True
