"""What a plot needs of some samples."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from huegate.core.arrays import FloatArray, IntArray
from huegate.core.color.conditions import Conditions
from huegate.core.errors import Unavailable
from huegate.core.readings.batch import Batch
from huegate.core.readings.colors import Colors, assume_path_length
from huegate.core.tolerance.judging.results import SampleResult
from huegate.core.tolerance.specification import Lab, Specification
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.plots.drawing.scene import Tag


class Named(NamedTuple):
    """A sample in full. `reading` is a batch of one. Only a sample with an `id` can be pointed at."""

    name: str
    result: SampleResult
    reading: Batch
    id: int | None = None

    def tag(self, spec: Specification, detail: str = "", *, echo: bool = False) -> Tag | None:
        """Its name and verdict, with what it failed on: a plot may show it inside the one limit that is drawn."""
        if self.id is None:
            return None
        failed = [o.criterion for o in self.result.outcomes if o.criterion.critical and o.verdict is Verdict.FAIL]
        why = f" on {', '.join(dict.fromkeys(map(spec.label, failed)))}" if failed else ""
        return Tag(f"{self.name}: {detail}{self.result.verdict.word.lower()}{why}", self.id, echo=echo)


class Round(NamedTuple):
    """A round of a lot, with its samples' mean CIELAB under the standard's conditions."""

    number: int
    lab: Lab


class Cloud(NamedTuple):
    """The CIELAB and verdict rank of every sample, and all or some of those `samples` in full.

    `lab` is NaN where a sample has none. `path` has a lot's rounds, oldest first.
    """

    lab: FloatArray
    ranks: IntArray
    samples: Sequence[Named] = ()
    path: Sequence[Round] = ()

    @classmethod
    def of(cls, samples: Sequence[Named]) -> "Cloud":
        lab = np.array([sample.result.lab or (np.nan,) * 3 for sample in samples]).reshape(-1, 3)
        return cls(lab, ranks_of(samples), samples)

    def share(self, shown: int) -> list[str]:
        """A note, for a plot that has only so many of the samples."""
        return [f"{shown:,} of the {len(self.ranks):,} samples are shown."] if shown < len(self.ranks) else []


def ranks_of(samples: Sequence[Named]) -> IntArray:
    return np.array([sample.result.verdict.rank for sample in samples], dtype=np.intp)


def _seen(spec: Specification, reading: Batch, conditions: Conditions, cell: float | None) -> Colors:
    if cell is None:
        return spec.colors(reading, {}).under(conditions)
    return spec.colors(assume_path_length(reading, spec.assumed_cell), {}).under(conditions).in_cell(cell)


def coordinates(
    spec: Specification, readings: Sequence[Batch], conditions: Conditions, space: str, cell: float | None = None
) -> FloatArray:
    """Each reading's `lab` or `xy`; NaN where it cannot give them."""
    found = np.full((len(readings), 3 if space == "lab" else 2), np.nan)
    for row, reading in enumerate(readings):
        try:
            found[row] = getattr(_seen(spec, reading, conditions, cell), space)[0]
        except Unavailable:
            continue
    return found


def placed(samples: Sequence[Named], values: FloatArray) -> tuple[list[Named], FloatArray]:
    """The samples that have all of their values, and those values."""
    known = np.isfinite(values).all(axis=1)
    return [samples[row] for row in np.flatnonzero(known).tolist()], values[known]


NO_SAMPLES = Cloud.of([])
