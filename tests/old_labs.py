"""Databases that release 0.1.0 wrote, on either engine."""

import sqlite3
import warnings
from contextlib import closing
from pathlib import Path

from alembic import command
from sqlalchemy import MetaData, create_engine

from huegate.specs.storage.engine import parse_url
from huegate.specs.storage.schema import alembic_config

FIRST_RELEASE = Path(__file__).parent / "released" / "0.1.0"


def load_old_lab(url, file=FIRST_RELEASE / "lab.db"):
    """Give the empty database at `url` the first schema, and the rows of a SQLite file that has it."""
    source = create_engine("sqlite://", creator=lambda: sqlite3.connect(f"{file.as_uri()}?immutable=1", uri=True))
    target, tables = create_engine(parse_url(url)), MetaData()
    with closing(source.connect()) as origin, target.begin() as connection:
        command.upgrade(alembic_config(connection), "0001")
        with warnings.catch_warnings(action="ignore"):  # That an index on an expression is not reflected.
            tables.reflect(connection)
        for table in tables.sorted_tables:
            if table.name != "alembic_version" and (rows := origin.execute(table.select()).mappings().all()):
                connection.execute(table.insert(), [dict(row) for row in rows])
    source.dispose()
    target.dispose()
