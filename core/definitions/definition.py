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
from huegate.core.scales.glasses import COLORS, GRID, GlassSet
from huegate.core.scales.series import Series

# The lists of numbers that each kind holds, and the length of each; None where they need only be equal.
_LISTS: dict[str, dict[str, int | None]] = {
    "glasses": dict.fromkeys(COLORS, len(GRID)),
    "series": dict.fromkeys(("grades", "x", "y"), None),
    "pt_co": {"line": 2, "range": 2},
    "lamp": {"power": len(NANOMETRES)},
}
KINDS = {"glasses": "glass set", "series": "series of standards", "pt_co": "Pt-Co line", "lamp": "lamp"}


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
        return f"{self.name} version {self.version}" if self.version else self.name

    @cached_property
    def glasses(self) -> GlassSet:
        return GlassSet(np.array([self.lists[color] for color in COLORS]))

    @cached_property
    def series(self) -> Series:
        return Series(str(self), self.lists["grades"], np.column_stack([self.lists["x"], self.lists["y"]]))

    def document(self) -> Document:
        about = {"kind": self.kind, "version": self.version, "method": self.method, "cell": self.cell}
        written: Document = {
            key: value for key, value in (about | {"estimated": list(self.estimated)}).items() if value
        }
        return written | {key: numbers.tolist() for key, numbers in self.lists.items()}


def _check_name(name: str) -> None:
    if not re.fullmatch(r"\w[\w .-]{0,59}", name) or name != name.strip():
        raise InputError(f'"{name}" cannot name a definition: use up to 60 letters, digits, spaces, dots and dashes.')
    try:
        parse_illuminant(name)
    except InputError:
        return
    raise InputError(f'"{name}" is the name of a standard illuminant. Choose another.')


def _check_sense(definition: Definition) -> None:
    lists = definition.lists
    if definition.kind == "series":
        if len({len(numbers) for numbers in lists.values()}) > 1 or len(lists["grades"]) < 2:
            raise InputError("a series needs two standards or more, each with a grade, an x and a y.")
        if (np.diff(lists["grades"]) <= 0).any() or (
            np.abs(np.diff(definition.series.xy, axis=0)).max(axis=1) < 1e-5
        ).any():
            raise InputError("each standard of a series needs a higher grade than the last, and a different color.")
    elif definition.kind == "pt_co":
        if lists["line"][0] <= 0:
            raise InputError("the solutions must grow yellower as their Pt-Co number rises.")
    elif any(
        numbers.min() < 0 or numbers[(len(numbers) // 10) : -(len(numbers) // 5)].max() == 0
        for numbers in lists.values()
    ):
        raise InputError(f"a {KINDS[definition.kind]} needs values that are not negative, and not all zero.")


def parse_definition(name: str, table: object) -> Definition:
    _check_name(name)
    kind = as_choice(entry(table, "kind"), "kind", KINDS)
    fields = Fields(table, ["kind", "version", "method", "cell", "estimated", *_LISTS[kind]])
    estimated = fields.get("estimated", [])
    if not isinstance(estimated, list):
        raise InputError("estimated must be a list of glass colors.")
    definition = Definition(
        name,
        kind,
        {key: np.array(as_numbers(fields[key], key, length)) for key, length in _LISTS[kind].items()},
        fields.text("method"),
        as_number(fields["cell"], "cell") if "cell" in fields else None,
        tuple(as_choice(color, "estimated", (*COLORS, "neutral")) for color in estimated),
        int(as_number(fields["version"], "version")) if "version" in fields else None,
    )
    if definition.cell is not None and definition.cell <= 0:
        raise InputError("cell must be above zero.")
    _check_sense(definition)
    return definition
