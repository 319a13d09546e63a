"""Releasing lots together, the queue, and labels. The readings are simulated."""

import json
from datetime import date

import pytest
from pypdf import PdfReader
from tiles import baseline, check, register, tiles

from huegate.core.errors import InputError
from huegate.specs.actor import Role
from huegate.specs.audit.verify import verify
from huegate.specs.certificates import service
from huegate.specs.certificates.content import Details
from huegate.specs.certificates.proof.verify import verify_certificate
from huegate.specs.decisions.acting import SeenLot
from huegate.specs.decisions.dispositions import decide
from huegate.specs.decisions.moves import move
from huegate.specs.decisions.signing import MEANINGS, sign
from huegate.specs.decisions.voids import void
from huegate.specs.errors import Busy, Conflict, Forbidden
from huegate.specs.insight.search import search
from huegate.specs.lab.settings import change_settings
from huegate.specs.lots.codes import lot_code, lot_with_code
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.lots.views.queries import get_lot
from huegate.specs.papers.audit_report import audit_report
from huegate.specs.release import service as releasing
from huegate.specs.release.labels import LABEL_SIZES, label
from huegate.specs.release.queue import queue
from huegate.specs.standards.service import save_standards
from papers import codes_on, text_of
from records import ME, PASSWORD, enter, lightness, person, release, row_counts, standard, tamper
from support import spec

OUTCOMES = ("dispositions", "signatures", "certificates")


def prepared(db):
    standard(db)
    change_settings(db, ME, {"lab_name": "Test lab"})
    return person(db, "rita")


def released(db, *lots, login="rita", password=PASSWORD):
    return releasing.release(db, "test", login, password, [SeenLot(lot.id, lot.state) for lot in lots])


def outcomes(db):
    counts = row_counts(db)
    return [counts[table] for table in OUTCOMES]


def test_each_lot_gets_its_own_disposition_signature_and_certificate(db):
    prepared(db)
    lots = [enter(db, lightness(50 + number / 10), lot=f"L{number}", order=f"PO-{number}") for number in (1, 2)]
    done = released(db, *lots, lots[0])
    said = [verify_certificate(each.printed.pdf).said for each in done.released]
    assert [(each["lot"], each["disposition"], each["signed_by"]) for each in said] == [
        ("L1", "accept", "Rita"),
        ("L2", "accept", "Rita"),
    ]
    assert (done.left_out, outcomes(db), verify(db).fault) == ([], [2, 2, 2], None)
    assert (done.released[1].certificate.details.order, get_lot(db, 2).released) == ("PO-2", True)


def test_what_may_not_be_released_is_left_out_and_stops_no_other(lab):
    rita = prepared(lab)

    def lot(name, *values, **facts):
        return enter(lab, lightness(*values or [50.2]), lot=name, **facts)

    def decided(view, decision, **more):
        decide(lab, ME, view.id, decision, "Because", **more)
        return get_lot(lab, view.id)

    lots = {
        "has not passed": lot("failed", 53),
        "not passed": decided(lot("conceded", 54), "concession"),
        "has changed since": lot("changed"),
        "was rejected": decided(lot("rejected"), "reject"),
        "none is approved": lot("dips", 50.1, 55, candidates=True),
        "second person": lot("own", actor=rita),
        "not as it was recorded": lot("altered", 56),
        "released already": lot("done"),
        "entered in error": lot("slip"),
    }
    lot("changed", 50.3)
    release(lab, lots["released already"].id, "accept")
    move(lab, ME, lots["entered in error"].id, Destination(lot="right"), "Wrong lot")
    good = decided(lot("approved", 50.1, 55, candidates=True), "accept", sample="P1")
    change_settings(lab, ME, {"second_person": True})
    tamper(lab, f"UPDATE submissions SET failed = 0, passed = 1 WHERE lot_id = {lots['not as it was recorded'].id}")
    before = outcomes(lab)
    done = released(lab, *lots.values(), good)
    assert [
        (cause, each.reason) for cause, each in zip(lots, done.left_out, strict=True) if cause not in each.reason
    ] == []
    assert [(each.lot.name, each.lot.disposition.reason) for each in done.released] == [("approved", "Because")]
    assert outcomes(lab) == [before[0], before[1] + 1, 1]


