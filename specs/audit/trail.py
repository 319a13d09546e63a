"""Reading the audit trail."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import Session

from huegate.core.fields import clean
from huegate.core.messages import Message
from huegate.core.names import name_key
from huegate.specs.lab.zone import on_days
from huegate.specs.lots.tables.models import Lot
from huegate.specs.people.models import Account
from huegate.specs.standards.models import Standard
from huegate.specs.storage.database import Database
from huegate.specs.storage.digest import columns_of
from huegate.specs.storage.models import AuditEntry, summary_of
from huegate.specs.storage.names import named, spellings
from huegate.specs.storage.paging import PAGE_SIZE, Page, numeric_cursor, page_of


@dataclass(frozen=True)
class Entry:
    number: int
    at: datetime
    actor: str
    via: str
    action: str
    summary: Message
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
        summary=summary_of(row.summary, row.message),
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


def _words(name: str) -> set[str]:
    return set(name_key(name).replace(",", " ").split())


def _actors_called(session: Session, person: str) -> list[str]:
    """Return the names in the trail that are this text, and the logins of accounts whose full name has its words."""
    accounts = session.execute(select(Account.login, Account.full_name))
    logins = [login for login, full_name in accounts if _words(person) <= _words(full_name)]
    return [*spellings(session, AuditEntry.actor, person), *logins]


def _conditions(session: Session, only: Filter) -> list[ColumnElement[bool]]:
    where = on_days(session, AuditEntry.at, only.first, only.last)
    if clean(only.person):
        where.append(AuditEntry.actor.in_(_actors_called(session, only.person)))
    if only.standard:
        standards = session.scalars(select(Standard.id).where(named(Standard.key, only.standard)))
        where.append(AuditEntry.standard_id.in_(standards.all()))
    if only.lot:
        where.append(AuditEntry.lot_id.in_(select(Lot.id).where(named(Lot.key, only.lot))))
    if only.lot_id is not None:
        where.append(AuditEntry.lot_id == only.lot_id)
    return where


def trail(db: Database, only: Filter | None = None, after: str | None = None, size: int = PAGE_SIZE) -> Page[Entry]:
    """Return a page of entries, newest first."""
    query = select(AuditEntry).order_by(AuditEntry.id.desc()).limit(size + 1)
    if (cursor := numeric_cursor(after)) is not None:
        query = query.where(AuditEntry.id < cursor)
    with db.read() as session:
        rows = session.scalars(query.where(*_conditions(session, only or Filter()))).all()
        return page_of([_entry(row) for row in rows], [row.id for row in rows], size)


def stored_entries(db: Database, only: Filter) -> Iterator[dict[str, object]]:
    """Yield entries as they are stored, oldest first, so that their hashes can be checked elsewhere."""
    query = select(AuditEntry).order_by(AuditEntry.id).execution_options(yield_per=1000)
    with db.read() as session:
        for row in session.scalars(query.where(*_conditions(session, only))):
            yield columns_of(row) | {"at": row.at.isoformat(timespec="microseconds")}
