"""A record that 0.1.0 made of a color on the renotation's 10PB, to which it gave no notation."""

import json
import shutil
from pathlib import Path

from huegate.specs.storage.database import Database
from huegate.specs.storage.location import sqlite_url


def test_the_record_is_intact_and_the_correction_names_its_sample(tmp_path, monkeypatch, huegate):
    copy = shutil.copyfile(Path(__file__).parent / "0.1.0-munsell" / "lab.db", tmp_path / "old.db")
    monkeypatch.setenv("HUEGATE_DATABASE_URL", sqlite_url(copy))
    Database(upgrade=True).close()
    answer = json.loads(huegate("audit", "verify", "--recompute", "--format", "json").stdout)
    touched = [(c["name"], s["name"], s["recorded"], s["now"]) for c in answer["corrections"] for s in c["samples"]]
    assert (answer["intact"], touched) == (True, [("munsell_10pb", "On the table", "cannot_judge", "pass")])
