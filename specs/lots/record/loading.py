"""From rows to the records of lots, in a number of queries that does not grow with the number of lots."""

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session, defer

from huegate.specs.lots.identity import lots_where
from huegate.specs.lots.record.decisions import Decision, Disposition, Review, Signature
from huegate.specs.lots.record.division import Division
from huegate.specs.lots.record.from_rows import round_start, summary_of, voided
from huegate.specs.lots.record.incidents import IncidentView
from huegate.specs.lots.record.joined import candidates_in, joined_in
from huegate.specs.lots.record.links import links_by_lot
from huegate.specs.lots.record.lot import LotRecord
from huegate.specs.lots.record.note_queries import notes_by_lot
from huegate.specs.lots.record.rejected_files import NOT_MADE_GOOD, of_final_round
from huegate.specs.lots.record.rounds import FIRST_ROUND, RoundStart, RoundView
from huegate.specs.lots.record.shipment_queries import shipments_by_lot
from huegate.specs.lots.record.submissions import Moved, SubmissionSummary, Voided
from huegate.specs.lots.tables.models import ROUND_STANDS, Incident, Lot, Move, MovedRound, Rejection, Round, Submission
from huegate.specs.lots.tables.outcomes import DispositionRow, ReleaseReview, SignatureRow, Void
from huegate.specs.standards.models import Standard, StandardVersion
from huegate.specs.standards.versions import lab_of
from huegate.specs.storage.stored_messages import message_in, messages_in

R = TypeVar("R", DispositionRow, SignatureRow, ReleaseReview, Rejection, Incident, MovedRound)


def _disposition(row: DispositionRow) -> Disposition:
    return Disposition(
        id=row.id,
        decision=Decision(row.decision),
        reason=row.reason,
        basis=row.basis,
        sample=row.sample,
        cleared=None if row.cleared is None else tuple(json.loads(row.cleared)),
        created_at=row.created_at,
        created_by=row.created_by,
        division=Division.parse(row.pieces) if row.pieces else None,
    )


def _signature(row: SignatureRow) -> Signature:
    return Signature(
        full_name=row.full_name,
        meaning=row.meaning,
        digest=row.digest,
        exceptions=messages_in(row.exceptions or "[]"),
        created_at=row.created_at,
        created_by=row.created_by,
    )


def _review(row: ReleaseReview) -> Review:
    return Review(
        withdrawn=row.withdrawn,
        reason=row.reason,
        cleared=tuple(json.loads(row.cleared)),
        created_at=row.created_at,
        created_by=row.created_by,
    )


def _incident(row: Incident) -> IncidentView:
    return IncidentView(
        id=row.id,
        message=message_in(row.message),
        holds=row.holds,
        until_round_after=row.until_round_after,
        file_name=row.file_name,
        sha256=row.sha256,
        sender=row.sender,
        created_at=row.created_at,
        created_by=row.created_by,
    )


def _rows_by_lot(
    session: Session, model: type[R], lot_ids: Sequence[int], *where: ColumnElement[bool]
) -> dict[int | None, list[R]]:
    by_lot: dict[int | None, list[R]] = defaultdict(list)
    for row in session.scalars(select(model).where(model.lot_id.in_(lot_ids), *where).order_by(model.id)):
        by_lot[row.lot_id].append(row)
    return by_lot


def _voids_by_submission(session: Session, lot_ids: Sequence[int]) -> dict[int, list[Voided]]:
    query = select(Void).join(Submission, Submission.id == Void.submission_id).where(Submission.lot_id.in_(lot_ids))
    by_submission = defaultdict(list)
    for row in session.scalars(query.order_by(Void.id)):
        by_submission[row.submission_id].append(voided(row))
    return by_submission


def _moves_by_submission(session: Session, lot_ids: Sequence[int]) -> dict[int, Any]:
    query = (
        select(Move, Submission.lot_id, Submission.round_id, Lot.name, Standard.code)
        .join(Submission, Submission.id == Move.to_submission_id)
        .join(Lot, Lot.id == Submission.lot_id)
        .join(Standard, Standard.id == Lot.standard_id)
    )
    return {row.Move.submission_id: row for row in session.execute(query.where(Move.lot_id.in_(lot_ids)))}


def _moved(submission: SubmissionSummary, row: Any, starts: Mapping[int, RoundStart]) -> Moved:
    return Moved(
        id=row.Move.id,
        submission=submission,
        place=starts[submission.round_id].place if submission.round_id else FIRST_ROUND,
        to_lot_id=row.lot_id,
        to_lot=row.name,
        to_code=row.code,
        to_submission_id=row.Move.to_submission_id,
        to_round_id=row.round_id,
        reason=row.Move.reason,
        created_at=row.Move.created_at,
        created_by=row.Move.created_by,
    )


