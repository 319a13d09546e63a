import json
from datetime import date

import numpy as np
import pytest

from huegate.core.errors import InputError
from huegate.core.formats.options import ReadOptions
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.audit.recompute import recompute
from huegate.specs.audit.verify import verify
from huegate.specs.decisions.dispositions import decide
from huegate.specs.decisions.manifest import manifest
from huegate.specs.decisions.voids import remeasure, void
from huegate.specs.demo.paint import GREY_BLUE, Paint
from huegate.specs.errors import Conflict
from huegate.specs.insight.attention import attention
from huegate.specs.insight.trends import trend
from huegate.specs.lots.facts import given_facts
from huegate.specs.lots.intake.routing import Upload
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.lots.intake.submit import submit
from huegate.specs.lots.views.history import Rounds, Window
from huegate.specs.lots.views.listing import LotFilter, list_lots
from huegate.specs.lots.views.queries import get_lot
from huegate.specs.lots.watch.folder import Watcher
from huegate.specs.papers.audit_report import audit_report
from huegate.specs.standards.queries import get_version
from huegate.specs.standards.service import save_standards
from records import ME, enter, lightness, release, row_counts, send, standard, tamper
from support import spec, spectrum_reference, table


def test_the_latest_round_decides_and_the_earlier_stay(db):
    standard(db)
    enter(db, lightness(53, 50.1))
    assert enter(db, lightness(52, 51.5), added=["Black=20 g"], size="100 kg").verdict == "fail"
    lot = enter(db, lightness(50.3, 50.4), adjusted="Milled longer")
    assert (lot.verdict, [each.verdict for each in lot.rounds], lot.voids) == ("pass", ["fail", "fail", "pass"], [])
    assert [str(each.change) for each in lot.rounds[1:]] == ["added Black 20 g", "Milled longer"]
    assert enter(db, lightness(54, name="Q")).verdict == "fail"  # Without a change, it joins the last round.
    release(db, lot.id)
    assert (verify(db).fault, recompute(db).fault) == (None, None)


def test_measuring_until_it_passes_does_not_work(lab):
    standard(lab)
    enter(lab, lightness(50.2, name="Q"))
    assert enter(lab, lightness(53)).verdict == "fail"
    assert enter(lab, lightness(50.1, name="R")).verdict == "fail"
    before = row_counts(lab)
    for facts, words in (({"adjusted": " - "}, "stated change"), ({"added": ["Black=0"]}, "above zero")):
        with pytest.raises(InputError, match=words):
            enter(lab, lightness(50.3), **facts)
    with pytest.raises(Conflict, match="no reading from before"):
        enter(lab, lightness(50.3), lot="L 1", adjusted="Stirred")
    assert row_counts(lab) == before
    with pytest.raises(Conflict, match="cannot show a change"):
        enter(lab, lightness(50.2, name="Q"), adjusted="Stirred")
    assert enter(lab, lightness(50.2, name="Renamed "), adjusted="Stirred").cautions == [
        'A reading is exactly that of "Q1" in an earlier round.',
        "The last round has 1 sample, where the round before had 3.",
    ]


def test_a_reading_from_before_the_change_begins_no_round(lab):
    standard(lab)
    enter(lab, "name,date,L,a,b\nP,2026-03-02 10:00,53,20,10\n")
    with pytest.raises(Conflict, match="before the last reading"):
        enter(lab, "name,date,L,a,b\nP,2026-03-02 09:00,50,20,10\n", adjusted="Tinted")
    assert enter(lab, "name,date,L,a,b\nP,2026-03-02 11:00,50,20,10\n", adjusted="Tinted").verdict == "pass"


def test_several_files_make_one_round_and_a_resend_makes_none(lab):
    standard(lab)
    enter(lab, lightness(53))
    files = [Upload("a.csv", lightness(52).encode()), Upload("b.csv", lightness(50.1).encode())]
    for duplicate in (False, True):
        receipts = submit(lab, ME, files, Destination("T-1", "L1", facts=given_facts(adjusted="Tinted")), ReadOptions())
        assert [(r.duplicate, r.status.round, r.status.verdict) for r in receipts] == [(duplicate, 2, "fail")] * 2


def test_a_round_with_nothing_left_does_not_fall_back_on_the_one_before(lab):
    standard(lab)
    enter(lab, lightness(50))
    lot = enter(lab, lightness(53), adjusted="Thinned")
    void(lab, ME, 2, "Dirty port")
    assert (get_lot(lab, lot.id).verdict, attention(lab).undecided[0].id) == ("cannot_judge", lot.id)
    with pytest.raises(Conflict, match="changed since"):
        remeasure(lab, ME, 1, "Again", [Upload("x.csv", lightness(50.1).encode())], ReadOptions())


