"""Where a lab's database and keys are."""

import os
import time
from collections.abc import Callable
from pathlib import Path

from platformdirs import user_data_path

from huegate.specs.errors import StorageError
from huegate.specs.storage.privacy import create_private, private_folder


def data_folder() -> Path:
    return Path(os.environ.get("HUEGATE_DATA_DIR") or user_data_path("huegate", appauthor=False))


def sqlite_url(path: Path) -> str:
    from sqlalchemy import URL

    return URL.create("sqlite", database=str(path)).render_as_string()


def database_url() -> str:
    return os.environ.get("HUEGATE_DATABASE_URL") or sqlite_url(data_folder() / "huegate.db")


def database_exists() -> bool:
    return bool(os.environ.get("HUEGATE_DATABASE_URL")) or (data_folder() / "huegate.db").exists()


def _write_new(path: Path, secret: bytes) -> None:
    """Unless another process has just made the file."""
    try:
        handle = create_private(path)
    except FileExistsError:
        return
    try:
        with os.fdopen(handle, "wb") as file:
            file.write(secret)
            file.flush()
            os.fsync(handle)
    except OSError:
        path.unlink()
        raise


def secret_file(path: Path, make: Callable[[], bytes]) -> bytes:
    """The content of a file that only its owner can read, made on first use. Racing processes get the same one."""
    try:
        if not path.exists():
            private_folder(path.parent)
            _write_new(path, make())
        for _ in range(40):  # The process that won the race may not have written yet.
            if secret := path.read_bytes():
                return secret
            time.sleep(0.05)
    except OSError as error:
        raise StorageError(f"{path} cannot be used: {error.strerror}.") from None
    raise StorageError(f"{path} is empty. Restore it from a backup, or delete it to have a new one made.")
