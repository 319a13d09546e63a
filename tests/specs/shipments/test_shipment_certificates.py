"""A shipment's certificate names no other customer or order, and can still be checked. The readings are simulated."""

import io
import json
import re
from dataclasses import replace

import numpy as np
import pytest
from gate import prepare
from pypdf import PdfReader

from huegate.core.formats.options import ReadOptions
from huegate.specs.audit.recompute import Recomputed
from huegate.specs.certificates.issued import stored_pdf
from huegate.specs.certificates.other_names import OtherNames
from huegate.specs.certificates.proof.rejudge import evidence_fault
from huegate.specs.certificates.proof.verify import verify_certificate
from huegate.specs.certificates.public import issued_as
from huegate.specs.decisions.dispositions import decide
from huegate.specs.decisions.signing import MEANINGS, sign
from huegate.specs.decisions.voids import void
from huegate.specs.lots.facts import given_facts
from huegate.specs.lots.intake.routing import Upload
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.lots.intake.submit import submit
from huegate.specs.lots.record.shipments import Delivery
from huegate.specs.lots.views.queries import get_lot
from huegate.specs.shipments.service import ship
from huegate.specs.standards.service import save_standards
from papers import drop, everything_in, text_of
from records import ME, PASSWORD, certify, enter, lightness, release
from support import GRID, METALLIC, metallic, spec, table

ALPHA = Delivery("Alpha Foods", "PO-4471", "24 t", "WX 11 AAA")
BETA = Delivery("Beta Snacks", "SO-9932", "18 t", "KL 22 BBB")


def shipped(db, delivery, lot_id=1):
    """The certificate, which must be valid, and its evidence."""
    pdf = stored_pdf(db, ship(db, ME, lot_id, delivery).shipment.certificate_id).pdf
    assert verify_certificate(pdf).fault is None
    return pdf, json.loads(PdfReader(io.BytesIO(pdf)).attachments["evidence.json"][0])


def secrets_in(pdf, *more):
    everything = " ".join([everything_in(pdf), str(PdfReader(io.BytesIO(pdf)).metadata), *more])
    return set(re.findall(r"(?i)secret\w*|alpha|po.?4471|wx 11", everything))


def test_no_text_of_the_lot_its_standard_or_another_shipment_reaches_the_file(lab):
    about = {"customer": "SecretA Mills", "name": "SecretA blue", "product": "Oil for Alpha Foods"}
    about |= {"description": "For SecretB", "tags": ("SecretC",), "colorants": "SecretC pastes"}
    save_standards(prepare(lab), ME, [replace(spec('metric = "de76"; max = 1', code="T-2"), **about)], "Agreed")
    content = (
        "name,L,a,b,Comment\n#2,50.2,20,10,SecretD\nfor secretlot-ltd,50.3,20,10,\nPO4471 heel,53,20,10,\n"
        "Dirty,54,20,10,\nSecretE,x,20,10,\n"
    )
    to = Destination("T-2", "L1", "SecretLot Ltd", facts=given_facts(customer="SecretLot Ltd", order="SecretOrder"))
    submit(lab, ME, [Upload("SecretF.csv", content.encode())], to, ReadOptions(skip_bad_rows=True))
    void(lab, ME, 4, "SecretG complained")
    decide(lab, ME, 1, "concession", "SecretH agrees")
    sign(lab, "test", "rita", PASSWORD, 1, MEANINGS[0])
    own = certify(lab, 1, remarks="SecretI").pdf
    assert len(secrets_in(own)) > 10, "The lot's own certificate has them, so the search can find them."
    shipped(lab, ALPHA)

    pdf, evidence = shipped(lab, BETA)
    assert secrets_in(pdf, str(issued_as(lab, pdf))) == set()
    page = text_of(pdf)
    assert all(text in page for text in (*BETA, "##2", "#3", "accepted by concession", "Dirty (fail) was voided"))
    assert "replaces" not in page
    assert [sample["name"] for sample in evidence["samples"]] == ["#2", "##2", "#3", "Dirty"]
    assert (evidence["format"], evidence["extract_of"]) == (3, get_lot(lab, 1).signatures[0].digest)
    said = verify_certificate(pdf).said
    assert [said[key] for key in (*Delivery._fields, "verdict", "replaces")] == [*BETA, "fail", None]

    page = text_of(shipped(lab, Delivery("SecretA Mills"))[0])
    assert "SecretA blue" in page, "A standard's own customer may read its name."


