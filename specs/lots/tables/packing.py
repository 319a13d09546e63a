"""A judgement to rows, and rows back to readings and results."""

import json
from collections.abc import Iterator, Sequence
from functools import lru_cache
from operator import attrgetter
from typing import Any

import numpy as np
from sqlalchemy import Row as SqlRow

from huegate.core.arrays import BLOCK_ROWS, FloatArray
from huegate.core.color.conditions import Conditions
from huegate.core.messages import Audience, Message, verbatim
from huegate.core.messages.released import released_sentence
from huegate.core.messages.stored import message_document, message_from
from huegate.core.readings.batch import Batch, Kind, Repeats
from huegate.core.readings.calibration import Calibration
from huegate.core.readings.collection import span
from huegate.core.readings.others import others_from
from huegate.core.readings.setup import Setup
from huegate.core.tolerance.judging.judge import Judgement
from huegate.core.tolerance.judging.results import SampleResult, outcomes
from huegate.core.tolerance.specification import Specification, finite_lab
from huegate.core.tolerance.verdict import BY_RANK, Marks, Verdict
from huegate.specs.lots.tables.models import Measurement
from huegate.specs.lots.tables.rows import Block
from huegate.specs.storage.base import to_json

RANK_OF_VERDICT = {verdict.value: verdict.rank for verdict in Verdict}  # By the verdict as it is stored.
# Gives a row of `Measurement` a key that is equal for readings which were measured alike, in whatever submission.
way_of_measuring = attrgetter(
    *(column.key for column in Measurement.__table__.columns if column.key not in ("id", "submission_id"))
)
_FLOAT_BYTES = 8
_Reasons = tuple[str | None, ...]  # For each criterion, why it could not be judged.


def _row_bytes(array: np.ndarray, dtype: str = "<f8") -> list[bytes]:
    """Return the bytes of each row of a matrix."""
    if not array.size:
        return [b""] * len(array)
    packed = np.ascontiguousarray(array, dtype=dtype)
    row_size = packed.nbytes // len(packed)
    rows: list[bytes] = packed.view(f"V{row_size}").ravel().tolist()
    return rows


def unpack(blobs: Sequence[bytes]) -> FloatArray:
    """Return a matrix with a row for each blob."""
    return np.frombuffer(b"".join(blobs), dtype="<f8").reshape(len(blobs), -1)


def measurement_of(batch: Batch, submission_id: int) -> Measurement:
    return Measurement(
        submission_id=submission_id,
        kind=batch.kind.value,
        wavelengths=batch.wavelengths.astype("<f8").tobytes(),
        illuminant=batch.conditions.illuminant if batch.conditions else None,
        observer=batch.conditions.observer if batch.conditions else None,
        path_length=None if batch.path_length is None else float(batch.path_length),
        **batch.setup._asdict(),
        averaged=batch.repeats is not None,
        over_black=batch.over_black is not None,
        correction=None if batch.correction is None else batch.correction.astype("<f8").tobytes(),
        bandpass=batch.bandpass,
        calibration=to_json(batch.calibration.stored_document()) if batch.calibration else None,
    )


def _blobs(batch: Batch) -> list[bytes]:
    """Return each sample's stored reading: its values, or those of all its repeats, and then its values over black."""
    if repeats := batch.repeats:
        of_repeats = _row_bytes(repeats.values)
        spans = zip(repeats.starts, repeats.counts, strict=True)
        blobs = [b"".join(of_repeats[start : start + count]) for start, count in spans]
    else:
        blobs = _row_bytes(batch.values)
    if batch.over_black is None:
        return blobs
    return [blob + over_black for blob, over_black in zip(blobs, _row_bytes(batch.over_black), strict=True)]


