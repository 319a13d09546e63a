"""Everything read from one file."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from huegate.core.arrays import BLOCK_ROWS, IntArray
from huegate.core.errors import InputError, unknown
from huegate.core.readings.batch import Batch
from huegate.core.readings.others import Others

NOTICEABLE = 0.3  # ΔE that rounding and another program's arithmetic do not explain.


class Claim(NamedTuple):
    """Something that a file itself says of a sample, against which its verdict is checked.

    It is a `delta_e`, other values of its `lab`, or else that it failed. `part` names the place in the file, and
    `of_some` means that it is said of the file as a whole.
    """

    part: str
    delta_e: float | None = None
    lab: tuple[float, ...] | None = None
    of_some: bool = False


class Field(NamedTuple):
    """A cell that describes a standard, such as its customer or a limit."""

    role: str
    heading: str
    text: str


class Label(NamedTuple):
    """What a file says about one sample besides its numbers. `measured_at` is ISO 8601 text."""

    name: str
    line: int = 0
    measured_at: str | None = None
    lot: str | None = None
    standard: str | None = None
    is_standard: bool = False
    assigned: bool = False  # Not a reading: the values assigned to a working standard.
    tolerance: str | None = None
    guessed: bool = False  # The file does not say that this is the sample's name.
    claims: tuple[Claim, ...] = ()
    fields: tuple[Field, ...] = ()
    supplier: str | None = None
    others: Others = ()


class Numbered(Sequence[Label]):
    """Labels made only when asked for: a million of them would take longer than judging their samples."""

    def __init__(self, numbers: range) -> None:
        self.numbers = numbers

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, index: Any) -> Any:
        found = self.numbers[index]
        return Numbered(found) if isinstance(found, range) else Label(f"Sample {found}")


class Problem(NamedTuple):
    """Why a row cannot be read. Line 0 stands for a format that has no useful lines."""

    line: int
    cause: str

    def at(self, source: str) -> str:
        return f"{source}, line {self.line}: {self.cause}." if self.line else f"{source}: {self.cause}."


class Doubt(NamedTuple):
    """Something in a file that could make a verdict wrong. `part` is the name by which a person can set it aside."""

    line: int
    cause: str
    way_out: str
    part: str = ""

    def at(self, source: str) -> str:
        aside = f' If it does not matter, use --ignore "{self.part}".' if self.part else ""
        return f"{Problem(self.line, self.cause).at(source)} {self.way_out}".rstrip() + aside


class Doubtful(InputError):
    """A file that is refused until its doubts are settled."""

    def __init__(self, source: str, doubts: Sequence[Doubt]) -> None:
        super().__init__("\n".join(doubt.at(source) for doubt in doubts[:20]))
        self.doubts = tuple(doubts)


class Placed(NamedTuple):
    """A batch, and the position in the file of each of its rows."""

    rows: IntArray
    batch: Batch


def span(rows: IntArray) -> IntArray | slice:
    """The rows as a slice, if they are consecutive: that is much the quicker index."""
    return slice(rows[0], rows[-1] + 1) if (rows[1:] - rows[:-1] == 1).all() else rows


@dataclass(frozen=True, eq=False)
class Readings:
    """Samples in the file's order, held as batches.

    `scale` is how the file wrote its numbers. `notes` say what was assumed, changed or left out. Nothing is judged
    while there are `doubts`. `objections` affect no verdict, but the file is not recorded while there are any.
    """

    source: str
    format: str
    labels: Sequence[Label]
    batches: Sequence[Placed]
    scale: str = ""
    notes: tuple[str, ...] = ()
    objections: tuple[str, ...] = ()
    skipped: tuple[Problem, ...] = ()
    columns: Mapping[str, str] = field(default_factory=dict)  # The heading that served each role.
    doubts: tuple[Doubt, ...] = ()
    claimed: bool = False  # Whether any label has claims.

    @classmethod
    def of(cls, batches: Sequence[Batch]) -> "Readings":
        """Readings that come from no file, numbered in order."""
        ends = np.cumsum([0, *map(len, batches)])
        placed = [Placed(np.arange(end - len(batch), end), batch) for batch, end in zip(batches, ends[1:], strict=True)]
        return cls("readings", "arrays", Numbered(range(1, ends[-1] + 1)), placed)

    def __len__(self) -> int:
        return len(self.labels)

    @property
    def names(self) -> list[str]:
        return [label.name for label in self.labels]

    @property
    def warnings(self) -> tuple[str, ...]:
        """The doubts, for those who only measure."""
        return tuple(f"Warning: {doubt.at(self.source)}" for doubt in self.doubts)

    def sure(self) -> "Readings":
        """These readings, unless there is a doubt about them."""
        if self.doubts:
            raise Doubtful(self.source, self.doubts)
        return self

    def blocks(self) -> Iterator[Placed]:
        """The batches, cut to a size that is quick to work on."""
        for rows, batch in self.batches:
            for start in range(0, len(rows), BLOCK_ROWS):
                part = slice(start, start + BLOCK_ROWS)
                yield Placed(rows[part], batch.take(part))

    @cached_property
    def places(self) -> IntArray:
        """For each sample, the number of its batch and its row in that batch."""
        where = np.empty((len(self), 2), dtype=np.intp)
        for number, (rows, _) in enumerate(self.batches):
            where[rows, 0], where[rows, 1] = number, np.arange(len(rows))
        return where

    def each(self) -> Iterator[tuple[Label, Batch, int]]:
        """Every sample in order, with its batch and its row in that batch."""
        for label, (number, row) in zip(self.labels, self.places.tolist(), strict=True):
            yield label, self.batches[number].batch, row

    def only(self, positions: Sequence[int], *notes: str) -> "Readings":
        """The samples at these ascending positions."""
        if len(positions) == len(self) == sum(len(rows) for rows, _ in self.batches):
            return replace(self, notes=self.notes + notes)
        where = self.places[list(positions)].reshape(-1, 2)
        order = np.argsort(where[:, 0], kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(where[order, 0])) + 1) if len(order) else []
        batches = [Placed(rows, self.batches[where[rows[0], 0]].batch.take(where[rows, 1])) for rows in groups]
        return replace(
            self, labels=[self.labels[position] for position in positions], batches=batches, notes=self.notes + notes
        )

    def pick(self, name: str | None, specular: str | None = None, angle: str | None = None) -> Batch:
        """The one reading called `name`; without a name, the file's only reading or only standard."""
        found = [entry for entry in self.each() if name is None or entry[0].name == name]
        if name is not None and not found:
            raise unknown(f"sample in {self.source}", name, self.names[:1000])
        found = [entry for entry in found if entry[0].is_standard] or found
        found = [entry for entry in found if specular and entry[1].setup.specular == specular] or found
        found = [entry for entry in found if angle and entry[1].setup.angle == angle] or found
        if len(found) == 1:
            return found[0][1].row(found[0][2])
        names = list(dict.fromkeys(entry[0].name for entry in found))
        if len(names) > 1:
            listed = ", ".join(names[:8]) + (", …" if len(names) > 8 else "")
            raise InputError(f"{self.source} holds {len(found)} readings ({listed}). Name the sample to use.")
        raise InputError(
            f'{self.source} holds {len(found)} readings of "{names[0]}". '
            "State the specular mode or the angle if they differ in it, or average them."
        )
