"""A standard's latest samples, as readings that can be measured and judged again."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import ColumnElement, case, exists, or_, select
from sqlalchemy.orm import Session

from huegate.core.arrays import IntArray
from huegate.core.fields import clean
from huegate.core.messages import Message, message
from huegate.core.readings.collection import Label, Placed, Readings
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.lab.zone import on_days
from huegate.specs.lots.tables.models import (
    COUNTED,
    IN_FINAL_ROUND,
    SUPPLIER,
    Lot,
    Measurement,
    Result,
    Sample,
    Submission,
)
from huegate.specs.lots.tables.outcomes import Void
from huegate.specs.lots.tables.packing import batch_of
from huegate.specs.storage.names import spellings
from huegate.specs.suppliers.register import spellings_of

_MOST_LISTED_IDS = 5000
_COLUMNS = [column.key for column in Measurement.__table__.columns if column.key not in ("id", "submission_id")]
_way_of_measuring = attrgetter(*_COLUMNS)
_RANK_OF_VERDICT = {verdict.value: verdict.rank for verdict in Verdict}


class Rounds(StrEnum):
    """Which rounds of each lot to take. Only `ALL` includes candidates, since those are not production."""

    FIRST = "first"
    FINAL = "final"
    ALL = "all"

    @property
    def words(self) -> Message:
        return _WORDS[self]


_WORDS = {
    Rounds.FIRST: message("rounds.first", "first rounds, before any adjustment"),
    Rounds.FINAL: message("rounds.final", "final rounds, after any adjustment"),
    Rounds.ALL: message("rounds.all", "all rounds, and candidates too"),
}
_IN_ROUNDS = {
    Rounds.FIRST: (Submission.round_id.is_(None), Submission.candidates.is_(None)),
    Rounds.FINAL: (IN_FINAL_ROUND, Submission.candidates.is_(None)),
    Rounds.ALL: (),
}


@dataclass(frozen=True)
class Window:
    """Which samples to take: the latest `most` that fit. `instrument` is a serial number or a name."""

    first: date | None = None
    last: date | None = None
    instrument: str = ""
    supplier: str = ""
    most: int = 2000
    rounds: Rounds = Rounds.FIRST


@dataclass(frozen=True)
class History:
    """Samples that are not void, oldest first. Each label has its lot's name; `ranks` are the recorded verdicts."""

    readings: Readings
    sample_ids: IntArray
    lot_ids: IntArray
    ranks: IntArray
    times: Sequence[datetime]
    later: IntArray  # How many samples of the window, void ones too, came after each.
    cut: bool  # Older samples fit too, and were left out.

    def by_lot(self) -> dict[int, list[int]]:
        rows: dict[int, list[int]] = {}
        for row, lot_id in enumerate(self.lot_ids.tolist()):
            rows.setdefault(lot_id, []).append(row)
        return rows


class _Chosen(NamedTuple):
    """The submissions in a window by their ids, the newest first. The oldest is in it from `first_sample_id` on."""

    submissions: dict[int, Any]
    first_sample_id: int
    cut: bool


def _chosen(
    session: Session, standard_id: int, window: Window, on_instrument: Sequence[ColumnElement[bool]]
) -> _Chosen:
    query = (
        select(
            Submission.id,
            Submission.first_sample_id,
            Submission.sample_count,
            Submission.created_at,
            Submission.lot_id,
            Lot.name,
        )
        .join(Lot, Lot.id == Submission.lot_id)
        .where(Submission.standard_id == standard_id, COUNTED, *_IN_ROUNDS[window.rounds])
        .where(*on_days(session, Submission.created_at, window.first, window.last))
    )
    if supplier := clean(window.supplier):
        query = query.where(SUPPLIER.in_(spellings_of(session, supplier)))
    if on_instrument:
        query = query.where(exists().where(Measurement.submission_id == Submission.id, *on_instrument))
    submissions: dict[int, Any] = {}
    room, first_sample_id = window.most, 0
    with session.execute(query.order_by(Submission.id.desc()).limit(window.most + 1)) as rows:
        for row in rows:
            if room <= 0:
                return _Chosen(submissions, first_sample_id, cut=True)
            submissions[row.id] = row
            first_sample_id = row.first_sample_id + max(row.sample_count - room, 0)
            room -= row.sample_count
    return _Chosen(submissions, first_sample_id, cut=room < 0)


