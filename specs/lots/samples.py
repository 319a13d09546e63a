"""Reading stored samples and their results."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from huegate.core.readings.batch import Batch
from huegate.core.tolerance.results import SampleResult
from huegate.core.tolerance.verdict import Verdict
from huegate.core.tolerance.words import explainer
from huegate.specs.errors import NotFound
from huegate.specs.lots.models import Measurement, Result, Sample
from huegate.specs.lots.packing import batch_of, result_of, unpack
from huegate.specs.lots.queries import get_lot, get_submission, submission_view
from huegate.specs.lots.views import SubmissionView, Voided
from huegate.specs.plots.cloud import Cloud
from huegate.specs.storage.database import Database
from huegate.specs.storage.paging import PAGE_SIZE, Page, numeric_cursor, page_of
from huegate.specs.storage.prepared import Lookup, Prepared

_SAMPLES = (
    select(Result.__table__, Sample.measurement_id, Sample.name, Sample.measured_at, Sample.reading)
    .join_from(Sample, Result, Result.id == Sample.id)
    .order_by(Result.id)
)
_SPAN = _SAMPLES.where(Result.id.between(bindparam("first"), bindparam("last"))).limit(bindparam("most"))
_IN_SPAN, _WITH_VERDICT = Prepared(_SPAN), Prepared(_SPAN.where(Result.verdict == bindparam("verdict")))
_MEASUREMENTS = Lookup(Measurement, Measurement.id.between(bindparam("first"), bindparam("last")))


@dataclass(frozen=True)
class SampleView:
    """`position` counts from 1 within the submission. `reading` is a batch of one."""

    id: int
    position: int
    name: str
    measured_at: str | None
    reading: Batch
    result: SampleResult
    words: str
    void: Voided | None = None


def _views(session: Session, submission: SubmissionView, rows: Sequence[Any]) -> list[SampleView]:
    if not rows:
        return []
    spec, used = submission.version.specification, [row.measurement_id for row in rows]
    measurements = {row.id: row for row in _MEASUREMENTS(session, first=min(used), last=max(used))}
    explain, views, voids = explainer(spec), [], {void.sample_id: void for void in submission.voids}
    for row in rows:
        reading = batch_of(measurements[row.measurement_id], [row.reading])
        result = result_of(spec, row, reading)
        views.append(
            SampleView(
                id=row.id,
                position=row.id - submission.samples[0] + 1,
                name=row.name,
                measured_at=row.measured_at,
                reading=reading,
                result=result,
                words=explain(result),
                void=voids.get(row.id),
            )
        )
    return views


def sample_views(
    session: Session, submission: SubmissionView, *, limit: int, after: int = 0, only: Verdict | None = None
) -> list[SampleView]:
    """The first so many whose ids come `after` that one."""
    span = {"first": max(submission.samples[0], after + 1), "last": submission.samples[-1], "most": limit}
    return _views(
        session, submission, (_WITH_VERDICT if only else _IN_SPAN)(session, verdict=only and only.value, **span)
    )


def list_samples(
    db: Database,
    submission: SubmissionView,
    only: Verdict | None = None,
    after: str | None = None,
    size: int = PAGE_SIZE,
) -> Page[SampleView]:
    with db.read() as session:
        views = sample_views(session, submission, limit=size + 1, after=numeric_cursor(after) or 0, only=only)
    return page_of(views, [view.id for view in views], size)


def lot_samples(db: Database, lot_id: int, only: Verdict | None, after: str | None, size: int) -> Page[SampleView]:
    """Across all of a lot's submissions."""
    found: list[SampleView] = []
    for listed in get_lot(db, lot_id).submissions:
        if len(found) <= size and (submission := get_submission(db, listed.id)).samples[-1] > (
            numeric_cursor(after) or 0
        ):
            found += list_samples(db, submission, only, after, size + 1).items
    return page_of(found, [view.id for view in found], size)


def all_samples(db: Database, submission: SubmissionView, only: Verdict | None = None) -> Iterator[SampleView]:
    page, size = Page[SampleView]([], "0"), 64  # Few at first, for the callers that stop early.
    while page.after:
        page, size = list_samples(db, submission, only, page.after, size), 2000
        yield from page.items


def find_sample(session: Session, sample_id: int) -> tuple[SubmissionView, SampleView]:
    owner = select(Measurement.submission_id).join(Sample, Sample.measurement_id == Measurement.id)
    if (submission_id := session.scalar(owner.where(Sample.id == sample_id))) is None:
        raise NotFound(f"there is no sample {sample_id}.")
    submission = submission_view(session, submission_id)
    return submission, sample_views(session, submission, limit=1, after=sample_id - 1)[0]


def get_sample(db: Database, sample_id: int) -> tuple[SubmissionView, SampleView]:
    with db.read() as session:
        return find_sample(session, sample_id)


_MOST_POINTS = 30_000
_MOST_READINGS = 240


def cloud_of(views: Sequence[SampleView]) -> Cloud:
    lab = np.array([view.result.lab or (np.nan,) * 3 for view in views]).reshape(-1, 3)
    ranks = np.array([view.result.verdict.rank for view in views])
    return Cloud(lab, ranks, [(view.reading, view.result.verdict) for view in views[:_MOST_READINGS]])


def submission_cloud(db: Database, submission: SubmissionView) -> Cloud:
    """A submission's samples; of very many, an even selection."""
    ids = submission.samples
    query = select(Result.id, Result.verdict, Result.numbers).where(Result.id.between(ids[0], ids[-1]))
    with db.read() as session:
        rows = session.execute(query.where(Result.id % -(-len(ids) // _MOST_POINTS) == 0)).all()
        ranks = np.array([Verdict(row.verdict).rank for row in rows])
        by_rank = np.argsort(ranks, kind="stable")
        chosen = by_rank[np.unique(np.linspace(0, len(rows) - 1, _MOST_READINGS).astype(int))]
        shown = _SAMPLES.where(Result.id.in_([rows[i].id for i in chosen]))
        views = _views(session, submission, session.execute(shown).all())
    return Cloud(unpack([row.numbers for row in rows])[:, :3], ranks, cloud_of(views).readings)
