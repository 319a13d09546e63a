import csv
import io
import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from huegate.cli import output
from records import GOOD, LOT, many, row_counts, standard, tamper
from support import EXAMPLES, curve, spec_text, table

BLUE = (EXAMPLES / "blue-lot.csv", "--spec", EXAMPLES / "blue.toml")


@pytest.fixture
def rules(write):
    return write("t.toml", spec_text('metric = "de76"; max = 1; warn = 0.5'))


def test_measure_says_its_defaults_and_gives_null_where_undefined(huegate, write):
    done = huegate("measure", write("a.csv", table({"grey": [0.18] * 31})), "--format", "json")
    (sample,) = json.loads(done.stdout)["samples"]
    assert (sample["name"], round(sample["values"]["L"], 2), sample["values"]["h"]) == ("grey", 49.50, None)
    assert "D65/10°" in done.stderr


def test_measure_gives_just_the_named_metrics(huegate, write, rules):
    file = write("a.csv", LOT)
    done = huegate("measure", file, "--spec", rules, "--metric", "dL", "--metric", "cmc:l=2,c=1", "--format", "json")
    assert json.loads(done.stdout)["samples"][1]["values"] == pytest.approx({"dL": 3, "cmc": 1.378}, abs=1e-3)
    assert "--spec" in huegate("measure", file, "--metric", "dL", status=2).stderr


@pytest.mark.parametrize(
    ("content", "status", "verdict"),
    [
        (GOOD, 0, "pass"),
        ("L,a,b\n50.7,20,10\n", 0, "marginal"),
        (LOT, 1, "fail"),
        ("L,a,b,observer\n50,20,10,2\n", 3, "cannot_judge"),
    ],
)
def test_the_exit_status_follows_the_worst_verdict(huegate, write, rules, tmp_path, content, status, verdict):
    done = huegate("check", write("a.csv", content), "--spec", rules, "--format", "json", status=status)
    assert json.loads(done.stdout)["verdict"] == verdict
    assert not (tmp_path / "data").exists()


def test_check_and_submit_give_the_same_json(huegate):
    checked = json.loads(huegate("check", *BLUE, "--format", "json", status=1).stdout)["samples"]
    huegate("standard", "import", EXAMPLES / "blue.toml")
    submitted = huegate("submit", BLUE[0], "--standard", "blue-204", "--lot", "7", "--format", "json", status=1)
    assert json.loads(submitted.stdout)["samples"] == checked
    assert {"metric": "cmc", "min": None, "max": 1.0, "verdict": "fail"}.items() <= checked[4]["criteria"][0].items()


def test_a_standard_from_import_to_audit(huegate, write, rules, lab):
    assert "version 1: stored" in huegate("standard", "import", rules).stdout
    assert (
        "unchanged"
        in huegate("standard", "import", write("x.toml", huegate("standard", "export", "T-1").stdout)).stdout
    )
    assert json.loads(huegate("standard", "list", "--format", "json").stdout)["standards"][0]["code"] == "T-1"
    assert "at most 1.00" in huegate("standard", "show", "T-1").stdout
    submit = ("submit", write("a.csv", LOT), "--standard", "T-1", "--lot", "1")
    assert "too light (ΔL* +3.00)" in huegate(*submit, status=1).stdout
    assert "already recorded" in huegate(*submit, status=1).stderr
    assert "Intact" in huegate("audit", "verify").stdout
    tamper(lab, "UPDATE results SET verdict = 'pass'")
    assert 'sample 2 ("Bad")' in huegate("audit", "verify", status=1).stdout


@pytest.mark.parametrize(
    "content", [b"", b"\x89PNG\r\n\x1a\n" + bytes(200), "L,a,b\n1,NaN,2\n", table({"A": curve()})[:-30]]
)
def test_bad_input_exits_2_and_stores_nothing(huegate, write, rules, lab, content):
    huegate("standard", "import", rules)
    before = row_counts(lab)
    done = huegate("submit", write("bad.csv", content), "--standard", "T-1", "--lot", "1", status=2)
    assert ("bad.csv, line" in done.stderr, done.stdout, row_counts(lab)) == (True, "", before)


def test_a_missing_file_or_a_folder_is_bad_input(huegate, tmp_path):
    assert "cannot be read" in huegate("measure", tmp_path / "none.csv", status=2).stderr
    assert "cannot be read" in huegate("measure", tmp_path, status=2).stderr


def test_a_name_stays_text_in_csv(huegate, write, rules):
    file = write("a.csv", "name,L,a,b\n=1+1,49.9,20,10\n")
    for arguments in (("measure", file), ("check", file, "--spec", rules)):
        assert list(csv.reader(io.StringIO(huegate(*arguments, "--format", "csv").stdout)))[1][0] == "'=1+1"


def test_long_work_shows_a_progress_bar_on_a_terminal(monkeypatch):
    terminal = type("Terminal", (io.StringIO,), {"isatty": lambda self: True})()
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setattr(output, "_PATIENCE", 0)
    with output.progress_bar() as progress:
        progress("Reading", 0.5)
    assert "Reading" in terminal.getvalue()
    assert "50%" in terminal.getvalue()


def test_after_a_command_the_database_file_alone_holds_the_records(lab, write, tmp_path):
    standard(lab)
    lab.close()
    command = ["submit", write("a.csv", LOT), "--standard", "T-1", "--lot", "L1", "--format", "json"]
    done = subprocess.run([sys.executable, "-m", "huegate.cli", *command], capture_output=True, text=True)
    assert (done.returncode, json.loads(done.stdout)["verdict"]) == (1, "fail")
    with closing(sqlite3.connect(shutil.copy(lab.path, tmp_path / "copy.db"))) as copy:
        assert copy.execute("SELECT name FROM lots").fetchall() == [("L1",)]


def test_check_imports_nothing_heavy():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "huegate.cli", "check", *BLUE], capture_output=True, text=True
    )
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in done.stderr.splitlines()}
    assert (done.returncode, "numpy" in imported) == (1, True)
    assert not imported & {"colour", "scipy", "matplotlib", "flask", "sqlalchemy"}


@pytest.mark.parametrize("command", [["check"], ["submit", "--lot", "L1"]])
def test_a_very_long_table_shows_its_worst_samples_and_csv_has_them_all(huegate, write, lab, command):
    standard(lab)
    arguments = (*command, write("lot.csv", many(2500) + "Last,55,20,10\n"), "--standard", "T-1")
    shown = huegate(*arguments, status=1).stdout
    assert ("Last" in shown, "S 1 " in shown, "1 fail, 2,500 pass" in shown) == (True, False, True)
    assert len(huegate(*arguments, "--format", "csv", status=1).stdout.splitlines()) == 2502
