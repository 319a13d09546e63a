"""Whether one audit entry, or one record that an entry seals, is as it was written."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cache
from typing import Any

from sqlalchemy import Connection, Select, bindparam, select

from huegate.core.errors import ErrorWithMessage
from huegate.core.messages import message
from huegate.specs.audit.tables import METADATA
from huegate.specs.storage.digest import entry_hash, of_bytes, record_digest
from huegate.specs.storage.engine import pieces

Row = Mapping[Any, Any]
ENTRIES = METADATA.tables["audit_entries"]
UNREADABLE = (ValueError, TypeError, AttributeError, KeyError)  # SQLite lets an edit put any type into any column.


class Altered(ErrorWithMessage):
    """A record or an audit entry is not as it was written."""


def thing(table: str) -> str:
    """Return a table's name in the singular. It tells an auditor where to look, so like a key it is not translated."""
    return table.replace("_", " ").replace("ies", "y").replace("ches", "ch").removesuffix("s")


def entries_after(connection: Connection, last: int) -> Iterator[Row]:
    """Yield the audit entries after number `last`, in order. They are fetched a few at a time."""
    query = select(ENTRIES).order_by(ENTRIES.c.id).limit(500)
    while rows := connection.execute(query.where(ENTRIES.c.id > last)).mappings().all():
        yield from rows
        last = rows[-1]["id"]


def check_link(entry: Row, number: int, previous: str) -> None:
    """Raise `Altered` unless this is entry `number`, is whole, and follows the entry with the hash `previous`."""
    if entry["id"] != number:
        raise Altered(message("audit.entry_removed", "audit entry {entry} was removed", entry=number))
    if entry_hash(entry) != entry["hash"]:
        raise Altered(message("audit.entry_changed", "audit entry {entry} was changed or moved", entry=number))
    if entry["previous"] != previous:
        raise Altered(
            message(
                "audit.link_broken",
                "audit entry {entry} does not follow entry {previous}: one of them was replaced",
                entry=number,
                previous=number - 1,
            )
        )


@cache
def _query_by_id(name: str) -> Select[Any]:
    """An original file may be larger than the memory to spare, so its content is left out."""
    table = METADATA.tables[name]
    columns = (column for column in table.c if (name, column.name) != ("files", "content"))
    return select(*columns).where(table.c.id == bindparam("id"))


def sealed_row(connection: Connection, table: str, row_id: int, digest: str) -> Row:
    """Return a record that still has this digest, or raise `Altered`."""
    query = _query_by_id(table)
    with suppress(*UNREADABLE):
        row = connection.execute(query, {"id": row_id}).mappings().first()
        if row is None:
            raise Altered(message("audit.record_deleted", "{table} {id} was deleted", table=thing(table), id=row_id))
        columns = dict(row)
        if table == "files":
            columns["content"] = of_bytes(pieces(connection, table, "content", row_id))
        if record_digest(table, columns) == digest:
            return row
    raise Altered(message("audit.record_changed", "{table} {id} was changed", table=thing(table), id=row_id))
