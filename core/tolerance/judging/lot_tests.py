"""Tests that are taken once for a lot. One sample may give such a test for all, but some sample must."""

from collections.abc import Iterable, Mapping

import numpy as np

from huegate.core.arrays import IntArray
from huegate.core.metrics.as_read import NOT_GIVEN
from huegate.core.names import name_key
from huegate.core.readings.batch import Kind
from huegate.core.readings.collection import Readings
from huegate.core.readings.grades import has_grades
from huegate.core.tolerance.specification import Specification
from huegate.core.tolerance.verdict import CONDITIONAL, NO_LIMIT, READ, Verdict

Coverage = Mapping[str, int]  # How many samples gave each thing that the lot needs: each such test, and `SAMPLES`.
SAMPLES = ""  # The criteria that hold for each sample.


def excuse(spec: Specification, readings: Readings, ranks: IntArray, reasons: dict[tuple[int, int], str]) -> None:
    """Take the verdict off such a test where a sample does not give it, and off the rest where it gives no more."""
    once = np.array([criterion.measure.per_lot for criterion in spec.criteria])
    deciding = np.array([criterion.critical for criterion in spec.criteria])
    for row, (_, batch, place) in enumerate(readings.each()) if once.any() else ():
        read = ranks[row] & READ > 0
        spared = once & [reasons.get((row, column)) == NOT_GIVEN for column in range(len(once))]
        if batch.kind is Kind.NONE and not read[~once].any() and not has_grades(batch.others_of(place)):
            spared |= ~once
        if (deciding & ~spared).any() or read.any():
            for column in np.flatnonzero(spared).tolist():
                ranks[row, column] = NO_LIMIT
                reasons.pop((row, column), None)


def coverage(spec: Specification, ranks: IntArray) -> Coverage | None:
    """Of samples with these ranks. None where the standard takes no test once for the lot."""
    if not any(criterion.measure.per_lot for criterion in spec.criteria):
        return None
    judged = (ranks % CONDITIONAL != NO_LIMIT).sum(axis=0).tolist()
    return {
        criterion.measure.name if criterion.measure.per_lot else SAMPLES: count
        for criterion, count in zip(spec.criteria, judged, strict=True)
        if criterion.critical
    }


def missing(parts: Iterable[Coverage | None]) -> list[str]:
    """What no sample of these parts gives, by name. None is a part whose standard takes no test once."""
    totals: dict[str, int] = {}
    names: dict[str, str] = {}
    for part in parts:
        for name, count in ({SAMPLES: 1} if part is None else part).items():
            key = name_key(name)
            totals[key], names[key] = totals.get(key, 0) + count, name or "a reading of its samples"
    return [names[key] for key, count in totals.items() if count <= 0]


def lacking(verdict: Verdict, names: Iterable[str]) -> Verdict:
    """The verdict of samples, once these things are missing."""
    return Verdict.CANNOT_JUDGE if verdict.acceptable and any(names) else verdict


def missing_text(names: Iterable[str]) -> list[str]:
    return [f"{name} is missing" for name in names]
