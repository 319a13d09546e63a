"""Loading lots, each with its exceptions."""

from collections.abc import Sequence
from dataclasses import fields

from sqlalchemy.orm import Session

from huegate.core.messages import message
from huegate.specs.errors import NotFound
from huegate.specs.lots.views.lot import LotView


def lot_views(session: Session, lot_ids: Sequence[int]) -> list[LotView]:
    """Return the lots with these ids, in this order."""
    # Only here, because a submission to a plain lot loads no lot.
    from huegate.specs.lots.gate.context import GateContext
    from huegate.specs.lots.gate.find import exceptions_of
    from huegate.specs.lots.record.loading import lot_records

    records = lot_records(session, lot_ids)
    context = GateContext(session, records)
    return [
        LotView(
            **{field.name: getattr(record, field.name) for field in fields(record)},
            exceptions=exceptions_of(record, context),
            failed_checks=tuple(doubted.check for doubted in context.doubted.get(record.id, ())),
        )
        for record in records
    ]


def no_such_lot(lot_id: int) -> NotFound:
    return NotFound(message("lot.unknown_number", "there is no lot {number}.", number=lot_id))


def lot_view(session: Session, lot_id: int) -> LotView:
    views = lot_views(session, [lot_id])
    if not views:
        raise no_such_lot(lot_id)
    return views[0]