def test_a_lot_whose_certificate_fails_gets_no_disposition_and_no_signature(db):
    prepared(db)
    change_settings(db, ME, {"key_fingerprint": "another"})
    done = released(db, enter(db, lightness(50.2)))
    assert ("the lab's key is another" in done.left_out[0].reason, outcomes(db)) == (True, [0, 0, 0])


def test_those_released_before_the_database_failed_are_reported(lab, monkeypatch):
    prepared(lab)
    lots = [enter(lab, lightness(50.2), lot=name) for name in "ABC"]

    def once(journal, keys, lot_id, *more):
        if lot_id > 1:
            raise Busy
        return service.record_certificate(journal, keys, lot_id, *more)

    monkeypatch.setattr(releasing, "record_certificate", once)
    done = released(lab, *lots)
    assert ([each.lot.name for each in done.left_out], outcomes(lab)) == (["B", "C"], [1, 1, 1])


def test_it_takes_a_reviewer_with_their_password(lab):
    prepared(lab)
    person(lab, "otto", Role.OPERATOR)
    lot = enter(lab, lightness(50.2))
    for who, cause in (({"password": "guess"}, "password is wrong"), ({"login": "otto"}, "role reviewer")):
        with pytest.raises(Forbidden, match=cause):
            released(lab, lot, **who)
    assert outcomes(lab) == [0, 0, 0]


def test_the_command_names_what_it_left_out_and_writes_the_rest(lab, huegate, write, tmp_path):
    prepared(lab)
    for name, value in (("A/../1", 50.2), ("B", 53), ("C", 50.3)):
        enter(lab, lightness(value), lot=name)

    def run(*arguments, status, password=PASSWORD):
        return huegate("lot", "release", *arguments, "--as", "rita", input=password, status=status)

    assert "Nothing was released" in run("C", "-o", write("a file", ""), status=2).stderr
    run("C", status=2, password="guess")
    done = run("A/../1", "B", "Z", "-o", tmp_path / "out", "--format", "json", status=1)
    said = json.loads(done.stdout)
    assert [each["lot"] for each in said["released"] + said["left_out"]] == ["A/../1", "Z", "B"]
    assert "Worst value, of P1: ΔE*ab: 3.00 (at most 1.00)" in done.stderr
    (file,) = (tmp_path / "out").iterdir()
    assert file.name == f"{said['released'][0]['certificate']}-A-1.pdf"
    assert "VALID" in huegate("verify", file).stdout
    assert "Lot C is released" in run("C", status=0).stdout


def test_the_worst_value_is_of_the_samples_that_count(lab):
    criteria = (
        'metric = "de76"; max = 2',
        'metric = "dL"; min = -1; max = 1',
        'metric = "test"; name = "Look"; accept = ["OK"]',
    )
    save_standards(lab, ME, [spec(*criteria)])
    enter(lab, "name,L,a,b,Look\nRed,50,21.2,10,OK\nDark,49.2,20,10,OK\nDirty,40,20,10,OK\n")
    void(lab, ME, 3, "Dirt")
    enter(lab, "name,L,a,b,Look\nFine,50.9,20,10,OK\nSpecked,50,20,10,Specks\n", lot="L2")
    assert [(each.worst.sample, each.worst.text, each.obstacle) for each in queue(lab, ME).items] == [
        ("Specked", "Look: Specks (OK)", "it has not passed."),
        ("Dark", "ΔL*: -0.80 (-1.00 to +1.00)", None),
    ]


def test_only_a_signed_acceptance_is_not_on_hold(lab):
    prepared(lab)
    for name in ("waiting", "unsigned", "rejected", "accepted", "conceded", "slip"):
        enter(lab, lightness(50.2), lot=name)
    decide(lab, ME, 2, "accept", "")
    for lot_id, decision in enumerate(("reject", "accept", "concession"), 3):
        release(lab, lot_id, decision)
    words = ("HOLD", "REJECTED", "RELEASED", "concession")
    texts = [text_of(label(lab, lot_id).pdf) for lot_id in range(1, 6)]
    assert [" ".join(word for word in words if word in text) for text in texts] == [
        "HOLD",
        "HOLD",
        "HOLD REJECTED",
        "RELEASED",
        "RELEASED concession",
    ]
    assert texts[0].startswith("waiting T-1")
    move(lab, ME, 6, Destination(lot="right"), "Wrong lot")
    with pytest.raises(Conflict, match="entered in error"):
        label(lab, 6)
    with pytest.raises(InputError, match="size must be one of"):
        label(lab, 1, "huge")
    tamper(lab, "UPDATE dispositions SET decision = 'accept' WHERE lot_id = 3")
    with pytest.raises(Conflict, match="not as it was signed"):
        label(lab, 3)