def test_neither_a_rejected_file_nor_the_customer_of_another_lot_is_named(lab):
    enter(prepare(lab), lightness(50.2, name="Truck for SecretC "))
    enter(lab, lightness(50.3), "L2", customer="SecretC")
    assert drop(lab, "SecretA.csv", "name,L,a,b\nSecretB,x,20,10\n")
    release(lab, 1)
    pdf, _ = shipped(lab, BETA)
    assert (secrets_in(pdf), "Rejected and not judged" in text_of(pdf)) == (set(), True)


def test_joined_samples_and_an_approved_candidate_keep_together_under_their_numbers(lab):
    save_standards(prepare(lab), ME, [metallic(angles=(15, 45))], "Agreed")
    rows = [f"{name},{angle},{METALLIC[angle]},0,0" for name in ("Alpha Foods dip", "Other") for angle in (15, 45)]
    enter(lab, "name,Angle,L,a,b\n" + "\n".join(rows), customer="Alpha Foods", candidates=True)
    decide(lab, ME, 1, "accept", "", sample="Alpha Foods dip")
    sign(lab, "test", "rita", PASSWORD, 1, MEANINGS[0])
    pdf, evidence = shipped(lab, BETA)
    assert secrets_in(pdf, str(issued_as(lab, pdf))) == set()
    assert [(sample["name"], sample["readings"]) for sample in evidence["joined_samples"]] == [("#1", [2, 1])]
    assert "Only the approved sample, #1, is certified" in text_of(pdf)


def test_a_name_that_the_certificate_needs_gets_a_warning(lab):
    release(lab, enter(prepare(lab), lightness(50.2), "PO-4471/1", order="PO-4471").id)
    assert 'must say "PO-4471/1"' in ship(lab, ME, 1, BETA).warnings[0]
    assert "must say" not in " ".join(ship(lab, ME, 1, ALPHA).warnings)


@pytest.mark.parametrize("estimated", [False, True])
def test_a_shipment_states_each_method_as_the_lots_own_certificate_does(lab, estimated):
    head = 'illuminant = "C"\nobserver = 2\naccept_estimates = true'
    save_standards(lab, ME, [spec('metric = "lovibond_red"; max = 3.0', reference="", head=head)])
    enter(lab, table({"Oil": np.linspace(0.6, 0.9, len(GRID))}) if estimated else "name,R,Cell\nTank,2.5,5.25 in\n")
    release(lab, 1)
    own, of_shipment = (
        re.search("Criteria (.*?) Decision rule", text_of(pdf))[1]
        for pdf in (certify(lab, 1).pdf, shipped(lab, ALPHA)[0])
    )
    assert ("estimate)" if estimated else "as read") in own
    assert of_shipment == own


def test_the_extract_still_has_to_add_up(lab):
    release(lab, enter(prepare(lab), lightness(50.2, 50.9)).id, "accept")
    _, evidence = shipped(lab, BETA)

    def fault(change):
        forged = json.loads(json.dumps(evidence))
        change(forged)
        return evidence_fault(forged, Recomputed())

    def tighten(forged):
        forged["manifest"]["submissions"][0]["specification"]["criteria"][0]["max"] = 0.5

    assert "recorded as pass" in fault(tighten)
    assert "not hold all the samples" in fault(lambda forged: forged["samples"].pop())
    assert "not for these records" in fault(lambda forged: forged.update(extract_of="0" * 64))
    assert "not for these records" in fault(lambda forged: forged.pop("shipment"))
    assert "was rejected" in fault(lambda forged: forged["manifest"]["disposition"].update(decision="reject"))


@pytest.mark.parametrize(
    ("name", "text", "found"),
    [
        ("PO-77", "tank_po77_top", True),
        ("PO-77", "PO-771", False),
        ("Ace", "Surface", False),
        ("Müller GmbH", "MÜLLER-GMBH 2", True),
        ("東洋紡", "東洋紡向け", True),
        ("1", "Roll 1", False),
        ("beta  snacks", "Beta Snacks", False),
        ("A.*(", "Anything", False),
    ],
)
def test_another_name_is_found_however_it_is_written(name, text, found):
    assert OtherNames([name], BETA).are_in(text) is found
