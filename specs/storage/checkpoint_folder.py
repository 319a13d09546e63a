"""Which files of checkpoints in a data folder are those of one database.

A process writes to the file that is named for the address that it uses, as every release has done. Nothing that is
stored in the database chooses that file, so a forger cannot steer away from it. One database can have several
addresses, and so several files. A label beside each file therefore holds the identity of its database.
"""

from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from sqlalchemy import URL, Connection, or_, select

from huegate.core.errors import InputError
from huegate.specs.storage.checkpoints import Checkpoint, append, checkpoint_file, last_checkpoint, read_checkpoints
from huegate.specs.storage.engine import sqlite_path
from huegate.specs.storage.location import DATABASE_FILE
from huegate.specs.storage.models import AuditEntry

_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_USUAL_PORT = (None, 5432)
_SQLITE = "sqlite"


class CheckpointFiles(NamedTuple):
    """The files of a data folder, as one database sees them."""

    own: list[Path]  # The chain must agree with these.
    inherited: list[Path]  # Of a database that this one continues, such as the source of a copy. They agree.
    foreign: list[Path]  # Of another database; or of this one, before all of its records were replaced.


def identity_of(connection: Connection) -> str:
    """Return a name for the database that is the same by whichever address, link or pooler it is reached."""
    if path := sqlite_path(connection.engine.url):
        return f"{_SQLITE} {path.resolve()}"
    may_ask = "SELECT pg_catalog.has_function_privilege('pg_catalog.pg_control_system()', 'EXECUTE')"
    if not connection.exec_driver_sql(may_ask).scalar():
        return ""  # Its files then get no label, and are known by their content.
    query = "SELECT system_identifier, pg_catalog.current_database() FROM pg_catalog.pg_control_system()"
    cluster, name = connection.exec_driver_sql(query).one()
    return f"postgresql {cluster} {name}"


def _spellings(url: URL) -> list[URL]:
    """Return the addresses that are sure to mean the same as this one."""
    hosts = _LOOPBACK if url.host in _LOOPBACK else (url.host,)
    ports = _USUAL_PORT if url.port in _USUAL_PORT else (url.port,)
    return [URL.create(url.drivername, host=host, port=port, database=url.database) for host in hosts for port in ports]


def _has_head(connection: Connection, checkpoint: Checkpoint) -> bool:
    query = select(AuditEntry.id).where(AuditEntry.id == checkpoint.entry, AuditEntry.hash == checkpoint.head)
    return connection.scalar(query) is not None


def _has_entry(connection: Connection, checkpoint: Checkpoint) -> bool:
    """Return whether the chain has the signed entry. Its time, to the microsecond, shows it in a rebuilt chain too."""
    signs = [AuditEntry.hash == checkpoint.head]
    with suppress(ValueError):
        signs.append(AuditEntry.at == datetime.fromisoformat(checkpoint.at))
    return connection.scalar(select(AuditEntry.id).where(AuditEntry.id == checkpoint.entry, or_(*signs))) is not None


def _first_checkpoint(file: Path) -> Checkpoint | None:
    with suppress(InputError):
        return next(read_checkpoints(file), None)
    return None


def _agrees(connection: Connection, file: Path) -> bool:
    """Return whether the chain holds the file's last checkpoint, whose head commits to all before it."""
    with suppress(InputError):
        last = last_checkpoint(file)
        return last is not None and _has_head(connection, last)
    return False


class CheckpointFolder:
    """The folder `checkpoints` in `keys`, for the database that has this address and identity."""

    def __init__(self, keys: Path, url: URL, identity: str) -> None:
        self.file = checkpoint_file(keys, url)
        self._keys, self._url, self._identity = keys, url, identity
        self._is_labelled = False

    def label(self) -> None:
        """Write the database's identity beside its file. A folder that is read-only is left as it is."""
        with suppress(OSError):
            if self.file.exists():
                if self._owner(self.file) != self._identity:
                    self.file.with_suffix(".database").write_text(self._identity, "utf-8", "surrogateescape")
                self._is_labelled = True

    def append(self, checkpoint: Checkpoint) -> None:
        append(self.file, checkpoint)
        if not self._is_labelled:
            self.label()

    def _owner(self, file: Path) -> str | None:
        """Return the identity in a file's label. Releases 0.1.0 and 0.2.0 wrote none; a moved file's is void."""
        try:
            identity = file.with_suffix(".database").read_text("utf-8", "surrogateescape")
        except OSError:
            default = (self._keys / DATABASE_FILE).resolve()
            if file != checkpoint_file(self._keys, URL.create(_SQLITE, database=str(default))):
                return None
            identity = f"{_SQLITE} {default}"
        engine, _, place = identity.partition(" ")
        if not identity or (engine == _SQLITE and not Path(place).exists()):
            return None
        return identity

    def files_by_name(self) -> list[Path]:
        """Return the files that are this database's by their address or their label, whatever it holds."""
        addressed = {checkpoint_file(self._keys, url) for url in _spellings(self._url)}
        files = sorted(self.file.parent.glob("*.txt"))
        return [file for file in files if file in addressed or self._owner(file) == self._identity]

    def sort_files(self, connection: Connection) -> CheckpointFiles:
        """Sort the folder's files for the chain that `connection` reads."""
        files = CheckpointFiles(own=self.files_by_name(), inherited=[], foreign=[])
        others = set(self.file.parent.glob("*.txt")) - set(files.own)
        ownerless = []
        for file in sorted(others):
            owner = self._owner(file)
            agrees = _agrees(connection, file)
            if agrees and owner is None:
                files.own.append(file)
            elif agrees:
                files.inherited.append(file)
            elif owner is None:
                ownerless.append(file)
            else:
                files.foreign.append(file)
        # A file without an owner is ours if it begins in our chain, however it goes on. But `db copy` gives the copy
        # the lines of its source: if one of our files begins with the same line, this file is the other database's.
        our_beginnings = [_first_checkpoint(file) for file in files.own]
        for file in ownerless:
            first = _first_checkpoint(file)
            if first is None:
                continue
            if first not in our_beginnings and _has_entry(connection, first):
                files.own.append(file)
            else:
                files.foreign.append(file)
        return files
