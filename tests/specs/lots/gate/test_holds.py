"""What holds a lot, what is only shown, and how a hold ends. The readings are simulated."""

from datetime import date

import pytest
from gate import accept_as_of_old, drop, gate, holds, prepare, releases, sentences, watch
from tiles import baseline, check, register, tiles

from huegate.core.errors import InputError
from huegate.core.formats.layouts.answers import parse_answers
from huegate.core.formats.options import ReadOptions
from huegate.core.messages import message
from huegate.specs.actor import Role
from huegate.specs.audit.tables import METADATA
from huegate.specs.audit.verify import verify
from huegate.specs.certificates.content import Details
from huegate.specs.certificates.issued import stored_pdf
from huegate.specs.certificates.proof.verify import verify_certificate
from huegate.specs.certificates.public import issued_as
from huegate.specs.certificates.service import issue
from huegate.specs.decisions.acting import SeenLot
from huegate.specs.decisions.dispositions import accept_lots, decide, withdraw
from huegate.specs.decisions.signing import MEANINGS, sign
from huegate.specs.decisions.voids import remeasure, void
from huegate.specs.errors import Conflict, Forbidden
from huegate.specs.lab.settings import change_settings
from huegate.specs.layouts.service import retire_layout, save_layout
from huegate.specs.lots.gate.exception import LotException, a_few_shown
from huegate.specs.lots.gate.find import FINDERS_BY_TABLE
from huegate.specs.lots.intake.routing import Upload
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.lots.intake.submit import submit
from huegate.specs.lots.views.listing import LotFilter, list_lots
from huegate.specs.lots.views.queries import find_lot, get_lot, kept_file
from huegate.specs.papers.audit_report import audit_report
from huegate.specs.papers.lot_record import lot_record
from huegate.specs.release.labels import label
from huegate.specs.standards.service import retire
from papers import text_of
from records import ME, PASSWORD, enter, lightness, person, release, row_counts, send, standard

ON_S1 = "name,serial,L,a,b\nP,S1,{},20,10\n".format


def test_the_gate_names_every_table():
    assert FINDERS_BY_TABLE.keys() == METADATA.tables.keys()


def test_an_exception_with_no_weight_holds():
    assert LotException(message("exception.new", "Something new.")).holds


@pytest.mark.parametrize(("count", "rest"), [(5, []), (7, ["The lot has 2 more of that kind."])])
def test_five_exceptions_of_a_kind_are_listed_and_the_rest_are_counted(count, rest):
    listed = a_few_shown(range(count), lambda number: message("exception.numbered", "{number}", number=number))
    assert [exception.message for exception in listed] == [*"01234", *rest]


def test_a_plain_lot_has_no_exception_before_or_after_its_release(db):
    receipt = send(prepare(db), lightness(50.2))
    assert (gate(db), receipt.status.releasable, releases(db)) == ([], True, True)
    assert (gate(db), get_lot(db, 1).releasable, releases(db)) == ([], True, False)


def test_what_is_only_shown_stops_nothing_and_the_signature_records_it(bench):
    register(bench)
    enter(bench, lightness(53))
    decide(bench, ME, 1, "reject", "Too light")
    enter(bench, lightness(50.2, 58), added=["Black=2 kg"])
    void(bench, ME, 3, "Bubble")
    send(bench, "name,L,a,b,Result\nQ,50.3,20,10,FAIL\nTorn\n", skip_bad_rows=True, ignore=("Result",))
    standard(bench, code="T-2")
    enter(bench, lightness(57), code="T-2")
    standard(bench, limit=2)
    shown = ["rejection", "round", "void", "skipped_rows", "set_aside", "no_instrument", "standard_revised", "namesake"]
    assert gate(bench, "L1", "T-1") == shown
    assert releases(bench, "L1", "T-1")
    lot = get_lot(bench, 1)
    assert list(lot.signatures[0].exceptions) == [exception.message for exception in lot.exceptions]
    assert "began round 2: added Black 2 kg. The verdict before was: fail." in text_of(lot_record(bench, 1))


