"""Whether the lab has any layout, found without loading the database libraries: `check` must start quickly."""

import os
import sqlite3
from contextlib import closing

from huegate.specs.storage.location import data_folder, database_exists


def may_have_layouts() -> bool:
    """Return False only if the lab surely has no layout. Only the default SQLite file is looked into."""
    if not database_exists():
        return False
    if os.environ.get("HUEGATE_DATABASE_URL"):
        return True
    try:
        with closing(sqlite3.connect(data_folder() / "huegate.db")) as connection:
            has_table = connection.execute("SELECT 1 FROM sqlite_master WHERE name = 'layouts'").fetchone()
            return bool(has_table and connection.execute("SELECT 1 FROM layouts LIMIT 1").fetchone())
    except sqlite3.Error:
        return True  # The caller then opens the database in the usual way, which names the fault.
