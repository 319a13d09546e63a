"""What must hold before a person acts on a lot."""

from typing import NamedTuple

from huegate.core.messages import message
from huegate.specs.errors import Conflict
from huegate.specs.lots.views.loading import lot_view
from huegate.specs.lots.views.lot import LotView
from huegate.specs.storage.journal import Journal


class SeenLot(NamedTuple):
    """A lot that a person has chosen. `seen` is the lot's `state` when the person looked at it."""

    lot_id: int
    seen: str | None


def has_changed(lot: LotView) -> Conflict:
    return Conflict(
        message("lot.has_changed", "lot {lot} has changed since you looked at it. Look again.", lot=lot.name)
    )


def is_signed(lot: LotView) -> Conflict:
    return Conflict(message("lot.is_signed", "lot {lot} is signed, and so closed.", lot=lot.name))


def lot_to_act_on(journal: Journal, lot_id: int, seen: str | None = None, *, must_be_open: bool = True) -> LotView:
    """Return the lot, unless it is closed, was entered in error, or has changed since its `state` was `seen`."""
    lot = lot_view(journal.session, lot_id)
    if lot.closed and must_be_open:
        raise is_signed(lot)
    if lot.in_error:
        raise Conflict(
            message(
                "lot.was_entered_in_error",
                "lot {lot} was entered in error, and its readings were moved to lot {target}.",
                lot=lot.name,
                target=lot.moved[-1].to_lot,
            )
        )
    if seen not in (None, lot.state):
        raise has_changed(lot)
    return lot
