"""Finding lots and submissions."""

import json
from collections import defaultdict
from collections.abc import Sequence

from sqlalchemy import ColumnElement, exists, select
from sqlalchemy.orm import Session, aliased, defer

from huegate.core.readings.collection import Problem
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.decisions.models import DispositionRow, SignatureRow, Void
from huegate.specs.errors import Conflict, NotFound
from huegate.specs.lots.models import Lot, OriginalFile, Submission
from huegate.specs.lots.routing import Upload
from huegate.specs.lots.views import (
    Decision,
    Disposition,
    LotView,
    Signature,
    SubmissionSummary,
    SubmissionView,
    Voided,
)
from huegate.specs.standards.models import Standard, StandardVersion
from huegate.specs.standards.queries import find_standard, whole
from huegate.specs.standards.versions import lab_of
from huegate.specs.storage.database import Database
from huegate.specs.storage.names import contains, named
from huegate.specs.storage.paging import PAGE_SIZE, Page, numeric_cursor, page_of

UNSIGNED = ~exists().where(SignatureRow.lot_id == Submission.lot_id)


def _voids(session: Session, *where: ColumnElement[bool]) -> dict[int, list[Voided]]:
    found = defaultdict(list)
    for row in session.scalars(
        select(Void).join(Submission, Submission.id == Void.submission_id).where(*where).order_by(Void.id)
    ):
        said = (row.conditional, row.reason, row.remeasured_in, row.created_at, row.created_by)
        found[row.submission_id].append(Voided(row.sample_id, Verdict(row.verdict), *said))
    return found


def _summary(row: Submission, version_number: int, voids: Sequence[Voided]) -> SubmissionSummary:
    counts = dict(zip(Verdict, (row.passed, row.marginal, row.unjudged, row.failed), strict=True))
    marks = (row.conditional_passes, row.conditional_fails, row.flagged)
    return SubmissionSummary(
        row.id, row.lot_id, row.file_name, version_number, counts, *marks, tuple(voids), row.created_at, row.created_by
    )


def lot_views(session: Session, ids: Sequence[int]) -> list[LotView]:
    """The lots with these ids, in this order, in a fixed number of queries."""
    query = (
        select(Lot, Standard.code, Submission, StandardVersion)
        .join(Standard, Standard.id == Lot.standard_id)
        .join(Submission, Submission.lot_id == Lot.id)
        .join(StandardVersion, StandardVersion.id == Submission.version_id)
        .where(Lot.id.in_(ids))
        .options(defer(StandardVersion.document), defer(Submission.skipped))
    )
    voids, heads = _voids(session, Submission.lot_id.in_(ids)), {}
    submissions, dispositions, signatures = defaultdict(list), defaultdict(list), defaultdict(list)
    for lot, code, submission, version in sorted(session.execute(query), key=lambda row: row[2].id):
        submissions[lot.id].append(_summary(submission, version.number, voids[submission.id]))
        heads[lot.id] = (lot.id, lot.name, lot.supplier, lot.standard_id, code, version.name, lab_of(version))
    for made in session.scalars(
        select(DispositionRow).where(DispositionRow.lot_id.in_(ids)).order_by(DispositionRow.id)
    ):
        dispositions[made.lot_id].append(
            Disposition(Decision(made.decision), made.reason, made.basis, made.created_at, made.created_by)
        )
    for row in session.scalars(select(SignatureRow).where(SignatureRow.lot_id.in_(ids)).order_by(SignatureRow.id)):
        signatures[row.lot_id].append(Signature(row.full_name, row.meaning, row.digest, row.created_at, row.created_by))
    return [
        LotView(*heads[i], tuple(submissions[i]), tuple(dispositions[i]), tuple(signatures[i]))
        for i in ids
        if i in heads
    ]


def lot_view(session: Session, lot_id: int) -> LotView:
    if not (found := lot_views(session, [lot_id])):
        raise NotFound(f"there is no lot {lot_id}.")
    return found[0]


def get_lot(db: Database, lot_id: int) -> LotView:
    with db.read() as session:
        return lot_view(session, lot_id)


def find_lot(db: Database, name: str, code: str | None = None) -> LotView:
    """The lot of this name. Where several standards have one, `code` says which."""
    with db.read() as session:
        query = select(Lot.id).where(named(Lot.key, name))
        query = query.where(Lot.standard_id == find_standard(session, code).id) if code else query
        found = lot_views(session, session.scalars(query.limit(20)).all())
    if not found:
        raise NotFound(f'there is no lot called "{name}"{f" of {code}" if code else ""}.')
    if len(found) > 1:
        raise Conflict(f'{", ".join(lot.code for lot in found)} each have a lot "{name}". Choose one with --standard.')
    return found[0]


def list_lots(
    db: Database,
    standard_id: int | None = None,
    search: str = "",
    after: str | None = None,
    size: int = PAGE_SIZE,
    *,
    unsigned: bool = False,
) -> Page[LotView]:
    """Lots, the one last added to first."""
    later = aliased(Submission)
    query = select(Submission.id, Submission.lot_id).order_by(Submission.id.desc()).limit(size + 1)
    query = query.where(~exists().where(later.lot_id == Submission.lot_id, later.id > Submission.id))
    if standard_id is not None:
        query = query.where(Submission.standard_id == standard_id)
    if search:
        query = query.join(Lot, Lot.id == Submission.lot_id).where(contains(Lot.key, search))
    if unsigned:
        query = query.where(UNSIGNED)
    if (cursor := numeric_cursor(after)) is not None:
        query = query.where(Submission.id < cursor)
    with db.read() as session:
        rows = session.execute(query).all()
        return page_of(lot_views(session, [row.lot_id for row in rows]), [row.id for row in rows], size)


def _submission(session: Session, submission_id: int) -> Submission:
    if row := session.get(Submission, submission_id):
        return row
    raise NotFound(f"there is no submission {submission_id}.")


def submission_view(session: Session, submission_id: int) -> SubmissionView:
    row = _submission(session, submission_id)
    version = whole(session, session.get_one(StandardVersion, row.version_id))
    return SubmissionView(
        **vars(_summary(row, version.number, _voids(session, Submission.id == row.id)[row.id])),
        version=version,
        format=row.format,
        software=row.software,
        options=json.loads(row.options),
        notes=tuple(json.loads(row.notes)),
        skipped=tuple(Problem(*problem) for problem in json.loads(row.skipped)),
        samples=range(row.first_sample_id, row.first_sample_id + row.sample_count),
    )


def get_submission(db: Database, submission_id: int) -> SubmissionView:
    with db.read() as session:
        return submission_view(session, submission_id)


def original_file(db: Database, submission_id: int) -> Upload:
    with db.read() as session:
        row = _submission(session, submission_id)
        return Upload(row.file_name, session.get_one(OriginalFile, row.file_id).content)
