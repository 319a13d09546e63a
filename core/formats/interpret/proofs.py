"""What a file's other numbers prove about its readings: their white, their scale, or their quantity."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color.conditions import Conditions
from huegate.core.color.differences import distance
from huegate.core.color.weights import white_point
from huegate.core.formats.interpret.check_numbers import (
    Form,
    facts_of_check,
    possible_conditions,
    possible_forms,
    usable_numbers,
)
from huegate.core.formats.parsing.text import last_place
from huegate.core.formats.survey.color_spaces import Space
from huegate.core.formats.survey.draft import Block, Draft
from huegate.core.formats.survey.facts import Facts, settle
from huegate.core.formats.survey.statements import USUAL, Said, Statement, Strength, says
from huegate.core.messages import message
from huegate.core.readings.batch import Batch, Kind
from huegate.core.readings.colors import Colors

_SAMPLED_ROWS = 200
_SAME_COLOR = 0.1  # ΔE*ab. Published tables of one white differ by this much.
_OTHER_WHITE = 0.3  # In X, Y or Z.
_SAME_LIGHTNESS = 8  # Wide enough for any illuminant, and for Hunter's L.


def _lab_and_rounding(
    space: Space, numbers: FloatArray, white: FloatArray, form: Form
) -> tuple[FloatArray, FloatArray]:
    """Return each row's L*, a*, b*, and how far the rounding of its numbers can move that color."""
    lab = form.lab(space, numbers, white)
    nudges = np.diag([last_place(column) / 2 for column in numbers.T])
    return lab, np.asarray(sum(distance(form.lab(space, numbers + nudge, white), lab) for nudge in nudges))


def _unless_ambiguous(likeliest: Conditions, fitting: list[Conditions]) -> tuple[str | None, str | None]:
    """Return the illuminant and the observer of the first conditions that fit, each only if it is proved.

    If the likeliest conditions fit and others do too, nothing is proved. If they do not fit, they are ruled out.
    """
    best = fitting[0]
    rivals = []
    if best == likeliest:
        rivals = [other for other in fitting if np.abs(white_point(other) - white_point(best)).max() > _OTHER_WHITE]
    illuminant = best.illuminant if all(rival.illuminant == best.illuminant for rival in rivals) else None
    observer = str(best.observer) if all(rival.observer == best.observer for rival in rivals) else None
    return illuminant, observer


def _proof_of_white(draft: Draft, block: Block, space: Space, index: int, facts: Facts, check_facts: Facts) -> Said:
    """Return what X, Y, Z beside L, a, b prove: they agree under one white only, and on one scale."""
    check_space, check_numbers = block.checks[index].space, usable_numbers(block, index)
    rows = np.flatnonzero(np.isfinite(check_numbers).all(axis=1))[:_SAMPLED_ROWS]
    if space.scaled == check_space.scaled or not len(rows):
        return ()
    candidates = possible_conditions(facts, draft.expectation.conditions)
    fits = []
    for form, check_form, conditions in product(
        possible_forms(space, facts), possible_forms(check_space, check_facts), candidates
    ):
        white = white_point(conditions)
        lab, rounding = _lab_and_rounding(space, block.values[rows], white, form)
        check_lab, check_rounding = _lab_and_rounding(check_space, check_numbers[rows], white, check_form)
        unexplained = np.nan_to_num(distance(lab, check_lab) - (rounding + check_rounding), nan=99)
        if np.percentile(unexplained, 75) <= _SAME_COLOR:
            fits.append((conditions, form))
    if not fits:
        return ()
    _, form = fits[0]
    illuminant, observer = _unless_ambiguous(candidates[0], [conditions for conditions, _ in fits])
    return says(
        message("proof.place_two_sets", "the file's X, Y, Z beside its L, a, b"),
        Strength.PROVED,
        illuminant=illuminant,
        observer=observer,
        lab_scale=form.lab_scale if space is Space.LAB else None,
        scale=form.scale if space.scaled else None,
    )


def _gives_lightness(factors: FloatArray, wavelengths: FloatArray, lightness: FloatArray) -> bool:
    computed = Colors(Batch(Kind.REFLECTANCE, factors, wavelengths), USUAL[0], {}).lab[:, 0]
    return bool(np.median(np.abs(computed - lightness)) < _SAME_LIGHTNESS)


def _proof_of_scale(block: Block, index: int, facts: Facts) -> Said:
    """Return what the L beside a spectrum proves: that the spectrum is in percent, in fractions or in absorbance."""
    quantity = facts.sure("quantity")
    if block.checks[index].space.scaled or facts.sure("scale") or quantity in ("absorbance", "emission"):
        return ()
    lightness = usable_numbers(block, index)[:, 0]
    rows = np.flatnonzero(np.isfinite(lightness))[:_SAMPLED_ROWS]
    if not len(rows):
        return ()
    values = block.values[rows]
    factors_if = {("scale", "fraction"): values, ("scale", "percent"): values / 100}
    if not quantity:
        factors_if["quantity", "absorbance"] = 10 ** -values.clip(-2, 20)
    fits = [
        case for case, factors in factors_if.items() if _gives_lightness(factors, block.wavelengths, lightness[rows])
    ]
    if len(fits) != 1:
        return ()
    fact, value = fits[0]
    place = message("proof.place_lightness", "the file's L beside its spectra")
    return (Statement(fact, (value,), place, Strength.PROVED),)


def proofs(draft: Draft, block: Block, statements: Sequence[Statement]) -> Said:
    """Return what is proved by the first of a block's checks that proves anything."""
    facts = settle(statements)
    for index, check in enumerate(block.checks):
        if block.space:
            proved = _proof_of_white(draft, block, block.space, index, facts, facts_of_check(check, block, statements))
        else:
            proved = _proof_of_scale(block, index, facts)
        if proved:
            return proved
    return ()
