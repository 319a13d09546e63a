"""A lab's database, with one way to read it and one way to write it."""

import logging
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from functools import wraps
from pathlib import Path
from typing import TypeVar

from sqlalchemy import Connection
from sqlalchemy.exc import DatabaseError, DataError, IntegrityError, InterfaceError
from sqlalchemy.orm import Session

from huegate.core.messages import Message, joined, message
from huegate.specs.actor import Actor, Right
from huegate.specs.errors import (
    Busy,
    Damaged,
    EarlierRelease,
    RestoredMeanwhile,
    StorageError,
    Stored,
    UnconfirmedCommit,
    nothing_was_stored,
)
from huegate.specs.storage import schema
from huegate.specs.storage.checkpoint_folder import CheckpointFiles, CheckpointFolder, identity_of
from huegate.specs.storage.checkpoints import Checkpoint, checkpoints_since, read_checkpoints, signed_checkpoint
from huegate.specs.storage.engine import WAIT_SECONDS, begin, make_engine, parse_url, require_utf8, sqlite_path
from huegate.specs.storage.faults import cause_of, is_busy, is_damage, lacks_character
from huegate.specs.storage.journal import Journal, chain_head, chain_holds
from huegate.specs.storage.location import data_folder, database_url
from huegate.specs.storage.prepared import session_on
from huegate.specs.storage.privacy import close_folder
from huegate.specs.storage.sqlite_files import copy_file, whole_or_absent
from huegate.specs.storage.upkeep import upkeep
from huegate.specs.storage.write_queue import WriteQueue

T = TypeVar("T")
_ANSWERS = "answers"
# After a commit that got no answer: the seconds before each attempt to look, and the wait for the lock in each.
PAUSES_BEFORE_LOOKING, WAIT_WHEN_LOOKING = (0, 0.5, 2), 2.0
PAUSE_FOR_OTHER_WRITERS = 0.12  # Seconds. A process that waits for SQLite's lock tries again every 0.1 s.


def once_in_a_view(query: Callable[[Session, int], T]) -> Callable[[Session, int], T]:
    """Within `Database.one_view` nothing changes, so the query is run once for each id."""

    @wraps(query)
    def answer(session: Session, record_id: int) -> T:
        answers: dict[object, T] = session.info.get(_ANSWERS, {})
        if (query, record_id) not in answers:
            answers[query, record_id] = query(session, record_id)
        return answers[query, record_id]

    return answer


class _ThreadState(threading.local):
    view: Session | None = None  # Inside `one_view`.
    spare_connections: list[Connection] | None = None  # Inside `one_connection`.
    last_stored_entry: int | None = None  # Since `begin_request`.


def _upgrade_needed(database: str) -> Message:
    fault = message("storage.earlier_release", "{database} is from an earlier release.", database=database)
    way_out = message("storage.run_upgrade", "Stop every server, and run: huegate db upgrade")
    on_page = message("storage.run_upgrade_on_page", "Ask whoever runs the server to upgrade it.")
    return joined([fault, way_out.on_page(on_page)])


