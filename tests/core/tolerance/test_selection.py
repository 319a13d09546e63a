"""The notes on readings that are not judged, and who may read them."""

import pytest

from huegate.core.messages import Audience
from judging import judgement


def notes(content, how=""):
    return {note.code: note for note in judgement(content, how).notes if hasattr(note, "code")}


@pytest.mark.parametrize(
    ("heading", "own", "other", "how", "words"),
    [
        ("Angle", "45", "15", 'angle = "45"', "2 readings at other angles were not judged."),
        ("Specular", "SCI", "SCE", 'specular = "SCI"', "2 readings with other instrument settings were not judged."),
        ("Illuminant", "D65", "A", "", "2 readings under other lights or observers were not judged."),
    ],
)
def test_the_customer_is_told_which_readings_were_not_judged(heading, own, other, how, words):
    rows = "".join(f"{name},{own},50,0,0\n{name},{other},58,0,0\n" for name in ("P1", "P2"))
    judged = judgement(f"name,{heading},L,a,b\n{rows}", how)
    assert judged.verdicts == ["pass", "pass"]
    assert [note.audience for note in judged.notes if note == words] == [Audience.CUSTOMER]


@pytest.mark.parametrize(("name", "audience"), [("GREY", Audience.CUSTOMER), ("Rival's grey", Audience.LAB)])
def test_the_customer_is_not_told_the_name_of_another_standard(name, audience):
    note = notes(f"name,Type,L,a,b\n{name},Standard,50,0,0\nP1,Sample,50,0,0\n")["selection.standards_left_out"]
    assert (f'"{name}"' in note, note.audience) == (True, audience)


def test_a_flag_is_a_note_for_the_customer():
    note = notes("name,Specular,L,a,b\nP1,SCE,50,0,0\n", 'specular = "SCI"; on_mismatch = "flag"')["reading.flagged"]
    assert note == "Flagged: the sample's specular mode is SCE, and the standard's is SCI."
    assert note.audience is Audience.CUSTOMER
