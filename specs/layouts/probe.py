"""What the lab says on reading files, found without loading the database libraries: `check` must start quickly."""

import json
import os
import sqlite3
from contextlib import closing
from typing import NamedTuple

from huegate.specs.storage.location import DATABASE_FILE, data_folder, database_exists


class Probed(NamedTuple):
    """`date_order` is the lab's setting. It counts only without `may_have_layouts`; else the database must be asked."""

    may_have_layouts: bool
    date_order: str = ""


def _probed(connection: sqlite3.Connection) -> Probed:
    tables = {name for (name,) in connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'")}
    if "layouts" in tables and connection.execute("SELECT 1 FROM layouts LIMIT 1").fetchone():
        return Probed(may_have_layouts=True)
    settings = {}
    if "settings" in tables:
        for (document,) in connection.execute("SELECT document FROM settings ORDER BY id DESC LIMIT 1"):
            settings = json.loads(document)
    return Probed(may_have_layouts=False, date_order=settings.get("date_order", ""))


def probe() -> Probed:
    """Return what is surely known of the lab. Only the default SQLite file is looked into."""
    if not database_exists():
        return Probed(may_have_layouts=False)
    if os.environ.get("HUEGATE_DATABASE_URL"):
        return Probed(may_have_layouts=True)
    try:
        with closing(sqlite3.connect(data_folder() / DATABASE_FILE)) as connection:
            return _probed(connection)
    except (sqlite3.Error, ValueError):
        # The caller then opens the database in the usual way, which names the fault.
        return Probed(may_have_layouts=True)
