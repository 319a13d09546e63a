"""Copying and moving SQLite files, which have journals beside them and may be in use."""

import sqlite3
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from huegate.core.messages import message
from huegate.specs.errors import Damaged, StorageError
from huegate.specs.storage.engine import WAIT_SECONDS
from huegate.specs.storage.faults import cause_of, is_damage
from huegate.specs.storage.privacy import SQLITE_ENDINGS, create_private, private_database


def _remove(database: Path) -> None:
    for ending in SQLITE_ENDINGS:
        with suppress(OSError):
            Path(f"{database}{ending}").unlink()


def move_file(database: Path, target: Path) -> None:
    """Rename a database together with its journals."""
    for ending in SQLITE_ENDINGS:
        part = Path(f"{database}{ending}")
        if part.exists():
            part.rename(f"{target}{ending}")


@contextmanager
def whole_or_absent(path: Path) -> Iterator[Path]:
    """Give an empty private file to fill. It is renamed to `path` at the end, or removed after any error."""
    partial = path.with_name(f"{path.name}.partial")
    try:
        _remove(partial)
        open(create_private(partial), "wb").close()  # It will hold the password hashes.
        yield partial
        move_file(partial, path)
    except OSError as error:
        fault = message("storage.cannot_write", "{path} cannot be written: {cause}.", path=path, cause=error.strerror)
        raise StorageError(fault) from None
    finally:
        _remove(partial)


def copy_file(source: Path, target: Path, once_locked: Callable[[], None] | None = None) -> None:
    """Copy by SQLite's own backup, which is one transaction. Other programs may go on using either file.

    `once_locked` is called when the target's writers are locked out, while its readers still see its old content.
    What it writes to the source is copied too.
    """

    def after_page(status: int, _remaining: int, _total: int) -> None:
        nonlocal once_locked
        if once_locked and status == sqlite3.SQLITE_OK:
            call, once_locked = once_locked, None
            call()

    private_database(target)
    try:
        with closing(sqlite3.connect(source)) as origin, closing(sqlite3.connect(target, timeout=WAIT_SECONDS)) as copy:
            origin.backup(copy, pages=1 if once_locked else -1, progress=after_page)
    except sqlite3.Error as error:
        fault = message(
            "storage.cannot_copy",
            "{source} could not be copied to {target}: {cause}.",
            source=source,
            target=target,
            cause=cause_of(error),
        )
        raise (Damaged(fault) if is_damage(error) else StorageError(fault)) from None
