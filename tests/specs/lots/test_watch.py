"""The watched folder, with a simulated instrument."""

import os
import sys
from itertools import count
from pathlib import Path

import pytest

from huegate.core.formats.options import ReadOptions
from huegate.specs.audit.verify import verify
from huegate.specs.decisions.dispositions import decide
from huegate.specs.errors import Conflict
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.lots.views.listing import list_lots
from huegate.specs.lots.views.queries import find_lot, get_submission
from huegate.specs.lots.views.samples import all_samples
from huegate.specs.lots.watch import folder as watch
from huegate.specs.lots.watch import watched_file as intake
from records import GOOD, LOT, ME, release, send, standard
from support import curve, table

HEAD = "Serial number: X1\nname,L,a,b\n"
ROWS = ["P1,50,20,10\n", "Prüfung 2,50.1,20,10\n", "P3,58,20,10\n"]
NAMES = ["P1", "Prüfung 2", "P3"]
BAD = "name,L,a,b\nP9,58,x,10\n"


@pytest.fixture
def folder(tmp_path, lab):
    standard(lab)
    (tmp_path / "drop").mkdir()
    return tmp_path / "drop"


def watcher(lab, folder, **options):
    """Each look at a file is ten seconds after the last."""
    made = watch.Watcher(lab, ME, folder, Destination(), ReadOptions(**options), "{standard}_{lot}", settle=3)
    made.clock = count(step=10).__next__
    return made


def settle(watching):
    return [handled for _ in range(3) for handled in watching.look()]


def recorded(lab, lot="L1"):
    listed = find_lot(lab, lot).submissions
    return [sample for each in listed for sample in all_samples(lab, get_submission(lab, each.id))]


def names(lab):
    return [sample.name for sample in recorded(lab)]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16"])
@pytest.mark.parametrize("habit", ["appends", "repeats its heading", "writes it all again", "begins with a heading"])
def test_each_row_of_a_growing_file_is_recorded_once_across_restarts(lab, folder, habit, encoding):
    path = folder / "T-1_L1.csv"
    steps = {
        "appends": [HEAD + ROWS[0], *ROWS[1:]],
        "repeats its heading": [HEAD + row for row in ROWS],
        "writes it all again": [HEAD + "".join(ROWS[:n]) for n in (1, 2, 3, 3)],
        "begins with a heading": [HEAD, *ROWS],
    }
    for text in steps[habit]:
        with path.open("a", encoding=encoding, newline="\r\n") as file:
            file.write(text)
        settle(watcher(lab, folder))
    lot = find_lot(lab, "L1")
    assert (names(lab), lot.tally, path.exists(), verify(lab).fault) == (NAMES, "1 fail, 2 pass", False, None)
    assert {sample.reading.setup.serial for sample in recorded(lab)} == {"X1"}


@pytest.mark.parametrize("can_tell", [True, False])
def test_a_file_that_is_held_open_is_followed(lab, folder, monkeypatch, can_tell):
    watching, is_open = watcher(lab, folder), True
    monkeypatch.setattr(watch, "_open_for_writing", lambda _: is_open and can_tell)
    if sys.platform == "win32" and not can_tell:
        pytest.skip("Windows can always tell.")
    with (folder / "T-1_L1.csv").open("w", encoding="utf-8") as file:
        for number, text in enumerate([HEAD + ROWS[0], ROWS[1] + "P3,58,20,1" * can_tell], 1):
            print(text, end="", file=file, flush=True)
            settle(watching)
            assert names(lab) == NAMES[:number]
        file.write("0\n" if can_tell else ROWS[2])
    is_open = False
    assert [r.status.verdict for handled in settle(watching) for r in handled.receipts] == ["fail"]
    assert recorded(lab)[-1].reading.values.tolist() == [[58, 20, 10]]
    assert (names(lab), [path.name for path in folder.rglob("*.csv")]) == (NAMES, ["T-1_L1.csv"])


