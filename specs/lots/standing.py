"""Where a lot stands, at a cost that does not grow with its submissions."""

import json
from dataclasses import dataclass

from sqlalchemy import ColumnElement, Exists, bindparam, exists, func, literal, select
from sqlalchemy.orm import InstrumentedAttribute, Session

from huegate.core.tolerance.verdict import BY_RANK, Verdict, worst
from huegate.specs.left_out import left_out_text
from huegate.specs.lots.models import COUNTS, SKIPPED_SOME, Rejection, Submission
from huegate.specs.lots.outcomes import DispositionRow, Void
from huegate.specs.lots.rejections import OUTSTANDING
from huegate.specs.lots.views import Decision, basis_of
from huegate.specs.storage.prepared import Prepared

_LOT_ID = bindparam("lot_id", type_=Submission.lot_id.type)
_OF_LOT = Submission.lot_id == _LOT_ID


@dataclass(frozen=True)
class Standing:
    """The lot's verdict, the disposition in force, and what was never judged."""

    verdict: Verdict
    decision: Decision | None
    skipped_rows: int
    rejected_files: int

    @property
    def text(self) -> str:
        remarks = [self.decision.word.lower()] if self.decision else []
        remarks += left_out_text(self.skipped_rows, self.rejected_files)
        return self.verdict.word.upper() + (f" ({'; '.join(remarks)})" if remarks else "")


def _has_sample(verdict: Verdict, count: InstrumentedAttribute[int]) -> Exists:
    """Whether a sample with this verdict is not void. Its submission's verdict is that one, or a worse."""
    voided = select(func.count()).where(Void.submission_id == Submission.id, Void.verdict == verdict.value)
    at_least = [literal(each.value) for each in BY_RANK[verdict.rank :]]
    return exists().where(
        _OF_LOT, Submission.verdict.in_(at_least), count > voided.correlate(Submission).scalar_subquery()
    )


_FACTS: dict[str, ColumnElement[bool] | ColumnElement[int]] = {
    **{verdict.value: _has_sample(verdict, count) for verdict, count in COUNTS.items()},
    "decided": exists().where(DispositionRow.lot_id == _LOT_ID),
    "skipped": exists().where(_OF_LOT, SKIPPED_SOME),
    "rejected": select(func.count()).where(Rejection.lot_id == _LOT_ID, OUTSTANDING).scalar_subquery(),
}
_QUERY = Prepared(select(*(fact.label(f"is_{name}") for name, fact in _FACTS.items())))


def _decision(session: Session, lot_id: int) -> Decision | None:
    last = session.scalars(
        select(DispositionRow).where(DispositionRow.lot_id == lot_id).order_by(DispositionRow.id.desc()).limit(1)
    ).one()
    counts = select(func.count(Submission.id.distinct()), func.count(Void.id)).where(Submission.lot_id == lot_id)
    submissions, voids = session.execute(counts.outerjoin(Void, Void.submission_id == Submission.id)).one()
    return Decision(last.decision) if last.basis == basis_of(submissions, voids) else None


def standing_of(session: Session, lot_id: int) -> Standing:
    lot = {"lot_id": lot_id}
    facts = dict(zip(_FACTS, _QUERY(session, **lot)[0], strict=True))
    skipped = session.scalars(select(Submission.skipped).where(_OF_LOT, SKIPPED_SOME), lot) if facts["skipped"] else ()
    return Standing(
        verdict=worst(verdict for verdict in Verdict if facts[verdict.value]),
        decision=_decision(session, lot_id) if facts["decided"] else None,
        skipped_rows=sum(len(json.loads(rows)) for rows in skipped),
        rejected_files=facts["rejected"],
    )
