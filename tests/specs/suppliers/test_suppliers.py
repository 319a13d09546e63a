import io
import json
from datetime import date

import pytest
from pypdf import PdfReader

from huegate.core.errors import InputError
from huegate.core.formats.options import ReadOptions
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.actor import Role
from huegate.specs.audit.trail import Filter, trail
from huegate.specs.decisions.dispositions import decide
from huegate.specs.decisions.voids import void
from huegate.specs.errors import Conflict
from huegate.specs.exports import export_lot_list
from huegate.specs.insight.performance import performances
from huegate.specs.insight.search import search
from huegate.specs.lots.intake.routing import Upload
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.lots.intake.submit import submit
from huegate.specs.lots.views.listing import LotFilter, list_lots
from huegate.specs.lots.views.queries import get_lot
from huegate.specs.people.accounts import create_account
from huegate.specs.suppliers.register import save_supplier
from records import ME, PASSWORD, certify, enter, lightness, release, standard

DIPS = "name,L,a,b\nA,52,20,10\nB,50.3,20,10\nC,50.1,20,10\nC,52,20,10\n"


def text_of(pdf):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(pdf)).pages]


def test_each_supplier_has_its_rate_rounds_and_offset(lab, huegate):
    standard(lab)
    enter(lab, lightness(52, 53), supplier="Acme Mills")
    enter(lab, lightness(50), supplier="ACME mills", adjusted="Re-dyed")
    enter(lab, lightness(50.5), lot="L2", supplier="acme mills")
    enter(lab, lightness(49.5), lot="L3", supplier="Other")
    acme, other = json.loads(huegate("suppliers", "--format", "json").stdout)["suppliers"]
    assert [acme[key] for key in ("supplier", "lots", "first_time_right", "rounds_per_lot")] == [
        "Acme Mills",
        2,
        0.5,
        1.5,
    ]
    assert (acme["by_month"][0]["offset"]["dL"], other["offset"]["dL"]) == ((2.5 + 0.5) / 2, -0.5)
    assert "T-1" in huegate("suppliers", "other").stdout


def test_a_slip_in_a_name_is_noticed_and_can_be_merged(db):
    standard(db)
    enter(db, lightness(50), supplier="Acme Mills")
    (receipt,) = submit(
        db, ME, [Upload("a.csv", lightness(53).encode())], Destination("T-1", "L2", "Acme Mils"), ReadOptions()
    )
    assert "If Acme Mills was meant" in receipt.warnings[0]
    save_supplier(db, ME, "Acme Mils", same_as="acme mills")
    with pytest.raises(InputError, match="one supplier already"):
        save_supplier(db, ME, "Acme Mills", same_as="Acme Mils")
    ((found),) = performances(db)
    assert (found.supplier.other_names, found.whole.first_time_right) == (("Acme Mils",), 0.5)
    assert enter(db, lightness(50.1), lot="L2", supplier="Acme Mils").verdict == "fail"  # It is still the same lot.


def test_one_candidate_is_approved_and_decides(lab, huegate, tmp_path):
    standard(lab)
    assert enter(lab, DIPS, supplier="Mill", candidates=True).remarks == ["no candidate is approved yet"]
    for arguments, words in (
        ((), "Name the one"),
        (("--sample", "A"), "has not passed"),
        (("--sample", "C"), "has not passed"),
    ):
        assert words in huegate("lot", "decide", "L1", "accept", *arguments, status=2).stderr
    huegate("lot", "decide", "L1", "concession", "--sample", "A", "--reason", "The buyer prefers it")
    assert get_lot(lab, 1).verdict == "fail"
    huegate("lot", "decide", "L1", "accept", "--sample", "b", "--reason", "Match B in bulk")
    assert ((lot := get_lot(lab, 1)).verdict, lot.approved.name) == ("pass", "B")
    huegate("lot", "comments", "L1", "-o", tmp_path / "comments.pdf")
    (page,) = text_of((tmp_path / "comments.pdf").read_bytes())
    assert all(words in page for words in ("B is approved.", "Match B in bulk", "too light (ΔL* +2.00)"))


def test_samples_that_all_count_never_become_candidates(lab):
    standard(lab)
    enter(lab, lightness(53, 50))
    enter(lab, DIPS, lot="Dips", candidates=True)
    with pytest.raises(Conflict, match="cannot take candidates"):
        enter(lab, lightness(50.2), candidates=True, adjusted="Again")
    with pytest.raises(Conflict, match="holds candidates"):
        enter(lab, lightness(53, name="Bulk"), lot="Dips")
    with pytest.raises(Conflict, match="only to approve"):
        decide(lab, ME, 1, "accept", "", sample="P2")


def test_lots_are_filtered_found_and_exported(db):
    standard(db, head='illuminant = "D65"\nobserver = 10\ncustomer = "Usual"')
    enter(db, "name,L,a,b,Customer,PO number,Supplier\nP,53,20,10,=Buyer,X-77,Mill\n", lot="B-5002")
    decide(db, ME, enter(db, lightness(50), lot="B-6000").id, "accept", "")

    def names(**only):
        return [lot.name for lot in list_lots(db, LotFilter(**only)).items]

    for only in (
        {"verdict": Verdict.FAIL},
        {"disposition": "awaiting"},
        {"fields": {"customer": "=buyer"}},
        {"supplier": "mill"},
    ):
        assert names(**only) == ["B-5002"]
    for only in ({"verdict": Verdict.PASS}, {"disposition": "accept"}, {"fields": {"customer": "usual"}}):
        assert names(**only) == ["B-6000"]
    assert (names(last=date(2020, 1, 1)), names(first=date(2020, 1, 1))) == ([], ["B-6000", "B-5002"])
    assert [lot.name for text in ("5002", "x-77") for lot in search(db, text).lots] == ["B-5002"] * 2
    assert ",'=Buyer,X-77," in export_lot_list(db, LotFilter(verdict=Verdict.FAIL), "csv").decode()


def test_the_trail_finds_a_person_by_full_name(lab):
    standard(lab)
    actor = create_account(lab, ME, "op7", "Second Tester", [Role.OPERATOR], PASSWORD, must_change=False).actor("test")
    enter(lab, lightness(50), actor=actor)
    assert [[e.actor for e in trail(lab, Filter(person=name)).items] for name in ("second tester", "OP7", "Third")] == [
        ["op7"],
        ["op7"],
        [],
    ]


def test_one_pdf_holds_everything_about_a_lot(lab, huegate, tmp_path):
    standard(lab)
    enter(lab, "name,L,a,b,Operator\nP1,53,20,10,night shift\n")
    lot = enter(lab, lightness(50.2, 58), added=["Black=2 g"])
    void(lab, ME, 3, "Bubble in the film")
    release(lab, lot.id, "accept")
    certify(lab, lot.id)
    huegate("lot", "record", "L1", "-o", tmp_path / "record.pdf")
    text = " ".join(text_of((tmp_path / "record.pdf").read_bytes()))
    for words in (
        "Round 1: fail",
        "night shift",
        "added Black 2 g",
        "Bubble in the film",
        "Rita",
        "agree with the audit",
    ):
        assert words in text
    attached = PdfReader(tmp_path / "record.pdf").attachments
    assert (len(attached), attached["2-lot.csv"]) == (3, [lightness(50.2, 58).encode()])
