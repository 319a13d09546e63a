"""Making a definition from a lab's readings. A reading's name says what it is: "10R", "Gardner 3", "2.5R 35Y"."""

import re
from collections.abc import Callable
from itertools import islice

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color.conditions import C2
from huegate.core.color.indices import yellowness
from huegate.core.color.lamps import power_at_1nm
from huegate.core.definitions.definition import Definition, parse_definition
from huegate.core.definitions.fitting import FOLDS, cross_validated_error, fit_glasses
from huegate.core.errors import InputError, Unavailable, located
from huegate.core.fields import Document
from huegate.core.formats.options import Expectation, ReadOptions
from huegate.core.formats.read import read_bytes
from huegate.core.readings.batch import Batch, Kind
from huegate.core.readings.collection import Label
from huegate.core.readings.colors import Colors
from huegate.core.readings.grades import CELL, cell_in, stack_text
from huegate.core.scales.glasses import COLORS, GRID

Named = list[tuple[str, Colors]]
_NUMBER = r"\d+(?:[.,]\d+)?"
_GLASSES = (*COLORS, "neutral")
_GLASS = r"(?<![a-z])(r|red|y|yellow|b|blue|n|neutral)(?![a-z])"
_MEASURABLE = 0.003  # Below this transmittance, a density is mostly noise.
FEWEST_PAIRS, MOST_READINGS = 10, 2000


def _float(text: str) -> float:
    return float(text.replace(",", "."))


def _grade(name: str) -> float:
    if not (numbers := re.findall(_NUMBER, name)) or re.fullmatch(r"Sample \d+", name):
        raise InputError(f'"{name}" does not give a grade. Name each reading by its number, such as "3" or "Pt-Co 50".')
    return _float(numbers[-1])


def glass_numbers(name: str) -> dict[str, float]:
    """The glass numbers in a name such as `2.5R 35Y`, `R2.5 Y35` or `red 10`."""
    text = name.lower().partition(":")[2] or name.lower()
    after = re.findall(rf"({_NUMBER})\s*{_GLASS}", text)
    before = [(number, glass) for glass, number in re.findall(rf"{_GLASS}[\s=]*({_NUMBER})", text)]
    pairs = after if len(after) >= len(before) else before
    if not pairs:
        raise InputError(f'"{name}" gives no glass numbers. Name each reading like "10R" or "2.5R 35Y".')
    return {next(full for full in _GLASSES if full[0] == glass[0]): _float(number) for number, glass in pairs}


def _on_grid(colors: Colors) -> FloatArray:
    return np.asarray(colors.factors_at(GRID)[0])


def _unit_density(color: str, glasses: list[tuple[float, FloatArray]]) -> FloatArray:
    """Least squares through zero, leaving out glasses that are too dark to read at a wavelength."""
    if not glasses:
        raise InputError(f"there is no {color} glass. A set needs at least one of each color.")
    numbers, spectra = np.array([[number] for number, _ in glasses]), np.array([spectrum for _, spectrum in glasses])
    usable = spectra > _MEASURABLE
    if (dark := ~usable.any(axis=0) & (GRID >= 420) & (GRID <= 680)).any():
        raise InputError(f"every {color} glass is too dark to read at {GRID[dark][0]:g} nm. Add a weaker one.")
    weights = numbers * (usable | ~usable.any(axis=0))
    density = (weights * -np.log10(np.maximum(spectra, _MEASURABLE))).sum(axis=0) / (weights * numbers).sum(axis=0)
    return np.asarray(np.maximum(density, 0))


def _from_glasses(readings: Named) -> Document:
    blanks = [_on_grid(colors) for name, colors in readings if name.lower() in ("blank", "clear")]
    clear = np.mean(blanks, axis=0) if blanks else 1.0
    found: dict[str, list[tuple[float, FloatArray]]] = {color: [] for color in COLORS}
    for name, colors in (pair for pair in readings if pair[0].lower() not in ("blank", "clear")):
        (color, number), *others = glass_numbers(name).items()
        if others or color not in found or number == 0:
            raise InputError(f'"{name}" is not one red, yellow or blue glass.')
        found[color].append((number, _on_grid(colors) / clear))
    basis = (
        "over a clear glass" if blanks else "taken as internal transmittance, since there was no reading called blank"
    )
    lists = {color: _unit_density(color, glasses).round(7).tolist() for color, glasses in found.items()}
    return {"kind": "glasses", "method": f"Spectra of {len(readings) - len(blanks)} glasses, {basis}.", **lists}


