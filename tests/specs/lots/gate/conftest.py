import pytest
from gate import prepare


@pytest.fixture
def bench(lab):
    return prepare(lab)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "drop").mkdir()
    return tmp_path / "drop"
