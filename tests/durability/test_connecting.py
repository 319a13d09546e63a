"""Each way in which PostgreSQL turns a connection down is called by its name."""

import socket
import subprocess
import tempfile
from pathlib import Path

import psycopg
import pytest

from support import ROOT, missing

SET_UP = (
    "CREATE DATABASE closed",
    "REVOKE CONNECT ON DATABASE closed FROM PUBLIC",
    "REVOKE CREATE ON SCHEMA public FROM PUBLIC",
    "CREATE ROLE guest LOGIN",
    "CREATE ROLE guarded LOGIN PASSWORD 'right'",
    "CREATE ROLE barred LOGIN",
    "CREATE ROLE retired NOLOGIN",
    "CREATE ROLE limited LOGIN CONNECTION LIMIT 0",
    "SELECT pg_reload_conf()",
)
ACCESS = "host all guarded all scram-sha-256\nhost all barred all reject\nhost all all 127.0.0.1/32 trust\n"


@pytest.fixture(scope="module")
def server():
    """The host and port of a cluster of these tests' own, since they need its roles and its rules of access."""
    folder = tempfile.mkdtemp()
    try:
        started = subprocess.run([ROOT / ".ci/postgres", "start", folder], stdout=subprocess.PIPE, text=True)
        if started.returncode == 127:
            missing("PostgreSQL")
        with psycopg.connect(started.stdout.strip(), autocommit=True) as connection:
            Path(folder, "data/pg_hba.conf").write_text(ACCESS)
            for statement in SET_UP:
                connection.execute(statement)
            address = f"{connection.info.host}:{connection.info.port}"
        yield address
    finally:
        subprocess.run([ROOT / ".ci/postgres", "stop", folder])


@pytest.mark.parametrize(
    ("user", "database", "cause"),
    [
        ("postgres", "absent", "has no database of this name"),
        ("postgres", "read-only", "has no database of this name"),
        ("stranger", "postgres", "has no user of this name"),
        ("guest", "closed", "has no permission"),
        ("guest", "postgres", "has no permission"),
        ("retired", "postgres", "has no permission"),
        ("limited", "postgres", "has too many connections"),
        ("barred", "postgres", "has no permission"),
        ("guarded:not-it", "postgres", "did not accept the user name or the password"),
        ("guarded", "postgres", "did not accept the user name or the password"),
    ],
)
def test_a_server_that_answers_is_not_called_unreachable(server, huegate, monkeypatch, user, database, cause):
    monkeypatch.setenv("HUEGATE_DATABASE_URL", f"postgresql://{user}@{server}/{database}")
    error = huegate("user", "list", status=2).stderr
    assert (cause in error, "cannot be reached" in error, "not-it" in error) == (True, False, False), error


def test_a_port_where_nothing_listens_is_unreachable(huegate, monkeypatch):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        monkeypatch.setenv("HUEGATE_DATABASE_URL", f"postgresql://lab@127.0.0.1:{reserved.getsockname()[1]}/lab")
        assert "cannot be reached" in huegate("user", "list", status=2).stderr
