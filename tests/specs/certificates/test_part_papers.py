"""The certificate, the labels and the record of a lot that is released in part."""

import io
import json

import pytest
from forging import fault_with
from gate import prepare, releases
from joined_lots import GLOSS, VISCOSITY
from pypdf import PdfReader
from rolls import REASON, by_the_roll, hold_back

from huegate.core.formats.options import ReadOptions
from huegate.specs.certificates.issued import stored_pdf
from huegate.specs.certificates.proof.verify import verify_certificate
from huegate.specs.certificates.public import issued_as
from huegate.specs.decisions.dispositions import withdraw
from huegate.specs.decisions.voids import void
from huegate.specs.insight.search import search
from huegate.specs.lots.intake.routing import Upload
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.lots.intake.submit import submit
from huegate.specs.lots.record.shipments import Delivery
from huegate.specs.papers.lot_record import lot_record
from huegate.specs.release.labels import label, piece_labels
from huegate.specs.shipments.service import ship
from papers import codes_on, everything_in, pages_of, text_of
from records import ME, enter

COLORS = "name,L,a,b\nAlpha,50.2,20,10\nZulu,53.77,20,10\nBravo,50.4,20,10\nZulu,57.31,20,10\nStray,58,20,10\n"
TESTS = "name,Gloss (GU),Viscosity (cP)\nAlpha,85,\nBravo,86,\nZulu,61.9,\nZulu,,900\n"


@pytest.fixture
def pdf(lab):
    """Zulu is held back. It names a file and the test of the lot, and has a void reading."""
    by_the_roll(prepare(lab), GLOSS, VISCOSITY)
    submit(lab, ME, [Upload("with Zulu.csv", COLORS.encode())], Destination("T-1", "L1"), ReadOptions())
    enter(lab, TESTS)
    void(lab, ME, 4, "Crease")
    void(lab, ME, 5, "Not of this lot")
    hold_back(lab, "Zulu")
    assert releases(lab)
    return stored_pdf(lab, 1).pdf


def test_the_certificate_has_nothing_of_the_held_piece_and_verifies(lab, pdf):
    text, everything = text_of(pdf), everything_in(pdf)
    for said in ("Alpha", "Bravo", "2 pieces of 3 are certified", "1 piece was held back", "accepted in part", "900"):
        assert said in text
    assert "✗" not in text
    assert "Fail" not in text
    assert [secret for secret in ("Zulu", "53.77", "57.31", "61.9", "Crease", REASON) if secret in everything] == []
    checked = verify_certificate(pdf)
    assert checked.fault is None
    assert [checked.said[key] for key in ("verdict", "disposition", "pieces_held_back")] == ["pass", "part", 1]
    issued = issued_as(lab, pdf)
    assert (issued.verdict, issued.decision, issued.pieces_held_back) == ("pass", "part", "1 piece of 3 is held back")
    record = text_of(lot_record(lab, 1))
    assert all(said in record for said in ("Released in part", "Held back: Zulu", REASON, "53.77"))


def test_forged_evidence_is_found(pdf):
    stored = PdfReader(io.BytesIO(pdf)).attachments["evidence.json"][0].decode()
    evidence = json.loads(stored)
    manifest, part = evidence["manifest"], evidence["manifest"]["part"]
    assert (evidence["format"], fault_with(stored)) == (3, None)
    assert "not those that were signed" in fault_with(stored.replace("Bravo", "Zulu"))
    assert "not those that were signed" in fault_with(stored, part=part | {"pieces": 3})
    assert "cannot be right" in fault_with(stored, part=part | {"pieces_held_back": 0})
    assert "has not passed" in fault_with(stored, verdict="fail")
    assert "disagree" in fault_with(stored, disposition=manifest["disposition"] | {"decision": "accept"})
    assert "may not be released in part" in fault_with(
        stored.replace('"partial_release":true', '"partial_release":false')
    )
    fewer = json.dumps(evidence | {"samples": [each for each in evidence["samples"] if each["name"] != "Bravo"]})
    assert "does not hold all the samples" in fault_with(fewer)
    assert "not those that were signed" in fault_with(
        fewer, part=part | {"pieces": 1, "readings_held_back": part["readings_held_back"] + 2}
    )


def test_each_piece_has_its_own_label_and_a_withdrawal_changes_them_all(lab, pdf):
    def released():
        return {page.split()[2]: "RELEASED" in page for page in pages_of(piece_labels(lab, 1).pdf)}

    assert released() == {"Alpha": True, "Zulu": False, "Bravo": True, "Stray": False}
    whole = text_of(label(lab, 1).pdf)
    assert "PART ONLY" in whole
    assert "RELEASED" not in whole
    held = piece_labels(lab, 1, ["zulu"], "62x29").pdf
    assert "HOLD" in text_of(held)
    assert REASON not in text_of(held)
    (code,) = codes_on(held)
    assert search(lab, code.lower()).scanned_reading == 2
    assert search(lab, code[:-3] + "1" + code[-2:]).scanned_reading is None
    withdraw(lab, ME, 1, "Complaint")
    assert not any(released().values())


def test_a_shipment_names_the_released_pieces_only(lab, pdf):
    shipped = ship(lab, ME, 1, Delivery(customer="Acme", order="PO-1", quantity="", vehicle=""))
    assert 'Warning: only part of this lot is released. Do not load "Zulu".' in shipped.warnings
    own = stored_pdf(lab, shipped.shipment.certificate_id).pdf
    assert "1 piece was held back" in text_of(own)
    assert "✗" not in text_of(own)
    assert [secret for secret in ("Zulu", "53.77", "61.9", "Crease", REASON) if secret in everything_in(own)] == []
    checked = verify_certificate(own)
    assert (checked.fault, checked.said["verdict"], checked.said["pieces_held_back"]) == (None, "pass", 1)
