"""Lots that earlier releases stored, as the gate sees them. `tools/holds_fixture.py` wrote the folders."""

from contextlib import closing
from pathlib import Path

from gate import gate, holds

from huegate.specs.audit.verify import verify
from huegate.specs.certificates.proof.verify import verify_certificate
from huegate.specs.certificates.public import issued_as
from huegate.specs.decisions.dispositions import decide
from huegate.specs.lots.views.queries import find_lot
from huegate.specs.release.labels import label
from huegate.specs.storage.database import Database
from old_labs import load_old_lab
from papers import text_of
from records import ME, enter

HERE = Path(__file__).parent
HOLDS = {
    "overtaken": ["later_reading"],
    "unmeasured": ["change_not_measured"],
    "added": ["rejection"],
    "renamed": ["rejection"],
    "answered": [],
    "tinted": [],
}


def upgraded(url, release):
    load_old_lab(url, HERE / release / "lab.db")
    return closing(Database(url, upgrade=True))


def test_a_lot_that_was_released_wrongly_shows_its_hold_and_its_certificate_verifies(url):
    with upgraded(url, "0.2.0") as db:
        assert {name: holds(db, name) for name in HOLDS} == HOLDS
        assert (gate(db, "answered"), gate(db, "tinted")) == (["rejection"], ["round"])
        for name, codes in HOLDS.items():
            pdf, lot_id = (HERE / "0.2.0" / f"{name}.pdf").read_bytes(), find_lot(db, name).id
            assert (verify_certificate(pdf).fault, issued_as(db, pdf).held) == (None, bool(codes))
            if codes:
                decide(db, ME, lot_id, "accept", "The customer has used it, and is content")
            words = text_of(label(db, lot_id).pdf)  # A label checks the signature against the records.
            assert ("RELEASED" in words, f"HG{lot_id:06}" in words) == (True, True)
        assert verify(db).fault is None


def test_a_second_drum_joins_a_lot_that_the_first_release_began(url):
    with upgraded(url, "0.1.0") as db:
        drum = "name,Adjusted,L,a,b\nQ,{},50.1,20,10\n".format
        assert enter(db, drum("tinted"), lot="drums").tally == "1 fail, 1 pass"
        assert enter(db, drum("Milled"), lot="drums").tally == "round 2; 1 pass"
