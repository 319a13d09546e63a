"""The files that arrived last, for a screen at the bench."""

import json
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import func, select

from huegate.specs.lots.views.loading import lot_views
from huegate.specs.lots.views.lot import LotView
from huegate.specs.lots.watch.folder import VIA
from huegate.specs.storage.database import Database
from huegate.specs.storage.models import AuditEntry

_SEARCHED, _SHOWN = 5000, 7  # Audit entries; arrivals.


class Arrival(NamedTuple):
    """A lot as it stands now. A file that was not recorded has the `refusal`, and may name no lot."""

    at: datetime
    summary: str
    lot: LotView | None
    refusal: str | None


def arrivals(db: Database, *, only_watched: bool) -> list[Arrival]:
    """Newest first, and each lot once."""
    recent = AuditEntry.id > select(func.max(AuditEntry.id) - _SEARCHED).scalar_subquery()
    query = select(AuditEntry).where(recent, AuditEntry.action.in_(("lot.submit", "file.reject")))
    query = query.where(*[AuditEntry.via == VIA] * only_watched).order_by(AuditEntry.id.desc()).limit(200)
    with db.read() as session:
        latest: dict[object, AuditEntry] = {}
        for entry in session.scalars(query):
            latest.setdefault(entry.lot_id or entry.summary, entry)
        entries = list(latest.values())[:_SHOWN]
        lots = {lot.id: lot for lot in lot_views(session, [each.lot_id for each in entries if each.lot_id])}
        return [
            Arrival(
                at=each.at,
                summary=each.summary,
                lot=lots.get(each.lot_id or 0),
                refusal=json.loads(each.details)["reason"] if each.action == "file.reject" else None,
            )
            for each in entries
        ]
