"""Reasons and notes are stored as messages, and those that name others are for the lab."""

import json

from sqlalchemy import select

from huegate.core.formats.options import ReadOptions
from huegate.core.messages import Audience
from huegate.specs.lots.intake.routing import Upload
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.lots.intake.submit import plan
from huegate.specs.lots.tables.models import Result
from huegate.specs.lots.views.samples import get_sample
from huegate.specs.standards.service import save_standards
from records import GOOD, ME, enter, standard, tamper
from support import spec

GLOSS = 'metric = "test"; name = "Gloss"; '


def reasons_of(db):
    _, sample = get_sample(db, 1)
    return [outcome.reason for outcome in sample.result.outcomes]


def test_a_reason_comes_back_as_its_message(db):
    save_standards(db, ME, [spec('metric = "de76"; max = 1', GLOSS + "max = 90", GLOSS + "min = 80")])
    enter(db, GOOD)
    judged, first, second = reasons_of(db)
    assert judged is None
    part = plan(db, [Upload("a.csv", GOOD.encode())], Destination("T-1", "L1"), ReadOptions())[0]
    direct = part.judgement.reasons[0, 1]
    assert (first, first.code) == (direct, direct.code)
    assert (second, second.code) == (first, first.code)
    with db.read() as session:
        assert json.loads(session.scalar(select(Result.reasons)))[1]["text"] == first


def test_a_reason_of_an_earlier_release_is_read_as_it_was_stored(db):
    save_standards(db, ME, [spec('metric = "de76"; max = 1', GLOSS + "max = 90")])
    enter(db, GOOD)
    tamper(db, """UPDATE results SET reasons = '[null, "it has no {gloss}"]'""")
    assert reasons_of(db) == [None, "it has no {gloss}"]
    assert reasons_of(db)[1].code == "released.sentence"


def test_notes_that_name_other_lots_or_suppliers_are_for_the_lab(db):
    standard(db)
    lot = enter(db, "name,lot,supplier,L,a,b\nP,Other lot,Rival,50.2,20,10\n", supplier="Mill")
    naming = [note for note in lot.submissions[0].notes if "Other lot" in note or "Rival" in note]
    assert [(note.code, note.audience) for note in naming] == [
        ("file.lots_overruled", Audience.LAB),
        ("file.supplier_overruled", Audience.LAB),
    ]
