"""What differs between SQLite and PostgreSQL: connecting, the write lock, and moving much data."""

import os
import sqlite3
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, count
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError, DisconnectionError
from sqlalchemy.pool import ConnectionPoolEntry

from huegate.core.messages import joined, message
from huegate.specs.errors import StorageError
from huegate.specs.storage.faults import how_to_get_utf8, is_busy
from huegate.specs.storage.privacy import FOLDER_MODE, private_database

Columns = Sequence[Sequence[Any]]

WAIT_SECONDS = 600  # How long a command waits for another writer, such as a large import.
_PIECE = 8 * 2**20  # Bytes.
_MOST_VALUES = 8192  # In one statement. Each statement copies the pages that it changes to a temporary file.
_LOCK_KEY = 0x48756567  # "Hueg"
# SQLite takes a negative size as kB. Pages that spill from the cache in a large import are written twice.
_WRITERS_CACHE, _READERS_CACHE = -100_000, -8000


def parse_url(text: str) -> URL:
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        url = None
    if url and url.drivername in ("postgres", "postgresql", "postgresql+psycopg"):
        return url.set(drivername="postgresql+psycopg")
    if url and url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return url
    raise StorageError(
        message("storage.bad_address", "a database address must be sqlite:///PATH or postgresql://USER@HOST/NAME.")
    )


def sqlite_path(url: URL) -> Path | None:
    return Path(url.database) if url.get_backend_name() == "sqlite" and url.database else None


def _prepare_sqlite(connection: sqlite3.Connection, _: object) -> None:
    connection.isolation_level = None  # Transactions are begun by `begin`, not by the driver.
    connection.execute("PRAGMA foreign_keys = ON")
    connection.execute("PRAGMA synchronous = FULL")
    connection.execute("PRAGMA page_size = 16384")  # Of a new file. A restore needs it to be the backup's: keep it.
    connection.execute("PRAGMA recursive_triggers = ON")  # So that REPLACE counts as a DELETE.
    for attempts_left in range(100, -1, -1):
        try:
            connection.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            # Two processes that open a new file together collide here, and SQLite does not wait.
            if not is_busy(error) or not attempts_left:
                raise
            time.sleep(0.05)


def _follow_the_path(engine: Engine, path: Path) -> None:
    """Renew a pooled connection once another file has taken its file's place, as after the restore of a damaged lab.

    The connection would otherwise go on reading and writing the file that was moved aside.
    """

    @event.listens_for(engine, "checkout")
    def check_file(_driver: object, pooled: ConnectionPoolEntry, _proxy: object) -> None:
        try:
            status = os.stat(path)
        except OSError as error:
            fault = message(
                "storage.file_gone", "the database {path} is not there: {cause}.", path=path, cause=error.strerror
            )
            raise StorageError(fault) from None
        if not os.path.samestat(status, pooled.info.setdefault("file", status)):
            raise DisconnectionError


def _sqlite_engine(url: URL, path: Path) -> Engine:
    try:
        path.parent.mkdir(FOLDER_MODE, parents=True, exist_ok=True)
    except OSError as error:
        fault = message(
            "storage.no_folder", "the folder {path} cannot be made: {cause}.", path=path.parent, cause=error.strerror
        )
        raise StorageError(fault) from None
    private_database(path)
    engine = create_engine(url, max_overflow=40, connect_args={"timeout": WAIT_SECONDS})
    event.listen(engine, "connect", _prepare_sqlite)
    _follow_the_path(engine, path.absolute())
    return engine


def _postgresql_engine(url: URL) -> Engine:
    """A pooler such as PgBouncer may give each transaction another session of the server.

    So nothing may outlive a transaction: no prepared statement, no setting and no lock.
    """
    arguments = {"connect_timeout": 10, "client_encoding": "utf8", "prepare_threshold": None}
    try:
        return create_engine(url, pool_pre_ping=True, max_overflow=40, connect_args=arguments)
    except ImportError:
        fault = message("storage.no_driver", 'PostgreSQL needs a driver: install Huegate with its "postgres" extra.')
        raise StorageError(fault) from None


def make_engine(url: URL) -> Engine:
    path = sqlite_path(url)
    return _sqlite_engine(url, path) if path else _postgresql_engine(url)