def test_the_code_is_read_back_from_every_size_and_finds_the_lot(lab, huegate, tmp_path):
    standard(lab)
    enter(lab, lightness(50.2), lot="A long name " * 9)
    for size in LABEL_SIZES:
        huegate("lot", "label", "#1", "--size", size.key, "-o", tmp_path / "label.pdf")
        (page,) = PdfReader(tmp_path / "label.pdf").pages
        assert [side * 25.4 / 72 for side in page.mediabox[2:]] == pytest.approx([size.width, size.height], abs=0.01)
        (code,) = codes_on((tmp_path / "label.pdf").read_bytes())
        assert search(lab, code).scanned.id == 1
    enter(lab, lightness(50.3), lot=code)
    found = search(lab, code)
    assert (found.scanned, len(found.lots), search(lab, lot_code(9, None)).lots) == (None, 2, [])


def test_a_mistyped_code_is_no_code(lab):
    assert lot_code(794, None) == "HG00079444"  # The example of ISO 7064, mod 97-10.
    standard(lab)
    code = lot_code(1, enter(lab, lightness(50.2)).tag)
    slips = [code[:place] + str((int(code[place]) + 1) % 10) + code[place + 1 :] for place in range(2, len(code))]
    with lab.read() as session:
        assert lot_with_code(session, f" {code.lower()}\n") == 1
        assert {lot_with_code(session, text) for text in (*slips, lot_code(1, None), "1", "HG" + "9" * 30)} == {None}


def test_a_lot_that_a_failed_tile_check_puts_in_doubt_waits_for_a_decision(lab):
    rita = prepared(lab)
    register(lab)
    baseline(lab)
    check(lab)
    lot = enter(lab, "name,serial,L,a,b\nP,S1,50.2,20,10\n")
    decide(lab, rita, lot.id, "accept", "")
    check(lab, tiles(green=2))
    assert "in doubt" in queue(lab, rita).items[0].obstacle
    assert "Bench S1 failed tile check 2" in released(lab, get_lot(lab, lot.id)).left_out[0].reason
    with pytest.raises(Conflict, match="decided on again"):
        sign(lab, "test", "rita", PASSWORD, lot.id, MEANINGS[0])
    with pytest.raises(Conflict, match="only with a reason"):
        decide(lab, rita, lot.id, "accept", "")
    decide(lab, rita, lot.id, "accept", "Read again on the other bench")
    assert released(lab, get_lot(lab, lot.id)).released
    assert len(audit_report(lab, date.min, date.max).sections["failed_tile_checks"].rows) == 1


def test_the_signer_is_told_of_a_revision_and_not_of_a_doubt_about_an_earlier_round(lab):
    rita = prepared(lab)
    register(lab)
    baseline(lab)
    enter(lab, "name,serial,L,a,b\nP,S1,53,20,10\n")
    check(lab, tiles(green=2))
    enter(lab, lightness(50.8), adjusted="Tinted")
    standard(lab, limit=0.5)
    (waiting,) = queue(lab, rita).items
    assert (waiting.obstacle, waiting.flags) == (
        None,
        ["Judged by version 1 of the standard, which is now superseded."],
    )


def test_a_check_that_fails_after_the_release_puts_the_label_on_hold_and_is_declared(lab):
    rita = prepared(lab)
    register(lab)
    baseline(lab)
    check(lab)
    released(lab, enter(lab, "name,serial,L,a,b\nP,S1,50.2,20,10\n"))
    check(lab, tiles(green=2))
    assert "HOLD" in text_of(label(lab, 1).pdf)
    assert "Bench S1 failed a tile check" in text_of(service.issue(lab, rita, 1, Details(reason="Doubt"))[1].pdf)
