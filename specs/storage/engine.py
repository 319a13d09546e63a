"""What differs between SQLite and PostgreSQL: connecting, the write lock, and what their failures mean."""

import sqlite3
import time
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from itertools import chain, count, islice
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError

from huegate.specs.errors import StorageError
from huegate.specs.storage.privacy import private_database

WAIT_SECONDS = 600  # How long a command waits for another writer, such as a large import.
_PIECE = 8 * 2**20
Columns = Sequence[Sequence[Any]]
_MOST_VALUES = 999  # In one statement, on any SQLite.
_LOCK_KEY = 0x48756567  # "Hueg"

_UTF8_NEEDED = "Make one with: CREATE DATABASE name ENCODING 'UTF8' TEMPLATE template0"
_CAUSES = {
    ("disk is full", "no space left"): "the disk is full. Free some space and try again",
    ("readonly", "read-only"): "it is read-only. Check the permissions of the file and its folder",
    ("malformed", "not a database"): "the file is damaged, or is not a database. Restore it from a backup",
    ("unable to open",): "the file cannot be opened. Check its path and permissions",
    ("disk i/o",): "the disk reported an error. Check that it is not full",
    ("connection", "shutting down", "starting up"): "the server cannot be reached. Try again when it is back",
}


def lacks_character(error: BaseException) -> bool:
    """Whether a driver's error says that the database's encoding has no such character."""
    return getattr(error, "sqlstate", None) == "22P05"


def cause_of(error: BaseException) -> str:
    """A driver's error in plain words, followed by its own."""
    message = (str(error).strip().splitlines() or [""])[0]
    if lacks_character(error):
        way_out = f"{_UTF8_NEEDED}, and move there with huegate db copy"
        return f"it is not UTF-8, and cannot hold this text ({message}). {way_out}"
    plain = (cause for signs, cause in _CAUSES.items() if any(sign in message.lower() for sign in signs))
    return f"{next(plain, 'it refused the request')} ({message})"


def is_busy(error: BaseException) -> bool:
    """Whether a driver's error says only that the wait for a lock ran out."""
    return getattr(error, "sqlstate", None) == "55P03" or getattr(error, "sqlite_errorname", "").startswith(
        "SQLITE_BUSY"
    )


def parse_url(text: str) -> URL:
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        url = None
    if url and url.drivername in ("postgres", "postgresql", "postgresql+psycopg"):
        return url.set(drivername="postgresql+psycopg")
    if url and url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return url
    raise StorageError("a database address must be sqlite:///PATH or postgresql://USER@HOST/NAME.")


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
            if "locked" not in str(error) or not attempts_left:
                raise
            time.sleep(0.05)


def make_engine(url: URL) -> Engine:
    if (path := sqlite_path(url)) is None:
        try:
            arguments = {"connect_timeout": 10, "client_encoding": "utf8"}
            return create_engine(url, pool_pre_ping=True, max_overflow=40, connect_args=arguments)
        except ImportError:
            raise StorageError('PostgreSQL needs a driver: install Huegate with its "postgres" extra.') from None
    try:
        path.parent.mkdir(0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise StorageError(f"the folder {path.parent} cannot be made: {error.strerror}.") from None
    private_database(path)
    engine = create_engine(url, max_overflow=40, connect_args={"timeout": WAIT_SECONDS})
    event.listen(engine, "connect", _prepare_sqlite)
    return engine


def require_utf8(connection: Connection) -> None:
    if (
        connection.dialect.name != "sqlite"
        and (encoding := connection.exec_driver_sql("SHOW server_encoding").scalar()) != "UTF8"
    ):
        raise StorageError(
            f"the database {connection.engine.url.database} has the encoding {encoding}, and Huegate needs UTF-8 "
            f"for names and for signs such as Δ. {_UTF8_NEEDED}"
        )


def begin(connection: Connection, *, writing: bool, wait: float = WAIT_SECONDS) -> None:
    """Readers get one unchanging view and block nobody. Writers queue, so the audit chain has one order."""
    milliseconds = max(round(1000 * wait), 50)
    if isinstance(driver := connection.connection.driver_connection, sqlite3.Connection):
        # In kB. Pages that spill from the cache in a large import are written twice.
        for name, value in (("cache_size", -100_000 if writing else -8000), ("busy_timeout", milliseconds)):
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
    filled = {
        name: map(bytearray, values) if types[name] == "bytea" else values
        for name, values in zip(types, block, strict=True)
        if values[0] is not None or set(values) != {None}
    }
    width, cells = len(filled), chain.from_iterable(zip(*filled.values(), strict=True))
    while values := list(islice(cells, _MOST_VALUES // width * width)):
        marks = ",".join([f"({','.join('?' * width)})"] * (len(values) // width))
        driver.execute(f"INSERT INTO {table} ({', '.join(filled)}) VALUES {marks}", values)


def insert_rows(connection: Connection, table: str, types: Mapping[str, str], blocks: Iterable[Columns]) -> None:
    """In each driver's quickest way. PostgreSQL, whose `types` these are, stores one block while the next is made."""
    driver: Any = connection.connection.driver_connection
    if isinstance(driver, sqlite3.Connection):
        for block in blocks:
            _insert_block(driver, table, types, block)
        return
    statement = f"COPY {table} ({', '.join(types)}) FROM STDIN (FORMAT BINARY)"
    try:
        with driver.cursor() as cursor:
            # The one that it has for the type bytea is written in Python.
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
    """A large binary value, without holding all of it."""
    if isinstance(driver := connection.connection.driver_connection, sqlite3.Connection):
        with driver.blobopen(table, column, row_id, readonly=True) as blob:
            yield from iter(lambda: blob.read(_PIECE), b"")
        return
    for start in count(1, _PIECE):
        query = f"SELECT substr({column}, {start:d}, {_PIECE:d}) FROM {table} WHERE id = {row_id:d}"
        yield (piece := connection.exec_driver_sql(query).scalar_one())
        if len(piece) < _PIECE:
            return


def copy_file(source: Path, target: Path) -> None:
    """By SQLite's own backup, which readers and writers of either file may go on through."""
    private_database(target)
    try:
        with closing(sqlite3.connect(source)) as origin, closing(sqlite3.connect(target, timeout=WAIT_SECONDS)) as copy:
            origin.backup(copy)
    except sqlite3.Error as error:
        raise StorageError(f"{source} could not be copied to {target}: {error}.") from None