def require_utf8(connection: Connection) -> None:
    if connection.dialect.name == "sqlite":
        return
    encoding = connection.exec_driver_sql("SHOW server_encoding").scalar()
    if encoding != "UTF8":
        fault = message(
            "storage.wrong_encoding",
            "the database {name} has the encoding {encoding}, and Huegate needs UTF-8 for names and for signs such "
            "as Δ.",
            name=connection.engine.url.database,
            encoding=encoding,
        )
        raise StorageError(joined([fault, how_to_get_utf8()]))


def begin(connection: Connection, *, writing: bool, wait: float = WAIT_SECONDS) -> None:
    """Readers get one unchanging view and block nobody. Writers queue, so the audit chain has one order."""
    milliseconds = max(round(1000 * wait), 50)
    driver = connection.connection.driver_connection
    if isinstance(driver, sqlite3.Connection):
        pragmas = {"cache_size": _WRITERS_CACHE if writing else _READERS_CACHE, "busy_timeout": milliseconds}
        for name, value in pragmas.items():
            if connection.info.get(name) != value:
                driver.execute(f"PRAGMA {name} = {value}")
                connection.info[name] = value
        driver.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
    elif writing:
        connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
        connection.exec_driver_sql(f"SET LOCAL lock_timeout = {milliseconds}")
        connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_LOCK_KEY})")
    else:
        connection.exec_driver_sql("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")


def _insert_block(driver: sqlite3.Connection, table: str, types: Mapping[str, str], block: Columns) -> None:
    # For bytes and None the driver first looks for an adapter, which takes longer than storing them.
    # So bytes go as bytearrays, and an empty column is left out.
    ids, *other_columns = block
    columns: dict[str, Iterable[Any]] = {}
    for name, column in zip(list(types)[1:], other_columns, strict=True):
        is_empty = column[0] is None and set(column) == {None}
        if not is_empty:
            columns[name] = map(bytearray, column) if types[name] == "bytea" else column
    width = len(columns)
    cells: list[Any] = [None] * (width * len(ids))  # Row after row.
    for place, column_cells in enumerate(columns.values()):
        cells[place::width] = column_cells
    most_rows = min(_MOST_VALUES, driver.getlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER) - 1) // width
    marks = ",?" * width
    for start in range(0, len(ids), most_rows):
        values = cells[start * width : (start + most_rows) * width]
        # A row with NULL for its id gets the next one, which saves SQLite a search for its place.
        rows = f"(?{marks})" + f",(NULL{marks})" * (len(values) // width - 1)
        driver.execute(f"INSERT INTO {table} (id, {', '.join(columns)}) VALUES {rows}", [ids[start], *values])


def insert_rows(connection: Connection, table: str, types: Mapping[str, str], blocks: Iterable[Columns]) -> None:
    """Insert blocks of columns in each driver's quickest way. PostgreSQL stores one block while the next is made.

    `types` gives each column's name and its type in PostgreSQL. The first column is `id`. Its numbers must count up
    by one, and be higher than any in the table.
    """
    driver: Any = connection.connection.driver_connection
    if isinstance(driver, sqlite3.Connection):
        for block in blocks:
            _insert_block(driver, table, types, block)
        return
    statement = f"COPY {table} ({', '.join(types)}) FROM STDIN (FORMAT BINARY)"
    try:
        with driver.cursor() as cursor:
            # psycopg's usual dumper for the type bytea is written in Python, and is slow.
            cursor.adapters.register_dumper(None, cursor.adapters.get_dumper(bytes, "b"))
            with cursor.copy(statement) as copy:
                copy.set_types(list(types.values()))
                for row in chain.from_iterable(zip(*block, strict=True) for block in blocks):
                    copy.write_row(row)
    except driver.Error as error:
        if driver.closed:
            connection.invalidate()
        raise DBAPIError.instance(statement, None, error, driver.Error) from error


def pieces(connection: Connection, table: str, column: str, row_id: int) -> Iterator[bytes]:
    """Yield a large binary value in pieces, so that it is never in memory as a whole."""
    driver = connection.connection.driver_connection
    if isinstance(driver, sqlite3.Connection):
        with driver.blobopen(table, column, row_id, readonly=True) as blob:
            while piece := blob.read(_PIECE):
                yield piece
        return
    for start in count(1, _PIECE):
        query = f"SELECT substr({column}, {start:d}, {_PIECE:d}) FROM {table} WHERE id = {row_id:d}"
        piece = connection.exec_driver_sql(query).scalar_one()
        yield piece
        if len(piece) < _PIECE:
            return
