"""The database of release 0.1.0, brought up to date on each engine."""

from contextlib import closing
from types import SimpleNamespace

import pytest
from sqlalchemy.exc import IntegrityError

from huegate.core.formats.options import ReadOptions
from huegate.specs.audit.verify import verify
from huegate.specs.certificates.service import stored_pdf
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
from old_labs import FIRST_RELEASE, load_old_lab
from records import GOOD, ME, schema_differences, send, tamper


@pytest.fixture
def upgraded(url):
    load_old_lab(url)
    with closing(Database(url, upgrade=True)) as db:
        yield db


def test_an_old_database_is_changed_only_on_request(url):
    load_old_lab(url)
    with pytest.raises(StorageError, match="huegate db upgrade"):
        Database(url)


def test_its_records_are_whole_and_verify(upgraded):
    found = verify(upgraded, checkpoints=read_checkpoints(FIRST_RELEASE / "checkpoint.txt"))
    assert (found.fault, found.checkpoints, len(list_lots(upgraded).items)) == (None, 1, 3)
    assert stored_pdf(upgraded, 1).pdf == (FIRST_RELEASE / "certificate.pdf").read_bytes()


def test_its_standards_are_found_by_the_names_of_their_colors(upgraded):
    assert [each.code for each in search(upgraded, "moderate blue").standards] == ["BLUE-204"]


@pytest.mark.filterwarnings("ignore:.*expression-based index")
def test_it_has_the_schema_of_a_new_one(upgraded):
    assert schema_differences(upgraded) == []


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE lots SET name = 'x'",
        "INSERT INTO lots SELECT 99, created_at, created_by, standard_id, name, key, supplier FROM lots WHERE id = 1",
        "INSERT INTO dispositions SELECT 99, created_at, created_by, 99, decision, reason, basis, sample "
        "FROM dispositions",
    ],
)
def test_its_lots_keep_their_guards(upgraded, statement):
    with pytest.raises(IntegrityError), upgraded.transaction(writing=True) as connection:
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
