"""Lots and samples as JSON, the same for the command and the API."""

from huegate.core.fields import Document
from huegate.core.readings.lot_fields import LOT_FIELDS
from huegate.core.tolerance.reporting.documents import result_document
from huegate.specs.lots.record.parts import RoundView
from huegate.specs.lots.views.lot import LotView
from huegate.specs.lots.views.lot_status import LotStatus
from huegate.specs.lots.views.samples import SampleView


def _round(view: RoundView) -> Document:
    return {
        "number": view.number,
        "verdict": view.verdict,
        "counts": view.counts,
        "adjusted": (view.change and view.change.adjusted) or None,
        "added": view.change.added_document if view.change else [],
        "caution": view.caution,
        "submissions": [submission.id for submission in view.submissions],
        "by": view.recorded_by,
        "at": view.recorded_at.isoformat(),
    }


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
        "failed_tile_checks": [check.id for check in lot.failed_checks],
        "exceptions": [exception.document() for exception in lot.exceptions],
        "releasable": lot.releasable,
        "withdrawn": lot.withdrawal is not None,
        "state": lot.state,
        **{field.key: lot.facts.text(field) for field in LOT_FIELDS},
        "missing": lot.missing,
        "entered_in_error": lot.in_error,
        "candidates": lot.final.candidates and [{"name": c.name, "verdict": c.verdict} for c in lot.final.candidates],
        "rounds": list(map(_round, lot.rounds)),
        "moved": [
            {
                "submission": each.submission.id,
                "to_lot": each.to_lot,
                "to_standard": each.to_code,
                "reason": each.reason,
                "by": each.created_by,
                "at": each.created_at.isoformat(),
            }
            for each in lot.moved
        ],
        "submissions": [
            {
                "id": s.id,
                "round": each.number,
                "file": s.file_name,
                "version": s.version_number,
                "verdict": s.verdict,
                "skipped_rows": s.skipped_rows,
                "by": s.created_by,
                "at": s.created_at.isoformat(),
            }
            for each in lot.rounds
            for s in each.submissions
        ],
        "disposition": made
        and {
            "decision": made.decision,
            "sample": made.sample,
            "reason": made.reason,
            "by": made.created_by,
            "at": made.created_at.isoformat(),
        },
        "signatures": [
            {
                "name": s.full_name,
                "meaning": s.meaning,
                "at": s.created_at.isoformat(),
                "digest": s.digest,
                "exceptions": s.exceptions,
            }
            for s in lot.signatures
        ],
    }


def standing_document(standing: LotStatus) -> Document:
    """What goes beside a submission's own verdict."""
    return {
        "lot_verdict": standing.verdict,
        "lot_releasable": standing.releasable,
        "lot_disposition": standing.decision,
        "lot_skipped_rows": standing.skipped_rows,
        "lot_rejected_files": standing.rejected_files,
        "lot_round": standing.round,
        "lot_missing": standing.missing,
    }


def sample_document(sample: SampleView) -> Document:
    void = sample.void and {
        "reason": sample.void.reason,
        "by": sample.void.created_by,
        "at": sample.void.created_at.isoformat(),
    }
    record = {
        "id": sample.id,
        "round": sample.round,
        "measured_at": sample.measured_at,
        "lab": sample.result.lab,
        "void": void,
    }
    return record | result_document(sample.name, sample.result, sample.words)
