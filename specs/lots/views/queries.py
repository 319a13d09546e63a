"""Finding lots and submissions."""

import json
from dataclasses import replace

from sqlalchemy import bindparam, exists, func, select
from sqlalchemy.orm import Session

from huegate.core.messages import Message, message
from huegate.core.readings.collection import Problem
from huegate.specs.errors import NotFound
from huegate.specs.lots.identity import meant, namesakes, numbered, only_lot
from huegate.specs.lots.intake.routing import Upload
from huegate.specs.lots.record.from_rows import summary_of, voided
from huegate.specs.lots.record.joined import joined_with
from huegate.specs.lots.record.submissions import SubmissionView
from huegate.specs.lots.tables.models import (
    COUNTED,
    ROUND_PLACE,
    ROUND_STANDS,
    Incident,
    OriginalFile,
    Round,
    Submission,
)
from huegate.specs.lots.tables.outcomes import Void
from huegate.specs.lots.views.loading import lot_view
from huegate.specs.lots.views.lot import LotView
from huegate.specs.standards.queries import find_standard, version_by_id
from huegate.specs.storage.database import Database
from huegate.specs.storage.prepared import Lookup

_SUBMISSION = Lookup(Submission, Submission.id == bindparam("id"))
_VOIDS = Lookup(Void, Void.submission_id == bindparam("id"))


def get_lot(db: Database, lot_id: int) -> LotView:
    with db.read() as session:
        return lot_view(session, lot_id)


def _no_such_lot(name: str, code: str | None, supplier: str | None) -> Message:
    if code and supplier:
        return message(
            "lot.unknown_of_standard_and_supplier",
            'there is no lot called "{name}" of {code} from {supplier}.',
            name=name,
            code=code,
            supplier=supplier,
        )
    if code:
        return message("lot.unknown_of_standard", 'there is no lot called "{name}" of {code}.', name=name, code=code)
    if supplier:
        return message(
            "lot.unknown_of_supplier", 'there is no lot called "{name}" from {supplier}.', name=name, supplier=supplier
        )
    return message("lot.unknown", 'there is no lot called "{name}".', name=name)


def find_lot(db: Database, name: str, code: str | None = None, supplier: str | None = None) -> LotView:
    """Return the lot of this name, or else with a number such as #12. `code` and `supplier` choose among namesakes."""
    with db.read() as session:
        standard_id = find_standard(session, code).id if code else None
        lots = namesakes(session, name, standard_id)
        if not lots and (by_number := numbered(session, name, standard_id)):
            lots, name = by_number, by_number[0].name
        lots = meant(session, lots, name, supplier)
        if supplier:
            lots = [lot for lot in lots if lot.supplier]
        if lot := only_lot(session, lots, name):
            return lot_view(session, lot.id)
    raise NotFound(_no_such_lot(name, code, supplier))


def _submission(session: Session, submission_id: int) -> Submission:
    if row := _SUBMISSION.first(session, id=submission_id):
        return row
    raise NotFound(message("submission.unknown", "there is no submission {number}.", number=submission_id))


def _round_number(session: Session, row: Submission) -> int:
    """Return the number of the submission's round, among the rounds that its lot has now."""
    if row.round_id is None:
        return 1
    own_place = session.scalar(select(ROUND_PLACE).where(Round.id == row.round_id))
    earlier = select(func.count()).where(Round.lot_id == row.lot_id, own_place > ROUND_PLACE, ROUND_STANDS)
    has_first_round = exists().where(Submission.lot_id == row.lot_id, Submission.round_id.is_(None), COUNTED)
    rounds_before = session.scalars(earlier).one()
    if session.scalar(select(has_first_round)):  # A first round has no row.
        rounds_before += 1
    return rounds_before + 1


def submission_view(session: Session, submission_id: int) -> SubmissionView:
    row = _submission(session, submission_id)
    version = version_by_id(session, row.version_id)
    summary = summary_of(row, version.number, list(map(voided, _VOIDS(session, id=row.id))))
    return SubmissionView(
        **vars(replace(summary, joined=joined_with(session, row))),
        version=version,
        format=row.format,
        software=row.software,
        skipped=tuple(Problem.from_document(problem) for problem in json.loads(row.skipped)),
        round=_round_number(session, row),
    )


def get_submission(db: Database, submission_id: int) -> SubmissionView:
    with db.read() as session:
        return submission_view(session, submission_id)


def original_file(db: Database, submission_id: int) -> Upload:
    with db.read() as session:
        row = _submission(session, submission_id)
        return Upload(row.file_name, session.get_one(OriginalFile, row.file_id).content)


def kept_file(db: Database, incident_id: int) -> Upload:
    """Return the file that a lot refused, and that was kept with this incident."""
    with db.read() as session:
        row = session.get(Incident, incident_id)
        if row is None or row.file_id is None or row.file_name is None:
            raise NotFound(
                message("incident.no_file", "no file was kept under the number {number}.", number=incident_id)
            )
        return Upload(row.file_name, session.get_one(OriginalFile, row.file_id).content)