def test_a_row_written_just_as_its_file_was_moved_is_not_lost(lab, folder):
    watching = watcher(lab, folder)
    (folder / "T-1_L1.csv").write_text(HEAD + ROWS[0])
    settle(watching)
    (folder / "done" / "T-1_L1.csv").write_text(HEAD + ROWS[0] + ROWS[1], "utf-8")
    (folder / "T-1_L1.csv").write_text(ROWS[2])
    settle(watching)
    assert names(lab) == NAMES


def test_a_file_that_never_rests_is_followed_and_its_bad_rows_are_counted(lab, folder):
    watching = watcher(lab, folder)
    for text in (HEAD, ROWS[0], "P9,58,x,10\n", *ROWS[1:]):
        with (folder / "T-1_L1.csv").open("a", encoding="utf-8") as file:
            file.write(text)
        list(watching.look())
    assert (names(lab), find_lot(lab, "L1").left_out) == (NAMES, ["1 file rejected"])
    assert (folder / "rejected" / "T-1_L1.csv").read_text("utf-8-sig") == HEAD + "P9,58,x,10\n"


def test_a_row_that_equals_the_one_before_is_another_reading(lab, folder):
    for rows in (1, 2, 3, 4):
        (folder / "T-1_L1.csv").write_text(HEAD + ROWS[0] * rows)
        settle(watcher(lab, folder))
    assert names(lab) == ["P1"] * 4


def test_half_a_spectrum_is_never_taken_for_a_sample(lab, folder, monkeypatch):
    monkeypatch.setattr(watch, "_open_for_writing", lambda _: True)
    (folder / "T-1_L1.csv").write_text("nm,P1\n" + "".join(f"{nm},18.4\n" for nm in range(380, 710, 10)))
    assert settle(watcher(lab, folder)) == []


def test_rows_of_spectra_are_followed(lab, folder):
    head, *rows = table({"A": curve(), "B": curve() + 1}).splitlines(keepends=True)
    for text in (head, *rows):
        (folder / "T-1_L1.csv").write_text(text)
        settle(watcher(lab, folder))
    assert (names(lab), find_lot(lab, "L1").left_out) == (["A", "B"], [])


def test_a_new_table_of_the_same_name_is_not_read_under_the_old_heading(lab, folder):
    for text in (HEAD + ROWS[0], "name,b,a,L\nP2,10,20,58\n"):
        (folder / "T-1_L1.csv").write_text(text)
        settle(watcher(lab, folder, skip_bad_rows=True))
    assert recorded(lab)[-1].reading.values.tolist() == [[58, 20, 10]]


def test_a_mended_file_gives_only_the_rows_that_were_missing(lab, folder):
    for text in (ROWS[0], ROWS[0] + "P3,58,x,10\n", ROWS[0] + ROWS[2]):
        (folder / "T-1_L1.csv").write_text(HEAD + text)
        settle(watcher(lab, folder))
    assert names(lab) == ["P1", "P3"]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("T-1_L1.csv", BAD),
        ("T-1_l1.csv", "\0\1\2" * 50),
        ("T-11_L1.csv", LOT),
        ("own.csv", "standard;lot;L;a;b\nT-1;L1;58;x;10\n"),
        ("own.csv", "standard,lot,L,a,b\nT-1,L2,50,20,10\nT-1,L1,58,x,10\n"),
    ],
)
@pytest.mark.parametrize("first", [True, False], ids=["before the lot began", "after"])
def test_a_rejected_file_is_counted_once_beside_its_lots_verdict(lab, folder, name, content, first):
    if not first:
        send(lab, GOOD)
    for _ in range(2):
        (folder / name).write_text(content)
        assert settle(watcher(lab, folder))[0].reason
    assert send(lab, GOOD).status.text == "PASS (1 file rejected)"
    assert (find_lot(lab, "L1").tally, verify(lab).fault) == ("1 pass; 1 file rejected", None)
    assert send(lab, GOOD, lot="L3").status.text == "PASS"