def test_a_new_round_ends_the_disposition_and_a_signed_lot_takes_none(lab):
    standard(lab)
    lot = enter(lab, lightness(50))
    decide(lab, ME, lot.id, "accept", "")
    assert enter(lab, lightness(53), adjusted="Thinned").disposition is None
    release(lab, lot.id)
    with pytest.raises(Conflict, match="signed"):
        enter(lab, lightness(50.1), adjusted="Tinted")


@pytest.mark.parametrize("fault", ["UPDATE rounds SET adjusted = 'Nothing'", "UPDATE submissions SET round_id = 1"])
def test_rounds_are_sealed(lab, fault):
    standard(lab)
    enter(lab, lightness(53))
    lot = enter(lab, lightness(50), adjusted="Tinted")
    tamper(lab, fault)
    assert "was changed" in verify(lab).fault
    with pytest.raises(Conflict, match="not as it was"):
        release(lab, lot.id)


def test_what_is_signed_spells_out_only_the_final_round(lab):
    standard(lab)
    enter(lab, lightness(53))
    lot = enter(lab, lightness(50), added=["Secret black=3 g"])
    with lab.read() as session:
        signed = manifest(session, lot)
    assert [each["id"] for each in signed["submissions"]] == [2]
    assert "Secret" not in json.dumps(signed)


def test_statistics_say_which_rounds_they_use(db):
    version = get_version(db, standard(db).code)
    enter(db, lightness(53))
    enter(db, lightness(52), adjusted="Once")
    enter(db, lightness(50.5), adjusted="Twice")
    enter(db, lightness(50.25), lot="L2")
    criterion = version.specification.criteria[0]
    charted = {each: trend(db, version, criterion, Window(rounds=each)).values.tolist() for each in Rounds}
    assert charted == {"first": [3, 0.25], "final": [0.5, 0.25], "all": [3, 2, 0.5, 0.25]}
    sections = audit_report(db, date(2000, 1, 1), date(2999, 1, 1)).sections
    assert sections["pass_rates"].rows[0][-3:] == (100, 50, 4)
    assert [row[2:5] for row in sections["rounds"].rows] == [
        (1, "As made", "fail"),
        (2, "Once", "fail"),
        (3, "Twice", "pass"),
    ]
    assert not attention(db).undecided
    assert not list_lots(db, LotFilter(verdict=Verdict.FAIL)).items


@pytest.mark.parametrize(
    ("heading", "cells", "rounds"),
    [
        ("Added", ["Black=2 g; Blue=1 g"] * 2, 2),
        ("Adjusted", ["Bleached"] * 2, 2),
        ("Adjusted", ["Bleached", ""], 1),
        ("Adjusted", ["no"] * 2, 1),
        ("Adjusted", ["Yes"] * 2, 1),
        ("Added", ["2026-03-01"] * 2, 1),
    ],
)
def test_a_file_can_state_its_change(lab, heading, cells, rounds):
    standard(lab)
    enter(lab, lightness(53))
    lot = enter(lab, f"name,L,a,b,{heading}\n" + "".join(f"P{n},50.{n},20,10,{cell}\n" for n, cell in enumerate(cells)))
    assert (len(lot.rounds), lot.verdict) == (rounds, "pass" if rounds > 1 else "fail")


def test_files_that_state_one_change_are_one_round(lab, tmp_path):
    standard(lab)
    for cell, value in (("Tinted", 53), ("tinted", 50.1)):
        lot = enter(lab, f"name,L,a,b,Adjusted\nP,{value},20,10,{cell}\n")
    assert (len(lot.rounds), lot.verdict) == (1, "fail")
    (folder := tmp_path / "drop").mkdir()
    for drum, value in enumerate((52, 50.2)):
        (folder / f"L1_Milled_{drum}.csv").write_text(lightness(value))
    watcher = Watcher(lab, ME, folder, Destination("T-1"), ReadOptions(), "{lot}_{adjusted}_*", settle=0)
    assert [each.receipts[0].status.text for _ in range(2) for each in watcher.look()] == ["FAIL (round 2)"] * 2
    assert "same change" in enter(lab, lightness(50.3), adjusted="Milled").cautions[0]


