"""Emptying a PostgreSQL lab for a restore, while other processes go on reading it.

TRUNCATE would show empty tables to a transaction that began before it, and can deadlock with one. DELETE does neither.
"""

from collections.abc import Sequence
from contextlib import suppress

from sqlalchemy import Connection, Table, text

from huegate.specs.errors import StorageError
from huegate.specs.storage.database import Database

_UNINDEXED_FOREIGN_KEYS = text(
    "SELECT relname, attname FROM pg_constraint "
    "JOIN pg_class ON pg_class.oid = conrelid "
    "JOIN pg_attribute ON attrelid = conrelid AND attnum = conkey[1] "
    "WHERE contype = 'f' AND relname = ANY(:tables) AND pg_table_is_visible(conrelid) "
    "AND NOT EXISTS (SELECT FROM pg_index WHERE indrelid = conrelid AND indkey[0] = conkey[1] AND indpred IS NULL)"
)
_SCAFFOLDING = text("SELECT relname FROM pg_class WHERE relname ^@ 'restoring_' AND pg_table_is_visible(oid)")
_ATTEMPTS_TO_DROP = 10


def delete_all_rows(connection: Connection, tables: Sequence[Table]) -> None:
    """Empty the tables, which are given with parents first. No lock that is taken here holds up a reader.

    For each deleted row PostgreSQL searches the tables that refer to it. Where no index serves that search, the time
    would grow with the square of the lab's size, so one is built. Call `drop_scaffolding` after the commit.
    """
    names = [table.name for table in tables]
    for table, column in connection.execute(_UNINDEXED_FOREIGN_KEYS, {"tables": names}).all():
        connection.exec_driver_sql(f"CREATE INDEX restoring_{table}_{column} ON {table} ({column})")
    for name in reversed(names):
        connection.exec_driver_sql(f"ALTER TABLE {name} DISABLE TRIGGER USER")
        connection.exec_driver_sql(f"DELETE FROM {name}")
        connection.exec_driver_sql(f"ALTER TABLE {name} ENABLE TRIGGER USER")


def _drop_index(db: Database, name: str) -> None:
    """Dropping needs the table to itself, and new readers queue behind it. So each attempt waits only a moment."""
    for _ in range(_ATTEMPTS_TO_DROP):
        with suppress(StorageError):
            with db.transaction(writing=True) as connection:
                connection.exec_driver_sql("SET LOCAL lock_timeout = 50")
                connection.exec_driver_sql(f"DROP INDEX IF EXISTS {name}")
            return


def drop_scaffolding(db: Database) -> None:
    """Drop the indexes that `delete_all_rows` built. One that a long reader holds is left for the next restore."""
    with db.transaction(writing=False) as connection:
        names = connection.scalars(_SCAFFOLDING).all()
    for name in names:
        _drop_index(db, name)
