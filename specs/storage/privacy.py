"""Files and folders that only their owner can open. A file system without permissions is left as it is."""

import os
import stat
from contextlib import suppress
from pathlib import Path

_OWN = ("*.db", "*.db-*", "*.key", "checkpoints", "demo", "demo-password.txt", "restoring-*")


def make_private(path: Path) -> None:
    with suppress(OSError):
        if (mode := stat.S_IMODE(path.stat().st_mode)) & 0o077:
            path.chmod(mode & ~0o077)


def private_folder(folder: Path) -> None:
    """Make it, or close it to others. One that holds other things too, such as a home folder, is not ours to close."""
    folder.mkdir(0o700, parents=True, exist_ok=True)
    close_folder(folder)


def close_folder(folder: Path) -> None:
    with suppress(OSError):
        mode = folder.stat().st_mode
        if mode & 0o077 and not mode & stat.S_ISVTX and all(any(map(path.match, _OWN)) for path in folder.iterdir()):
            make_private(folder)


def create_private(path: Path) -> int:
    """A handle for writing to a new file. Raises FileExistsError if there is one, however the two makers race."""
    return os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL | getattr(os, "O_BINARY", 0), 0o600)


def private_database(path: Path) -> None:
    """SQLite gives a new journal the permissions of its database. A file that is there is never opened here, since
    closing it would drop this process's locks on it."""
    with suppress(OSError):  # If it cannot be made, SQLite says so.
        os.close(create_private(path))
    for ending in ("", "-wal", "-shm", "-journal"):
        make_private(Path(f"{path}{ending}"))
