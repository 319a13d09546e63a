"""A lab's database, with one way to read it and one way to write it."""

import logging
import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from datetime import UTC, datetime
from functools import wraps
from pathlib import Path
from typing import TypeVar

from sqlalchemy import Connection
from sqlalchemy.exc import DatabaseError, DataError, IntegrityError, InterfaceError
from sqlalchemy.orm import Session

from huegate.specs.actor import Actor, Role
from huegate.specs.errors import Busy, StorageError
from huegate.specs.storage import schema
from huegate.specs.storage.checkpoints import Checkpoint, append, checkpoint_file, read_checkpoints, signed_checkpoint
from huegate.specs.storage.engine import (
    WAIT_SECONDS,
    begin,
    cause_of,
    copy_file,
    is_busy,
    lacks_character,
    make_engine,
    parse_url,
    require_utf8,
    sqlite_path,
)
from huegate.specs.storage.journal import Journal
from huegate.specs.storage.location import data_folder, database_url
from huegate.specs.storage.prepared import session_on
from huegate.specs.storage.privacy import close_folder
from huegate.specs.storage.write_queue import WriteQueue

T = TypeVar("T")
_ANSWERS = "answers"


def once_in_a_view(query: Callable[[Session, int], T]) -> Callable[[Session, int], T]:
    """Within `Database.one_view` nothing changes, so the query is run once for each id."""

    @wraps(query)
    def answer(session: Session, record_id: int) -> T:
        answers: dict[object, T] = session.info.get(_ANSWERS, {})
        if (query, record_id) not in answers:
            answers[query, record_id] = query(session, record_id)
        return answers[query, record_id]

    return answer


class Database:
    """Opens the database at `url`, and makes its schema if it is new. `keys` is the folder of the lab's secrets."""

    def __init__(self, url: str | None = None, keys: Path | None = None, *, upgrade: bool = False) -> None:
        self.url = parse_url(url or database_url())
        self.path = sqlite_path(self.url)
        self.keys = keys or data_folder()
        self.checkpoints = checkpoint_file(self.keys, self.url)
        self.clock: Callable[[], datetime] = lambda: datetime.now(UTC)
        self.kept: Path | None = None
        self.writers = WriteQueue(WAIT_SECONDS)
        self._view = threading.local()
        self.engine = make_engine(self.url)
        close_folder(self.keys)
        try:
            self._check_schema(upgrade)
        except StorageError:
            self.close()
            raise

    def __str__(self) -> str:
        return str(self.path or self.url.render_as_string(hide_password=True))

    def _check_schema(self, upgrade: bool) -> None:
        """A database with records in it is changed only on request, so that nobody is surprised by it."""
        with self.transaction(writing=False) as connection:
            revision = schema.revision_of(connection)
            if revision is None:  # A lab that is already in another encoding must still open, to be copied out.
                require_utf8(connection)
            elif revision != schema.REVISION:
                schema.refuse_newer(connection, revision)
        if revision not in (None, schema.REVISION):
            if not upgrade:
                raise StorageError(f"{self} is from an earlier release. Stop every server, and run: huegate db upgrade")
            if self.path:
                self.kept = self.path.with_name(f"{self.path.stem}-before-upgrade-{self.clock():%Y%m%d-%H%M%S}.db")
                copy_file(self.path, self.kept)
        if revision != schema.REVISION:
            with self.transaction(writing=True) as connection:
                schema.upgrade(connection)

    def own_checkpoints(self) -> list[Checkpoint]:
        """Those written beside this database; none, if it was never written to from here."""
        return list(read_checkpoints(self.checkpoints)) if self.checkpoints.exists() else []

    def close(self) -> None:
        self.engine.dispose()

    @contextmanager
    def one_connection(self) -> Iterator[None]:
        """This thread's transactions in here hand a connection on, which saves the way through the pool."""
        self._view.spare = spare = list[Connection]()
        try:
            yield
        finally:
            self._view.spare = None
            for connection in spare:
                connection.close()

    @contextmanager
    def _connection(self) -> Iterator[Connection]:
        spare: list[Connection] | None = getattr(self._view, "spare", None)
        connection = spare.pop() if spare else self.engine.connect()
        try:
            yield connection
        except BaseException:
            spare = None
            raise
        finally:
            if spare is None:
                connection.close()
            else:
                spare.append(connection)

    @contextmanager
    def transaction(self, *, writing: bool) -> Iterator[Connection]:
        """Commits at the end, or leaves no trace."""
        with self.writers.turn() if writing else nullcontext(WAIT_SECONDS) as wait:
            try:
                with self._connection() as connection, connection.begin():
                    begin(connection, writing=writing, wait=wait)
                    yield connection
            except (DatabaseError, InterfaceError, sqlite3.Error) as error:
                cause = getattr(error, "orig", error)
                if isinstance(error, IntegrityError | DataError) and not lacks_character(cause):
                    raise
                if is_busy(cause):
                    raise Busy from error
                self.close()  # The next request connects afresh, so service resumes when the fault is gone.
                raise StorageError(f"the database {self} cannot be used: {cause_of(cause)}.") from error

    @contextmanager
    def read(self) -> Iterator[Session]:
        if shared := getattr(self._view, "session", None):
            yield shared
            return
        with self.transaction(writing=False) as connection, session_on(connection) as session:
            yield session

    @contextmanager
    def one_view(self) -> Iterator[None]:
        """This thread's reads in here share a transaction, so they agree, and see no write that comes meanwhile."""
        with self.read() as session:
            outer, self._view.session = getattr(self._view, "session", None), session
            session.info.setdefault(_ANSWERS, {})
            try:
                yield
            finally:
                self._view.session = outer

    @contextmanager
    def write(self, actor: Actor, *roles: Role) -> Iterator[Journal]:
        """A transaction in which every record added must be covered by an audit entry.

        The actor needs one of `roles`.
        """
        actor.require(*roles)
        with self.transaction(writing=True) as connection, session_on(connection) as session:
            journal = Journal(connection, session, actor, self.clock())
            yield journal
            journal.finish()
        if journal.head:
            try:
                append(self.checkpoints, signed_checkpoint(self.keys, *journal.head, journal.now.isoformat()))
            except (OSError, StorageError) as error:  # The records are stored, so this must not look like a failure.
                logging.getLogger("huegate").warning("No checkpoint could be written: %s", error)
