"""What readers outside the lab see of notes and reasons. The readings are simulated, or those of earlier releases."""

import json
from contextlib import closing

import pytest

from huegate.core.messages import Audience, message
from huegate.core.readings.collection import Problem
from huegate.specs.certificates.content import Details
from huegate.specs.certificates.drafts import draft
from huegate.specs.certificates.issued import certificates_of, stored_pdf
from huegate.specs.decisions.moves import move
from huegate.specs.instruments.register import parse_instrument, save_instrument
from huegate.specs.lots.intake import writing
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.lots.views.queries import get_lot, get_submission
from huegate.specs.papers.comments import comments_on
from huegate.specs.papers.lot_record import lot_record
from huegate.specs.storage.database import Database
from huegate.specs.storage.location import sqlite_url
from huegate.specs.storage.stored_messages import messages_column
from old_labs import load_old_lab
from papers import drop, everything_in, text_of
from records import GOOD, ME, certify, enter, lightness, release, send, standard, tamper
from support import ROOT

NOTES = (
    message("test.for_lab", "Aardvark."),
    message("test.warning", "Badger.").as_warning(),
    message("test.for_supplier", "Civet.").shown_to(Audience.SUPPLIER),
    message("test.for_customer", "Dingo.").shown_to(Audience.CUSTOMER),
)


def words_in(text, *words):
    return [word for word in words if word in text]


def drafted(db, lot_id):
    return everything_in(draft(db, ME, lot_id, Details()).pdf)


def test_a_note_with_no_stated_audience_is_on_no_certificate_and_in_no_evidence(lab, monkeypatch):
    monkeypatch.setattr(writing, "messages_column", lambda notes: messages_column([*notes, *NOTES]))
    standard(lab)
    release(lab, enter(lab, lightness(50.2)).id, "accept")
    enter(lab, lightness(50.3), lot="L2", candidates=True)
    animals = "Aardvark", "Badger", "Civet", "Dingo"
    assert words_in(text_of(lot_record(lab, 1)), *animals) == list(animals)
    assert words_in(drafted(lab, 1), *animals) == words_in(everything_in(certify(lab, 1).pdf), *animals) == ["Dingo"]
    assert words_in(text_of(comments_on(lab, 2)), "Aardvark", "Badger") == []


def test_the_reason_for_a_skipped_row_is_printed_only_if_it_is_for_the_customer(lab):
    standard(lab)
    send(lab, GOOD)
    problems = [Problem(line, cause).document() for line, cause in enumerate([*NOTES, "Echidna"], 3)]
    tamper(lab, f"UPDATE submissions SET skipped = '{json.dumps(problems)}'")
    text = drafted(lab, 1)
    assert words_in(text, "Aardvark", "Badger", "Civet", "Dingo", "Echidna") == ["Dingo"]
    assert text.count("Skipped and not judged: lot.csv, line") == 5


def test_a_rejected_file_and_a_skipped_row_do_not_name_another_standard(lab):
    standard(lab)
    receipt = send(lab, "name,standard,L,a,b\nP,T-1,50.2,20,10\nQ,Rival,50,20,10\n", code=None, skip_bad_rows=True)
    assert "Rival" in get_submission(lab, receipt.submission_id).skipped[0].cause
    assert "Secret" in drop(lab, "late.csv", "L,a,b\n58,Secret,0\n")
    release(lab, 1, "accept")
    text = everything_in(certify(lab, 1).pdf)
    assert words_in(text, "Skipped and", "Rejected and", "Rival", "Secret") == ["Skipped and", "Rejected and"]


def test_a_moved_lot_names_neither_its_files_nor_the_lots_that_had_its_readings(lab):
    standard(lab)
    enter(lab, lightness(50.11, 50.22, 50.33), lot="Eastern")
    drop(lab, "Northern.csv", lightness(50.11, 50.22, 50.33), lot="Northern")
    move(lab, ME, 2, Destination(lot="Southern"), "Misnamed")
    assert drop(lab, "Western.csv", "L,a,b\n58,x,0\n", lot="Southern")
    release(lab, 3, "accept")
    names = "Eastern", "Northern", "Western", "Southern"
    assert words_in(text_of(lot_record(lab, 3)), *names[1:]) == list(names[1:])
    assert words_in(everything_in(certify(lab, 3).pdf), *names, "Misnamed") == ["Southern"]


def test_a_supplier_is_not_told_of_the_labs_instruments(lab):
    standard(lab)
    save_instrument(lab, ME, parse_instrument("A1", "Bench", "2019-01-02", "2020-01-02", "", True))
    enter(lab, "name,Serial,L,a,b\nDip A,A1,50.2,20,10\nDip B,,53,20,10\n", candidates=True)
    comments = text_of(comments_on(lab, 1))
    assert "2020-01-02" in text_of(lot_record(lab, 1))
    assert words_in(comments, "2020-01-02", "Bench", "cannot be judged", "too light") == [
        "cannot be judged",
        "too light",
    ]


@pytest.fixture
def old_lab(request, tmp_path):
    load_old_lab(url := sqlite_url(tmp_path / "old.db"), ROOT / "tests" / request.param / "lab.db")
    with closing(Database(url, upgrade=True)) as database:
        yield database


@pytest.mark.parametrize(
    ("old_lab", "lot_id", "shown", "hidden"),
    [
        ("corrected/0.1.0", 1, 3, 0),
        ("corrected/0.1.0", 2, 1, 0),
        ("corrected/0.2.0", 2, 3, 0),
        ("released/0.2.0", 1, 0, 1),
        ("released/0.2.0", 4, 1, 1),
        ("released/0.2.0", 6, 0, 2),
    ],
    indirect=["old_lab"],
)
def test_an_earlier_releases_lot_shows_the_notes_that_its_certificate_showed(old_lab, lot_id, shown, hidden):
    notes = [note for submission in get_lot(old_lab, lot_id).submissions for note in submission.notes]
    as_issued = text_of(stored_pdf(old_lab, certificates_of(old_lab, lot_id)[0].id).pdf)
    today = drafted(old_lab, lot_id)
    assert words_in(today, *notes) == words_in(as_issued, *notes)
    assert (len(words_in(today, *notes)), len(notes)) == (shown, shown + hidden)
    assert words_in(today, "tnak", "enamel-made", "enamel-tinted") == []


@pytest.mark.parametrize("old_lab", ["released/0.1.0", "released/0.2.0"], indirect=True)
def test_an_earlier_releases_note_and_skipped_row_keep_their_words(old_lab):
    tamper(old_lab, """UPDATE submissions SET skipped = '[[7, "it has 2 values"]]' WHERE lot_id = 2""")
    wanted = "taken as read in the standard's 133.35 mm.", "oil-lot.csv, line 7: it has 2 values."
    assert words_in(drafted(old_lab, 2), *wanted, "Not used") == list(wanted)
