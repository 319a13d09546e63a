"""What a plot needs of some samples."""

from collections.abc import Sequence
from typing import NamedTuple

from huegate.core.arrays import FloatArray, IntArray
from huegate.core.readings.batch import Batch
from huegate.core.tolerance.verdict import Verdict


class Cloud(NamedTuple):
    """Samples as a plot needs them: CIELAB and verdict ranks, and a few whole readings with theirs."""

    lab: FloatArray
    ranks: IntArray
    readings: Sequence[tuple[Batch, Verdict]]
