"""The one door for writes: records and the audit entry that seals them go in together."""

from collections.abc import Mapping
from datetime import datetime
from typing import TypeVar

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from huegate.specs.actor import Actor
from huegate.specs.storage.base import Attributed, Base, to_json
from huegate.specs.storage.digest import GENESIS, columns_of, entry_hash, record_digest
from huegate.specs.storage.models import AuditEntry

R = TypeVar("R", bound=Base)


def chain_head(session: Session) -> tuple[int, str]:
    """The number and hash of the last audit entry."""
    head = session.execute(select(AuditEntry.id, AuditEntry.hash).order_by(AuditEntry.id.desc()).limit(1)).first()
    return (head.id, head.hash) if head else (0, GENESIS)


class Journal:
    """A write in progress, which holds the write lock."""

    def __init__(self, session: Session, actor: Actor, now: datetime) -> None:
        self.session, self.actor, self.now = session, actor, now
        self.head: tuple[int, str] | None = None  # Of the last entry written here.
        self._unsealed: list[tuple[str, int, str]] = []

    def next_id(self, model: type[Base]) -> int:
        return (self.session.scalar(select(func.max(model.id))) or 0) + 1

    def add(self, record: R) -> R:
        """Store a record. The next `log` seals it."""
        record.id = self.next_id(type(record))
        if isinstance(record, Attributed):
            record.created_at, record.created_by = self.now, self.actor.name
        self.session.add(record)
        self.session.flush()
        self._unsealed.append(
            (record.__tablename__, record.id, record_digest(record.__tablename__, columns_of(record)))
        )
        return record

    def log(
        self,
        action: str,
        summary: str,
        details: Mapping[str, object] | None = None,
        *,
        standard_id: int | None = None,
        lot_id: int | None = None,
    ) -> None:
        """Append an entry to the chain, sealing the records added since the last one."""
        number, previous = chain_head(self.session)
        entry = AuditEntry(
            id=number + 1,
            at=self.now,
            actor=self.actor.name,
            via=self.actor.via,
            action=action,
            summary=summary,
            standard_id=standard_id,
            lot_id=lot_id,
            details=to_json(details or {}),
            seals=to_json(self._unsealed),
            previous=previous,
        )
        entry.hash = entry_hash(columns_of(entry))
        self.session.add(entry)
        self.session.flush()
        self._unsealed, self.head = [], (entry.id, entry.hash)

    def finish(self) -> None:
        if self._unsealed:
            raise RuntimeError(f"records were written without an audit entry: {self._unsealed}")


def changes(old: Mapping[str, object], new: Mapping[str, object]) -> dict[str, object]:
    """The details of an entry that give old and new values."""
    return {
        "changes": {
            key: {"old": old.get(key), "new": new.get(key)} for key in {**new, **old} if old.get(key) != new.get(key)
        }
    }
