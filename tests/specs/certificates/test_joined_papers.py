"""What the papers show of samples that have several readings. The readings are simulated."""

import csv
import io

import pytest
from joined_lots import COLOR, GLOSS, VISCOSITY, angles, gloss, metallic, with_criteria

from huegate.specs.certificates.content import Details
from huegate.specs.certificates.drafts import draft
from huegate.specs.decisions.voids import void
from huegate.specs.exports import export_lot
from huegate.specs.instruments.register import parse_instrument, save_instrument
from huegate.specs.lab.settings import change_settings
from huegate.specs.papers.comments import comments_on
from huegate.specs.papers.lot_record import lot_record
from papers import pages_of, text_of
from records import ME, certify, enter, lightness, person, release, standard


def absent(text, *wanted):
    return [words for words in wanted if words not in text]


def drafted(db):
    return text_of(draft(db, ME, 1, Details()).pdf)


def on_instrument(content, serial="A1"):
    heading, *rows = content.splitlines()
    return "\n".join([f"{heading},Serial", *(f"{row},{serial}" for row in rows)]) + "\n"


@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_three_angles_of_five_samples_fit_one_page_with_two_plots(lab, paper):
    metallic(lab, GLOSS, 'metric = "dL"; angle = 45; min = -0.5; max = 0.8')
    save_instrument(lab, ME, parse_instrument("A1", "Bench", "2020-01-02", "2999-01-01", "0.15", True))
    public = {"public_page": True, "public_address": "https://lab.example"}
    change_settings(lab, ME, {"paper": paper, "lab_address": "1 Test Street", **public})
    names = [f"Panel{number}" for number in range(5)]
    enter(lab, on_instrument(angles(**dict.fromkeys(names, (1.5, 0.25, -0.75)))), customer="Buyer", order="PO-7")
    enter(lab, gloss(**dict.fromkeys(names, 85)))
    release(lab, 1, "accept")
    (text,) = pages_of(certify(lab, 1, remarks="Sprayed").pdf)
    standards = "Standard 15° 95.00 -1.00 -2.00 ≤ 2.00 45° 60.00 -1.00 -2.00 ≤ 1.00 -0.50 to +0.80 110° 30.00"
    same = "-1.00 -2.00 0.00 0.00 0.00 0.00"
    panel = f"Panel4 15° 96.50 {same} 1.50 +1.50 85 ✓ Pass 45° 60.25 {same} 0.25 +0.25 110° 29.25 {same} 0.75 -0.75"
    assert absent(text, standards, panel, "Samples: 5 pass.", "This plot is for 45°.", "Viewing angle") == []
    assert [text.count(name) for name in names] == [1] * 5


def test_repeated_missing_and_void_readings_are_declared(lab):
    metallic(lab, GLOSS)
    enter(lab, angles(Hood=(0, 0.25, 1.5), Door=(0, None, 0), Roof=(0, 0, 3)))
    enter(lab, gloss(Hood=70, Door=85, Roof=88))
    enter(lab, gloss(Hood=85))
    enter(lab, angles(Hood=(None, 0.5, None), Roof=(None, None, 0.25)))
    void(lab, ME, 8, "A scratch")
    wanted = (
        "Samples: 1 fail, 1 cannot judge, 1 pass; 1 voided.",
        "✗ 70 ✗ Fail 45° 60.25",
        "45° 60.50",
        "✗ 1.50",
        "Hood has 2 readings at 45°.",
        "Hood: Gloss was given as 70 and 85.",
        "Door: The reading at 45° is missing.",
        "Roof at 110° (fail) was voided",
        "This plot is for 110°.",
    )
    assert absent(drafted(lab), *wanted) == []


def test_a_joined_sample_is_one_row_and_its_facts_cover_all_its_readings(lab):
    with_criteria(lab, COLOR, GLOSS)
    enter(lab, "name,Date,L,a,b\nHead,2021-03-04,50.25,20,10\n")
    enter(lab, "name,Date,Instrument,Gloss (GU)\nHead,2021-03-06,Glossmeter,85\n", actor=person(lab, "gus"))
    text = drafted(lab)
    assert absent(text, "0.25 85 ✓ Pass", "2021-03-04 to 2021-03-06", "Glossmeter", "gus", "Samples: 1 pass.") == []
    assert (text.count("Head"), "annot judge" in text) == (1, False)


def test_a_version_with_no_views_keeps_its_own_limit_beside_one_with_views(lab):
    metallic(lab)
    enter(lab, angles(Hood=(0, 0, 0)))
    standard(lab, 3)
    enter(lab, lightness(52.5))
    assert absent(drafted(lab), "by view ≤ 3.00", "Hood (v1)", "P1 (v2)", "2.50 ✓ Pass") == []


def test_a_reason_that_is_for_the_lab_stays_out_of_the_words_on_a_joined_sample(lab):
    metallic(lab)
    save_instrument(lab, ME, parse_instrument("A1", "Bench", "2019-01-02", "2020-01-02", "", True))
    enter(lab, on_instrument(angles(Dip=(0, 0, None))), candidates=True)
    words = "The reading at 110° is missing. A reading cannot be judged: ask the lab for the reason."
    comments = text_of(comments_on(lab, 1))
    assert (words in comments, "2020-01-02" in comments, words in drafted(lab)) == (True, False, True)
    assert "ask the lab" not in text_of(lot_record(lab, 1))


def test_a_test_of_the_lot_is_no_candidate_in_the_comments(lab):
    with_criteria(lab, COLOR, GLOSS, VISCOSITY)
    enter(lab, lightness(50.25, 53, name="Dip"), candidates=True)
    enter(lab, gloss(Dip1=85, Dip2=85), candidates=True)
    assert "Dip1 does not pass as a whole" in text_of(comments_on(lab, 1))
    enter(lab, "name,Viscosity (cP)\nThe lot,900\n", candidates=True)
    text = text_of(comments_on(lab, 1))
    assert absent(text, "Dip1 Pass 0.25 85", "For all candidates: Viscosity 900 cP. Within tolerance.") == []
    assert (text.count("Dip1"), "The lot" in text) == (2, False)


def test_the_record_and_the_export_have_every_reading_and_the_verdict_of_the_whole(lab):
    metallic(lab, GLOSS)
    enter(lab, angles(Hood=(0, 0.25, 1.5)))
    enter(lab, gloss(Hood=85), actor=person(lab, "gus"))
    text = text_of(lot_record(lab, 1))
    readings = "Hood Part of a sample 45° 0.25", "Hood Fail 110° 1.50 *", "Hood Part of a sample 85", "4 2 Gloss"
    assert absent(text, *readings, "Hood Fail 15° 0.00 at most 2.00 85", "gus Hood: At 110°", "at 15°: L* 95.00") == []
    rows = csv.DictReader(io.StringIO(export_lot(lab, 1, "csv").content.decode("utf-8-sig")))
    assert [(row["angle"], row["verdict"]) for row in rows] == [(view, "fail") for view in ("15°", "45°", "110°", "")]


def test_a_test_of_the_lot_is_not_said_to_be_within_tolerance_at_any_angle(lab):
    metallic(lab, VISCOSITY)
    enter(lab, angles(Dip=(0, 0, 0)), candidates=True)
    enter(lab, "name,Viscosity (cP)\nThe lot,900\n", candidates=True)
    assert "Viscosity 900 cP. Within tolerance. " in text_of(comments_on(lab, 1))