class Database:
    """The database at `url`. Its schema is made if it is new. `keys` is the folder of the lab's secrets.

    Errors call the database by its `name`, which is its path or address unless another is given.
    """

    def __init__(
        self, url: str | None = None, keys: Path | None = None, *, upgrade: bool = False, name: str = ""
    ) -> None:
        self.url = parse_url(url or database_url())
        self.path = sqlite_path(self.url)
        self._name = name or str(self.path or self.url.render_as_string(hide_password=True))
        self.keys = keys or data_folder()
        self.clock: Callable[[], datetime] = lambda: datetime.now(UTC)
        self.was_upgraded = False
        self.kept: Path | None = None  # The copy of a SQLite file from before its upgrade.
        self.writers = WriteQueue(WAIT_SECONDS)
        self._thread = _ThreadState()
        self.engine = make_engine(self.url)
        close_folder(self.keys)
        try:
            with self.transaction(writing=False) as connection:
                revision = self._known_revision(connection)
                self.checkpoint_folder = CheckpointFolder(self.keys, self.url, identity_of(connection))
            self.checkpoint_folder.label()
            if revision != schema.REVISION:
                self._migrate(is_new=revision is None, upgrade=upgrade)
                self.was_upgraded = revision is not None
        except BaseException:
            self.close()
            raise
        self.checkpoints = self.checkpoint_folder.file

    def __str__(self) -> str:
        return self._name

    @staticmethod
    def _known_revision(connection: Connection) -> str | None:
        revision = schema.revision_of(connection)
        if revision is None:  # A lab that is already in another encoding must still open, to be copied out.
            require_utf8(connection)
        elif revision != schema.REVISION:
            schema.refuse_newer(connection, revision)
        return revision

    def _migrate(self, *, is_new: bool, upgrade: bool) -> None:
        """A database with records in it is changed only on request, so that nobody is surprised by it."""
        if not is_new and not upgrade:
            raise EarlierRelease(_upgrade_needed(str(self)))
        if not is_new and self.path:
            self.kept = self.path.with_name(f"{self.path.stem}-before-upgrade-{self.clock():%Y%m%d-%H%M%S}.db")
            with whole_or_absent(self.kept) as partial:
                copy_file(self.path, partial)
        try:
            with self.transaction(writing=True) as connection:
                schema.upgrade(connection)
        except UnconfirmedCommit as doubt:
            self._settle(doubt, lambda session: schema.revision_of(session.connection()) == schema.REVISION)

    def close(self) -> None:
        self.engine.dispose()

    def checkpoint_files(self) -> CheckpointFiles:
        with self.read() as session:
            return self.checkpoint_folder.sort_files(session.connection())

    def own_checkpoints(self) -> list[Checkpoint]:
        """Return the checkpoints in the data folder that speak for this database, by whichever address."""
        files = self.checkpoint_files()
        checkpoints = (checkpoint for file in files.own + files.inherited for checkpoint in read_checkpoints(file))
        return list(dict.fromkeys(checkpoints))

    def checkpoints_since(self, entry: int) -> list[Checkpoint]:
        """Return, from each of this database's files, the last checkpoint at or before this entry and all after it."""
        return [checkpoint for file in self.checkpoint_files().own for checkpoint in checkpoints_since(file, entry)]

    def add_checkpoint(self, head: tuple[int, str], at: datetime) -> None:
        """Sign a head that has just been stored. The records are stored, so a fault here is only logged."""
        number, digest = head
        self._thread.last_stored_entry = number
        try:
            self.checkpoint_folder.append(signed_checkpoint(self.keys, number, digest, at.isoformat()))
        except (OSError, StorageError) as error:
            logging.getLogger("huegate").warning("No checkpoint could be written: %s", error)

    def begin_request(self) -> None:
        """Forget this thread's earlier writes, so that an error tells only what the new request has stored."""
        self._thread.last_stored_entry = None

    @contextmanager
    def one_connection(self) -> Iterator[None]:
        """This thread's transactions in here hand a connection on, which saves the way through the pool."""
        spares: list[Connection] = []
        self._thread.spare_connections = spares
        try:
            yield
        finally:
            self._thread.spare_connections = None
            for connection in spares:
                connection.close()

    @contextmanager
    def _connection(self) -> Iterator[Connection]:
        spares = self._thread.spare_connections
        connection = spares.pop() if spares else self.engine.connect()
        try:
            yield connection
        except BaseException:
            connection.close()
            raise
        if spares is None:
            connection.close()
        else:
            spares.append(connection)

    def _failure(self, fault: Message, *, writing: bool, kind: type[StorageError] = StorageError) -> StorageError:
        """Return the error for a transaction that stored nothing. An earlier one of the same request may have."""
        if (entry := self._thread.last_stored_entry) is not None:
            outcome = message(
                "storage.earlier_steps_stored",
                "What was done before this fault is stored, up to audit entry {entry}.",
                entry=entry,
            )
            return kind(fault, outcome, stored=Stored.EARLIER_STEPS)
        return kind(fault, nothing_was_stored()) if writing else kind(fault)

    @contextmanager
    def _transaction(self, *, writing: bool, wait: float) -> Iterator[Connection]:
        is_committing = False
        try:
            with self._connection() as connection, connection.begin():
                begin(connection, writing=writing, wait=wait)
                yield connection
                is_committing = writing
        except (DatabaseError, InterfaceError, sqlite3.Error) as error:
            cause = getattr(error, "orig", error)
            if isinstance(error, IntegrityError | DataError) and not lacks_character(cause):
                raise
            if is_busy(cause):
                raise Busy from error
            self.close()  # The next request connects afresh, so service resumes when the fault is gone.
            fault = message(
                "storage.unusable",
                "the database {database} cannot be used: {cause}.",
                database=str(self),
                cause=cause_of(cause),
            )
            if is_committing and not self.path:  # SQLite is in this process, so its answer cannot be lost.
                raise UnconfirmedCommit(fault) from error
            raise self._failure(fault, writing=writing, kind=Damaged if is_damage(cause) else StorageError) from error

    @contextmanager
    def transaction(self, *, writing: bool) -> Iterator[Connection]:
        """Commit at the end, or leave no trace. After an `UnconfirmedCommit`, `confirm` finds out which it was."""
        if writing:
            with self.writers.turn() as wait, self._transaction(writing=True, wait=wait) as connection:
                yield connection
        else:
            with self._transaction(writing=False, wait=WAIT_SECONDS) as connection:
                yield connection

    def _look(self, is_stored: Callable[[Session], bool]) -> bool | None:
        """Ask over a new connection; None if that fails. The write lock is free only once the commit has ended."""
        for pause in PAUSES_BEFORE_LOOKING:
            time.sleep(pause)
            with (
                suppress(StorageError),
                self._transaction(writing=True, wait=WAIT_WHEN_LOOKING) as connection,
                session_on(connection) as session,
            ):
                return is_stored(session)
        return None

    def _settle(self, doubt: UnconfirmedCommit, is_stored: Callable[[Session], bool]) -> None:
        stored = self._look(is_stored)
        if stored is None:
            raise doubt
        if not stored:
            raise self._failure(doubt.fault, writing=True) from doubt

    def confirm(self, doubt: UnconfirmedCommit, head: tuple[int, str]) -> None:
        """Return if the write that ended at `head` was stored. Raise an error that says if it was not, or may be."""
        self._settle(doubt, lambda session: chain_holds(session, head))

    @contextmanager
    def read(self) -> Iterator[Session]:
        if self._thread.view:
            yield self._thread.view
            return
        with self._transaction(writing=False, wait=WAIT_SECONDS) as connection, session_on(connection) as session:
            yield session

    @contextmanager
    def one_view(self) -> Iterator[None]:
        """This thread's reads in here share a transaction, so they agree, and see no write that comes meanwhile."""
        with self.read() as session:
            outer_view, self._thread.view = self._thread.view, session
            session.info.setdefault(_ANSWERS, {})
            try:
                yield
            finally:
                self._thread.view = outer_view

    @contextmanager
    def write(self, actor: Actor, *rights: Right) -> Iterator[Journal]:
        """Give a transaction in which every record that is added must be covered by an audit entry.

        The actor needs one of `rights`. A write that has waited behind a restore is refused: the ids that its caller
        has read may now be those of other records. The summaries of lots and the events for alerts follow in the
        same transaction.
        """
        actor.require(*rights)
        after_write, stale_are_left = upkeep(), False
        with self.read() as session:
            head_before_waiting = chain_head(session)
        try:
            with self.transaction(writing=True) as connection, session_on(connection) as session:
                journal = Journal(connection, session, actor, self.clock())
                if not chain_holds(session, head_before_waiting):
                    raise RestoredMeanwhile
                yield journal
                journal.finish()
                stale_are_left = after_write.follow_write(journal)
        except UnconfirmedCommit as doubt:
            if journal.head:
                self.confirm(doubt, journal.head)
        if journal.head:
            self.add_checkpoint(journal.head, journal.now)
        if stale_are_left:
            self.renew_stale_summaries()

    def renew_stale_summaries(self) -> None:
        """Work in short transactions, with room for other writers between them.

        Stale summaries only make lists slower, and a later write takes up what is left. So a fault is only logged.
        """
        stale_are_left = True
        try:
            while stale_are_left:
                time.sleep(PAUSE_FOR_OTHER_WRITERS)
                with self.transaction(writing=True) as connection, session_on(connection) as session:
                    stale_are_left = upkeep().renew_stale(session, self.clock())
        except StorageError as error:
            logging.getLogger("huegate").warning("The lists of lots could not be brought up to date: %s", error)
