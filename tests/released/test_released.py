"""What each release stored must open and verify in every later one. Never edit a release's folder."""

import json
import shutil
from pathlib import Path

import pytest

from huegate.specs.storage.location import sqlite_url


@pytest.fixture(params=sorted(Path(__file__).parent.glob("[0-9]*")), ids=lambda folder: folder.name)
def folder(request, tmp_path, monkeypatch):
    copy = shutil.copytree(request.param, tmp_path / "released")
    monkeypatch.setenv("HUEGATE_DATABASE_URL", sqlite_url(copy / "lab.db"))
    return copy


def key(folder):
    return "--key", (folder / "fingerprint.txt").read_text().strip()


def test_the_database_opens_whole_and_verifies(folder, huegate):
    huegate("db", "upgrade")
    said = huegate("audit", "verify", "--recompute", "--checkpoint", folder / "checkpoint.txt", *key(folder)).stdout
    assert "agree" in said
    lots = json.loads(huegate("lot", "list", "--format", "json").stdout)["lots"]
    if (folder / "lots.json").exists():
        for was, lot in zip(json.loads((folder / "lots.json").read_text())["lots"], lots, strict=True):
            assert was.items() <= lot.items()
    else:
        assert len(lots) == 3
    huegate("certificate", "blue", "-o", folder / "again.pdf")
    assert (folder / "again.pdf").read_bytes() == (folder / "certificate.pdf").read_bytes()


def test_the_certificate_verifies(folder, huegate):
    assert "concession" in huegate("verify", folder / "certificate.pdf", *key(folder)).stdout
    for file in folder.glob("released/*.pdf"):
        huegate("verify", file, *key(folder))


def test_the_specification_judges_as_it_did(folder, huegate):
    now = huegate("check", folder / "lot.csv", "--spec", folder / "specification.toml", "--format", "json", status=1)
    pairs = (json.loads(text)["samples"] for text in ((folder / "results.json").read_text(), now.stdout))
    for was, sample in zip(*pairs, strict=True):
        assert (sample["verdict"], set(sample) >= set(was)) == (was["verdict"], True)
        assert [c["value"] for c in sample["criteria"]] == pytest.approx(
            [c["value"] for c in was["criteria"]], abs=1e-6
        )


def test_the_database_restores_as_a_backup(folder, huegate, monkeypatch):
    monkeypatch.delenv("HUEGATE_DATABASE_URL")
    assert "Intact" in huegate("restore", folder / "lab.db").stdout
