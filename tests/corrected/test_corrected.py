"""Records that 0.1.0 made, from simulated readings, and that a correction changes. Never edit a release's folder."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from huegate.core.readings.batch import Kind
from huegate.specs.audit.recompute import Recomputed, Recorded, recompute
from huegate.specs.lots.views.samples import get_sample
from huegate.specs.storage.database import Database
from huegate.specs.storage.location import sqlite_url
from records import tamper
from support import spec, spectra, triples

FOLDER = Path(__file__).parent / "0.1.0"
TOUCHED = {
    "solvent": ("bounds", [("Water-white", "cannot_judge", "pass")]),
    "red": ("circular_limits", [("Bluish", "fail", "pass")]),
}


@pytest.fixture
def old(tmp_path, monkeypatch):
    monkeypatch.setenv("HUEGATE_DATABASE_URL", sqlite_url(shutil.copyfile(FOLDER / "lab.db", tmp_path / "old.db")))
    database = Database(upgrade=True)
    yield database
    database.close()


def touched(answer):
    return [(c["name"], [(s["name"], s["recorded"], s["now"]) for s in c["samples"]]) for c in answer["corrections"]]


def test_the_database_is_intact_and_each_correction_names_its_samples(old, huegate):
    answer = json.loads(huegate("audit", "verify", "--recompute", "--format", "json").stdout)
    assert (answer["intact"], touched(answer)) == (True, list(TOUCHED.values()))
    said = huegate("audit", "verify", "--recompute").stdout
    assert said.startswith("Intact")
    assert 'sample 1 ("Water-white") of lot solvent: cannot judge would now be pass' in said


@pytest.mark.parametrize("lot", TOUCHED)
def test_the_certificate_is_valid_and_names_the_correction(lot, huegate):
    answer = json.loads(huegate("verify", FOLDER / f"{lot}.pdf", "--format", "json").stdout)
    assert (answer["valid"], touched(answer)) == (True, [TOUCHED[lot]])
    assert "Correction in Huegate 0.2.0" in huegate("verify", FOLDER / f"{lot}.pdf").stdout


def test_the_record_keeps_its_verdict_and_its_words_do_not_mislead(old):
    water, bluish = get_sample(old, 1)[1], get_sample(old, 3)[1]
    assert (water.result.verdict, bluish.result.verdict) == ("cannot_judge", "fail")
    assert bluish.words == "Hue angle h is 359.43, which the release that judged it did not count as -5.00 to 5.00."


@pytest.mark.parametrize(
    ("edit", "fault"),
    [
        ("UPDATE results SET verdict = 'pass' WHERE id = 5", '("Orange") is recorded as pass'),
        ("UPDATE results SET verdict = 'pass' WHERE id = 3", '("Bluish") is recorded as pass'),
        ("UPDATE submissions SET software = '0.2.0'", '("Water-white") is recorded as cannot judge'),
        ("UPDATE submissions SET software = 'unknown'", '("Water-white") is recorded as cannot judge'),
        ("UPDATE submissions SET software = '9.0.0'", "a later release"),
    ],
)
def test_what_no_correction_explains_is_a_fault(old, edit, fault):
    tamper(old, edit)
    assert fault in recompute(old).fault


def recorded(software, verdict, value, side=0):
    return Recorded(software, "L1", [1], ["P1"], [verdict], np.array([[value]]), np.array([[side]]))


def test_a_pass_that_a_correction_takes_away_is_reported():
    again = Recomputed()
    again.check(spec('metric = "h"; min = -5'), triples([50, 0, -40]), recorded("0.1.0", "pass", 270))
    assert (again.fault, again.reports[0][1]) == (None, ['sample 1 ("P1") of lot L1: pass would now be fail'])


def test_a_bound_that_was_recorded_as_a_reading_is_a_fault():
    rules, water = spec('metric = "gardner"; max = 3', reference=None), spectra([1] * 31, kind=Kind.TRANSMITTANCE)
    again = Recomputed()
    again.check(rules, water, recorded("0.2.0", "pass", 1, side=-1))
    assert (again.fault, again.touched) == (None, {})
    again.check(rules, water, recorded("0.2.0", "pass", 1))
    assert "past the end of its scale" in again.fault