def test_a_rejection_is_made_good_when_that_file_is_recorded(lab, folder):
    (folder / "T-2_L1.csv").write_text(LOT)
    settle(watcher(lab, folder))
    standard(lab, code="T-2")
    assert send(lab, code="T-2").status.text == "FAIL"


def test_a_rejection_reaches_the_reviewer_who_is_looking_and_a_signed_lot(lab, folder):
    seen = find_lot(lab, send(lab, GOOD).lot).state
    (folder / "T-1_L1.csv").write_text(BAD)
    settle(watcher(lab, folder))
    with pytest.raises(Conflict, match="has changed"):
        decide(lab, ME, 1, "accept", "", seen)
    release(lab, 1, "accept")
    (folder / "T-1_L1.csv").write_text(LOT)
    assert "is signed" in settle(watcher(lab, folder))[0].reason
    assert find_lot(lab, "L1").left_out == ["2 files rejected"]


def test_skipped_rows_count_for_the_lots_that_they_name(lab):
    standard(lab)
    send(lab, GOOD, lot="A")
    rows = "A,58,x,10\nB,50,20,10\nC,50.1,20,10\nC,58,x,10\n"
    send(lab, f"lot,L,a,b\n{rows}", lot=None, skip_bad_rows=True)
    assert find_lot(lab, "A").left_out == ["1 file rejected"]
    assert [[p.line for p in get_submission(lab, number).skipped] for number in (2, 3)] == [[2], [2, 5]]


@pytest.mark.skipif(sys.platform != "linux", reason="Other systems refuse these names.")
def test_any_name_is_survived(lab, folder, huegate):
    odd = [os.fsdecode(b"T-1_CAF\xc9.csv"), os.fsdecode(b"T-1_CAF\xc8.csv"), "T-1_two\nlines\x1b.csv", " ", "done"]
    odd += ["A" * 251 + ".csv", "é" * 125 + ".csv", "a." + "x" * 250]
    for _ in range(2):
        for name in [name for name in odd if not (folder / name).exists()]:
            (folder / name).write_text(GOOD)
        for _ in range(2):
            huegate("watch", folder, "--pattern", "{standard}_{lot}", "--settle", "0", "--once")
    assert {lot.name for lot in list_lots(lab).items} == {"CAFÉ", "CAFÈ", "two lines"}
    assert sorted(path.name for path in folder.iterdir()) == ["done", "rejected"]


def test_files_that_cannot_be_moved_are_reported_once_and_moved_when_they_can_be(lab, folder, monkeypatch):
    for name, content in (("T-1_L1.csv", BAD), ("T-1_L2.csv", LOT), ("T-1_L3.csv", GOOD)):
        (folder / name).write_text(content)
    watching = watcher(lab, folder)

    def denied(*_):
        raise PermissionError(13, "Permission denied")

    with monkeypatch.context() as patch:
        patch.setattr(Path, "rename", denied)
        assert ["Permission denied" in handled.trouble for handled in settle(watching) + settle(watching)] == [True] * 3
    assert (settle(watching), list(folder.glob("*.csv")), len(list_lots(lab).items)) == ([], [], 2)


def test_a_file_that_breaks_the_reader_does_not_stop_the_next(lab, folder, monkeypatch):
    plan = intake.plan
    monkeypatch.setattr(intake, "plan", lambda db, files, to, how: 1 / (to.lot != "L1") and plan(db, files, to, how))
    for lot in ("L1", "L2"):
        (folder / f"T-1_{lot}.csv").write_text(GOOD)
    assert [bool(handled.reason) for handled in settle(watcher(lab, folder))] == [True, False]


def test_watch_gives_the_lots_verdict(lab, folder, huegate):
    send(lab)
    (folder / "T-1_L1.csv").write_text(GOOD)
    said = huegate("watch", folder, "--pattern", "{standard}_{lot}", "--settle", "0", "--once").stdout
    assert said == "T-1_L1.csv: PASS in lot L1 of T-1. The lot as a whole: FAIL\n"
