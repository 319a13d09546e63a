"""Lots and samples as JSON, the same for the command and the API."""

from huegate.core.fields import Document
from huegate.core.tolerance.report import result_document
from huegate.specs.lots.samples import SampleView
from huegate.specs.lots.standing import Standing
from huegate.specs.lots.views import LotView


def lot_document(lot: LotView) -> Document:
    made = lot.disposition
    return {
        "id": lot.id,
        "name": lot.name,
        "standard": lot.code,
        "supplier": lot.supplier,
        "verdict": lot.verdict,
        "conditional": lot.conditional,
        "counts": lot.counts,
        "voided": len(lot.voids),
        "flagged": lot.flagged,
        "skipped_rows": lot.skipped_rows,
        "rejected_files": len(lot.rejected),
        "rejected": [{"file": r.file_name, "reason": r.reason, "at": r.rejected_at.isoformat()} for r in lot.rejected],
        "state": lot.state,
        "submissions": [
            {
                "id": s.id,
                "file": s.file_name,
                "version": s.version_number,
                "verdict": s.verdict,
                "skipped_rows": s.skipped_rows,
                "by": s.created_by,
                "at": s.created_at.isoformat(),
            }
            for s in lot.submissions
        ],
        "disposition": made
        and {
            "decision": made.decision,
            "reason": made.reason,
            "by": made.created_by,
            "at": made.created_at.isoformat(),
        },
        "signatures": [
            {"name": s.full_name, "meaning": s.meaning, "at": s.created_at.isoformat(), "digest": s.digest}
            for s in lot.signatures
        ],
    }


def standing_document(standing: Standing) -> Document:
    """What goes beside a submission's own verdict."""
    return {
        "lot_verdict": standing.verdict,
        "lot_disposition": standing.decision,
        "lot_skipped_rows": standing.skipped_rows,
        "lot_rejected_files": standing.rejected_files,
    }


def sample_document(sample: SampleView) -> Document:
    void = sample.void and {
        "reason": sample.void.reason,
        "by": sample.void.created_by,
        "at": sample.void.created_at.isoformat(),
    }
    said = {"id": sample.id, "measured_at": sample.measured_at, "lab": sample.result.lab, "void": void}
    return said | result_document(sample.name, sample.result, sample.words)
