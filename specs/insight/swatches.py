"""A color to show for a standard that has no reference."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import ColumnElement, ScalarSelect, func, select

from huegate.core.tolerance.specification import Lab
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.insight.performance import mean_colors
from huegate.specs.lots.record.loading import lot_records
from huegate.specs.lots.tables.models import COUNTED, Submission
from huegate.specs.standards.models import Standard
from huegate.specs.storage.database import Database


class SampleColor(NamedTuple):
    lab: Lab
    lot: str


def _latest_lot(*where: ColumnElement[bool]) -> ScalarSelect[int]:
    """Return a subquery for the lot of a standard's latest submission that meets these conditions."""
    query = select(Submission.lot_id).where(Submission.standard_id == Standard.id, COUNTED, *where)
    return query.order_by(Submission.id.desc()).limit(1).correlate(Standard).scalar_subquery()


def sample_colors(db: Database, standard_ids: Sequence[int]) -> dict[int, SampleColor]:
    """Return, by standard id, the mean color of one lot's final round.

    That lot is the standard's latest with a submission that passed, or else simply its latest.
    """
    if not standard_ids:
        return {}
    chosen = func.coalesce(_latest_lot(Submission.verdict == Verdict.PASS.value), _latest_lot())
    with db.read() as session:
        lot_ids = session.scalars(select(chosen).select_from(Standard).where(Standard.id.in_(standard_ids)))
        lots = lot_records(session, [lot_id for lot_id in lot_ids if lot_id])
        labs = mean_colors(session, [lot.final for lot in lots])
    return {lot.standard_id: SampleColor(lab=lab, lot=lot.name) for lot, lab in zip(lots, labs, strict=True) if lab}