def test_a_reading_from_before_the_change_does_not_slip_into_its_round(lab):
    standard(lab)
    enter(lab, "name,date,L,a,b\nP,2026-03-02 10:00,50.5,20,10\n")
    enter(lab, lightness(50.1), adjusted="Thinned")
    for row in ("2026-03-02 09:00,50.2", "2026-03-02 10:00,50.5"):
        with pytest.raises(Conflict, match=r"before the last reading|of an earlier round"):
            enter(lab, f"name,date,L,a,b\nCopy,{row},20,10\n")
    assert enter(lab, lightness(50.5)).cautions == ['A reading is exactly that of "P" in an earlier round.']


def test_a_watched_file_that_grows_is_one_round(lab, tmp_path):
    standard(lab)
    enter(lab, lightness(53))
    (folder := tmp_path / "drop").mkdir()
    watcher = Watcher(lab, ME, folder, Destination("T-1"), ReadOptions(), "{lot}_{added}", settle=0)
    for content in (lightness(52), lightness(52, 50.1)):
        (folder / "L1_Black=2 g.csv").write_text(content)
        assert [handled.reason for _ in range(2) for handled in watcher.look()] == [None]
    lot = get_lot(lab, 1)
    assert (len(lot.rounds), str(lot.final.change), lot.final.tally) == (2, "added Black 2 g", "1 fail, 1 pass")


def test_a_test_for_the_lot_may_come_in_a_file_of_its_own(db):
    viscosity = 'metric = "test"; name = "Viscosity"; max = 100; per = "lot"'
    save_standards(db, ME, [spec('metric = "de76"; max = 1', viscosity)], "Agreed")
    receipt = send(db, lightness(50))
    assert (receipt.verdict, receipt.status.text) == ("cannot_judge", "CANNOT JUDGE (Viscosity is missing)")
    with pytest.raises(Conflict, match="has not passed"):
        decide(db, ME, receipt.lot_id, "accept", "")
    assert [lot.id for lot in attention(db).undecided] == [receipt.lot_id]
    assert send(db, "name,Viscosity\nBatch,95\n").status.verdict == "pass"
    void(db, ME, 2, "Wrong spindle")
    assert get_lot(db, 1).missing == ["Viscosity"]
    assert enter(db, "name,Viscosity\nBatch,96\n").verdict == "pass"
    assert enter(db, lightness(50.1), adjusted="Tinted").missing == ["Viscosity"]
    assert enter(db, "name,Viscosity\nBatch,97\n", adjusted="Thinned").missing == ["a reading of its samples"]
    assert (verify(db).fault, recompute(db).fault) == (None, None)
    tamper(db, 'UPDATE samples SET others = \'[["Viscosity","9"]]\' WHERE id = 3')
    assert "sample 3" in verify(db).fault


def test_the_command_advises_from_recorded_rounds(lab, huegate, write):
    random = np.random.default_rng(3)
    aim = Paint.made(GREY_BLUE, 100, random, 0).spectrum() / 100
    save_standards(lab, ME, [spec('metric = "de2000"; max = 0.5', reference=spectrum_reference(aim))], "Agreed")

    def record(paint, lot, **facts):
        return enter(lab, table({"Drawdown": paint.read(random)[0] / 100}), lot, size=f"{paint.size:.1f} kg", **facts)

    weak = Paint.made(GREY_BLUE | {"Blue": 1.6}, 500, random, 0)
    assert record(weak, "Weak").verdict == "fail"
    early = json.loads(huegate("lot", "advise", "Weak", "--format", "json").stdout)
    assert (early["additions"], bool(early["reason"])) == ([], True)
    for number in range(10):
        record(paint := Paint.made(GREY_BLUE, 200, random, 0.1), f"B{number}")
        name, kilograms = ("Blue", "Black")[number % 2], (0.7, 0.15)[number % 2] * (1 + number / 10)
        record(paint.tinted({name: kilograms}, random), f"B{number}", added=[f"{name}={1000 * kilograms:.0f} g"])
    advice = json.loads(huegate("lot", "advise", "Weak", "--format", "json").stdout)
    assert 0 < advice["error"] < 0.3
    tinted = weak.tinted({each["name"]: each["amount"] / 1000 for each in advice["additions"]}, random)
    file = write("tinted.csv", table({"Drawdown": tinted.read(random)[0] / 100}))
    added = [f"--added={each['name']}={each['amount']} g" for each in advice["additions"]]
    huegate("submit", file, "--standard", "T-1", "--lot", "Weak", *added)
    shown = json.loads(huegate("lot", "show", "Weak", "--format", "json").stdout)
    assert (shown["verdict"], [each["verdict"] for each in shown["rounds"]]) == ("pass", ["fail", "pass"])
