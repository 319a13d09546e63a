"""What Windows does differently, brought about here."""

import json
import os
import sys
from types import SimpleNamespace

import pytest

from huegate.cli.main import huegate as command
from huegate.specs.lots.views.queries import get_lot
from records import GOOD, send, standard


@pytest.fixture
def files(lab, write, tmp_path, monkeypatch):
    standard(lab)
    monkeypatch.chdir(tmp_path)
    for name in ("b.csv", "a.csv", "lot[1].csv", "~$a.txt"):
        write(name, GOOD)


@pytest.mark.parametrize("reason", ["~0.5 too dark", "~", "$HOME", "*"])
def test_text_is_taken_as_it_is_typed(lab, files, monkeypatch, reason):
    send(lab)
    monkeypatch.setattr("click.core.os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(sys, "argv", ["huegate", "lot", "decide", "L1", "reject", "--reason", reason])
    command.main(standalone_mode=False)
    assert get_lot(lab, 1).disposition.reason == reason


@pytest.mark.parametrize(
    ("given", "read"),
    [
        ("?.csv", ["a.csv", "b.csv"]),
        ("lot[1].csv", ["lot[1].csv"]),
        ("lot[1].*", ["lot[1].csv"]),
        ("~$a.txt", ["~$a.txt"]),
        ("~/a.*", ["a.csv"]),
    ],
)
def test_wildcards_in_a_files_name_are_expanded(files, huegate, monkeypatch, tmp_path, given, read):
    monkeypatch.setenv("HOME", str(tmp_path))
    answer = json.loads(huegate("check", given, "--standard", "T-1", "--format", "json").stdout)
    assert [each["file"] for each in answer["files"]] == read


def test_a_pattern_that_matches_nothing_or_too_much_is_refused(files, huegate):
    assert "*.qtx" in huegate("check", "a.csv", "*.qtx", "--standard", "T-1", status=2).stderr
    assert "matches 2 files" in huegate("check", "a.csv", "--spec", "?.csv", status=2).stderr
