"""Reading stored samples and their results."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import Select, bindparam, select
from sqlalchemy.orm import Session

from huegate.core.arrays import IntArray
from huegate.core.readings.batch import Batch
from huegate.core.tolerance.criterion import Criterion
from huegate.core.tolerance.judging.results import SampleResult
from huegate.core.tolerance.reporting.words import explainer
from huegate.core.tolerance.specification import Specification
from huegate.core.tolerance.verdict import CONDITIONAL, Verdict
from huegate.specs.errors import NotFound
from huegate.specs.lots.record.parts import SubmissionSummary, SubmissionView, Voided
from huegate.specs.lots.tables.models import Measurement, Result, Sample, Submission
from huegate.specs.lots.tables.packing import batch_of, result_of, unpack
from huegate.specs.lots.views.queries import get_submission, submission_view
from huegate.specs.plots.cloud import Cloud, Named
from huegate.specs.standards.models import StandardVersion
from huegate.specs.standards.versions import specification_of
from huegate.specs.storage.database import Database
from huegate.specs.storage.paging import PAGE_SIZE, Page, numeric_cursor, page_of
from huegate.specs.storage.prepared import Lookup, Prepared


def _with_readings(results: Select[*tuple[Any, ...]]) -> Select[*tuple[Any, ...]]:
    """The results are chosen first: with no statistics yet, PostgreSQL would join the whole of a large file."""
    chosen = results.subquery()
    query = select(chosen, Sample.measurement_id, Sample.name, Sample.measured_at, Sample.reading, Sample.others)
    return query.join_from(chosen, Sample, Sample.id == chosen.c.id).order_by(chosen.c.id)


_RESULTS = select(Result.__table__).order_by(Result.id)
_SPAN = _RESULTS.where(Result.id.between(bindparam("first"), bindparam("last"))).limit(bindparam("most"))
_IN_SPAN = Prepared(_with_readings(_SPAN))
_WITH_VERDICT = Prepared(_with_readings(_SPAN.where(Result.verdict == bindparam("verdict"))))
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
    round: int = 1
    void: Voided | None = None


def _views(session: Session, submission: SubmissionView, rows: Sequence[Any]) -> list[SampleView]:
    if not rows:
        return []
    spec, used = submission.version.specification, [row.measurement_id for row in rows]
    measurements = {row.id: row for row in _MEASUREMENTS(session, first=min(used), last=max(used))}
    explain, views, voids = explainer(spec), [], {void.sample_id: void for void in submission.voids}
    for row in rows:
        reading = batch_of(measurements[row.measurement_id], [row])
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
                round=submission.round,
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


def samples_across(
    db: Database,
    submissions: Sequence[SubmissionSummary],
    only: Verdict | None,
    after: str | None,
    size: int = PAGE_SIZE,
) -> Page[SampleView]:
    views, cursor = list[SampleView](), numeric_cursor(after) or 0
    for listed in sorted(submissions, key=lambda submission: submission.id):
        if len(views) <= size and listed.samples[-1] > cursor and (only is None or listed.recorded[only]):
            views += list_samples(db, get_submission(db, listed.id), only, after, size + 1).items
    return page_of(views, [view.id for view in views], size)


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


class Failure(NamedTuple):
    """The criteria that a sample failed on when it was recorded, and the version that they are of."""

    version_number: int
    specification: Specification
    criteria: list[Criterion]


def failures(session: Session, sample_ids: Sequence[int]) -> dict[int, Failure]:
    query = (
        select(Result.id, Result.ranks, Submission.version_id).select_from(Result).join(Sample, Sample.id == Result.id)
    )
    query = query.join(Measurement, Measurement.id == Sample.measurement_id)
    query = query.join(Submission, Submission.id == Measurement.submission_id)
    parts = (sample_ids[start : start + 2000] for start in range(0, len(sample_ids), 2000))
    rows = [row for part in parts for row in session.execute(query.where(Result.id.in_(part)))]
    versions = {number: session.get_one(StandardVersion, number) for number in {row.version_id for row in rows}}
    specs = {number: specification_of(session, version) for number, version in versions.items()}
    by_sample, fail = {}, Verdict.FAIL.rank
    for sample_id, ranks, version_id in rows:
        spec = specs[version_id]
        failed = [c for c, rank in zip(spec.criteria, ranks, strict=True) if c.critical and rank % CONDITIONAL == fail]
        by_sample[sample_id] = Failure(versions[version_id].number, spec, failed)
    return by_sample


_MOST_POINTS = 10_000
_MOST_IN_FULL = 240


def _named(views: Sequence[SampleView]) -> list[Named]:
    return [Named(view.name + " (void)" * bool(view.void), view.result, view.reading, view.id) for view in views]


def _selection(ranks: IntArray, most: int) -> list[int]:
    """So many rows, spread evenly over the verdicts from the best to the worst."""
    even = np.linspace(0, len(ranks) - 1, min(len(ranks), most)).round().astype(int)
    return sorted(np.argsort(ranks, kind="stable")[even].tolist())


def cloud_of(views: Sequence[SampleView]) -> Cloud:
    """The samples may be of several submissions. Of very many, an even selection can be pointed at."""
    cloud = Cloud.of(_named(views))
    return cloud._replace(samples=[cloud.samples[row] for row in _selection(cloud.ranks, _MOST_IN_FULL)])


def submissions_cloud(db: Database, submissions: Sequence[SubmissionView], listed: Sequence[SampleView] = ()) -> Cloud:
    """All their samples, or of very many an even selection. Those `listed` in a table can always be pointed at."""
    total = sum(len(submission.samples) for submission in submissions)
    if len(listed) == total:
        return Cloud.of(_named(listed))
    query = select(Result.id, Result.verdict, Result.numbers).where(Result.id % -(-total // _MOST_POINTS) == 0)
    views, rank_of = {view.id: view for view in listed}, {verdict.value: verdict.rank for verdict in Verdict}
    with db.read() as session:
        spans = (Result.id.between(each.samples[0], each.samples[-1]) for each in submissions)
        rows = [row for span in spans for row in session.execute(query.where(span))]
        ranks = np.array([rank_of[row[1]] for row in rows], dtype=np.intp)
        wanted = {rows[row][0] for row in _selection(ranks, _MOST_IN_FULL)} - views.keys()
        for submission in submissions:
            if ids := [number for number in wanted if submission.samples[0] <= number <= submission.samples[-1]]:
                stored = session.execute(_with_readings(_RESULTS.where(Result.id.in_(ids)))).all()
                views |= {view.id: view for view in _views(session, submission, stored)}
    lab = unpack([row[2][:24] for row in rows])  # The first three numbers; versions differ in how many follow.
    return Cloud(lab, ranks, _named([views[number] for number in sorted(views)]))
