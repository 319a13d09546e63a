"""Which lot readings go to, and what is said of it. The readings are simulated."""

import csv
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from huegate.core.errors import InputError
from huegate.core.formats.options import ReadOptions
from huegate.core.names import name_key
from huegate.specs.audit.trail import Filter, trail
from huegate.specs.audit.verify import verify
from huegate.specs.decisions.dispositions import decide
from huegate.specs.decisions.voids import remeasure, void
from huegate.specs.errors import Conflict
from huegate.specs.insight.search import search
from huegate.specs.lots.intake.routing import Upload
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.lots.intake.submit import submit
from huegate.specs.lots.views.listing import LotFilter, list_lots
from huegate.specs.lots.views.lot_status import lot_status
from huegate.specs.lots.views.queries import find_lot, get_lot, get_submission
from huegate.specs.standards.queries import list_standards
from records import GOOD, LOT, ME, many, send, standard
from support import curve, table

ALIKE = [
    ("Cafe\u0301-1", "CAFÉ-1"),
    ("L\u200b1\u00ad", "\u200fl\ufeff1"),
    ("ＰＯ－１", "po–1"),
    ("ПАРТИЯ\u00a05", "партия  5"),
    ("KIRMIZI İ", "kırmızı i"),
    ("ΟΔΟΣ ﬁ", "οδος FI"),
]


def reading(lightness, name="P"):
    return f"name,L,a,b\n{name},{lightness},20,10\n"


def supply(db, supplier, lightness, lot="PO-1"):
    to = Destination("T-1", lot, supplier=supplier)
    return submit(db, ME, [Upload("lot.csv", reading(lightness).encode())], to, ReadOptions())[0]


@pytest.mark.parametrize(("one", "other"), [("10²", "102"), ("Cafe", "Café"), ("L 1", "L1"), ("か", "が")])
def test_names_that_look_different_stay_different(one, other):
    assert name_key(one) != name_key(other)


@given(st.text(st.characters(max_codepoint=0x3000)))
def test_a_key_of_the_first_release_leads_to_the_key_of_its_name(name):
    assert name_key(name.casefold()) == name_key(name) == name_key(name_key(name))


def test_names_that_look_the_same_are_the_same_everywhere(db):
    for one, other in ALIKE:
        standard(db, code=one)
        first = send(db, reading(53, name=one), lot=one, code=one)
        assert send(db, GOOD, lot=other, code=other).lot_id == first.lot_id == find_lot(db, other, other).id
        found = search(db, other)
        assert [len(found.standards), len(found.lots), len(found.samples)] == [1, 1, 1]
        assert len(list_lots(db, LotFilter(search=other[1:])).items) == len(list_standards(db, other).items) == 1
        assert len(trail(db, Filter(standard=other, lot=other)).items) == 2


def test_a_name_that_cannot_be_seen_is_no_name(lab):
    standard(lab)
    with pytest.raises(InputError, match="no character that can be seen"):
        send(lab, lot="\u200b")


def test_two_suppliers_have_a_lot_each(db):
    standard(db)
    good, bad = supply(db, "Müller", 50), supply(db, "Mill B", 58)
    assert "lot PO-1 of T-1 from Müller is another lot" in bad.warnings[0]
    assert supply(db, "MU\u0308LLER", 50.1).lot_id == good.lot_id
    assert [find_lot(db, "PO-1", supplier=name).verdict for name in ("müller", "Mill B")] == ["pass", "fail"]
    assert find_lot(db, f"#{bad.lot_id}").supplier == "Mill B"
    for without_a_supplier in (lambda: supply(db, None, 50.2), lambda: find_lot(db, "PO-1")):
        with pytest.raises(Conflict, match=r"Müller, Mill B each have a lot .* --supplier"):
            without_a_supplier()
    (again,) = remeasure(db, ME, 2, "Dirty port", [Upload("again.csv", GOOD.encode())], ReadOptions())
    assert (again.lot_id, again.status.verdict) == (bad.lot_id, "pass")


def test_a_file_names_its_own_suppliers(db):
    standard(db)

    def sent(rows, supplier=None, head="Supplier,name,L,a,b\n"):
        upload = Upload("a.csv", (head + rows).encode())
        receipts = submit(db, ME, [upload], Destination("T-1", "PO-1", supplier), ReadOptions(average=True))
        return [(get_lot(db, receipt.lot_id).supplier, receipt.verdict) for receipt in receipts]

    both = "Mill A,P,49.5,20,10\nMill B,P,53,20,10\nmill a,Q,50,20,10\n"
    assert sent(both, "Mill A") == [("Mill A", "pass"), ("Mill B", "fail")]
    assert sent("P,50.1,20,10\n", head="Lieferant: Mill B\nname,L,a,b\n") == [("Mill B", "pass")]
    assert sent("Mill A GmbH,P,50.2,20,10\n,Q,50,20,10\n", "Mill A") == [("Mill A", "pass")]
    with pytest.raises(InputError, match="line 5: no supplier is named"):
        sent(both + ",R,58,20,10\n")
    with pytest.raises(Conflict, match="several suppliers"):
        remeasure(db, ME, 3, "Dirty port", [Upload("b.csv", f"Vendor,name,L,a,b\n{both}".encode())], ReadOptions())


