"""The records of a submission, a void and a round, each from its row."""

import json
from collections.abc import Sequence

from huegate.core.tolerance.verdict import Verdict
from huegate.specs.lots.facts import LotFacts, Origin, change_of, stored_values
from huegate.specs.lots.record.rounds import RoundStart
from huegate.specs.lots.record.submissions import SubmissionSummary, Voided
from huegate.specs.lots.tables.models import COUNTS, Round, Submission
from huegate.specs.lots.tables.outcomes import Void
from huegate.specs.storage.stored_messages import message_in


def voided(row: Void) -> Voided:
    return Voided(
        sample_id=row.sample_id,
        verdict=Verdict(row.verdict),
        sample_verdict=Verdict(row.sample_verdict or row.verdict),
        conditional=row.conditional,
        reason=row.reason,
        remeasured_in=row.remeasured_in,
        coverage=json.loads(row.coverage) if row.coverage else None,
        created_at=row.created_at,
        created_by=row.created_by,
    )


def summary_of(row: Submission, version_number: int, voids: Sequence[Voided]) -> SubmissionSummary:
    return SubmissionSummary(
        id=row.id,
        lot_id=row.lot_id,
        file_name=row.file_name,
        version_id=row.version_id,
        version_number=version_number,
        reading_counts={verdict: getattr(row, column.key) for verdict, column in COUNTS.items()},
        conditional_passes=row.conditional_passes,
        conditional_fails=row.conditional_fails,
        flagged=row.flagged,
        skipped_rows=len(json.loads(row.skipped)),
        voids=tuple(voids),
        samples=range(row.first_sample_id, row.first_sample_id + row.sample_count),
        round_id=row.round_id,
        facts=LotFacts(
            values=stored_values(row),
            candidates=bool(row.candidates),
            sender=row.sender,
            origin=Origin(by=row.first_by, at=row.first_at) if row.first_by and row.first_at else None,
        ),
        coverage=json.loads(row.coverage) if row.coverage else None,
        stored_notes=row.notes,
        stored_options=row.options,
        joins=bool(row.joins),
        joined=(),
        created_at=row.created_at,
        created_by=row.created_by,
    )


def round_start(row: Round) -> RoundStart:
    return RoundStart(
        id=row.id,
        place=row.first_id or row.id,
        change=change_of(row),
        by_file=row.by_file,
        caution=message_in(row.message, row.caution) if row.caution else None,
        first_at=row.first_at or row.created_at,
        created_at=row.created_at,
        created_by=row.created_by,
    )
