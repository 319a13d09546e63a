"""The database of each release, brought up to date on each engine."""

import json
import resource
import shutil
import sqlite3
from contextlib import closing
from types import SimpleNamespace

import pytest
from sqlalchemy.exc import IntegrityError

from huegate.core.formats.options import ReadOptions
from huegate.core.messages import message
from huegate.specs.audit.tables import METADATA, UNSEALED
from huegate.specs.audit.trail import trail
from huegate.specs.audit.verify import verify
from huegate.specs.backups.backup import backup
from huegate.specs.backups.restore import restore
from huegate.specs.certificates.issued import stored_pdf
from huegate.specs.errors import Conflict, StorageError
from huegate.specs.insight.search import search
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.lots.intake.submit import submit
from huegate.specs.lots.views.listing import LotFilter, list_lots
from huegate.specs.lots.views.queries import find_lot, original_file
from huegate.specs.standards.queries import get_version, list_standards
from huegate.specs.storage.checkpoints import read_checkpoints
from huegate.specs.storage.database import Database
from huegate.specs.storage.engine import make_engine, parse_url, sqlite_path
from huegate.specs.storage.location import sqlite_url
from huegate.specs.storage.schema import REVISION
from old_labs import FIRST_RELEASE, RELEASES, copy_of, load_old_lab
from records import GOOD, ME, row_counts, schema_differences, send, tamper

WITH_PLAIN_SUMMARIES = ("0.1.0", "0.2.0")  # Their trails hold sentences, and no messages.


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request, tmp_path):
    return copy_of(request.param, tmp_path)


@pytest.fixture
def upgraded(url, release):
    load_old_lab(url, release / "lab.db")
    with closing(Database(url, upgrade=True)) as db:
        yield db


@pytest.fixture(scope="module", params=RELEASES, ids=lambda folder: folder.name)
def upgraded_once(request, new_url, tmp_path_factory):
    """An upgraded lab for the tests that change nothing."""
    url, folder = new_url(), tmp_path_factory.mktemp("old")
    load_old_lab(url, copy_of(request.param, folder) / "lab.db")
    with closing(Database(url, folder, upgrade=True)) as db:
        yield db


def opened(release):
    return closing(sqlite3.connect(f"{(release / 'lab.db').as_uri()}?immutable=1", uri=True))


def stored_rows(release):
    """The number of rows in each table, as SQLite itself counts them in the release's file."""
    with opened(release) as file:
        tables = file.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        names = [name for (name,) in tables if name in METADATA.tables and name not in UNSEALED]
        return {name: file.execute(f"SELECT count(*) FROM {name}").fetchone()[0] for name in names}


def listed_lots(release):
    """The names that the release itself listed. The first release kept no list."""
    if release.name == FIRST_RELEASE.name:
        return ["brown-fabric", "oil", "blue"]
    return [lot["lot"] for lot in json.loads((release / "lots.json").read_text(encoding="utf-8"))["lots"]]


def test_an_old_database_is_changed_only_on_request_and_a_present_one_needs_none(url, release):
    load_old_lab(url, release / "lab.db")
    with opened(release) as file:
        (revision,) = file.execute("SELECT version_num FROM alembic_version").fetchone()
    if revision == REVISION:
        with closing(Database(url)) as db:
            assert stored_rows(release).items() <= row_counts(db).items()
    else:
        with pytest.raises(StorageError, match="huegate db upgrade"):
            Database(url)


def test_its_records_are_whole_and_verify(upgraded, release):
    verification = verify(upgraded, checkpoints=read_checkpoints(release / "checkpoint.txt"))
    assert (verification.fault, verification.checkpoints) == (None, 1)
    assert stored_rows(release).items() <= row_counts(upgraded).items()
    assert [lot.name for lot in list_lots(upgraded).items] == listed_lots(release)
    assert stored_pdf(upgraded, 1).pdf == (release / "certificate.pdf").read_bytes()


