import shutil
import sqlite3
from contextlib import closing

from huegate.specs.audit.verify import verify
from huegate.specs.storage import schema
from huegate.specs.storage.database import Database
from records import certify, release, row_counts, send, standard
from support import ROOT

NEXT_MIGRATION = """
from alembic import op
revision, down_revision = "next", {!r}
def upgrade():
    op.execute("CREATE TABLE later (id INTEGER)")
"""


def test_a_lab_moves_to_postgresql_and_goes_on_there(lab, huegate, postgres_url, monkeypatch):
    standard(lab)
    release(lab, send(lab).lot_id)
    certify(lab, 1)
    assert verify(lab).head in huegate("db", "copy", postgres_url).stdout
    assert "holds records already" in huegate("db", "copy", postgres_url, status=2).stderr
    with closing(Database(postgres_url)) as moved:
        assert row_counts(moved) == row_counts(lab)
        send(moved, lot="L2")
    monkeypatch.setenv("HUEGATE_DATABASE_URL", postgres_url)
    assert "4 samples" in huegate("audit", "verify", "--recompute").stdout


def test_an_upgrade_is_asked_for_and_backs_the_file_up_first(lab, huegate, monkeypatch, tmp_path):
    standard(lab)
    lab.close()
    folder, revision = shutil.copytree(ROOT / "migrations", tmp_path / "migrations"), schema.REVISION
    (folder / "versions/next.py").write_text(NEXT_MIGRATION.format(revision))
    monkeypatch.setattr("huegate.migrations.__file__", str(folder / "__init__.py"))
    monkeypatch.setattr(schema, "REVISION", "next")
    assert "huegate db upgrade" in huegate("standard", "list", status=2).stderr
    assert "was upgraded" in huegate("db", "upgrade").stdout
    assert "was upgraded" not in huegate("db", "upgrade").stdout
    assert "T-1" in huegate("standard", "list").stdout
    (kept,) = lab.path.parent.glob("*before-upgrade*.db")
    with closing(sqlite3.connect(kept)) as old:
        assert old.execute("SELECT version_num, code FROM alembic_version, standards").fetchall() == [(revision, "T-1")]
