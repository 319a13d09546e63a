"""Reading the audit trail."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session

from huegate.core.fields import clean
from huegate.core.names import name_key
from huegate.specs.lab.zone import on_days
from huegate.specs.lots.tables.models import Lot
from huegate.specs.people.models import Account
from huegate.specs.standards.models import Standard
from huegate.specs.storage.database import Database
from huegate.specs.storage.digest import columns_of
from huegate.specs.storage.models import AuditEntry
from huegate.specs.storage.names import named, spellings
from huegate.specs.storage.paging import PAGE_SIZE, Page, numeric_cursor, page_of


@dataclass(frozen=True)
class Entry:
    number: int
    at: datetime
    actor: str
    via: str
    action: str
    summary: str
    standard_id: int | None
    lot_id: int | None
    details: dict[str, Any]
    hash: str


def _entry(row: AuditEntry) -> Entry:
    return Entry(
        number=row.id,
        at=row.at,
        actor=row.actor,
        via=row.via,
        action=row.action,
        summary=row.summary,
        standard_id=row.standard_id,
        lot_id=row.lot_id,
        details=json.loads(row.details),
        hash=row.hash,
    )


@dataclass(frozen=True)
class Filter:
    """`person` is a login or words of a full name, `standard` a code and `lot` a name. Both days are included."""

    first: date | None = None
    last: date | None = None
    person: str = ""
    standard: str = ""
    lot: str = ""
    lot_id: int | None = None


def _conditions(session: Session, only: Filter) -> list[ColumnElement[bool]]:
    where = on_days(session, AuditEntry.at, only.first, only.last)
    if clean(only.person):
        words = name_key(only.person).replace(",", " ").split()
        people = session.execute(select(Account.login, Account.full_name))
        logins = [
            login for login, full_name in people if set(words) <= set(name_key(full_name).replace(",", " ").split())
        ]
        where.append(AuditEntry.actor.in_([*spellings(session, AuditEntry.actor, only.person), *logins]))
    if only.standard:
        standards = session.scalars(select(Standard.id).where(named(Standard.key, only.standard)))
        where.append(AuditEntry.standard_id.in_(standards.all()))
    if only.lot:
        where.append(AuditEntry.lot_id.in_(select(Lot.id).where(named(Lot.key, only.lot))))
    return where + [AuditEntry.lot_id == only.lot_id] * (only.lot_id is not None)


def trail(db: Database, only: Filter | None = None, after: str | None = None, size: int = PAGE_SIZE) -> Page[Entry]:
    """Entries, newest first."""
    query = select(AuditEntry).order_by(AuditEntry.id.desc()).limit(size + 1)
    if (cursor := numeric_cursor(after)) is not None:
        query = query.where(AuditEntry.id < cursor)
    with db.read() as session:
        rows = session.scalars(query.where(*_conditions(session, only or Filter()))).all()
        return page_of([_entry(row) for row in rows], [row.id for row in rows], size)


def stored_entries(db: Database, only: Filter) -> Iterator[dict[str, object]]:
    """Entries as they are stored, oldest first, so that their hashes can be checked elsewhere."""
    query = select(AuditEntry).order_by(AuditEntry.id).execution_options(yield_per=1000)
    with db.read() as session:
        for row in session.scalars(query.where(*_conditions(session, only))):
            yield columns_of(row) | {"at": row.at.isoformat(timespec="microseconds")}
