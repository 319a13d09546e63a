"""What a signature signs: one document that commits to everything about a lot."""

import hashlib
from typing import Any

from sqlalchemy import Select, select
from sqlalchemy.orm import Session

from huegate.specs.lots.record.lot import LotRecord
from huegate.specs.lots.tables.models import Measurement, Move, Round, Submission
from huegate.specs.lots.tables.outcomes import Void
from huegate.specs.standards.models import StandardVersion
from huegate.specs.standards.versions import stored_document
from huegate.specs.storage.base import to_json
from huegate.specs.storage.digest import columns_of, record_digest


def _submission(session: Session, row: Submission) -> dict[str, Any]:
    measurements = session.scalars(
        select(Measurement).where(Measurement.submission_id == row.id).order_by(Measurement.id)
    )
    version = session.get_one(StandardVersion, row.version_id)
    return {
        "id": row.id,
        # The name of an adjusted lot's file may say what was added, and that of a moved one, the other lot.
        **({} if row.round_id or row.first_at else {"file": row.file_name}),
        "recorded_at": row.created_at.isoformat(),
        "recorded_by": row.created_by,
        "software": row.software,
        "version": version.number,
        "specification": stored_document(session, version),
        "samples": row.sample_count,
        "digests": [record_digest(each.__tablename__, columns_of(each)) for each in (row, *measurements)],
    }


def _other_records(session: Session, lot: LotRecord) -> dict[str, str]:
    """One digest for all that stays in the lab: earlier rounds, what was changed, and what was moved away."""
    if len(lot.rounds) < 2 and not lot.moved and not lot.final.change:
        return {}
    final = [submission.id for submission in lot.submissions]
    earlier = select(Submission.id).where(Submission.lot_id == lot.id, Submission.id.not_in(final))
    queries: list[Select[Any]] = [
        select(Submission).where(Submission.id.in_(earlier)),
        *(select(model).where(model.submission_id.in_(earlier)) for model in (Measurement, Void)),
        *(select(model).where(model.lot_id == lot.id) for model in (Round, Move)),
    ]
    rows = (row for query in queries for row in session.scalars(query.order_by("id")))
    return {"other_records": manifest_digest([record_digest(row.__tablename__, columns_of(row)) for row in rows])}


def manifest(session: Session, lot: LotRecord) -> dict[str, Any]:
    """It is built from the stored rows alone, so that a later release gives the same one.

    It goes to customers in a certificate, so it spells out only the final round.
    """
    made = lot.decided
    return _other_records(session, lot) | {
        "lot": lot.name,
        "standard": lot.code,
        "supplier": lot.supplier,
        "verdict": lot.verdict.value,
        **({"candidates": True} if lot.facts.candidates else {}),
        "submissions": [_submission(session, session.get_one(Submission, listed.id)) for listed in lot.submissions],
        "voids": [
            {"sample": v.sample_id, "reason": v.reason, "by": v.created_by, "at": v.created_at.isoformat()}
            for v in lot.voids
        ],
        "disposition": made
        and {
            "decision": made.decision.value,
            "reason": made.reason,
            "by": made.created_by,
            "at": made.created_at.isoformat(),
            **({"sample": made.sample} if made.sample else {}),
        },
    }


def manifest_digest(document: object) -> str:
    return hashlib.sha256(to_json(document).encode()).hexdigest()