def _with_joined(session: Session, submissions: Sequence[SubmissionSummary]) -> tuple[SubmissionSummary, ...]:
    """Return the submissions of one round, each with the joined samples that it has a part in."""
    if not any(submission.joins for submission in submissions):
        return tuple(submissions)
    void_count = sum(len(submission.voids) for submission in submissions)
    by_submission = joined_in(session, [submission.id for submission in submissions], void_count)
    return tuple(replace(submission, joined=by_submission.get(submission.id, ())) for submission in submissions)


def _alone(session: Session, submission: SubmissionSummary) -> SubmissionSummary:
    """Return a submission that was moved away, whose readings join only each other."""
    return _with_joined(session, [submission])[0] if len(submission.samples) > 1 else submission


def _rounds(
    session: Session, submissions: Sequence[SubmissionSummary], starts: Sequence[RoundStart]
) -> tuple[RoundView, ...]:
    """Return a lot's rounds in their order. `submissions` are those that count, and `starts` those that stand."""
    if not submissions:
        return ()
    by_round = defaultdict(list)
    for submission in submissions:
        by_round[submission.round_id].append(submission)
    in_order: list[RoundStart | None] = [None] if None in by_round else []
    in_order += sorted(starts, key=lambda start: (start.place, start.id))
    rounds = []
    for number, start in enumerate(in_order, 1):
        members = _with_joined(session, by_round[start.id if start else None])
        candidates = None
        if submissions[-1].facts.candidates:
            joins = any(submission.joins for submission in members)
            candidates = candidates_in(session, [submission.id for submission in members], joins=joins)
        rounds.append(RoundView(number=number, submissions=members, start=start, candidates=candidates))
    return tuple(rounds)


def lot_records(session: Session, lot_ids: Sequence[int]) -> list[LotRecord]:
    """Return the lots with these ids, in this order."""
    if not lot_ids:
        return []
    query = select(Submission, StandardVersion).join(StandardVersion, StandardVersion.id == Submission.version_id)
    query = query.where(Submission.lot_id.in_(lot_ids)).options(defer(StandardVersion.document))
    voids, submissions, versions = _voids_by_submission(session, lot_ids), defaultdict(list), {}
    for submission, version in sorted(session.execute(query), key=lambda row: row[0].id):
        submissions[submission.lot_id].append(summary_of(submission, version.number, voids[submission.id]))
        versions[submission.lot_id] = version
    starts, standing_starts = {}, defaultdict(list)
    for row, stands in session.execute(select(Round, ROUND_STANDS).where(Round.lot_id.in_(lot_ids))):
        starts[row.id] = round_start(row)
        if stands:
            standing_starts[row.lot_id].append(starts[row.id])
    links = links_by_lot(session, lot_ids)
    moves = _moves_by_submission(session, lot_ids)
    moved_rounds = _rows_by_lot(session, MovedRound, lot_ids if moves else [])
    dispositions = _rows_by_lot(session, DispositionRow, lot_ids)
    signatures = _rows_by_lot(session, SignatureRow, lot_ids)
    reviews = _rows_by_lot(session, ReleaseReview, lot_ids)
    incidents = _rows_by_lot(session, Incident, lot_ids)
    rejections = _rows_by_lot(session, Rejection, lot_ids, NOT_MADE_GOOD)
    shipments = shipments_by_lot(session, [lot_id for lot_id in lot_ids if lot_id in signatures])
    notes = notes_by_lot(session, lot_ids)
    records = {}
    for lot in lots_where(session, Lot.id.in_(versions)):
        counted = [submission for submission in submissions[lot.id] if submission.id not in moves]
        moved = [_alone(session, submission) for submission in submissions[lot.id] if submission.id in moves]
        rounds = _rounds(session, counted, standing_starts[lot.id])
        records[lot.id] = LotRecord(
            **lot._asdict(),
            standard_name=versions[lot.id].name,
            lab=lab_of(versions[lot.id]),
            rounds=rounds,
            moved=tuple(_moved(submission, moves[submission.id], starts) for submission in moved),
            moved_rounds=frozenset(starts[row.round_id].place for row in moved_rounds[lot.id]),
            links=tuple(links[lot.id]),
            dispositions=tuple(map(_disposition, dispositions[lot.id])),
            signatures=tuple(map(_signature, signatures[lot.id])),
            reviews=tuple(map(_review, reviews[lot.id])),
            rejected=of_final_round(rejections[lot.id], rounds),
            incidents=tuple(map(_incident, incidents[lot.id])),
            shipments=tuple(shipments[lot.id]),
            notes=tuple(notes[lot.id]),
        )
    return [records[lot_id] for lot_id in lot_ids if lot_id in records]
