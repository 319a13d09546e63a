"""What needs attention today."""

from dataclasses import dataclass
from datetime import timedelta
from typing import NamedTuple

from sqlalchemy import exists, func, select
from sqlalchemy.orm import Session, aliased

from huegate.core.tolerance.verdict import Verdict
from huegate.specs.instruments.register import Instrument, instruments_in
from huegate.specs.instruments.tile_checks import Check, failed_checks_in
from huegate.specs.lab.zone import today_in_lab
from huegate.specs.lots.tables.models import COUNTED, IN_FINAL_ROUND, NOT_PLAIN, Submission
from huegate.specs.lots.tables.outcomes import DispositionRow, DriftWarning, Void
from huegate.specs.lots.views.loading import lot_views
from huegate.specs.lots.views.lot import LotView
from huegate.specs.standards.models import Standard
from huegate.specs.standards.queries import NOTICE, VersionSummary, reviews_due_in
from huegate.specs.storage.database import Database

_MOST = 6
_STALE = timedelta(days=30)


class Drifting(NamedTuple):
    standard_id: int
    code: str
    words: str


@dataclass(frozen=True)
class Attention:
    """A few of each."""

    undecided: list[LotView]
    drifting: list[Drifting]
    reviews: list[VersionSummary]
    calibrations: list[Instrument]
    failed_checks: list[Check]


def _undecided(session: Session) -> list[LotView]:
    """Lots that have not passed, or that hold candidates, and have no disposition."""
    bad, ids = (Verdict.FAIL.value, Verdict.CANNOT_JUDGE.value), list[int]()
    voided = select(func.count()).where(Void.submission_id == Submission.id, Void.verdict.in_(bad)).scalar_subquery()
    decided = exists().where(
        DispositionRow.lot_id == Submission.lot_id, DispositionRow.created_at >= Submission.created_at
    )
    for verdict in bad:
        query = select(Submission.lot_id).where(
            Submission.verdict == verdict,
            COUNTED,
            IN_FINAL_ROUND,
            ~decided,
            Submission.failed + Submission.unjudged > voided,
        )
        ids += session.scalars(query.order_by(Submission.id.desc()).limit(_MOST))
    unfinished = select(Submission.lot_id).where(NOT_PLAIN, COUNTED, ~decided)
    ids += session.scalars(unfinished.order_by(Submission.lot_id.desc()).limit(10 * _MOST))
    lots = lot_views(session, list(dict.fromkeys(ids)))
    return [lot for lot in lots if not lot.disposition and (lot.facts.candidates or not lot.verdict.acceptable)][:_MOST]


def attention(db: Database) -> Attention:
    later, soon = aliased(Submission), today_in_lab(db) + NOTICE
    warned = (
        select(Standard.id.label("standard_id"), Standard.code, DriftWarning.words)
        .select_from(DriftWarning)
        .join(Submission, Submission.id == DriftWarning.submission_id)
    )
    warned = warned.join(Standard, Standard.id == Submission.standard_id).where(
        DriftWarning.created_at > db.clock() - _STALE
    )
    charted = (later.standard_id == Submission.standard_id, later.round_id.is_(None), later.candidates.is_(None))
    warned = warned.where(COUNTED, ~exists().where(*charted, later.id > Submission.id))
    warned = warned.order_by(DriftWarning.id.desc()).limit(_MOST)
    with db.read() as session:
        return Attention(
            undecided=_undecided(session),
            drifting=[Drifting(**row) for row in session.execute(warned).mappings()],
            reviews=reviews_due_in(session, soon, _MOST),
            calibrations=[each for each in instruments_in(session) if each.in_service and each.due_on <= soon][:_MOST],
            failed_checks=failed_checks_in(session, db.clock())[:_MOST],
        )