@pytest.mark.parametrize("later", [{}, {"adjusted": "Tinted"}], ids=["a reading", "a round"])
def test_a_lot_that_passed_and_was_rejected_stays_rejected(db, later):
    enter(prepare(db), lightness(50.2))
    decide(db, ME, 1, "reject", "Grit")
    lot = enter(db, lightness(50.3), **later)
    assert (holds(db), lot.disposition.decision, releases(db)) == (["rejection"], "reject", False)
    assert send(db, lightness(50.4)).status.decision == "reject"
    assert list_lots(db, LotFilter(disposition="reject")).items == list_lots(db, LotFilter(held=True)).items != []
    for reason in ("", " . "):
        with pytest.raises(Conflict, match=r"only with a reason.*Grit"):
            decide(db, ME, 1, "accept", reason)
    decide(db, ME, 1, "accept", "Sieved")
    assert (holds(db), releases(db), verify(db).fault) == ([], True, None)


def test_a_rejection_is_answered_only_by_a_change_to_material_that_had_failed(bench):
    for name, first in (("voided", lightness(53, 50.1)), ("unjudged", "name,illuminant,L,a,b\nP,A,50,20,10\n")):
        lot = enter(bench, first, lot=name)
        decide(bench, ME, lot.id, "reject", "Grit")
    void(bench, ME, 1, "Dust")
    decide(bench, ME, enter(bench, lightness(50.15), lot="failed later").id, "reject", "Grit")
    enter(bench, lightness(54), lot="failed later")
    enter(bench, lightness(55), lot="second round")
    decide(bench, ME, enter(bench, lightness(50.25), lot="second round", adjusted="Milled").id, "reject", "Grit")
    for name in ("voided", "unjudged", "failed later", "second round"):
        enter(bench, lightness(50.3), lot=name, adjusted="Tinted")
        assert holds(bench, name) == ["rejection"], name


def test_an_acceptance_clears_only_the_holds_that_it_saw(bench):
    register(bench)
    baseline(bench)
    check(bench)
    enter(bench, ON_S1(50.2))
    decide(bench, ME, 1, "reject", "Grit")
    decide(bench, ME, 1, "accept", "Sieved")
    seen = get_lot(bench, 1).state
    check(bench, tiles(green=2))
    assert (gate(bench), get_lot(bench, 1).disposition) == (["failed_tile_check!", "rejection"], None)
    with pytest.raises(Conflict, match="has changed"):
        decide(bench, ME, 1, "accept", "Sieved", seen)
    decide(bench, ME, 1, "accept", "The tile was dirty")
    assert holds(bench) == []
    enter(bench, ON_S1(50.3))
    assert holds(bench) == ["failed_tile_check"]  # The reason was for the reading before.


def test_one_reason_clears_many_lots_or_none(bench):
    register(bench)
    baseline(bench)
    for name, value in (("A", 50.1), ("B", 50.2), ("C", 53)):
        enter(bench, ON_S1(value), lot=name)
    assert releases(bench, "A")
    check(bench, tiles(green=2))
    lots, before = (
        [SeenLot(lot.id, lot.state) for lot in list_lots(bench, LotFilter(held=True)).items],
        row_counts(bench),
    )
    with pytest.raises(Conflict, match="only by concession"):
        accept_lots(bench, ME, lots[::-1], "The tile was dirty")
    with pytest.raises(InputError, match="reason"):
        accept_lots(bench, ME, lots[1:], "")
    assert row_counts(bench) == before
    accept_lots(bench, ME, lots[1:], "The tile was dirty")
    assert [holds(bench, name) for name in "ABC"] == [[], [], ["failed_tile_check"]]
    assert (find_lot(bench, "A").released, releases(bench, "B")) == (True, True)
    with pytest.raises(Conflict, match="not held"):
        accept_lots(bench, ME, [SeenLot(1, None)], "Again")


