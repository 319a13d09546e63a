"""Rounds, tests, moves, candidates and suppliers, by the command and the watched folder."""

import csv
import io
import json

import pytest
from pypdf import PdfReader

from huegate.specs.audit.verify import verify
from huegate.specs.standards.service import save_standards
from papers import text_of
from records import ME, lightness, standard
from support import spec


@pytest.fixture
def submit(huegate, write, lab):
    standard(lab)

    def run(lot, value, *more, status=0):
        file = write(f"{lot} {value}.csv", lightness(*value) if isinstance(value, tuple) else lightness(value))
        return huegate("submit", file, "--standard", "T-1", "--lot", lot, *more, status=status)

    return run


def shown(huegate, lot):
    return json.loads(huegate("lot", "show", lot, "--format", "json").stdout)


def test_the_latest_round_decides_and_the_record_has_them_all(huegate, submit, tmp_path, lab):
    submit("B-1", 53, "--size", "500 kg", "--customer", "Acme", status=1)
    submit("B-1", 51.5, "--added", "Black=40 g", status=1)
    submit("B-1", 50.3, "--adjusted", "Stirred <longer>")
    lot = shown(huegate, "B-1")
    assert (lot["verdict"], [each["verdict"] for each in lot["rounds"]]) == ("pass", ["fail", "fail", "pass"])
    huegate("lot", "record", "B-1", "-o", tmp_path / "record.pdf")
    assert all(
        words in text_of((tmp_path / "record.pdf").read_bytes()) for words in ("Black 40 g", "Stirred <longer>", "Acme")
    )
    assert verify(lab).fault is None


def test_reading_again_without_a_change_does_not_pass_the_lot(huegate, submit):
    submit("B-1", 53, status=1)
    assert "as a whole" in submit("B-1", 50.2).stdout
    submit("B-1", 50.1, "--adjusted", " ", status=2)
    assert shown(huegate, "B-1")["verdict"] == "fail"


def test_with_little_history_the_advice_gives_no_amounts(huegate, submit):
    submit("B-1", 53, "--size", "500 kg", status=1)
    advice = json.loads(huegate("lot", "advise", "B-1", "--format", "json").stdout)
    assert advice["additions"] == []
    assert "round" in advice["reason"]


def test_a_moved_lot_leaves_the_queue_and_the_supplier_s_figures(huegate, submit):
    submit("B-1", 50.2, "--supplier", "Mill")
    submit("B-22", 53, "--supplier", "Mill", status=1)
    huegate("lot", "move", "B-22", "--to-lot", "B-2", "--reason", "Mistyped")
    waiting = csv.DictReader(io.StringIO(huegate("lot", "list", "--unsigned", "--format", "csv").stdout))
    assert sorted(row["lot"] for row in waiting) == ["B-1", "B-2"]
    (mill,) = json.loads(huegate("suppliers", "--format", "json").stdout)["suppliers"]
    assert (mill["supplier"], mill["lots"], mill["first_time_right"]) == ("Mill", 2, 0.5)
    assert huegate("suppliers").stdout.splitlines()[2].split()[:5] == ["Mill", "2", "50%", "50%", "1.0"]
    assert "False" not in huegate("lot", "list").stdout


def test_one_dip_is_approved_and_the_comments_take_a_page(huegate, submit, tmp_path):
    submit("Dips", (53, 50.4, 48), "--candidates", status=1)
    huegate("lot", "decide", "Dips", "accept", "--sample", "P1", status=2)
    huegate("lot", "decide", "Dips", "accept", "--sample", "P2")
    huegate("lot", "comments", "Dips", "-o", tmp_path / "comments.pdf")
    assert len(PdfReader(tmp_path / "comments.pdf").pages) == 1
    text = text_of((tmp_path / "comments.pdf").read_bytes())
    assert all(words in text for words in ("P2", "lighter", "darker"))


def test_a_file_s_name_begins_a_round_in_the_watched_folder(huegate, submit, tmp_path):
    submit("B-1", 53, status=1)
    (folder := tmp_path / "drop").mkdir()
    (folder / "B-1_Black=40 g.csv").write_text(lightness(50.2))
    huegate("watch", folder, "--standard", "T-1", "--pattern", "{lot}_{added}", "--once", "--settle", 0)
    assert [each["verdict"] for each in shown(huegate, "B-1")["rounds"]] == ["fail", "pass"]


def test_check_cannot_judge_until_some_file_gives_the_lot_s_test(huegate, write, lab):
    viscosity = 'metric = "test"; name = "Viscosity"; max = 1000; per = "lot"'
    save_standards(lab, ME, [spec('metric = "de76"; max = 1', viscosity)])
    color = write("color.csv", lightness(50.2))
    assert "Viscosity is missing" in huegate("check", color, "--standard", "T-1", status=3).stdout
    for value, status in ((900, 0), (1100, 1)):
        test = write("test.csv", f"name,Viscosity\nThe lot,{value}\n")
        huegate("check", color, test, "--standard", "T-1", status=status)
    huegate("submit", color, test, "--standard", "T-1", "--lot", "B-1", status=1)
    assert "1100" in huegate("trend", "T-1", "--metric", "viscosity", "--format", "csv").stdout
