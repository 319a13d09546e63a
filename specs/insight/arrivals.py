"""The files that arrived last, for a screen at the bench."""

import json
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from huegate.core.messages import Message
from huegate.specs.lots.tables.models import Rejection
from huegate.specs.lots.views.loading import lot_views
from huegate.specs.lots.views.lot import LotView
from huegate.specs.lots.watch.folder import VIA
from huegate.specs.storage.database import Database
from huegate.specs.storage.models import AuditEntry, summary_of
from huegate.specs.storage.stored_messages import message_in

_ENTRIES_SEARCHED = 5000
_ENTRIES_READ = 200
_MOST_ARRIVALS = 7
_RECORDED, _REJECTED = "lot.submit", "file.reject"


class Arrival(NamedTuple):
    """A lot as it stands now. A file that was not recorded has a `refusal`, and may name no lot."""

    at: datetime
    summary: Message
    lot: LotView | None
    refusal: Message | None


def _latest_entries(session: Session, *, only_watched: bool) -> list[AuditEntry]:
    """Return the audit entries of the latest files, newest first. Of each lot, only the newest is returned."""
    is_recent = AuditEntry.id > select(func.max(AuditEntry.id) - _ENTRIES_SEARCHED).scalar_subquery()
    query = select(AuditEntry).where(is_recent, AuditEntry.action.in_((_RECORDED, _REJECTED)))
    if only_watched:
        query = query.where(AuditEntry.via == VIA)
    newest: dict[int | str, AuditEntry] = {}
    for entry in session.scalars(query.order_by(AuditEntry.id.desc()).limit(_ENTRIES_READ)):
        newest.setdefault(entry.lot_id or entry.summary, entry)
    return list(newest.values())[:_MOST_ARRIVALS]


def _refusal(session: Session, entry: AuditEntry) -> Message:
    """Return why a file was rejected. Of a file that named no lot, only the entry's English sentence is stored."""
    sentence = json.loads(entry.details)["reason"]
    for table, record_id, _digest in json.loads(entry.seals):
        if table == Rejection.__tablename__:
            return message_in(session.get_one(Rejection, record_id).message, sentence)
    return message_in(None, sentence)


def arrivals(db: Database, *, only_watched: bool) -> list[Arrival]:
    """Return the latest arrivals, newest first, and each lot once."""
    with db.read() as session:
        entries = _latest_entries(session, only_watched=only_watched)
        lot_ids = [entry.lot_id for entry in entries if entry.lot_id]
        lots = {lot.id: lot for lot in lot_views(session, lot_ids)}
        return [
            Arrival(
                at=entry.at,
                summary=summary_of(entry.summary, entry.message),
                lot=lots.get(entry.lot_id) if entry.lot_id else None,
                refusal=_refusal(session, entry) if entry.action == _REJECTED else None,
            )
            for entry in entries
        ]
