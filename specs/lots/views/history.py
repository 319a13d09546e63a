"""A standard's latest samples, as readings that can be measured and judged again."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum
from itertools import accumulate
from operator import attrgetter, itemgetter
from typing import Any

import numpy as np
from sqlalchemy import ColumnElement, case, exists, or_, select
from sqlalchemy.orm import Session

from huegate.core.arrays import IntArray
from huegate.core.fields import clean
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

_WAY = attrgetter(*(column for column in Measurement.__table__.columns.keys() if column not in ("id", "submission_id")))  # noqa: SIM118


class Rounds(StrEnum):
    """Which of each lot's rounds. Only `ALL` takes in candidates, which are no production."""

    FIRST = "first"
    FINAL = "final"
    ALL = "all"

    @property
    def words(self) -> str:
        return {
            "first": "first rounds, before any adjustment",
            "final": "final rounds, after any adjustment",
            "all": "all rounds, and candidates too",
        }[self]


_IN_ROUNDS = {
    Rounds.FIRST: (Submission.round_id.is_(None), Submission.candidates.is_(None)),
    Rounds.FINAL: (IN_FINAL_ROUND, Submission.candidates.is_(None)),
    Rounds.ALL: (),
}


@dataclass(frozen=True)
class Window:
    """Which samples: the latest `most` that fit. `instrument` is a serial number or a name."""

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
    cut: bool  # There are older ones too.

    def by_lot(self) -> dict[int, list[int]]:
        rows: dict[int, list[int]] = {}
        for row, lot_id in enumerate(self.lot_ids.tolist()):
            rows.setdefault(lot_id, []).append(row)
        return rows


def _submissions(
    session: Session, standard_id: int, window: Window, on: Sequence[ColumnElement[bool]]
) -> tuple[dict[int, Any], int, bool]:
    """The submissions in the window by id, the first sample id in it, and whether that leaves older samples out."""
    query = select(
        Submission.id,
        Submission.first_sample_id,
        Submission.sample_count,
        Submission.created_at,
        Submission.lot_id,
        Lot.name,
    )
    query = query.join(Lot, Lot.id == Submission.lot_id).where(Submission.standard_id == standard_id)
    query = query.where(
        *on_days(session, Submission.created_at, window.first, window.last), COUNTED, *_IN_ROUNDS[window.rounds]
    )
    if supplier := clean(window.supplier):
        query = query.where(SUPPLIER.in_(spellings_of(session, supplier)))
    if on:
        query = query.where(exists().where(Measurement.submission_id == Submission.id, *on))
    by_id: dict[int, Any] = {}
    room, start = window.most, 0
    with session.execute(query.order_by(Submission.id.desc()).limit(window.most + 1)) as rows:
        for row in rows:
            if room <= 0:
                return by_id, start, True
            by_id[row.id], start = row, row.first_sample_id + max(row.sample_count - room, 0)
            room -= row.sample_count
    return by_id, start, room < 0


def _on_instrument(session: Session, standard_id: int, name: str) -> ColumnElement[bool]:
    of_standard = (Measurement.submission_id == Submission.id, Submission.standard_id == standard_id)
    columns = (Measurement.serial, Measurement.instrument)
    return or_(*(column.in_(spellings(session, column, name, *of_standard)) for column in columns))


def history_in(session: Session, standard_id: int, window: Window) -> History:
    on = [_on_instrument(session, standard_id, name)] if (name := clean(window.instrument)) else []
    submissions, start, cut = _submissions(session, standard_id, window, on)
    # Too many ids to list are found again by their range.
    in_window = (
        Submission.id.in_(submissions)
        if len(submissions) <= 5000
        else (Submission.standard_id == standard_id) & (Submission.id >= min(submissions))
    )
    first = case((Submission.first_sample_id > start, Submission.first_sample_id), else_=start)
    query = select(
        Sample.id, Submission.id, Sample.measurement_id, Sample.name, Sample.reading, Result.verdict, Sample.others
    ).select_from(Submission)
    query = query.join(Sample, Sample.id.between(first, Submission.first_sample_id + Submission.sample_count - 1))
    query = query.join(Result, Result.id == Sample.id).where(in_window, ~exists().where(Void.sample_id == Sample.id))
    measurements = {
        row.id: row
        for row in session.execute(
            select(Measurement.__table__)
            .join(Submission, Submission.id == Measurement.submission_id)
            .where(in_window, *on)
        )
    }
    rows = sorted(
        (row for row in session.execute(query) if row[1] in submissions and row[2] in measurements), key=itemgetter(0)
    )
    alike: dict[object, list[int]] = {}
    ways = {number: _WAY(row) for number, row in measurements.items()}
    for position, row in enumerate(rows):
        alike.setdefault(ways[row[2]], []).append(position)
    batches = [
        Placed(np.array(group), batch_of(measurements[rows[group[0]][2]], [rows[i] for i in group]))
        for group in alike.values()
    ]
    owners, ranks = [submissions[row[1]] for row in rows], {verdict.value: verdict.rank for verdict in Verdict}
    labels = [Label(row[3], lot=owner.name) for row, owner in zip(rows, owners, strict=True)]
    counts = [row.sample_count for row in submissions.values()]  # Newest first.
    after = dict(zip(submissions, accumulate(counts), strict=True))
    return History(
        readings=Readings("history", "database", labels, batches),
        sample_ids=np.array([row[0] for row in rows], dtype=np.intp),
        lot_ids=np.array([owner.lot_id for owner in owners], dtype=np.intp),
        ranks=np.array([ranks[row[5]] for row in rows], dtype=np.intp),
        times=[owner.created_at for owner in owners],
        later=np.array(
            [after[row[1]] - 1 - row[0] + submissions[row[1]].first_sample_id for row in rows], dtype=np.intp
        ),
        cut=cut,
    )
