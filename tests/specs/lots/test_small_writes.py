"""What a process remembers between writes, and what it does for many lots at once, changes no answer."""

import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest

from huegate.core.formats.options import ReadOptions
from huegate.specs.decisions.voids import void
from huegate.specs.insight.trends import trend
from huegate.specs.lots.intake import drift, submit
from huegate.specs.lots.intake.routing import Upload
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.lots.summaries.causes import _failed_ids, causes_in
from huegate.specs.lots.summaries.models import LotSummary
from huegate.specs.lots.views.history import Window
from huegate.specs.lots.views.queries import get_lot, get_submission
from huegate.specs.lots.views.samples import all_samples
from huegate.specs.standards.queries import get_version
from huegate.specs.standards.service import retire, save_standards
from huegate.specs.storage.database import Database
from records import GOOD, LOT, ME, send, standard
from support import spec

HEAD = 'illuminant = "D65"\nobserver = 10\n[measurement]\nspecular = "SCI"'
CRITERIA = ('metric = "de2000"; max = 1', 'metric = "h"; min = 20; max = 30', 'metric = "munsell_value"; min = 1')


def charts_say(db, most):
    """What the trend pages, which read every sample back, say of their newest points."""
    version, said = get_version(db, "T-1"), []
    for criterion in drift.charted(version.specification):
        chart = trend(db, version, criterion, Window(most=most))
        if chart.control and (words := chart.control.signals.get(len(chart.means) - 1)):
            said.append(f"{version.specification.label(criterion)}: {words}")
    return f"T-1 may be drifting. {'; '.join(said)}." if said else None


def test_the_drift_warning_is_what_the_charts_say(db, monkeypatch):
    monkeypatch.setattr(drift, "_WATCHED", 24)
    save_standards(db, ME, [spec(*CRITERIA[:2], head=HEAD)])
    random, warned = np.random.default_rng(5), 0
    for number in range(45):
        labs = random.normal([50, 20, 10], 0.1, (random.choice([1, 2, 3, 30], p=[0.5, 0.3, 0.15, 0.05]), 3))
        labs[:, number % 3] += random.choice([0, 0.9])
        modes = random.choice(["SCI", "SCE"], len(labs), p=[0.85, 0.15])
        rows = "".join(f"P{n},{L},{a},{b},{modes[n]}\n" for n, (L, a, b) in enumerate(labs))
        with monkeypatch.context() as elsewhere:
            if number % 11 == 10:  # As another process, which knows nothing of this one.
                elsewhere.setattr(drift, "_remembered", {})
            receipt = send(db, f"name,L,a,b,specular\n{rows}", f"L{number // 2}")
        assert receipt.drift == charts_say(db, 24), number
        warned += bool(receipt.drift)
        if number % 7 == 6:
            void(db, ME, get_submission(db, receipt.submission_id).samples[0], "Dirty port")
    assert 3 < warned < 40


def test_a_write_that_failed_leaves_nothing_in_the_chart(db, monkeypatch):
    standard(db)
    for number, step in enumerate([0.1, -0.1] * 5):
        send(db, f"name,L,a,b\nP,{50 + step},20,10\n", f"L{number}")
    with monkeypatch.context() as broken:
        broken.setattr("huegate.specs.lots.intake.placing.lot_status", lambda *_: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            send(db, "name,L,a,b\nP,90,20,10\n", "Lost")
    assert "ΔL*: above the control limit" in send(db, "name,L,a,b\nP,50.9,20,10\n", "Next").drift


def test_lots_in_one_file_get_what_each_would_get_alone(lab):
    save_standards(lab, ME, [spec(*CRITERIA, head=HEAD)])
    rows = {"A": ["50,20,10,SCI", "58,20,10,SCI"], "B": ["50,20,10,SCE"], "C": ["0,0,0,SCI", "110,0,0,SCI"]}
    lines = sorted((f"{lot}{n}", lot, row) for lot in rows for n, row in enumerate(rows[lot]))
    together = "".join(f"{name},{lot},{row}\n" for name, lot, row in sorted(lines, key=lambda line: line[0][1]))
    head = "name,lot,L,a,b,specular\n"

    def results(receipt):
        stored = get_submission(lab, receipt.submission_id)
        return [(each.name, each.result.outcomes, each.words) for each in all_samples(lab, stored)]

    receipts = submit.submit(lab, ME, [Upload("a.csv", (head + together).encode())], Destination("T-1"), ReadOptions())
    assert [receipt.verdict for receipt in receipts] == ["fail", "cannot_judge", "fail"]
    for receipt in receipts:
        own = "".join(f"{name},{lot},{row}\n" for name, lot, row in lines if lot == receipt.lot)
        assert results(send(lab, head + own, f"{receipt.lot} alone")) == results(receipt)


def test_the_warning_of_a_wrong_standard_follows_approvals_made_elsewhere(db, url):
    def warned(lot):
        notes = get_submission(db, send(db, "name,L,a,b\nP,60,20,10\n", lot).submission_id).notes
        return any("look like LIGHT" in note for note in notes)

    standard(db)
    with closing(Database(url)) as other:
        before = warned("1")
        standard(other, code="LIGHT", reference="lab = [61.9, 20, 10]")
        meanwhile = warned("2")
        retire(other, ME, "LIGHT", "No longer made")
    assert (before, meanwhile, warned("3")) == (False, True, False)


def test_reads_in_one_view_agree(db, url):
    standard(db)
    lot_id = send(db, GOOD).lot_id
    with closing(Database(url)) as other, db.one_view():
        first = get_lot(db, lot_id).verdict
        send(other)
        assert first == get_lot(db, lot_id).verdict == "pass"
    assert get_lot(db, lot_id).verdict == "fail"


def test_the_causes_of_a_large_file_come_from_its_own_readings_and_miss_no_rare_one(db):
    save_standards(db, ME, [spec('metric = "dL"; max = 1', 'metric = "da"; min = -1; max = 1')])
    send(db, "name,L,a,b\n" + "".join(f"Green {n},52,15,10\n" for n in range(7)), "Before")
    rows = [f"P {n},52,{25 if n in (3, 5500) else 20},10\n" for n in range(6000)]
    lot_id = send(db, "name,L,a,b\n" + "".join(rows), "Large").lot_id
    with db.read() as session:
        causes = causes_in(session.get_one(LotSummary, lot_id).causes)
        chosen = _failed_ids(session, range(8, 6008))
    assert sorted(chosen) == sorted({8, 8 + 3, 8 + 5500, *range(30, 6008, 30)})
    assert len(causes) == 2


def test_submit_starts_without_the_code_that_a_plain_lot_does_not_need(lab, write):
    standard(lab)
    libraries = {"werkzeug", "babel", "alembic", "sqlalchemy.dialects.postgresql"}
    parts = {"alerts.models", "people.models", "measuring.models", "lots.gate.find", "lots.record.loading"}
    command = ["submit", str(write("a.csv", LOT)), "--standard", "T-1", "--lot", "L1"]
    code = f"""
import sys
from huegate.cli.main import huegate
status = huegate({command}, standalone_mode=False)
print(status, *sys.modules)
"""
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    status, *imported = printed.splitlines()[-1].split()
    assert (status, "huegate.specs.after_write" in imported) == ("1", True)
    assert not {*libraries, *(f"huegate.specs.{part}" for part in parts)} & set(imported)
