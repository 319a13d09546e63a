"""`submit` into PostgreSQL, in scratch databases on the server that HUEGATE_TEST_POSTGRES names."""

import os
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path

from sqlalchemy import make_url

from benchmarks.measuring import Row, cost
from benchmarks.tables import BLUE, HUEGATE, spectra, write_table


@contextmanager
def scratch_database(server: str) -> Iterator[str]:
    """Give the address of a new database, which is dropped afterwards."""
    import psycopg

    url, name = make_url(server).set(drivername="postgresql"), f"huegate_bench_{uuid.uuid4().hex}"
    with psycopg.connect(url.render_as_string(hide_password=False), autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
        try:
            yield url.set(database=name).render_as_string(hide_password=False)
        finally:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


def server_address() -> str | None:
    """Return the address of the server to use. Without a server or its driver, say so and return None."""
    server = os.environ.get("HUEGATE_TEST_POSTGRES")
    if not server:
        print("Skipped PostgreSQL: name a server in HUEGATE_TEST_POSTGRES.", file=sys.stderr)
        return None
    if not find_spec("psycopg"):
        print("Skipped PostgreSQL: install the driver with .venv/bin/pip install -e '.[postgres]'.", file=sys.stderr)
        return None
    return server


def submit(folder: Path, count: int = 100_000, rounds: int = 5) -> Iterator[Row]:
    server = server_address()
    if server is None:
        return
    table, turns = write_table(folder / "lot.csv", spectra(count)), []
    for _ in range(rounds):
        with scratch_database(server) as url:
            cost(folder, HUEGATE, "standard", "import", BLUE, url=url)
            ours = cost(folder, HUEGATE, "submit", table, "--standard", "BLUE-204", "--lot", "L1", status=1, url=url)
        with scratch_database(server) as url:
            turns.append(
                (ours, cost(folder, sys.executable, Path(__file__).with_name("floor_postgres.py"), table, url))
            )
    ours, floor = map(min, zip(*turns, strict=True))
    yield Row(f"`submit` of {count:,} rows into PostgreSQL", ours.seconds, floor.seconds, 3)
