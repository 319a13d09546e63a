"""Where a lot stands. For a plain lot, the cost does not grow with its submissions."""

import json
from dataclasses import dataclass

from sqlalchemy import ColumnElement, Exists, bindparam, exists, func, literal, select
from sqlalchemy.orm import InstrumentedAttribute, Session

from huegate.core.tolerance.judging.lot_tests import missing_text
from huegate.core.tolerance.verdict import BY_RANK, Verdict, worst
from huegate.specs.left_out import left_out_text
from huegate.specs.lots.intake.rejected_files import OUTSTANDING
from huegate.specs.lots.tables.models import COUNTS, NOT_PLAIN, SKIPPED_SOME, Move, Rejection, Submission
from huegate.specs.lots.tables.outcomes import DispositionRow, Void
from huegate.specs.lots.views.loading import lot_view
from huegate.specs.lots.views.lot import Decision, LotView, basis_of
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
    round: int = 1
    missing: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()

    @property
    def text(self) -> str:
        remarks = [self.decision.word.lower()] if self.decision else []
        remarks += [*self.remarks, *missing_text(self.missing)]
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
    "not_plain": exists().where(_OF_LOT, NOT_PLAIN) | exists().where(Move.lot_id == _LOT_ID),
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


def _of_view(lot: LotView) -> Standing:
    return Standing(
        verdict=lot.verdict,
        decision=lot.disposition.decision if lot.disposition else None,
        skipped_rows=lot.skipped_rows,
        rejected_files=len(lot.rejected),
        round=len(lot.rounds),
        missing=tuple(lot.missing),
        remarks=tuple(lot.remarks),
    )


def standing_of(session: Session, lot_id: int) -> Standing:
    lot = {"lot_id": lot_id}
    facts = dict(zip(_FACTS, _QUERY(session, **lot)[0], strict=True))
    if facts["not_plain"]:
        return _of_view(lot_view(session, lot_id))
    skipped = session.scalars(select(Submission.skipped).where(_OF_LOT, SKIPPED_SOME), lot) if facts["skipped"] else ()
    return Standing(
        verdict=worst(verdict for verdict in Verdict if facts[verdict.value]),
        decision=_decision(session, lot_id) if facts["decided"] else None,
        skipped_rows=sum(len(json.loads(rows)) for rows in skipped),
        rejected_files=facts["rejected"],
    )
