"""Finding lots and submissions."""

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import TypeVar

from sqlalchemy import ColumnElement, bindparam, exists, select
from sqlalchemy.orm import Session, aliased, defer

from huegate.core.readings.collection import Problem
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.errors import NotFound
from huegate.specs.lots.identity import lots_where, meant, namesakes, only_lot
from huegate.specs.lots.models import COUNTS, Lot, OriginalFile, Rejection, Submission
from huegate.specs.lots.outcomes import DispositionRow, SignatureRow, Void
from huegate.specs.lots.rejections import OUTSTANDING
from huegate.specs.lots.routing import Upload
from huegate.specs.lots.views import (
    Decision,
    Disposition,
    LotView,
    RejectedFile,
    Signature,
    SubmissionSummary,
    SubmissionView,
    Voided,
)
from huegate.specs.standards.models import StandardVersion
from huegate.specs.standards.queries import find_standard, version_by_id
from huegate.specs.standards.versions import lab_of
from huegate.specs.storage.database import Database
from huegate.specs.storage.names import contains
from huegate.specs.storage.paging import PAGE_SIZE, Page, numeric_cursor, page_of
from huegate.specs.storage.prepared import Lookup

R = TypeVar("R", DispositionRow, SignatureRow, Rejection)
UNSIGNED = ~exists().where(SignatureRow.lot_id == Submission.lot_id)
_SUBMISSION = Lookup(Submission, Submission.id == bindparam("id"))
_VOIDS = Lookup(Void, Void.submission_id == bindparam("id"))


def _voided(row: Void) -> Voided:
    return Voided(
        sample_id=row.sample_id,
        verdict=Verdict(row.verdict),
        conditional=row.conditional,
        reason=row.reason,
        remeasured_in=row.remeasured_in,
        created_at=row.created_at,
        created_by=row.created_by,
    )


def _voids(session: Session, lot_ids: Sequence[int]) -> dict[int, list[Voided]]:
    """By submission."""
    query = select(Void).join(Submission, Submission.id == Void.submission_id).where(Submission.lot_id.in_(lot_ids))
    found = defaultdict(list)
    for row in session.scalars(query.order_by(Void.id)):
        found[row.submission_id].append(_voided(row))
    return found


def _summary(row: Submission, version_number: int, voids: Sequence[Voided]) -> SubmissionSummary:
    return SubmissionSummary(
        id=row.id,
        lot_id=row.lot_id,
        file_name=row.file_name,
        version_number=version_number,
        recorded={verdict: getattr(row, column.key) for verdict, column in COUNTS.items()},
        conditional_passes=row.conditional_passes,
        conditional_fails=row.conditional_fails,
        flagged=row.flagged,
        skipped_rows=len(json.loads(row.skipped)),
        voids=tuple(voids),
        created_at=row.created_at,
        created_by=row.created_by,
    )


def _disposition(row: DispositionRow) -> Disposition:
    return Disposition(
        decision=Decision(row.decision),
        reason=row.reason,
        basis=row.basis,
        created_at=row.created_at,
        created_by=row.created_by,
    )


def _signature(row: SignatureRow) -> Signature:
    return Signature(
        full_name=row.full_name,
        meaning=row.meaning,
        digest=row.digest,
        created_at=row.created_at,
        created_by=row.created_by,
    )


def _rejected(row: Rejection) -> RejectedFile:
    return RejectedFile(file_name=row.file_name, reason=row.reason, rejected_at=row.rejected_at)


def _by_lot(
    session: Session, model: type[R], ids: Sequence[int], *where: ColumnElement[bool]
) -> dict[int | None, list[R]]:
    found: dict[int | None, list[R]] = defaultdict(list)
    for row in session.scalars(select(model).where(model.lot_id.in_(ids), *where).order_by(model.id)):
        found[row.lot_id].append(row)
    return found


def lot_views(session: Session, ids: Sequence[int]) -> list[LotView]:
    """The lots with these ids, in this order, in a fixed number of queries."""
    query = select(Submission, StandardVersion).join(StandardVersion, StandardVersion.id == Submission.version_id)
    query = query.where(Submission.lot_id.in_(ids)).options(defer(StandardVersion.document))
    voids, submissions, versions = _voids(session, ids), defaultdict(list), {}
    for submission, version in sorted(session.execute(query), key=lambda row: row[0].id):
        submissions[submission.lot_id].append(_summary(submission, version.number, voids[submission.id]))
        versions[submission.lot_id] = version
    dispositions, signatures = _by_lot(session, DispositionRow, ids), _by_lot(session, SignatureRow, ids)
    rejections = _by_lot(session, Rejection, ids, OUTSTANDING)
    views = {
        lot.id: LotView(
            **lot._asdict(),
            standard_name=versions[lot.id].name,
            lab=lab_of(versions[lot.id]),
            submissions=tuple(submissions[lot.id]),
            dispositions=tuple(map(_disposition, dispositions[lot.id])),
            signatures=tuple(map(_signature, signatures[lot.id])),
            rejected=tuple(map(_rejected, rejections[lot.id])),
        )
        for lot in lots_where(session, Lot.id.in_(versions))
    }
    return [views[lot_id] for lot_id in ids if lot_id in views]


def lot_view(session: Session, lot_id: int) -> LotView:
    if not (found := lot_views(session, [lot_id])):
        raise NotFound(f"there is no lot {lot_id}.")
    return found[0]


def get_lot(db: Database, lot_id: int) -> LotView:
    with db.read() as session:
        return lot_view(session, lot_id)


def find_lot(db: Database, name: str, code: str | None = None, supplier: str | None = None) -> LotView:
    """The lot of this name, or else with a number such as #12. `code` and `supplier` choose among namesakes."""
    with db.read() as session:
        standard_id = find_standard(session, code).id if code else None
        lots = namesakes(session, name, standard_id)
        if not lots and name.startswith("#") and (number := numeric_cursor(name[1:])):
            lots = [lot for lot in lots_where(session, Lot.id == number) if standard_id in (None, lot.standard_id)]
            name = lots[0].name if lots else name
        if found := only_lot([lot for lot in meant(lots, name, supplier) if lot.supplier or not supplier], name):
            return lot_view(session, found.id)
    raise NotFound(
        f'there is no lot called "{name}"{f" of {code}" if code else ""}{f" from {supplier}" if supplier else ""}.'
    )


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
    if row := _SUBMISSION.first(session, id=submission_id):
        return row
    raise NotFound(f"there is no submission {submission_id}.")


def submission_view(session: Session, submission_id: int) -> SubmissionView:
    row = _submission(session, submission_id)
    version = version_by_id(session, row.version_id)
    return SubmissionView(
        **vars(_summary(row, version.number, list(map(_voided, _VOIDS(session, id=row.id))))),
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
