"""Backing up, restoring and moving a whole lab. A backup is a SQLite file, whichever engine the lab is on."""

import shutil
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

from sqlalchemy import Connection, insert, select

from huegate.core.errors import InputError
from huegate.core.formats.options import Progress, no_progress
from huegate.specs.actor import Actor, Role
from huegate.specs.audit.tables import METADATA
from huegate.specs.audit.verify import Verification, verify
from huegate.specs.errors import Conflict, StorageError
from huegate.specs.storage.database import Database
from huegate.specs.storage.engine import copy_file, parse_url, sqlite_path
from huegate.specs.storage.journal import chain_head
from huegate.specs.storage.location import sqlite_url
from huegate.specs.storage.privacy import private_folder

_BIG_ROWS = ("files", "certificates")


def _copy_tables(source: Database, target: Connection, progress: Progress) -> None:
    with source.transaction(writing=False) as origin:
        for done, table in enumerate(METADATA.sorted_tables):
            query, last = select(table).order_by(table.c.id).limit(1 if table.name in _BIG_ROWS else 5000), 0
            while rows := origin.execute(query.where(table.c.id > last)).mappings().all():
                target.execute(insert(table), [dict(row) for row in rows])
                last = rows[-1]["id"]
                progress("Copying", done / len(METADATA.tables))


def _entries(db: Database) -> int:
    with db.read() as session:
        return chain_head(session)[0]


def _sound(verification: Verification, what: str) -> Verification:
    if verification.fault:
        raise Conflict(f"{what} does not verify: {verification.fault}.")
    return verification


def copy_database(source: Database, target: Database, progress: Progress = no_progress) -> Verification:
    """Into an empty database, which is then verified against the source's checkpoints."""
    held = source.own_checkpoints()
    with target.transaction(writing=True) as connection:
        if connection.execute(select(METADATA.tables["audit_entries"].c.id).limit(1)).first():
            raise Conflict(f"{target} holds records already. Copy into an empty database.")
        _copy_tables(source, connection, progress)
    verification = _sound(verify(target, progress, held, own_checkpoints=False), "the copy")
    private_folder(target.keys)
    private_folder(target.checkpoints.parent)
    target.checkpoints.write_text("".join(checkpoint.line for checkpoint in held), encoding="ascii")
    return verification


def backup(db: Database, path: Path, progress: Progress = no_progress) -> Verification:
    """The file appears only once it is whole. If it does not verify, nor does the database: it is kept all the same."""
    if path.exists():
        raise InputError(f"{path} exists already, and a backup never overwrites a file.")
    held, partial = (db.own_checkpoints(), path.with_name(f"{path.name}.partial"))
    try:
        partial.unlink(missing_ok=True)
        partial.touch(0o600)  # It holds the password hashes.
        if db.path:
            copy_file(db.path, partial)
        with closing(Database(sqlite_url(partial), db.keys)) as copy:
            if not db.path:
                with copy.transaction(writing=True) as connection:
                    _copy_tables(db, connection, progress)
            verification = verify(copy, progress, held, own_checkpoints=False)
        partial.rename(path)
    except OSError as error:
        raise StorageError(f"{path} cannot be written: {error.strerror}.") from None
    finally:
        with suppress(OSError):
            partial.unlink()
    return verification


def _replace_contents(db: Database, saved: Database, progress: Progress) -> None:
    if db.path and saved.path:
        copy_file(saved.path, db.path)
        return
    with db.transaction(writing=True) as connection:
        for table in reversed(METADATA.sorted_tables):
            connection.exec_driver_sql(f"ALTER TABLE {table.name} DISABLE TRIGGER USER")
        connection.exec_driver_sql(f"TRUNCATE {', '.join(METADATA.tables)}")
        for table in METADATA.sorted_tables:
            connection.exec_driver_sql(f"ALTER TABLE {table.name} ENABLE TRIGGER USER")
        _copy_tables(saved, connection, progress)


def _opened_for_restore(
    url: str, keys: Path, stamp: str, replace: bool, progress: Progress
) -> tuple[Database, Path | None]:
    """The database to restore into, and where what it held was put."""
    file, db = sqlite_path(parse_url(url)), None
    try:
        db = Database(url, keys, upgrade=replace)
        if not _entries(db):
            return db, None
        if not replace:
            raise Conflict(f"{db} holds records. Use --replace to restore over them; they are backed up first.")
        kept = (file or keys / "huegate").with_name(f"before-restore-{stamp}.db")
        backup(db, kept, progress)
        return db, kept
    except StorageError as error:
        if db:
            db.close()
        if not (file and replace and "damaged" in str(error)):
            raise
    kept = file.with_name(f"damaged-{stamp}.db")
    for ending in ("", "-wal", "-shm"):
        if (part := Path(f"{file}{ending}")).exists():
            part.rename(f"{kept}{ending}")
    return Database(url, keys), kept


@contextmanager
def _working_copy(path: Path, keys: Path) -> Iterator[Database]:
    """A backup is never opened itself: SQLite would write beside it, and one from an earlier release is upgraded."""
    with ExitStack() as stack:
        try:
            private_folder(keys)
            copy = Path(stack.enter_context(TemporaryDirectory(prefix="restoring-", dir=keys)), "backup.db")
            for ending in ("", "-wal"):  # A file that was copied from a running lab has its last writes in the second.
                if (part := Path(f"{path}{ending}")).exists():
                    shutil.copyfile(part, f"{copy}{ending}")
            saved = stack.enter_context(closing(Database(sqlite_url(copy), keys, upgrade=True)))
        except OSError as error:
            raise StorageError(f"{path} cannot be copied into {keys} to be checked: {error.strerror}.") from None
        except StorageError as error:
            raise StorageError(str(error).replace(str(copy), str(path))) from None
        yield saved


def restore(
    url: str, keys: Path, actor: Actor, path: Path, *, replace: bool, progress: Progress = no_progress
) -> tuple[Verification, Path | None]:
    """Make the database at `url` what the backup holds. Returns also where its earlier contents were kept."""
    actor.require(Role.ADMINISTRATOR)
    if not path.is_file() or not path.stat().st_size:
        raise InputError(f"{path} is not a backup.")
    with _working_copy(path, keys) as saved:
        verification = _sound(verify(saved, progress, own_checkpoints=False), str(path))
        stamp = f"{saved.clock():%Y%m%d-%H%M%S-%f}"
        db, kept = _opened_for_restore(url, keys, stamp, replace, progress)
        with closing(db):
            _replace_contents(db, saved, progress)
            # Checkpoints of the entries given up would fail for ever. They are set aside, and the trail says so.
            reached = max((checkpoint.entry for checkpoint in db.own_checkpoints()), default=0)
            if (old := db.checkpoints).exists():
                old.rename(old.with_suffix(f".before-restore-{stamp}"))
            with db.write(actor, Role.ADMINISTRATOR) as journal:
                details = {
                    "restored_head": verification.head,
                    "entries_given_up": max(reached - verification.entries, 0),
                    "kept_in": kept and kept.name,
                }
                journal.log(
                    "database.restore",
                    f"Restored from {path.name}, which ends at entry {verification.entries}",
                    details,
                )
            return _sound(verify(db, progress), "the restored database"), kept
