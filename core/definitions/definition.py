"""A lab's own definition, and its table in a specification file."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.color.conditions import NANOMETRES, parse_illuminant
from huegate.core.errors import InputError
from huegate.core.fields import Document, Fields, as_choice, as_number, as_numbers, entry
from huegate.core.messages import Message, message, verbatim
from huegate.core.scales.glasses import COLORS, GRID, GlassSet
from huegate.core.scales.series import Series

# The lists of numbers that each kind holds, and the length of each; None where they need only be equal.
_LISTS: dict[str, dict[str, int | None]] = {
    "glasses": dict.fromkeys(COLORS, len(GRID)),
    "series": dict.fromkeys(("grades", "x", "y"), None),
    "pt_co": {"line": 2, "range": 2},
    "lamp": {"power": len(NANOMETRES)},
}
KINDS = {
    "glasses": message("definition.kind_glasses", "glass set"),
    "series": message("definition.kind_series", "series of standards"),
    "pt_co": message("definition.kind_pt_co", "Pt-Co line"),
    "lamp": message("definition.kind_lamp", "lamp"),
}


@dataclass(frozen=True, eq=False)
class Definition:
    """`method` says how it was made, and how well. `estimated` names any glass numbers that it only estimates."""

    name: str
    kind: str
    lists: Mapping[str, FloatArray]
    method: str = ""
    cell: float | None = None
    estimated: tuple[str, ...] = ()
    version: int | None = None

    def __str__(self) -> str:
        return str(self.label)

    @property
    def label(self) -> Message:
        if not self.version:
            return verbatim(self.name)
        return message("definition.label", "{name} version {version}", name=self.name, version=self.version)

    @cached_property
    def glasses(self) -> GlassSet:
        return GlassSet(np.array([self.lists[color] for color in COLORS]))

    @cached_property
    def series(self) -> Series:
        return Series(self.label, self.lists["grades"], np.column_stack([self.lists["x"], self.lists["y"]]))

    def document(self) -> Document:
        about = {
            "kind": self.kind,
            "version": self.version,
            "method": self.method,
            "cell": self.cell,
            "estimated": list(self.estimated),
        }
        written: Document = {key: value for key, value in about.items() if value}
        return written | {key: numbers.tolist() for key, numbers in self.lists.items()}


def _check_name(name: str) -> None:
    if not re.fullmatch(r"\w[\w .-]{0,59}", name) or name != name.strip():
        raise InputError(
            message(
                "definition.bad_name",
                '"{name}" cannot name a definition: use up to 60 letters, digits, spaces, dots and dashes.',
                name=name,
            )
        )
    try:
        parse_illuminant(name)
    except InputError:
        return
    raise InputError(
        message(
            "definition.name_of_illuminant", '"{name}" is the name of a standard illuminant. Choose another.', name=name
        )
    )


def _check_series(definition: Definition) -> None:
    grades = definition.lists["grades"]
    if len(grades) < 2 or any(len(numbers) != len(grades) for numbers in definition.lists.values()):
        raise InputError(
            message(
                "definition.series_too_short", "a series needs two standards or more, each with a grade, an x and a y."
            )
        )
    color_steps = np.abs(np.diff(definition.series.xy, axis=0)).max(axis=1)
    if (np.diff(grades) <= 0).any() or (color_steps < 1e-5).any():
        raise InputError(
            message(
                "definition.series_not_rising",
                "each standard of a series needs a higher grade than the last, and a different color.",
            )
        )


def _check_spectra(definition: Definition) -> None:
    for spectrum in definition.lists.values():
        middle = spectrum[len(spectrum) // 10 : -(len(spectrum) // 5)]  # About 400 to 700 nm.
        if spectrum.min() < 0 or middle.max() == 0:
            raise InputError(
                message(
                    "definition.bad_spectrum",
                    "a {kind} needs values that are not negative, and not all zero.",
                    kind=KINDS[definition.kind],
                )
            )


def _check_sense(definition: Definition) -> None:
    if definition.kind == "series":
        _check_series(definition)
    elif definition.kind == "pt_co":
        slope, _ = definition.lists["line"]
        if slope <= 0:
            raise InputError(
                message("definition.pt_co_not_rising", "the solutions must grow yellower as their Pt-Co number rises.")
            )
    else:
        _check_spectra(definition)


def parse_definition(name: str, table: object) -> Definition:
    _check_name(name)
    kind = as_choice(entry(table, "kind"), "kind", KINDS)
    fields = Fields(table, ["kind", "version", "method", "cell", "estimated", *_LISTS[kind]])
    estimated = fields.get("estimated", [])
    if not isinstance(estimated, list):
        raise InputError(message("definition.estimated_not_a_list", "estimated must be a list of glass colors."))
    definition = Definition(
        name=name,
        kind=kind,
        lists={key: np.array(as_numbers(fields[key], key, length)) for key, length in _LISTS[kind].items()},
        method=fields.text("method"),
        cell=as_number(fields["cell"], "cell") if "cell" in fields else None,
        estimated=tuple(as_choice(color, "estimated", (*COLORS, "neutral")) for color in estimated),
        version=int(as_number(fields["version"], "version")) if "version" in fields else None,
    )
    if definition.cell is not None and definition.cell <= 0:
        raise InputError(message("definition.cell_not_positive", "cell must be above zero."))
    _check_sense(definition)
    return definition
