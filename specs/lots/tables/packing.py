"""A judgement to rows, and rows back to readings and results."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from sqlalchemy import Row as SqlRow

from huegate.core.arrays import BLOCK_ROWS, FloatArray
from huegate.core.color.conditions import Conditions
from huegate.core.readings.batch import Batch, Kind, Repeats
from huegate.core.readings.collection import span
from huegate.core.readings.others import others_from
from huegate.core.readings.setup import Calibration, Setup
from huegate.core.tolerance.judging.judge import Judgement
from huegate.core.tolerance.judging.results import SampleResult, outcomes
from huegate.core.tolerance.specification import Specification, finite_lab
from huegate.core.tolerance.verdict import BY_RANK, CONDITIONAL, Verdict
from huegate.specs.lots.tables.models import Measurement
from huegate.specs.lots.tables.rows import Block
from huegate.specs.storage.base import to_json


def _row_bytes(array: np.ndarray, dtype: str = "<f8") -> list[bytes]:
    """The bytes of each row of a matrix."""
    if not array.size:
        return [b""] * len(array)
    packed = np.ascontiguousarray(array, dtype=dtype)
    rows: list[bytes] = packed.view(f"V{packed.strides[0] if len(packed) > 1 else packed.nbytes}").ravel().tolist()
    return rows


def unpack(blobs: Sequence[bytes]) -> FloatArray:
    """One row a blob."""
    return np.frombuffer(b"".join(blobs), dtype="<f8").reshape(len(blobs), -1)


def measurement_of(batch: Batch, submission_id: int) -> Measurement:
    return Measurement(
        submission_id=submission_id,
        kind=batch.kind.value,
        wavelengths=batch.wavelengths.astype("<f8").tobytes(),
        illuminant=batch.conditions and batch.conditions.illuminant,
        observer=batch.conditions and batch.conditions.observer,
        path_length=batch.path_length and float(batch.path_length),
        **batch.setup._asdict(),
        averaged=batch.repeats is not None,
        over_black=batch.over_black is not None,
        correction=None if batch.correction is None else batch.correction.astype("<f8").tobytes(),
        bandpass=batch.bandpass,
        calibration=batch.calibration and to_json(batch.calibration.document()),
    )


def _blobs(batch: Batch) -> list[bytes]:
    blobs = _row_bytes(batch.repeats.values if batch.repeats else batch.values)
    if repeats := batch.repeats:
        blobs = [
            b"".join(blobs[start : start + count]) for start, count in zip(repeats.starts, repeats.counts, strict=True)
        ]
    return (
        blobs if batch.over_black is None else [a + b for a, b in zip(blobs, _row_bytes(batch.over_black), strict=True)]
    )


def batch_of(row: Measurement | SqlRow[*tuple[Any, ...]], samples: Sequence[Any]) -> Batch:
    """`samples` are rows with a `reading` and its `others`."""
    blobs = [sample.reading for sample in samples]
    wavelengths, over_black = np.frombuffer(row.wavelengths, dtype="<f8"), None
    size = 8 * (len(wavelengths) or 3)
    if row.over_black:
        blobs, over_black = [blob[:-size] for blob in blobs], unpack([blob[-size:] for blob in blobs])
    values = np.empty((len(blobs), 0)) if row.kind == Kind.NONE else unpack([b"".join(blobs)]).reshape(-1, size // 8)
    repeats = Repeats(values, np.array([len(blob) // size for blob in blobs])) if row.averaged else None
    return Batch(
        Kind(row.kind),
        repeats.means() if repeats else values,
        wavelengths,
        Conditions(row.illuminant, row.observer) if row.illuminant and row.observer else None,
        row.path_length,
        Setup(*(getattr(row, field) for field in Setup._fields)),
        repeats,
        over_black,
        unpack([row.correction])[0] if row.correction else None,
        row.bandpass,
        Calibration.parse(json.loads(row.calibration)) if row.calibration else None,
    ).with_others([others_from(json.loads(sample.others)) if sample.others else () for sample in samples])


def sample_rows(judgement: Judgement, first_id: int, first_measurement_id: int) -> Iterator[Block]:
    """Blocks of rows in the file's order. The batches take consecutive measurement ids."""
    readings = judgement.readings
    where = readings.places
    for start in range(0, len(readings), BLOCK_ROWS):
        part, labels = where[start : start + BLOCK_ROWS], readings.labels[start : start + BLOCK_ROWS]
        blobs = np.empty(len(part), dtype=object)
        for number in set(part[:, 0].tolist()):
            in_batch = part[:, 0] == number
            blobs[in_batch] = np.fromiter(_blobs(readings.batches[number].batch.take(span(part[in_batch, 1]))), object)
        ids = range(first_id + start, first_id + start + len(part))
        names, times = [label.name for label in labels], [label.measured_at for label in labels]
        others = [to_json(label.others) if label.others else None for label in labels]
        yield ids, (part[:, 0] + first_measurement_id).tolist(), names, times, blobs.tolist(), others


def result_rows(judgement: Judgement, first_id: int) -> Iterator[Block]:
    words, columns = [verdict.value for verdict in BY_RANK], range(judgement.values.shape[1])
    for start in range(0, len(judgement.values), BLOCK_ROWS):
        part = slice(start, start + BLOCK_ROWS)
        verdicts = [words[rank] for rank in judgement.sample_ranks[part].tolist()]
        reasons: list[str | None] = [None] * len(verdicts)
        unjudged = judgement.ranks[part] % CONDITIONAL == Verdict.CANNOT_JUDGE.rank
        for row in np.flatnonzero(unjudged.any(axis=1)).tolist():
            reasons[row] = to_json([judgement.reasons.get((start + row, column)) for column in columns])
        numbers = _row_bytes(np.hstack([judgement.lab[part], judgement.values[part]]))
        ids = range(first_id + start, first_id + start + len(verdicts))
        yield ids, verdicts, reasons, _row_bytes(judgement.ranks[part], "u1"), numbers


def result_of(spec: Specification, row: SqlRow[*tuple[Any, ...]], reading: Batch) -> SampleResult:
    numbers = unpack([row.numbers])[0].tolist()
    reasons = json.loads(row.reasons) if row.reasons else [None] * len(row.ranks)
    return SampleResult(
        verdict=Verdict(row.verdict),
        outcomes=outcomes(spec.criteria, numbers[3:], row.ranks, reasons, reading.others_of()),
        lab=finite_lab(numbers[:3]),
        flags=spec.flags(reading),
        batch=reading,
    )
