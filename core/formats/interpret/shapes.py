"""What the shape of a spectrum says about its quantity, where the file does not say."""

from collections.abc import Sequence

import numpy as np

from huegate.core.arrays import BoolArray, FloatArray
from huegate.core.color.radiators import daylight, planck
from huegate.core.formats.survey.draft import Block, Draft
from huegate.core.formats.survey.statements import Statement, Strength, values_of
from huegate.core.messages import message
from huegate.core.readings.batch import Kind

_BANDS = np.arange(400.0, 701, 10)
_SAMPLED_ROWS = 200
_FACTS_OF_MATERIALS = ("scale", "geometry", "backing", "path_length")
_SAME_LIGHT = 0.08  # Of the peak. Real daylight and halogen lamps are this near to their models.


def _at_bands(blocks: Sequence[Block]) -> FloatArray:
    """Return the first spectra of these blocks at every 10 nm from 400 to 700 nm."""
    return np.array(
        [np.interp(_BANDS, block.wavelengths, row) for block in blocks for row in block.values[:_SAMPLED_ROWS]]
    )


def _like_absorbance(spectra: FloatArray) -> BoolArray:
    """Return a mask of the spectra that are usual for a liquid's absorbance, and unusual for a surface.

    Oils, drinks and resins absorb most in the violet, and hardly at all in the red. Nearly every surface reflects
    2% or more at 700 nm, and a blue one has its peak near 450 nm.
    """
    violet, green, red = spectra[:, 0], spectra[:, 10], spectra[:, -1]
    only_falls = np.diff(spectra).max(axis=1) <= 0.03 * violet
    decays = only_falls & (green < 0.55 * violet) & (red < 0.25 * violet)
    clear_in_red = (red < 0.015) & (violet > 4 * np.maximum(red, 0.005))
    strong_in_violet = (violet > 0.6) & (red < 0.12 * violet)
    return np.asarray(decays | clear_in_red | strong_in_violet)


def look_like_absorbance(blocks: Sequence[Block]) -> bool:
    return bool(_like_absorbance(_at_bands(blocks)).mean() > 0.5)


def _like_radiator(shapes: FloatArray) -> BoolArray:
    """Return a mask of the curves of equal energy, of daylight or of a filament. Each has a peak of 1."""
    lights = [np.ones(len(_BANDS)), *(planck(_BANDS, kelvin) for kelvin in range(1800, 3700, 100))]
    lights += [daylight(_BANDS, kelvin) for kelvin in (4000, 4500, 5000, 5500, 6000, 6500, 7500, 9000, 12_000)]
    models = np.array([light / light.max() for light in lights])
    return np.asarray((np.abs(shapes[:, None] - models).max(axis=2) <= _SAME_LIGHT).any(axis=1))


def _look_like_surfaces(block: Block) -> bool:
    """Return whether most spectra are smooth fractions or percentages, unlike any usual lamp."""
    spectra = _at_bands([block])
    peaks = spectra.max(axis=1)
    if not (0.05 < peaks.max() < 1.2 or 5 < peaks.max() < 120) or peaks.min() <= 0:
        return False
    shapes = spectra / peaks[:, None]
    is_smooth = np.abs(np.diff(shapes, 2)).max(axis=1) < 0.25
    has_no_dark_band = shapes.min(axis=1) > 0.025  # An LED or a tube gives almost nothing at 400 nm.
    is_normalised = np.isin(block.values[:_SAMPLED_ROWS].max(axis=1), (1, 100))
    return bool((is_smooth & has_no_dark_band & ~is_normalised & ~_like_radiator(shapes)).mean() > 0.5)


def _is_material(draft: Draft, block: Block, statements: Sequence[Statement]) -> bool:
    """Return whether spectra are a material's, in a file that gives a level of light.

    A light meter writes several such lines. A fading test has one, or else says more about its samples.
    """
    of_file = [statement for said in (*draft.zones, block.said) for statement in said]
    quantities = values_of((statement for statement in of_file if not statement.of_light_level), "quantity")
    is_settled = any(
        statement.fact == "quantity" and statement.strength > Strength.MENTIONED for statement in statements
    )
    if is_settled or "emission" in quantities or draft.expectation.quantity is Kind.EMISSION:
        return False
    if values_of(statements, "specular"):
        return True
    has_one_level = sum(statement.of_light_level for statement in of_file) == 1
    tells_of_material = quantities or any(values_of(statements, fact) for fact in _FACTS_OF_MATERIALS)
    return bool(has_one_level or tells_of_material or draft.expectation.quantity_known) and _look_like_surfaces(block)


def without_false_hints_of_lamps(draft: Draft, block: Block, statements: list[Statement]) -> list[Statement]:
    """Drop what a line of lux or irradiance implies, if the line is about the light that fell on a material."""
    rest = [statement for statement in statements if not statement.of_light_level]
    if block.space or len(rest) == len(statements) or not _is_material(draft, block, rest):
        return statements
    at_command = message(
        "reading.not_a_lamp",
        "The file gives a level of light, but the spectra look like a material's. For a lamp, use --quantity emission.",
    )
    on_page = message(
        "reading.not_a_lamp_on_page",
        "The file gives a level of light, but the spectra look like a material's. "
        "For a lamp, set “Quantity” to emission.",
    )
    draft.notes.append(at_command.on_page(on_page))
    return rest