def _from_tintometer(readings: Named) -> Document:
    if len(readings) < FEWEST_PAIRS:
        raise InputError(f"a fit needs at least {FEWEST_PAIRS} samples with their Tintometer readings.")
    given = [glass_numbers(name) for name, _ in readings]
    read = np.array([[numbers.get(glass, 0) for glass in _GLASSES] for numbers in given], dtype=np.float64)
    if not any("neutral" in numbers for numbers in given):
        read[:, 3] = np.nan
    xyz = np.vstack([colors.xyz for _, colors in readings])
    errors = zip(_GLASSES, cross_validated_error(xyz, read), np.nan_to_num(read).max(axis=0), strict=True)
    error_texts = {glass: f"{glass} {error:.2f} (read up to {most:g})" for glass, error, most in errors if most > 0}
    return {
        "kind": "glasses",
        "method": (
            f"Fitted to {len(xyz)} Tintometer readings. Error in {FOLDS}-fold cross-validation (RMS): "
            f"{', '.join(error_texts.values())}."
        ),
        "estimated": [glass for glass in _GLASSES if glass not in error_texts],
        **dict(zip(COLORS, fit_glasses(xyz, read).densities.round(7).tolist(), strict=True)),
    }


def _series(readings: Named) -> Document:
    grades, x, y = np.array(sorted([_grade(name), *colors.xy[0]] for name, colors in readings)).T.round(6).tolist()
    return {
        "kind": "series",
        "method": f"{len(grades)} standards, {grades[0]:g} to {grades[-1]:g}.",
        "grades": grades,
        "x": x,
        "y": y,
    }


def _pt_co(readings: Named) -> Document:
    grades = np.array([_grade(name) for name, _ in readings])
    if len(set(grades)) < 3:
        raise InputError("a Pt-Co line needs at least three different solutions; water is 0.")
    index = np.array([yellowness(colors.xyz, C2)[0] for _, colors in readings])
    if not np.isfinite(index).all() or np.ptp(index) < 1e-6:
        raise InputError("the solutions do not differ in yellowness.")
    line = np.polyfit(index, grades, 1)
    method = (
        f"A line through the yellowness of {len(grades)} solutions; the worst is "
        f"{np.abs(np.polyval(line, index) - grades).max():.1f} off it."
    )
    return {"kind": "pt_co", "method": method, "line": line.tolist(), "range": [grades.min(), grades.max()]}


def _lamp(readings: Named) -> Document:
    if len(readings) > 1 or readings[0][1].batch.kind is not Kind.EMISSION:
        raise InputError("a lamp is defined by exactly one emission spectrum.")
    batch = readings[0][1].batch
    power = np.maximum(power_at_1nm(batch.wavelengths, batch.corrected[0]), 0)
    return {
        "kind": "lamp",
        "method": f"{batch.summary}.",
        "power": (100 * power / (power.max() or 1)).round(5).tolist(),
    }


BUILDERS: dict[str, Callable[[Named], Document]] = {
    "glasses": _from_glasses,
    "tintometer": _from_tintometer,
    "series": _series,
    "pt-co": _pt_co,
    "lamp": _lamp,
}


def _named(label: Label, reading: Batch) -> tuple[str, Colors]:
    """Columns of Lovibond readings come before the name."""
    colors = Colors(reading, C2, {}, "reading")
    cells = [length for heading, text in label.others if heading == CELL and (length := cell_in(text))]
    return stack_text(label.others) or label.name, colors.in_cell(cells[0]) if cells else colors


def definition_of(builder: str, name: str, named: Named) -> Definition:
    """By one of the `BUILDERS`."""
    if len(named) > MOST_READINGS:
        raise InputError(f"a definition takes {MOST_READINGS} readings at most.")
    try:
        document = BUILDERS[builder](named)
    except Unavailable as reason:
        raise InputError(f"this cannot make a definition: {reason}.") from None
    if builder in ("series", "pt-co"):
        document["cell"] = named[0][1].batch.path_length
    return parse_definition(name, document)


def build_definition(builder: str, name: str, data: bytes, source: str, options: ReadOptions) -> Definition:
    """A definition from an instrument file, by one of the `BUILDERS`."""
    expected = Expectation(
        C2, Kind.EMISSION if builder == "lamp" else Kind.TRANSMITTANCE, glasses=builder == "tintometer"
    )
    readings = read_bytes(data, source, options, expected)
    with located(readings.source):
        rows = ((label, batch.row(row)) for label, batch, row in islice(readings.each(), MOST_READINGS + 1))
        try:
            named = [
                _named(*row) if builder == "tintometer" else (row[0].name, Colors(row[1], C2, {}, "reading"))
                for row in rows
            ]
        except Unavailable as reason:
            raise InputError(f"this cannot make a definition: {reason}.") from None
        return definition_of(builder, name, named)
