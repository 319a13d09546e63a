import os
import shutil
import stat
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from huegate.specs.storage.database import Database
from huegate.specs.storage.location import data_folder, secret_file
from old_labs import FIRST_RELEASE
from records import standard


@pytest.fixture(autouse=True)
def usual_umask():
    before = os.umask(0o022)
    yield
    os.umask(before)


def open_to_others(*paths):
    return [path.name for path in paths if stat.S_IMODE(path.stat().st_mode) & 0o077]


def test_a_new_lab_is_private(lab):
    standard(lab)
    inside = list(data_folder().iterdir())
    assert {"huegate.db", "huegate.db-wal", "huegate.db-shm", "checkpoints"} <= {path.name for path in inside}
    assert open_to_others(data_folder(), *inside) == []


def test_an_old_lab_is_made_private_and_so_is_the_copy_from_before_its_upgrade():
    data_folder().mkdir()
    shutil.copyfile(FIRST_RELEASE / "lab.db", data_folder() / "huegate.db")
    with closing(Database(upgrade=True)) as db:
        assert open_to_others(data_folder(), db.kept, *data_folder().iterdir()) == []


def test_a_folder_that_holds_other_things_keeps_its_permissions():
    data_folder().mkdir()
    (data_folder() / "letter.txt").touch()
    with closing(Database()) as db:
        standard(db)
        assert open_to_others(data_folder(), db.path, data_folder() / "signing.key") == ["data"]


def test_racing_makers_get_one_key_where_there_are_no_hard_links(tmp_path, monkeypatch):
    monkeypatch.delattr(os, "link")
    with ThreadPoolExecutor(8) as pool:
        keys = set(pool.map(lambda _: secret_file(tmp_path / "a.key", lambda: os.urandom(32)), range(8)))
    assert (keys, open_to_others(tmp_path / "a.key")) == ({(tmp_path / "a.key").read_bytes()}, [])