def test_a_failing_reading_after_the_release_holds_the_lot_until_it_is_accepted_again(db):
    enter(prepare(db), lightness(50.2))
    assert releases(db)
    pdf = stored_pdf(db, 1).pdf
    with pytest.raises(Conflict, match=r"signed, and so closed\. Use a new lot\.$"):
        send(db, lightness(50.3))
    assert (gate(db), get_lot(db, 1).released) == (["late_readings"], True)
    for _ in range(2):
        with pytest.raises(Conflict, match="do not pass"):
            send(db, lightness(53))
    assert (gate(db), issued_as(db, pdf).held) == (["late_readings!", "late_readings"], True)
    assert ("HOLD" in (words := text_of(label(db, 1).pdf)), "lot.csv" in words) == (True, False)
    assert kept_file(db, 2).content == lightness(53).encode()
    with pytest.raises(Conflict, match="is held"):
        sign(db, "test", "rita", PASSWORD, 1, MEANINGS[1])
    assert "This lot is held." in text_of(issue(db, ME, 1, Details(reason="Held"))[1].pdf)
    with pytest.raises(Conflict, match="only with a reason"):
        decide(db, ME, 1, "accept", "")
    decide(db, ME, 1, "accept", "That panel was of another lot")
    assert ("RELEASED" in text_of(label(db, 1).pdf), issued_as(db, pdf).held) == (True, False)
    assert (verify_certificate(pdf).fault, verify(db).fault) == (None, None)
    with pytest.raises(Conflict, match="signed, and so closed"):
        decide(db, ME, 1, "accept", "Nothing is held")


def test_late_readings_hold_by_every_way_in(bench, folder):
    for number, name in enumerate(("watched", "torn", "again", "one", "other", "skipped"), 1):
        enter(bench, lightness(50 + number / 10), lot=name)
        assert releases(bench, name)
    drop(folder, "watched__1.csv", lightness(53))
    drop(folder, "torn__1.csv", "name,L,a,b\nP,#N/A,20,10\n")
    watch(bench, folder)
    two_lots = Upload("day.csv", b"name,lot,L,a,b\nP,new,50,20,10\nP,one,54,20,10\nP,other,55,20,10\n")
    for refused in (
        lambda: remeasure(bench, ME, 3, "Again", [Upload("a.csv", lightness(53).encode())], ReadOptions()),
        lambda: submit(bench, ME, [two_lots], Destination("T-1"), ReadOptions()),
        lambda: send(bench, lightness(50) + "Torn\n", lot="skipped", skip_bad_rows=True),
    ):
        with pytest.raises(Conflict, match="closed"):
            refused()
    assert [holds(bench, name) for name in ("watched", "again", "one", "other", "skipped")] == [["late_readings"]] * 5
    assert (holds(bench, "torn"), row_counts(bench)["lots"]) == (["rejected_after_release"], 6)


def test_a_held_lot_gets_no_first_certificate(bench):
    release(bench, enter(bench, lightness(50.2)).id, "accept")
    with pytest.raises(Conflict, match="closed"):
        send(bench, lightness(53))
    with pytest.raises(Conflict, match="no certificate until"):
        issue(bench, ME, 1, Details())


def test_a_withdrawal_ends_the_release_for_good(db):
    enter(prepare(db), lightness(50.2))
    with pytest.raises(Conflict, match="not released"):
        withdraw(db, ME, 1, "Complaint")
    assert releases(db)
    with pytest.raises(Conflict, match="lot withdraw"):
        decide(db, ME, 1, "reject", "Complaint")
    with pytest.raises(Forbidden):
        withdraw(db, person(db, "otto", Role.OPERATOR), 1, "Complaint")
    withdraw(db, ME, 1, "Complaint")
    lot, pdf = get_lot(db, 1), stored_pdf(db, 1).pdf
    assert (lot.disposition.decision, lot.disposition.reason, lot.releasable) == ("reject", "Complaint", False)
    assert (issued_as(db, pdf).withdrawn, issued_as(db, pdf).held, verify_certificate(pdf).fault) == (True, False, None)
    assert "HOLD WITHDRAWN" in text_of(label(db, 1).pdf)
    for again in (
        lambda: decide(db, ME, 1, "accept", "It was fine"),
        lambda: withdraw(db, ME, 1, "Twice"),
        lambda: issue(db, ME, 1, Details(reason="Again")),
        lambda: sign(db, "test", "rita", PASSWORD, 1, MEANINGS[1]),
    ):
        with pytest.raises(Conflict):
            again()
    sections = audit_report(db, date.min, date.max).sections
    assert (sections["withdrawals"].rows[0][-1], sections["exceptions"].rows[0][2::2]) == (
        "Complaint",
        ("withdrawn", "yes"),
    )


