"""What a signature signs: one document that commits to everything about a lot."""

import hashlib
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from huegate.specs.lots.models import Measurement, Submission
from huegate.specs.lots.views import LotView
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
        "file": row.file_name,
        "recorded_at": row.created_at.isoformat(),
        "recorded_by": row.created_by,
        "software": row.software,
        "version": version.number,
        "specification": stored_document(session, version),
        "samples": row.sample_count,
        "digests": [record_digest(each.__tablename__, columns_of(each)) for each in (row, *measurements)],
    }


def manifest(session: Session, lot: LotView) -> dict[str, Any]:
    """It is built from the stored rows alone, so that a later release gives the same one."""
    made = lot.disposition
    return {
        "lot": lot.name,
        "standard": lot.code,
        "supplier": lot.supplier,
        "verdict": lot.verdict.value,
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
        },
    }


def manifest_digest(document: object) -> str:
    return hashlib.sha256(to_json(document).encode()).hexdigest()
