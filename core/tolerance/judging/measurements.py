"""Evaluating measures over everything in a file, with or without a specification."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.errors import Unavailable
from huegate.core.metrics.bounds import Bound
from huegate.core.metrics.measure import Measure, unavailable
from huegate.core.readings.collection import Readings, span
from huegate.core.readings.colors import Colors, Notes
from huegate.core.tolerance.specification import Specification


class Measurements(NamedTuple):
    """One row a sample and one column a measure. `reasons` explain each NaN, by row and column.

    Where the reason is the end of a scale, `bounds` has that end. `read` is as in `Values`.
    """

    measures: Sequence[Measure]
    values: FloatArray
    reasons: dict[tuple[int, int], str]
    bounds: dict[tuple[int, int], Bound]
    lab: FloatArray
    notes: tuple[str, ...]
    read: dict[tuple[int, int], float]

    def value(self, row: int, column: int) -> float | None:
        """The number, or else its bound, if it has one."""
        return self.bounds.get((row, column)) if (row, column) in self.reasons else float(self.values[row, column])

    def split(self, parts: Sequence[Sequence[int]]) -> list["Measurements"]:
        """One for each part, where the parts share out all the rows."""
        split = [
            self._replace(values=self.values[rows], reasons={}, bounds={}, read={}, lab=self.lab[rows])
            for rows in parts
        ]
        place = {row: (part, n) for part, rows in zip(split, parts, strict=True) for n, row in enumerate(rows)}
        for (row, column), reason in self.reasons.items():
            part, number = place[row]
            part.reasons[number, column] = reason
            if (row, column) in self.bounds:
                part.bounds[number, column] = self.bounds[row, column]
        for (row, column), computed in self.read.items():
            part, number = place[row]
            part.read[number, column] = computed
        return split


def measure_all(readings: Readings, measures: Sequence[Measure], spec: Specification | None = None) -> Measurements:
    """With a specification, samples are compared with its reference, and must have been read its way."""
    values, lab = np.empty((len(readings), len(measures))), np.empty((len(readings), 3), order="F")
    reasons: dict[tuple[int, int], str] = {}
    bounds: dict[tuple[int, int], Bound] = {}
    read: dict[tuple[int, int], float] = {}
    notes: Notes = {}
    standard = spec.standard_colors(notes) if spec else None
    for rows, batch in readings.blocks():
        lab[where := span(rows)] = np.nan
        try:
            sample = spec.colors(batch, notes) if spec else Colors(batch, measures[0].conditions, notes)
            lab[where] = sample.lab_or_nan()
            if spec and (objection := spec.objection(batch)):
                raise Unavailable(objection)
            found = [measure.evaluate(sample, standard) for measure in measures]
        except Unavailable as reason:
            found = [unavailable(len(batch), str(reason))] * len(measures)
        for column, (numbers, missing, past, given) in enumerate(found):
            values[where, column] = numbers
            reasons |= {(int(rows[row]), column): reason for row, reason in missing.items()}
            bounds |= {(int(rows[row]), column): bound for row, bound in past.items()}
            read |= {(int(rows[row]), column): computed for row, computed in given.items()}
    return Measurements(
        measures=measures, values=values, reasons=reasons, bounds=bounds, lab=lab, notes=tuple(notes), read=read
    )