def test_a_layout_that_reads_otherwise_now_holds_what_it_read(bench):
    def layout(illuminant="D65", **more):
        save_layout(bench, ME, "Bench", parse_answers({"facts": {"illuminant": illuminant}} | more))

    layout()
    send(bench, lightness(50.2), layout="Bench")
    assert gate(bench) == []
    layout(ignore=["Remarks"])
    assert gate(bench) == ["layout_changed"]
    layout(illuminant="A")
    assert gate(bench) == ["layout_changed!"]
    layout()
    retire_layout(bench, ME, "Bench")
    retire(bench, ME, "T-1", "No longer made")
    assert gate(bench) == ["layout_changed!", "standard_retired"]


def test_only_a_later_version_of_the_layout_that_was_used_holds_and_only_an_open_lot(bench):
    def layout(name, illuminant):
        save_layout(bench, ME, name, parse_answers({"facts": {"illuminant": illuminant}}))

    for illuminant in ("A", "D65"):
        layout("Bench", illuminant)
    for name, value in (("open", 50.1), ("signed", 50.2)):
        send(bench, lightness(value), lot=name, layout="Bench")
    release(bench, 2, "accept")
    layout("Other", "C")
    assert gate(bench, "open") == []
    accept_as_of_old(bench, "open")
    layout("Bench", "C")
    assert (gate(bench, "open"), gate(bench, "signed")) == (["layout_changed!"], ["layout_changed"])


def test_a_retired_layout_holds_though_it_only_set_parts_aside(bench):
    save_layout(bench, ME, "Bench", parse_answers({"ignore": ["Remarks"]}))
    send(bench, lightness(50.2), layout="Bench")
    retire_layout(bench, ME, "Bench")
    assert holds(bench) == ["layout_changed"]


def test_a_part_that_is_set_aside_for_one_file_is_shown(bench):
    send(bench, "name,L,a,b,Result\nQ,50.3,20,10,FAIL\n", layout=parse_answers({"ignore": ["Result"]}))
    assert sentences(bench) == ['A part of a file was set aside: "Result".']


def test_a_file_that_was_rejected_before_the_release_is_shown_and_holds_nothing(bench, folder):
    enter(bench, lightness(53))
    enter(bench, lightness(50.1), adjusted="tinted")
    drop(folder, "L1__1.csv", "name,L,a,b\nP,#N/A,20,10\n")
    drop(folder, "L1_tinted_2.csv", "name,L,a,b\nQ,#N/A,20,10\n")
    watch(bench, folder)
    release(bench, 1, "accept")
    assert gate(bench) == ["round", "rejected_file", "rejected_file"]


def test_whoever_measured_an_earlier_round_is_no_second_person(bench):
    enter(bench, lightness(53), actor=person(bench, "rosa"))
    enter(bench, lightness(50.2), adjusted="Tinted")
    change_settings(bench, ME, {"second_person": True})
    with pytest.raises(Forbidden, match="second person"):
        release(bench, 1, "accept", signer="rosa")
    assert releases(bench)


def test_no_certificate_number_or_label_code_comes_twice(lab, huegate, tmp_path):
    prepare(lab)
    huegate("backup", tmp_path / "before.db")
    issued = []
    for name in ("lost", "new"):
        enter(lab, lightness(50.2), lot=name)
        assert releases(lab, name)
        issued.append((stored_pdf(lab, 1).name, text_of(label(lab, 1).pdf).partition("HG")[2][:16]))
        if name == "lost":
            huegate("restore", tmp_path / "before.db", "--replace")
    (lost_number, lost_code), (number, code) = issued
    assert (lost_number != number, lost_code != code) == (True, True)
    assert ["new" in huegate("search", f"HG{digits}").stdout for digits in (lost_code, code)] == [False, True]
