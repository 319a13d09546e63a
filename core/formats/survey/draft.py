"""What a format's reader hands over: every part of the file, with its numbers as written."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from huegate.core.arrays import BoolArray, FloatArray
from huegate.core.errors import InputError
from huegate.core.formats import limits
from huegate.core.formats.layouts.layout import Layout
from huegate.core.formats.options import Expectation, Progress, ReadOptions, no_progress
from huegate.core.formats.survey.color_spaces import Space
from huegate.core.formats.survey.statements import Said, Statement
from huegate.core.readings.collection import Claim, Doubt, Label, Problem
from huegate.core.readings.others import unit_under


class Check(NamedTuple):
    """Three more numbers that a file gives for each reading. A `rival` is as likely to be the reading itself.

    Numbers that may be under `any_light` at all can check only the lightness.
    """

    space: Space
    said: Said
    part: str
    rival: bool = False
    any_light: bool = False


class Stray(NamedTuple):
    """Numbers that stand outside any table. Whether they look like a reading depends on what else the file holds."""

    line: int
    part: str
    numbers: FloatArray
    sheet: str = ""


@dataclass(eq=False)
class Block:
    """Rows with the same columns, of which the same is said. `space` is None for spectra.

    `values` has a row's own numbers, and then three for each check, or NaN. `zone` is its place among the keywords.
    """

    space: Space | None
    wavelengths: FloatArray
    said: Said
    checks: tuple[Check, ...]
    zone: int
    rows: list[int] = field(default_factory=list)
    pieces: list[FloatArray] = field(default_factory=list)

    @property
    def numbers(self) -> FloatArray:
        if len(self.pieces) > 1:
            self.pieces = [np.concatenate(self.pieces)]
        return self.pieces[0]

    @property
    def values(self) -> FloatArray:
        return self.numbers[:, : self.numbers.shape[1] - 3 * len(self.checks)]

    def checked(self, index: int) -> FloatArray:
        start = self.numbers.shape[1] - 3 * (len(self.checks) - index)
        return self.numbers[:, start : start + 3]

    def keep(self, wanted: BoolArray) -> None:
        self.pieces, self.rows = [self.numbers[wanted]], np.array(self.rows)[wanted].tolist()


@dataclass(eq=False)
class Draft:
    """One file being read. A label's `measured_at` is still as the file spells it.

    Keywords come in runs between the readings, and each run is a zone. `marks` has the rows that some cell other
    than their name calls a mean, a tolerance or the like.
    """

    source: str
    options: ReadOptions
    expectation: Expectation
    progress: Progress = no_progress
    layout: Layout = field(default_factory=Layout)
    labels: list[Label] = field(default_factory=list)
    blocks: dict[object, Block] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    zones: list[list[Statement]] = field(default_factory=lambda: [[]])
    strays: list[Stray] = field(default_factory=list)
    marks: dict[int, str] = field(default_factory=dict)
    claims: list[Claim] = field(default_factory=list)
    claimed: bool = False
    unused_lines: list[int] = field(default_factory=list)
    said_of_some: dict[tuple[str, str], None] = field(default_factory=dict)
    given: list[tuple[str, str]] = field(default_factory=list)  # Other tests and facts of the lot, from keywords.
    separator: str | None = None  # Between the cells of a text.
    empty_table: int = 0  # The line of headings that have nothing under them.
    fitted: bool = False  # Whether a table had the headings of the layout that is followed.
    _zone_is_read: bool = False

    @property
    def stem(self) -> str:
        """The name for a lone sample that has none."""
        return self.source.rpartition(".")[0] or self.source

    def error(self, line: int, cause: str) -> InputError:
        """A fault of the whole file, which skipping rows cannot mend."""
        return InputError(Problem(line, cause).at(self.source))

    def bad_row(self, line: int, cause: str) -> None:
        self.problems.append(Problem(line, cause))
        limits.check(len(self.problems), limits.SAMPLES, "bad rows", self.source)

    def ignores(self, part: str) -> bool:
        """Whether a person has set this part aside."""
        named = (*self.options.ignore, *(self.layout.followed.ignore if self.layout.followed else ()))
        found = [name for name in named if name.strip() and name.strip().casefold() == part.strip().casefold()]
        self.layout.ignored |= dict.fromkeys(found[:1])
        return bool(found)

    def doubt(self, line: int, cause: str, way_out: str = "", part: str = "") -> None:
        if not self.ignores(part) and len(self.layout.doubts) < 100:
            self.layout.doubts.append(Doubt(line, cause, way_out, part))

    def is_test(self, heading: str) -> bool:
        """Whether a heading or keyword is that of one of the standard's other tests."""
        return any(unit_under(heading, name, unit) is not None for name, unit in self.expectation.tests or ())

    def unused(self, *parts: str) -> None:
        """Name harmless parts that were not needed."""
        self.layout.unused.update(dict.fromkeys(parts))

    def state(self, said: Iterable[Statement]) -> None:
        """Note what a keyword says of the readings around it."""
        if said := list(said):
            if self._zone_is_read:
                self.zones.append([])
                self._zone_is_read = False
                limits.check(len(self.zones), limits.GRIDS, "runs of keywords", self.source)
            self.zones[-1] += said

    def heard(self, said: Iterable[Statement]) -> None:
        """Note what is said of particular readings, whether or not they are used."""
        self.said_of_some |= {(statement.fact, value): None for statement in said for value in statement.values}

    def add(
        self,
        labels: Sequence[Label],
        values: FloatArray,
        columns: Space | FloatArray,
        said: Said = (),
        checks: Sequence[tuple[Check, FloatArray]] = (),
    ) -> None:
        """Add one row of `values` a label. `columns` are wavelengths in any order, or a space."""
        if not labels:
            return
        values = values.reshape(len(labels), values.size // len(labels))
        space, wavelengths = (columns, np.empty(0)) if isinstance(columns, Space) else (None, columns)
        if space is None:
            limits.check(len(wavelengths), limits.WAVELENGTHS, "wavelengths", self.source)
            if not np.isfinite(wavelengths).all():
                raise self.error(labels[0].line, "a wavelength is not a finite number")
            if not (wavelengths[1:] > wavelengths[:-1]).all():
                wavelengths, order, counts = np.unique(wavelengths, return_index=True, return_counts=True)
                if counts.max() > 1:
                    twice = wavelengths[counts.argmax()]
                    raise self.error(labels[0].line, f"the wavelength {twice:g} nm appears twice")
                values = values[:, order]
        if checks := [(check, numbers) for check, numbers in checks if not self.ignores(check.part)]:
            values = np.hstack([values, *(numbers.reshape(-1, 3) for _, numbers in checks)])
        kinds, zone = tuple(check for check, _ in checks), len(self.zones) - 1
        key = (space, wavelengths.tobytes(), said, kinds, zone)
        if (block := self.blocks.get(key)) is None:
            block = self.blocks[key] = Block(space, wavelengths, said, kinds, zone)
            self.heard(said)
        block.rows += range(len(self.labels), len(self.labels) + len(labels))
        block.pieces.append(values)
        self.labels += labels
        self._zone_is_read = True
        limits.check(len(self.labels), limits.SAMPLES, "samples", self.source)
        limits.check(len(self.blocks), limits.GRIDS, "different wavelength grids and setups", self.source)