def test_commands_choose_a_lot_by_its_supplier(lab, huegate, tmp_path):
    standard(lab)
    for supplier, lightness in (("Mill A", 50), ("Mill B", 58)):
        supply(lab, supplier, lightness)
    assert "--supplier" in huegate("lot", "decide", "PO-1", "accept", status=2).stderr
    huegate("lot", "decide", "PO-1", "accept", "--supplier", "mill a")
    assert "Accepted" in huegate("lot", "show", "PO-1", "--supplier", "Mill A").stdout
    assert "58" in huegate("export", "PO-1", "--supplier", "Mill B").stdout
    huegate("certificate", "PO-1", "--supplier", "Mill B", "-o", tmp_path / "draft.pdf")


def test_a_lot_takes_the_first_supplier_that_is_named_and_no_other(db):
    standard(db)
    ids = [supply(db, name, 58 - n).lot_id for n, name in enumerate([None, "Mill A", None, "Mill B"])]
    assert (ids, get_lot(db, 1).supplier, verify(db).fault) == ([1, 1, 1, 2], "Mill A", None)


@pytest.mark.parametrize(
    ("first", "second", "warning"),
    [
        (LOT, "L;a;b;name\n53;20;10;x\n50,2;20;10;y\n", "the same readings were already recorded for lot L1 of T-1"),
        (LOT, GOOD, "the same readings"),
        (many(5000), many(5000, "Renamed"), "the same readings"),
        (
            table({"A": curve()}),
            table({"A": curve(), "B": curve() + 0.1, "C": curve() + 0.2}),
            "some of these readings",
        ),
        (LOT, GOOD + "B,50.3,20,10\nC,50.4,20,10\n", None),
    ],
    ids=["rewritten", "the good one", "large", "one spectrum", "chance"],
)
def test_readings_that_another_lot_has_get_a_warning(lab, first, second, warning):
    standard(lab)
    assert send(lab, first).copied is send(lab, first + "\n").copied is None
    receipt = send(lab, second, lot="L2")
    assert warning in receipt.copied if warning else receipt.copied is None
    assert (receipt.copied in get_submission(lab, receipt.submission_id).notes) == bool(warning)


def test_a_lots_standing_follows_its_samples_voids_and_dispositions(db):
    def standing():
        with db.read() as session:
            found = lot_status(session, 1)
        assert found.verdict == get_lot(db, 1).verdict
        return found.text

    standard(db)
    send(db, "name,illuminant,L,a,b\nGood,D65,50,20,10\nBad,D65,53,20,10\nOdd,A,50,20,10\nTorn\n", skip_bad_rows=True)
    decide(db, ME, 1, "reject", "Too light")
    assert standing() == "FAIL (rejected; 1 row skipped)"
    for sample, left in ((2, "CANNOT JUDGE"), (3, "PASS"), (1, "CANNOT JUDGE")):
        void(db, ME, sample, "Dirty port")
        assert standing() == f"{left} (rejected; held; 1 row skipped)"


def test_submit_gives_the_lots_verdict_in_every_format(lab, huegate, write):
    standard(lab)
    send(lab)
    command = ("submit", write("good.csv", GOOD + "Torn,1\n"), "--standard", "T-1", "--lot", "L1", "--skip-bad-rows")
    assert huegate(*command).stdout.splitlines()[-2:] == [
        "PASS: 1 pass; 1 row skipped",
        "Lot L1 of T-1 as a whole: FAIL (1 row skipped)",
    ]
    answer = json.loads(huegate(*command, "--format", "json").stdout)
    assert (answer["verdict"], answer["lot_verdict"], answer["files"][0]["lot_verdict"]) == ("pass", "fail", "fail")
    (row,) = csv.DictReader(huegate(*command, "--format", "csv").stdout.splitlines())
    assert (row["verdict"], row["lot_verdict"]) == ("pass", "fail")
    assert trail(lab).items[0].summary.endswith("pass; the whole lot: fail")


def test_files_sent_together_each_give_the_verdict_of_the_whole(lab):
    standard(lab)
    uploads = [Upload("good.csv", GOOD.encode()), Upload("bad.csv", LOT.encode())]
    receipts = submit(lab, ME, uploads, Destination("T-1", "L1"), ReadOptions())
    assert [(r.verdict, r.status.verdict) for r in receipts] == [("pass", "fail"), ("fail", "fail")]
