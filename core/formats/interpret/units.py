"""Settling a file's quantity and scale where nobody has: by the format's custom, or else by an assumption."""

from collections.abc import Sequence

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.errors import InputError
from huegate.core.formats.options import Scale
from huegate.core.formats.survey.color_spaces import Space, kind_of
from huegate.core.formats.survey.draft import Block, Draft
from huegate.core.formats.survey.facts import Facts, Finding
from huegate.core.formats.survey.statements import Strength
from huegate.core.readings.batch import Kind, visible

_SURELY_PERCENT = 3.0  # Fluorescent samples reach 2 or a little more as fractions.
_SURELY_NOT_ABSORBANCE = 8.0
_ASK_SCALE = "Use --scale percent or --scale fraction."
_USUAL = {Space.XYZ: Scale.PERCENT, Space.XYY: Scale.PERCENT, Space.AGB: Scale.FRACTION}


def assumed(value: object) -> Finding:
    return Finding(str(value), "assumed", Strength.CUSTOM)


def _telling(block: Block) -> FloatArray:
    """The values that show a block's scale."""
    values = block.values
    if block.space is None:
        shown = np.flatnonzero(visible(block.wavelengths))
        return values[:, shown[0] : shown[-1] + 1] if shown.size else values
    return values[:, 2:] if block.space is Space.XYY else values


def _peak(blocks: Sequence[Block]) -> float:
    return max(float(_telling(block).max()) for block in blocks)


def _too_bright(blocks: Sequence[Block], level: float) -> bool:
    """Whether some sample, read as fractions, would give back more light than it gets at most wavelengths."""
    return _peak(blocks) > level and any((np.median(_telling(block), axis=1) > level).any() for block in blocks)


def settle_quantities(draft: Draft, known: dict[Block, Facts]) -> dict[Block, Kind]:
    expected, kinds, silent = draft.expectation.quantity, {}, []
    for block, facts in known.items():
        if block.space:
            kinds[block] = kind_of(block.space, facts.value("lab_scale") == "Hunter" and not block.space.scaled)
        elif "quantity" in facts:
            kinds[block] = Kind(facts["quantity"].value)
        else:
            kinds[block] = expected
            silent.append(block)
    if silent and expected.transparent:
        if all(known[block].sure("scale") for block in silent):  # Absorbance has no scale.
            kinds |= dict.fromkeys(silent, Kind.TRANSMITTANCE)
        elif (peak := _peak(silent)) <= _SURELY_NOT_ABSORBANCE or expected is Kind.ABSORBANCE:
            raise InputError(
                f"{draft.source}: the file does not say what it holds, and values up to {peak:g} could be "
                "transmittance or absorbance. Use --quantity transmittance or --quantity absorbance."
            )
    if silent:
        draft.notes.append(f"No statement of what the spectra are was found: {kinds[silent[0]]} was assumed.")
        draft.layout.found("quantity", assumed(kinds[silent[0]]))
    return kinds


def _question_the_dark(draft: Draft, blocks: Sequence[Block]) -> None:
    """A sample that never passes 1, among percentages, is either very dark or on another scale."""
    rows = [block.rows[row] for block in blocks for row in np.flatnonzero(_telling(block).max(axis=1) <= 1).tolist()]
    if rows:
        label = draft.labels[rows[0]]
        more = f" (like {len(rows) - 1} more)" * (len(rows) > 1)
        cause = f'"{label.name}"{more} never passes 1, where the others are in percent'
        if draft.expectation.near_black:
            draft.doubt(label.line, f"{cause}, so the scale may differ", "If all are, use --scale percent.")
        else:
            draft.notes.append(f"Warning: {cause}. It was read as very dark. If it is in fractions, split the file.")


def _guess(draft: Draft, blocks: Sequence[Block]) -> Scale:
    peak = _peak(blocks)
    if peak <= _SURELY_PERCENT and (draft.expectation.near_black or peak > 2 or _too_bright(blocks, 1.25)):
        raise InputError(
            f"{draft.source}: the file gives no unit, and values up to {peak:g} could be fractions or the "
            f"percentages of a very dark sample. {_ASK_SCALE}"
        )
    scale = Scale.PERCENT if peak > _SURELY_PERCENT else Scale.FRACTION
    draft.notes.append(f"No unit was found, and the values reach {peak:.4g}: {scale} was assumed.")
    if scale is Scale.PERCENT:
        _question_the_dark(draft, blocks)
    elif _too_bright(blocks, 1.1):
        draft.notes.append(f"Warning: as fractions, some samples are brighter than white throughout. {_ASK_SCALE}")
    return scale


def _by_convention(draft: Draft, blocks: Sequence[Block], usual: Scale) -> Scale:
    peak = _peak(blocks)
    if usual is Scale.FRACTION and peak > _SURELY_PERCENT:
        draft.notes.append(f"Such values are usually fractions, but these reach {peak:.4g}: percent was assumed.")
        _question_the_dark(draft, blocks)
        return Scale.PERCENT
    if usual is Scale.FRACTION and not blocks[0].space and _too_bright(blocks, 1.1):
        raise InputError(
            f"{draft.source}: such values are usually fractions, but then a sample would be brighter than white "
            f"throughout. They may be the percentages of a very dark one. {_ASK_SCALE}"
        )
    if usual is Scale.PERCENT and blocks[0].space and peak <= 1.3:
        if draft.expectation.near_black:
            raise InputError(f"{draft.source}: values up to {peak:g} could be on 0–1 or on 0–100. {_ASK_SCALE}")
        draft.notes.append(f"Values up to {peak:.4g} were taken as 0–100. If they are on 0–1, use --scale fraction.")
    return usual


def settle_scales(draft: Draft, known: dict[Block, Facts], kinds: dict[Block, Kind]) -> dict[Block, Scale]:
    """The scale of each block that has one. What is left open is decided once for the file."""
    scales: dict[Block, Scale] = {}
    undecided: dict[tuple[Space | None, str | None], list[Block]] = {}
    for block, facts in known.items():
        if not (block.space.scaled if block.space else kinds[block].factor):
            continue
        if "scale" in facts and facts["scale"].strength > Strength.CUSTOM:
            scales[block] = Scale(facts["scale"].value)
        else:
            undecided.setdefault(
                (block.space, _USUAL[block.space] if block.space else facts.value("scale")), []
            ).append(block)
    for (_, convention), blocks in undecided.items():
        scale = _by_convention(draft, blocks, Scale(convention)) if convention else _guess(draft, blocks)
        scales |= dict.fromkeys(blocks, scale)
        draft.layout.found("scale", assumed(scale))
    return scales