def _on_instrument(session: Session, standard_id: int, window: Window) -> list[ColumnElement[bool]]:
    """Return the test that a measurement was taken on the window's instrument, or no test if it names none."""
    name = clean(window.instrument)
    if not name:
        return []
    of_standard = (Measurement.submission_id == Submission.id, Submission.standard_id == standard_id)
    columns = (Measurement.serial, Measurement.instrument)
    return [or_(*(column.in_(spellings(session, column, name, *of_standard)) for column in columns))]


def _covering(chosen: _Chosen, standard_id: int) -> ColumnElement[bool]:
    """Return a test that every chosen submission passes. Too many ids to list are given by their range."""
    if len(chosen.submissions) <= _MOST_LISTED_IDS:
        return Submission.id.in_(chosen.submissions)
    return (Submission.standard_id == standard_id) & (Submission.id >= min(chosen.submissions))


class _SampleRow(NamedTuple):
    id: int
    submission_id: int
    measurement_id: int
    name: str
    reading: bytes
    verdict: str
    others: str | None


def _sample_rows(session: Session, covering: ColumnElement[bool], first_sample_id: int) -> list[_SampleRow]:
    """Return the samples of some submissions that are not void, from `first_sample_id` on, oldest first."""
    first = case((Submission.first_sample_id > first_sample_id, Submission.first_sample_id), else_=first_sample_id)
    query = (
        select(Sample.id, Submission.id, Sample.measurement_id, Sample.name, Sample.reading)
        .add_columns(Result.verdict, Sample.others)
        .select_from(Submission)
        .join(Sample, Sample.id.between(first, Submission.first_sample_id + Submission.sample_count - 1))
        .join(Result, Result.id == Sample.id)
        .where(covering, ~exists().where(Void.sample_id == Sample.id))
    )
    return sorted(map(_SampleRow._make, session.execute(query)), key=attrgetter("id"))


def _batches(samples: Sequence[_SampleRow], measurements: Mapping[int, Any]) -> list[Placed]:
    """Return one batch for each way of measuring, whichever submissions its samples came in."""
    ways = {measurement_id: _way_of_measuring(row) for measurement_id, row in measurements.items()}
    positions_by_way: dict[object, list[int]] = {}
    for position, sample in enumerate(samples):
        positions_by_way.setdefault(ways[sample.measurement_id], []).append(position)
    batches = []
    for positions in positions_by_way.values():
        alike = [samples[position] for position in positions]
        batches.append(Placed(np.array(positions), batch_of(measurements[alike[0].measurement_id], alike)))
    return batches


def _later_counts(samples: Sequence[_SampleRow], submissions: Mapping[int, Any]) -> IntArray:
    """Return, for each sample, how many samples came after it. `submissions` are the newest first."""
    last_sample_id, in_newer_submissions, total = {}, {}, 0
    for submission_id, submission in submissions.items():
        last_sample_id[submission_id] = submission.first_sample_id + submission.sample_count - 1
        in_newer_submissions[submission_id] = total
        total += submission.sample_count
    counts = [
        last_sample_id[sample.submission_id] - sample.id + in_newer_submissions[sample.submission_id]
        for sample in samples
    ]
    return np.array(counts, dtype=np.intp)


def history_in(session: Session, standard_id: int, window: Window) -> History:
    on_instrument = _on_instrument(session, standard_id, window)
    chosen = _chosen(session, standard_id, window, on_instrument)
    covering = _covering(chosen, standard_id)
    query = select(Measurement.__table__).join(Submission, Submission.id == Measurement.submission_id)
    measurements = {row.id: row for row in session.execute(query.where(covering, *on_instrument))}
    samples = [
        sample
        for sample in _sample_rows(session, covering, chosen.first_sample_id)
        if sample.submission_id in chosen.submissions and sample.measurement_id in measurements
    ]
    owners = [chosen.submissions[sample.submission_id] for sample in samples]
    labels = [Label(sample.name, lot=owner.name) for sample, owner in zip(samples, owners, strict=True)]
    return History(
        readings=Readings("history", "database", labels, _batches(samples, measurements)),
        sample_ids=np.array([sample.id for sample in samples], dtype=np.intp),
        lot_ids=np.array([owner.lot_id for owner in owners], dtype=np.intp),
        ranks=np.array([_RANK_OF_VERDICT[sample.verdict] for sample in samples], dtype=np.intp),
        times=[owner.created_at for owner in owners],
        later=_later_counts(samples, chosen.submissions),
        cut=chosen.cut,
    )
