"""From rows to the views of lots, in a number of queries that does not grow with them."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import attrgetter
from typing import Any, TypeVar

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session, defer

from huegate.core.readings.amounts import parse_amount
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.errors import NotFound
from huegate.specs.lots.facts import LotFacts, Origin, change_of
from huegate.specs.lots.identity import lots_where
from huegate.specs.lots.intake.rejected_files import OUTSTANDING
from huegate.specs.lots.tables.models import COUNTS, Lot, Move, Rejection, Round, Submission
from huegate.specs.lots.tables.outcomes import DispositionRow, SignatureRow, Void
from huegate.specs.lots.views.candidates import candidates_in
from huegate.specs.lots.views.failed_checks import checks_against
from huegate.specs.lots.views.lot import (
    REPEATED_READING,
    Decision,
    Disposition,
    LotView,
    Moved,
    RejectedFile,
    RoundView,
    Signature,
    SubmissionSummary,
    Voided,
)
from huegate.specs.standards.models import Standard, StandardVersion
from huegate.specs.standards.versions import lab_of

R = TypeVar("R", DispositionRow, SignatureRow, Rejection, Round)


def voided(row: Void) -> Voided:
    return Voided(
        sample_id=row.sample_id,
        verdict=Verdict(row.verdict),
        conditional=row.conditional,
        reason=row.reason,
        remeasured_in=row.remeasured_in,
        coverage=json.loads(row.coverage) if row.coverage else None,
        created_at=row.created_at,
        created_by=row.created_by,
    )


def _voids(session: Session, lot_ids: Sequence[int]) -> dict[int, list[Voided]]:
    """By submission."""
    query = select(Void).join(Submission, Submission.id == Void.submission_id).where(Submission.lot_id.in_(lot_ids))
    found = defaultdict(list)
    for row in session.scalars(query.order_by(Void.id)):
        found[row.submission_id].append(voided(row))
    return found


def _caution(row: Submission) -> str | None:
    return next((note for note in json.loads(row.notes) if note.startswith(REPEATED_READING)), None)


def summary_of(row: Submission, version_number: int, voids: Sequence[Voided]) -> SubmissionSummary:
    return SubmissionSummary(
        id=row.id,
        lot_id=row.lot_id,
        file_name=row.file_name,
        version_id=row.version_id,
        version_number=version_number,
        recorded={verdict: getattr(row, column.key) for verdict, column in COUNTS.items()},
        conditional_passes=row.conditional_passes,
        conditional_fails=row.conditional_fails,
        flagged=row.flagged,
        skipped_rows=len(json.loads(row.skipped)),
        voids=tuple(voids),
        samples=range(row.first_sample_id, row.first_sample_id + row.sample_count),
        caution=_caution(row) if row.round_id else None,
        round_id=row.round_id,
        facts=LotFacts(
            customer=row.customer,
            order=row.order_number,
            size=parse_amount(row.size, "size") if row.size else None,
            candidates=bool(row.candidates),
            origin=Origin(by=row.first_by, at=row.first_at) if row.first_by and row.first_at else None,
        ),
        coverage=json.loads(row.coverage) if row.coverage else None,
        created_at=row.created_at,
        created_by=row.created_by,
    )


def _disposition(row: DispositionRow) -> Disposition:
    return Disposition(
        decision=Decision(row.decision),
        reason=row.reason,
        basis=row.basis,
        sample=row.sample,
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


def _moves(session: Session, lot_ids: Sequence[int]) -> dict[int, Any]:
    """By the submission that was moved."""
    query = (
        select(Move, Lot.id.label("to_lot_id"), Lot.name, Standard.code)
        .join(Submission, Submission.id == Move.to_submission_id)
        .join(Lot, Lot.id == Submission.lot_id)
        .join(Standard, Standard.id == Lot.standard_id)
    )
    return {row.Move.submission_id: row for row in session.execute(query.where(Move.lot_id.in_(lot_ids)))}


def _moved(submission: SubmissionSummary, row: Any) -> Moved:
    return Moved(
        submission=submission,
        to_lot_id=row.to_lot_id,
        to_lot=row.name,
        to_code=row.code,
        reason=row.Move.reason,
        created_at=row.Move.created_at,
        created_by=row.Move.created_by,
    )


def _rounds(session: Session, submissions: Sequence[SubmissionSummary], rows: Sequence[Round]) -> Iterator[RoundView]:
    by_id = {row.id: row for row in rows}
    for number, (round_id, group) in enumerate(groupby(submissions, attrgetter("round_id")), 1):
        members, row = tuple(group), by_id.get(round_id)
        cautions = dict.fromkeys([row.caution if row else None, *(each.caution for each in members)])
        yield RoundView(
            number=number,
            submissions=members,
            change=change_of(row) if row else None,
            caution=" ".join(filter(None, cautions)) or None,
            candidates=candidates_in(session, [each.id for each in members]) if members[-1].facts.candidates else None,
        )


def lot_views(session: Session, ids: Sequence[int]) -> list[LotView]:
    """The lots with these ids, in this order."""
    query = select(Submission, StandardVersion).join(StandardVersion, StandardVersion.id == Submission.version_id)
    query = query.where(Submission.lot_id.in_(ids)).options(defer(StandardVersion.document))
    voids, submissions, versions = _voids(session, ids), defaultdict(list), {}
    for submission, version in sorted(session.execute(query), key=lambda row: row[0].id):
        submissions[submission.lot_id].append(summary_of(submission, version.number, voids[submission.id]))
        versions[submission.lot_id] = version
    dispositions, signatures = _by_lot(session, DispositionRow, ids), _by_lot(session, SignatureRow, ids)
    rejections = _by_lot(session, Rejection, ids, OUTSTANDING)
    moves, rounds = _moves(session, ids), _by_lot(session, Round, ids)
    failed_checks = checks_against(session, ids)
    views = {
        lot.id: LotView(
            **lot._asdict(),
            standard_name=versions[lot.id].name,
            lab=lab_of(versions[lot.id]),
            rounds=tuple(_rounds(session, [s for s in submissions[lot.id] if s.id not in moves], rounds[lot.id])),
            moved=tuple(_moved(s, moves[s.id]) for s in submissions[lot.id] if s.id in moves),
            dispositions=tuple(map(_disposition, dispositions[lot.id])),
            signatures=tuple(map(_signature, signatures[lot.id])),
            rejected=tuple(map(_rejected, rejections[lot.id])),
            failed_checks=failed_checks.get(lot.id, ()),
        )
        for lot in lots_where(session, Lot.id.in_(versions))
    }
    return [views[lot_id] for lot_id in ids if lot_id in views]


def lot_view(session: Session, lot_id: int) -> LotView:
    if not (found := lot_views(session, [lot_id])):
        raise NotFound(f"there is no lot {lot_id}.")
    return found[0]