def batch_of(row: Measurement | SqlRow[*tuple[Any, ...]], samples: Sequence[Any]) -> Batch:
    """Return the readings of some samples of one measurement. `samples` are rows with a `reading` and its `others`."""
    blobs = [sample.reading for sample in samples]
    wavelengths = np.frombuffer(row.wavelengths, dtype="<f8")
    width = len(wavelengths) or 3  # A reading that is not a spectrum has three coordinates.
    row_size = _FLOAT_BYTES * width
    over_black = None
    if row.over_black:
        over_black = unpack([blob[-row_size:] for blob in blobs])
        blobs = [blob[:-row_size] for blob in blobs]
    values = np.empty((len(blobs), 0)) if row.kind == Kind.NONE else unpack([b"".join(blobs)]).reshape(-1, width)
    repeats = Repeats(values, np.array([len(blob) // row_size for blob in blobs])) if row.averaged else None
    batch = Batch(
        kind=Kind(row.kind),
        values=repeats.means() if repeats else values,
        wavelengths=wavelengths,
        conditions=Conditions(row.illuminant, row.observer) if row.illuminant and row.observer else None,
        path_length=row.path_length,
        setup=Setup(*(getattr(row, field) for field in Setup._fields)),
        repeats=repeats,
        over_black=over_black,
        correction=unpack([row.correction])[0] if row.correction else None,
        bandpass=row.bandpass,
        calibration=Calibration.parse(json.loads(row.calibration)) if row.calibration else None,
    )
    return batch.with_others([others_from(json.loads(sample.others)) if sample.others else () for sample in samples])


def sample_rows(judgement: Judgement, first_id: int, first_measurement_id: int) -> Iterator[Block]:
    """Yield blocks of rows of samples, in the file's order. The batches take consecutive measurement ids."""
    readings = judgement.readings
    places = readings.places
    for start in range(0, len(readings), BLOCK_ROWS):
        block = slice(start, start + BLOCK_ROWS)
        labels = readings.labels[block]
        batch_numbers, rows_in_batch = places[block].T
        blobs = np.empty(len(labels), dtype=object)
        for number in set(batch_numbers.tolist()):
            in_batch = batch_numbers == number
            batch = readings.batches[number].batch.take(span(rows_in_batch[in_batch]))
            blobs[in_batch] = np.fromiter(_blobs(batch), object)
        ids = range(first_id + start, first_id + start + len(labels))
        names, times = [label.name for label in labels], [label.measured_at for label in labels]
        others = [to_json(label.others) if label.others else None for label in labels]
        yield ids, (batch_numbers + first_measurement_id).tolist(), names, times, blobs.tolist(), others


def _reasons_column(reasons: _Reasons) -> str:
    """Return a sample's reasons as the JSON that `Result` describes."""
    entries: list[object] = []
    for column, reason in enumerate(reasons):
        if reason is None:
            entries.append(None)
        elif (first := reasons.index(reason)) < column:
            entries.append(first)
        else:
            entries.append(message_document(verbatim(reason)))
    return to_json(entries)


@lru_cache(maxsize=256)  # Many rows share their reasons.
def _reasons_in(column: str) -> tuple[Message | None, ...]:
    reasons: list[Message | None] = []
    for entry in json.loads(column):
        if entry is None:
            reasons.append(None)
        elif isinstance(entry, int):
            reasons.append(reasons[entry])
        elif isinstance(entry, str):
            reasons.append(released_sentence(entry).shown_to(Audience.CUSTOMER))  # As those releases showed it.
        else:
            reasons.append(message_from(entry))
    return tuple(reasons)


def _reasons_of_block(judgement: Judgement, block: slice) -> list[str | None]:
    """Return the column `reasons` for some rows. Many rows share their reasons, and those are encoded once."""
    unjudged = Marks(judgement.ranks[block]).unjudged
    criteria = range(unjudged.shape[1])
    cells: list[str | None] = [None] * len(unjudged)
    encoded: dict[_Reasons, str] = {}
    for row in np.flatnonzero(unjudged.any(axis=1)).tolist():
        reasons = tuple([judgement.reasons.get((block.start + row, criterion)) for criterion in criteria])
        if reasons not in encoded:
            encoded[reasons] = _reasons_column(reasons)
        cells[row] = encoded[reasons]
    return cells


def result_rows(judgement: Judgement, first_id: int) -> Iterator[Block]:
    """Yield blocks of rows of results, in the file's order."""
    verdict_of_rank = [verdict.value for verdict in BY_RANK]
    for start in range(0, len(judgement.values), BLOCK_ROWS):
        block = slice(start, start + BLOCK_ROWS)
        verdicts = [verdict_of_rank[rank] for rank in judgement.sample_ranks[block].tolist()]
        numbers = _row_bytes(np.hstack([judgement.lab[block], judgement.values[block]]))
        ids = range(first_id + start, first_id + start + len(verdicts))
        yield ids, verdicts, _reasons_of_block(judgement, block), _row_bytes(judgement.ranks[block], "u1"), numbers


def result_of(spec: Specification, row: SqlRow[*tuple[Any, ...]], reading: Batch) -> SampleResult:
    numbers = unpack([row.numbers])[0].tolist()
    lab, values = numbers[:3], numbers[3:]
    reasons = _reasons_in(row.reasons) if row.reasons else (None,) * len(row.ranks)
    return SampleResult(
        verdict=Verdict(row.verdict),
        outcomes=outcomes(spec.criteria, values, row.ranks, reasons, reading.others_of()),
        lab=finite_lab(lab),
        flags=spec.flags(reading),
        batch=reading,
    )