def test_its_trail_goes_on_and_survives_a_backup_and_a_restore(upgraded, url, release, tmp_path):
    old_summaries = [entry.summary for entry in trail(upgraded, size=1000).items]
    are_plain = {summary.code for summary in old_summaries} == {"verbatim"}
    assert are_plain == (release.name in WITH_PLAIN_SUMMARIES)
    with upgraded.write(ME) as journal:
        journal.log("test.note", message("test.note", "Note {number}", number=7))
    backup(upgraded, tmp_path / "copy.db")
    assert restore(url, upgraded.keys, ME, tmp_path / "copy.db", replace=True)[0].fault is None
    restored, note, *older = [entry.summary for entry in trail(upgraded, size=1000).items]
    assert (restored.code, note, note.parameters, older) == ("restore.done", "Note 7", {"number": 7}, old_summaries)
    assert verify(upgraded, checkpoints=read_checkpoints(release / "checkpoint.txt")).fault is None


def test_an_upgrade_that_cannot_write_its_backup_leaves_none(tmp_path):
    (folder := tmp_path / "lab").mkdir()
    file = shutil.copyfile(FIRST_RELEASE / "lab.db", folder / "lab.db")
    usual = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (file.stat().st_size // 2, usual[1]))
    try:
        with pytest.raises(StorageError, match="could not be copied"):
            Database(sqlite_url(file), upgrade=True)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, usual)
    assert [path.name for path in folder.iterdir()] == ["lab.db"]
    with closing(Database(sqlite_url(file), upgrade=True)) as db:
        assert (verify(db).fault, db.kept.stat().st_size) == (None, (FIRST_RELEASE / "lab.db").stat().st_size)


def test_its_standards_are_found_by_the_names_of_their_colors(upgraded_once):
    assert [each.code for each in search(upgraded_once, "moderate blue").standards] == ["BLUE-204"]


@pytest.mark.filterwarnings("ignore:.*expression-based index")
def test_it_has_the_schema_of_a_new_one(upgraded_once):
    assert schema_differences(upgraded_once) == []


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE lots SET name = 'x'",
        "INSERT INTO lots (id, created_at, created_by, standard_id, name, key, supplier) "
        "SELECT 99, created_at, created_by, standard_id, name, key, supplier FROM lots WHERE id = 1",
        "INSERT INTO dispositions (id, created_at, created_by, lot_id, decision, reason, basis, sample) "
        "SELECT 99, created_at, created_by, 99, decision, reason, basis, sample "
        "FROM dispositions WHERE id = 1",
    ],
)
def test_its_lots_keep_their_guards(upgraded_once, statement):
    with pytest.raises(IntegrityError), upgraded_once.transaction(writing=True) as connection:
        connection.exec_driver_sql(statement)


def test_its_readings_are_known_when_they_are_sent_to_another_lot(upgraded):
    to = Destination(find_lot(upgraded, "#1").code, "Another")
    (receipt,) = submit(upgraded, ME, [original_file(upgraded, 1)], to, ReadOptions())
    assert f"already recorded for lot {find_lot(upgraded, '#1').name}" in receipt.copied


def test_names_that_it_stored_apart_stay_apart_and_can_be_reached(url):
    load_old_lab(url)
    names = ["Cafe\u0301-1", "Café-1\u200b", "Ｌ3"]
    old = SimpleNamespace(engine=make_engine(parse_url(url)), path=sqlite_path(parse_url(url)))
    tamper(
        old,
        *(
            f"UPDATE lots SET name = '{n}', key = '{n.casefold()}', standard_id = 1 WHERE id = {i}"
            for i, n in enumerate(names, 1)
        ),
        "UPDATE standards SET code = 'Gru\u0308n', key = 'gru\u0308n' WHERE id = 1",
        "UPDATE standard_versions SET search_text = 'gru\u0308n' WHERE standard_id = 1",
        "UPDATE lots SET supplier = 'Mill A' WHERE id = 2",
        "UPDATE samples SET name = 'Öl 1' WHERE id = 1",
    )
    old.engine.dispose()
    with closing(Database(url, upgrade=True)) as db:
        assert [find_lot(db, name).id for name in (*names[:2], "#2", "l3")] == [1, 2, 2, 3]
        for ambiguous in (lambda: find_lot(db, "CAFÉ-1"), lambda: send(db, GOOD, "Café-1", "GRÜN")):
            with pytest.raises(Conflict, match='"#1", "#2"'):
                ambiguous()
        assert get_version(db, "GRÜN").standard_id == list_standards(db, "rün").items[0].standard_id == 1
        assert len(search(db, "café").lots) == len(list_lots(db, LotFilter(search="é-1")).items) == 2
        assert [sample.id for sample in search(db, "öL").samples] == [1]
