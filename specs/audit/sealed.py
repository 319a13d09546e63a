"""Whether one audit entry, or one record that an entry seals, is as it was written."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from sqlalchemy import Connection, Select, bindparam, select

from huegate.specs.audit.tables import METADATA
from huegate.specs.storage.digest import entry_hash, of_bytes, record_digest
from huegate.specs.storage.engine import pieces

Row = Mapping[Any, Any]
ENTRIES = METADATA.tables["audit_entries"]
UNREADABLE = (ValueError, TypeError, AttributeError, KeyError)  # SQLite lets an edit put any type into any column.


class Altered(Exception):
    """The first fault found."""


def thing(table: str) -> str:
    return table.replace("_", " ").replace("ies", "y").replace("ches", "ch").removesuffix("s")


def entries_after(connection: Connection, last: int) -> Iterator[Row]:
    """In order, a few at a time."""
    query = select(ENTRIES).order_by(ENTRIES.c.id).limit(500)
    while rows := connection.execute(query.where(ENTRIES.c.id > last)).mappings().all():
        yield from rows
        last = rows[-1]["id"]


def check_link(entry: Row, number: int, previous: str) -> None:
    """That this is entry `number`, is whole, and follows the entry with the hash `previous`."""
    if entry["id"] != number:
        raise Altered(f"audit entry {number} was removed")
    if entry_hash(entry) != entry["hash"]:
        raise Altered(f"audit entry {number} was changed or moved")
    if entry["previous"] != previous:
        raise Altered(f"audit entry {number} does not follow entry {number - 1}: one of them was replaced")


@cache
def _by_id(name: str) -> Select[Any]:
    """An original file may be larger than the memory to spare, so its content is left out."""
    table = METADATA.tables[name]
    columns = (column for column in table.c if (name, column.name) != ("files", "content"))
    return select(*columns).where(table.c.id == bindparam("id"))


def sealed_row(connection: Connection, table: str, row_id: int, digest: str) -> Row:
    """The record, if it still has this digest."""
    query = _by_id(table)
    try:
        row = connection.execute(query, {"id": row_id}).mappings().first()
        if row is None:
            raise Altered(f"{thing(table)} {row_id} was deleted")
        large = {"content": of_bytes(pieces(connection, table, "content", row_id))} if table == "files" else {}
        if record_digest(table, {**row, **large}) == digest:
            return row
    except UNREADABLE:
        pass
    raise Altered(f"{thing(table)} {row_id} was changed")
