"""Records that 0.2.0 made, from simulated grades between two standards. Never edit a release's folder."""

import json
import shutil
from pathlib import Path

import pytest

from huegate.specs.audit.recompute import recompute
from huegate.specs.lots.views.samples import get_sample
from huegate.specs.storage.database import Database
from huegate.specs.storage.location import sqlite_url
from records import tamper

FOLDER = Path(__file__).parent / "0.2.0"
TOUCHED = {
    "lube": [("Good", "cannot_judge", "pass"), ("Dark", "cannot_judge", "fail")],
    "resin": [("Pale", "cannot_judge", "pass"), ("Dark", "cannot_judge", "fail"), ("Range", "cannot_judge", "pass")],
}


@pytest.fixture
def old(tmp_path, monkeypatch):
    monkeypatch.setenv("HUEGATE_DATABASE_URL", sqlite_url(shutil.copyfile(FOLDER / "lab.db", tmp_path / "old.db")))
    database = Database(upgrade=True)
    yield database
    database.close()


def touched(answer):
    (correction,) = answer["corrections"]
    assert (correction["name"], correction["release"]) == ("grades_between", "0.3.0")
    return [(sample["name"], sample["recorded"], sample["now"]) for sample in correction["samples"]]


def test_the_database_is_intact_and_the_correction_names_its_samples(old, huegate):
    answer = json.loads(huegate("audit", "verify", "--recompute", "--format", "json").stdout)
    assert (answer["intact"], touched(answer)) == (True, TOUCHED["lube"] + TOUCHED["resin"])


@pytest.mark.parametrize("lot", TOUCHED)
def test_the_certificate_is_valid_and_names_the_correction(lot, huegate):
    answer = json.loads(huegate("verify", FOLDER / f"{lot}.pdf", "--format", "json").stdout)
    assert (answer["valid"], touched(answer)) == (True, TOUCHED[lot])


def test_the_record_keeps_its_verdict_and_its_words(old):
    dark, in_range = get_sample(old, 2)[1], get_sample(old, 8)[1]
    assert (dark.result.verdict, dark.result.outcomes[0].shown) == ("cannot_judge", "L7.0")
    assert "it is read as under 7, which leaves open whether it is 1.0 to 3.0" in dark.words
    assert in_range.words == 'Gardner color cannot be judged: "4-5" is not one number.'


def test_the_same_record_from_a_release_that_has_the_correction_is_a_fault(old):
    tamper(old, "UPDATE submissions SET software = '0.3.0.dev0'")
    assert '("Good") is recorded as cannot' in recompute(old).fault
