"""The database of release 0.1.0, brought up to date on each engine."""

from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy.exc import IntegrityError

from huegate.specs.audit.checkpoints import read_checkpoints
from huegate.specs.audit.verify import verify
from huegate.specs.certificates.service import stored_pdf
from huegate.specs.errors import StorageError
from huegate.specs.lots.queries import list_lots
from huegate.specs.storage import schema
from huegate.specs.storage.database import Database
from old_labs import FIRST_RELEASE, load_old_lab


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


@pytest.mark.filterwarnings("ignore:.*expression-based index")
def test_it_has_the_schema_of_a_new_one(upgraded):
    with upgraded.transaction(writing=False) as connection:
        assert compare_metadata(MigrationContext.configure(connection), schema.METADATA) == []


@pytest.mark.parametrize(
    "statement",
    [
        "UPDATE lots SET name = 'x'",
        "INSERT INTO lots SELECT 99, created_at, created_by, standard_id, name, key, supplier FROM lots WHERE id = 1",
        "INSERT INTO dispositions SELECT 99, created_at, created_by, 99, decision, reason, basis FROM dispositions",
    ],
)
def test_its_lots_keep_their_guards(upgraded, statement):
    with pytest.raises(IntegrityError), upgraded.transaction(writing=True) as connection:
        connection.exec_driver_sql(statement)
