"""Each fault gives a clear message and stores nothing, and the same application works again once it is gone."""

import resource
import sqlite3
import subprocess
import tempfile
from contextlib import closing, contextmanager

import pytest
from sqlalchemy import event

from huegate.specs.audit.verify import verify
from huegate.specs.storage.database import Database
from huegate.specs.storage.engine import insert_rows
from huegate.webui.app import create_app
from records import row_counts, standard, token
from support import ROOT, missing

BODY = {"standard": "T-1", "lot": "L1", "samples": [{"name": f"S{n}", "lab": [50, 20, 10]} for n in range(3000)]}


def survives(db, fault, words):
    standard(db)
    client, headers = create_app(db).test_client(), {"Authorization": f"Bearer {token(db)}"}
    before = row_counts(db)
    with fault(client):
        refused = client.post("/api/v1/submissions", json=BODY, headers=headers)
    assert (refused.status_code, words in refused.json["error"]["message"]) == (503, True), refused.text
    assert row_counts(db) == before
    assert client.post("/api/v1/submissions", json=BODY, headers=headers).status_code == 201
    assert (client.get("/health").json, verify(db).fault) == ({"status": "ok"}, None)


def sql(db, statement):
    with db.engine.connect() as connection:
        connection.exec_driver_sql("SET TRANSACTION READ WRITE")
        connection.exec_driver_sql(statement)
        connection.commit()
    db.close()


@contextmanager
def patched(db, offset, data):
    """With some bytes of the SQLite file overwritten."""
    db.close()
    whole = db.path.read_bytes()
    db.path.write_bytes(whole[:offset] + data + whole[offset + len(data) :])
    yield
    db.close()
    db.path.write_bytes(whole)


def test_a_full_disk(db):
    @contextmanager
    def fault(_):
        def no_more_pages(connection, _):
            connection.execute("PRAGMA max_page_count = 1")

        if db.path:
            event.listen(db.engine, "connect", no_more_pages)
            db.close()
            yield
            event.remove(db.engine, "connect", no_more_pages)
        else:  # PostgreSQL is made to report what it would, after the samples and before their results.
            raising = "RAISE 'could not extend file: No space left on device' USING ERRCODE = 'disk_full'"
            sql(db, f"CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN {raising}; END $$")
            sql(db, "CREATE TRIGGER no_room BEFORE INSERT ON results EXECUTE FUNCTION no_room()")
            yield
            sql(db, "DROP TRIGGER no_room ON results")

    survives(db, fault, "the disk is full")


def test_a_write_that_the_system_cuts_short(lab):
    @contextmanager
    def fault(_):
        lab.close()
        usual = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, usual[1]))
        try:
            yield
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, usual)

    survives(lab, fault, "Check that it is not full")


def test_a_read_only_database(db):
    @contextmanager
    def fault(_):
        if db.path:
            with patched(db, 18, b"\x03"):  # Marks the file read-only even for root, whom permissions do not bind.
                yield
        else:
            sql(db, f"ALTER DATABASE {db.url.database} SET default_transaction_read_only = on")
            yield
            sql(db, f"ALTER DATABASE {db.url.database} RESET default_transaction_read_only")

    survives(db, fault, "read-only")


@pytest.mark.parametrize("part", ["header", "samples"])
def test_a_corrupt_file(lab, part):
    with closing(sqlite3.connect(lab.path)) as connection:
        (page,) = connection.execute("SELECT rootpage FROM sqlite_master WHERE name = 'samples'").fetchone()
        (size,) = connection.execute("PRAGMA page_size").fetchone()
    offset = 0 if part == "header" else size * (page - 1)
    survives(lab, lambda _: patched(lab, offset, b"\xff" * 200), "Restore it from a backup")


def test_postgresql_going_down_in_the_middle_of_a_request(monkeypatch):
    folder = tempfile.mkdtemp()

    def cluster(action):
        return subprocess.run([ROOT / ".ci/postgres", action, folder], stdout=subprocess.PIPE, text=True)

    @contextmanager
    def fault(client):
        def crashing(connection, table, *more):
            if table == "results":
                cluster("crash").check_returncode()
            insert_rows(connection, table, *more)

        with monkeypatch.context() as patch:
            patch.setattr("huegate.specs.lots.tables.rows.insert_rows", crashing)
            yield
        assert (client.get("/health").status_code, client.get("/sign-in").status_code) == (503, 503)
        cluster("start").check_returncode()

    try:
        if (started := cluster("start")).returncode == 127:
            missing("PostgreSQL")
        with closing(Database(started.stdout.strip())) as db:
            survives(db, fault, "cannot be reached")
    finally:
        cluster("stop")
