"""A person is asked once, about all that is open, and the answer is final."""

import re

import pytest

from huegate.core.formats.layouts.answers import parse_answers
from huegate.core.formats.options import Expectation, ReadOptions
from huegate.core.formats.read import survey_bytes
from judging import BANDS, GREY, down, judgement, outcome
from support import D65, read, spec

LAB = "name,L,a,b\nP1,50,0,0\n"
SCI = 'specular = "SCI"'
BY_NUMBER = {"L": "2", "a": "column 3", "b": "4"}


def layout(*ignore, **facts):
    return parse_answers({"facts": facts, "ignore": list(ignore)}, "Bench", 1)


def parts_named(refusal):
    return tuple(re.findall(r'--ignore "(.*?)"', refusal))


def test_one_refusal_names_all_that_is_open_and_its_answers_are_final():
    content = (
        "Illuminant: shop lights\nObserver: wide\nBlank,58,6,-9\n"
        "name,date,L,a,b,Retest L*,Retest a*\nP1,03/04/2026,50,0,0,58,6\nP2,03/04/2026,5x,0,0,58,6\n"
    )
    refusal = outcome(content)
    assert "--skip-bad-rows" in refusal
    assert "--date-order" in refusal
    assert len(parts_named(refusal)) == 5
    assert outcome(content, ignore=parts_named(refusal), skip_bad_rows=True) == "pass"


def test_a_doubt_about_many_lines_is_one_question_with_one_answer():
    content = "".join(f"T{number},58,6,-9\n" for number in range(150)) + LAB
    refusal = outcome(content)
    assert (refusal.count("\n"), parts_named(refusal)) == (0, ("lines 1-150",))
    assert "lines 1, 2, 3, …" in refusal
    assert outcome(content, ignore=("lines 1-150",)) == "pass"


def test_a_part_that_the_file_lacks_is_named():
    assert any('Nothing was set aside for "Glos"' in note for note in judgement(LAB, ignore=("Glos",)).notes)
    assert 'Nothing was set aside for "Blanc"' in outcome("Blank,58,6,-9\n" + LAB, ignore=("Blanc",))
    assert not any("Nothing was" in note for note in judgement("Result: Fail\n" + LAB, ignore=("result",)).notes)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("P1,50,0,0\nP2,50.1,0,0\n", "pass"),
        ("P1,58,0,0\nP2,50.1,0,0\n", "fail"),
        ("Probe,Hell,Rot,Gelb\nP1,50,0,0\n", "pass"),
        ("Illuminant: A\nProbe,Hell,Rot,Gelb\nP1,50,0,0\n", "cannot_judge"),
        ("P1,#N/A,#N/A,#N/A\nP2,50.1,0,0\n", "refused"),
        ("P1,50,0,0\nP2,err,err,err\nP3,50,0,0\n", "refused"),
        ("P1,50,0,0\nP2,,,\nP3,50,0,0\n", "refused"),
        ("Name,L,a,b,L,a,b\nP1,50,0,0,58,6,-9\n", "pass"),
    ],
)
def test_columns_can_be_named_by_number(content, expected):
    assert outcome(content, columns=BY_NUMBER).startswith(expected)


def test_the_refusal_of_a_file_without_headings_offers_its_likely_columns():
    assert "--column L=2 --column a=3 --column b=4" in outcome("0.5,50,1.4,-0.2\n1.0,50.1,1.7,0.3\n")


def test_a_column_can_be_set_aside_by_its_number():
    assert outcome("name,L,a,b,Result\nP1,50,0,0,FAIL\n", ignore=("column 5",)) == "pass"


def test_numbers_beside_the_chosen_columns_raise_no_doubt():
    content = "Name,L,a,b,Day,Softness,Flavour\nLoaf,50,0,0,41,7.8,9.1\n"
    assert "another reading" in outcome(content)
    assert outcome(content, columns={"L": "L"}) == "pass"


def test_names_come_from_the_column_that_names_every_row():
    assert read(",,L,a,b\nTrials,K1,50,0,0\n,K2,50,0,0\n").names == ["K1", "K2"]


def test_n_for_no_is_no_summary():
    assert not any("summarise" in note for note in read("Treated,L,a,b\nY,50,0,0\nN,51,0,0\n").notes)


@pytest.mark.parametrize(
    ("said", "facts"),
    [
        *((f"Illuminant: {lamp}", {"illuminant": "D65"}) for lamp in ("TL83", "U30", "Horizon", "A")),
        ("Light source: Tungsten", {"illuminant": "D65"}),
        ("Observer: narrow", {"observer": "10"}),
        ("Values in Hunter L, a, b", {"lab_scale": "CIELAB"}),
        ("Color space: Luv", {"lab_scale": "CIELAB"}),
    ],
)
def test_a_layout_does_not_overrule_the_file(said, facts):
    refusal = outcome(f"{said}\n{LAB}", layout=layout(**facts))
    assert refusal.startswith("refused")
    assert outcome(f"{said}\n{LAB}", layout=layout(*parts_named(refusal), **facts)) == "pass"


def test_a_layout_does_not_overrule_a_quantity_a_mode_or_a_serial():
    assert "K/S" in outcome(f"Y units: K/S\nname,{BANDS}\nP1,{GREY}\n", layout=layout(quantity="reflectance"))
    assert outcome("Specular: Auto\n" + LAB, SCI, layout=layout(specular="SCI")) == "cannot_judge"
    assert outcome("Specular: Auto\n" + LAB, SCI, layout=layout("specular Auto", specular="SCI")) == "pass"
    assert read("Serial: 77\n" + LAB, layout=layout(serial="12")).batches[0].batch.setup.serial == "77"


def test_words_that_a_layout_sets_aside_let_no_other_lamp_through():
    daylight = layout(*parts_named(outcome("Illuminant: Daylight\n" + LAB)), illuminant="D65")
    assert outcome("Illuminant: Daylight\n" + LAB, layout=daylight) == "pass"
    assert outcome("Illuminant: Horizon\n" + LAB, layout=daylight).startswith("refused")


@pytest.mark.parametrize("title", ["Hunter Lab", "Hunter Lab results", "HUNTER-LAB report"])
def test_hunter_lab_in_a_title_may_be_the_maker(title):
    assert "may be Hunter or CIELAB" in outcome(f"{title}\n{LAB}")
    assert outcome(f"{title}\n{LAB}", layout=layout(lab_scale="CIELAB")) == "pass"
    assert outcome(f"{title}\n{LAB}", layout=layout(lab_scale="Hunter")) == "fail"
    assert outcome(f"{title}\nname,L*,a*,b*\nP1,50,0,0\n") == "pass"


def as_line_and_column(key, value):
    return f"{key}: {value}\n{LAB}", f"name,{key},L,a,b\nP1,{value},50,0,0\n"


@pytest.mark.parametrize(
    ("key", "value"),
    [
        *(("Light source", lamp) for lamp in ("Tungsten", "Halogen lamp", "Tungsten 2856", "Incandescent")),
        *(("Conditions", code) for code in ("A", "A10", "C2", "C 2", "10 A", "Horizon", "tungsten")),
        ("Mode", "C"),
        ("Mode", "SCI A10"),
        ("Setup", "A 10 SCI"),
        ("Setup", "A 10"),
        ("Light source", "Daylight 10°"),
        ("Source", "A"),
        ("Lighting", "Cool white"),
        ("Foo", "A10"),
        ("Field of view", "2"),
        ("Glanz", "ohne"),
        ("Gloss", "excluded"),
        ("Brillo", "sin"),
        ("Gloss trap", "open"),
        *((key, "LED") for key in ("Light source", "Lamp", "Source", "Lichtquelle")),
        ("Lighting", "warm"),
        ("Gloss", "off"),
        ("Gloss mode", "out"),
        *(("Comment", f"read {how}") for how in ("under tungsten", "under sodium light", "with a halogen lamp")),
        *(("Comment", words) for words in ("values for fluorescent light", "other illuminant", "small field observer")),
        *(("Comment", words) for words in ("read without gloss", "no specular", "specular port open")),
        ("Bemerkung", "unter Kunstlicht gemessen"),
        ("Viewing", "office"),
        *(("Comment", words) for words in ("illuminant not D65", "not read under D65", "nicht D65", "not 10°")),
        *(("Comment", words) for words in ("not SCI", "specular not included")),
        *((key, "not D65") for key in ("Illuminant", "Light source")),
        ("Observer", "not 10"),
        ("Specular", "not SCI"),
        *(("Comment", words) for words in ("D65 not used", "D65 was not available", "D65 wurde nicht verwendet")),
        *(("Comment", words) for words in ("D65/10° not used", "SCI mode disabled", "10° observer not used")),
        *((key, "D65 (not used)") for key in ("Illuminant", "Light source")),
        ("Observer", "10 not used"),
        ("Specular", "SCI not available"),
    ],
)
def test_a_hint_at_other_conditions_never_passes(key, value):
    for content in as_line_and_column(key, value):
        assert outcome(content, SCI) != "pass", content


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("Light", "Light booth 2"),
        ("Comment", "D65 used but not yet approved"),
        ("Light source", "Pulsed xenon lamp"),
        ("Lamp", "Deuterium / tungsten"),
        ("Method", "A"),
        ("Grade", "A"),
        ("Room", "A10"),
        ("Source", "Wolfram GmbH"),
        ("Well", "A10"),
        ("Source", "Plant 4"),
        ("Glanz", "mit"),
        ("Gloss", "E"),
        ("Gloss", "85"),
        ("Lamp status", "OK"),
        ("Source", "store"),
        ("Viewing", "front"),
        *(("Comment", words) for words in ("washed or not (D65)", "not washed D65", "batch no 5 D65")),
        ("Light source", "Xe lamp"),
        ("Lighting", "12 h"),
        ("Condition", "under light"),
        ("Treatment", "under LED"),
        ("Customer", "Observer Newspapers"),
        *(("Comment", words) for words in ("values for the standard observer", "matches under store light")),
        ("Exposure light", "5000 lx"),
        ("Exposure", "under fluorescent tubes"),
        *(("Product", name) for name in ("Tungsten grey", "Caps for LED lamps", "Warm white")),
        *(("Comment", words) for words in ("too light", "high gloss", "fluorescent", "read with gloss")),
        *(("Comment", f"{what} under tungsten") for what in ("faded", "48 h", "looks red")),
        *(("Comment", f"measured {how}") for how in ("with light pressure", "with the xenon lamp", "under daylight")),
        *(("Comment", words) for words in ("values for Tungsten Grey", "under light pressure", "read with a new lamp")),
    ],
)
def test_an_ordinary_value_is_no_hint(key, value):
    for content in as_line_and_column(key, value):
        assert outcome(content, SCI) == "pass", content


@pytest.mark.parametrize("comment", ["A/10", "incandescent", "Measured under store light"])
def test_a_comment_on_the_light_is_a_doubt_with_one_answer(comment):
    content = f"Comment: {comment}\n{LAB}"
    assert "may mean that the illuminant is" in outcome(content)
    assert outcome(content, ignore=parts_named(outcome(content))) == "pass"


@pytest.mark.parametrize("lamp", ["LED", "Full spectrum LED", "gas-filled tungsten lamp", "D2/WI", "diffuse"])
def test_an_instruments_own_lamp_is_no_doubt_beside_an_illuminant_or_a_spectrum(lamp):
    assert outcome(f"Light source: {lamp}\nIlluminant: D65\n{LAB}") == "pass"
    assert outcome(f"Light source: {lamp}\nname,{BANDS}\nP1,{GREY}\n") == "pass"


@pytest.mark.parametrize("words", ["A10", " C2", " tungsten", " (LED)", " (Horizon)"])
def test_a_light_in_the_headings_is_a_hint(words):
    assert "may mean that the illuminant is" in outcome(f"name,L*{words},a*{words},b*{words}\nP1,50,0,0\n")
    assert "may mean that the illuminant is" in outcome(f"Tungsten light\n{LAB}")


@pytest.mark.parametrize("key", ["Material", "Type"])
def test_the_plastic_abs_is_no_absorbance(key):
    assert outcome(f"{key}: ABS\nname,{BANDS}\nP1,{GREY}\n") == "pass"
    assert outcome(f"name,{key},{BANDS}\nP1,ABS,{GREY}\n") == "pass"


def test_a_spectrum_whose_setting_is_not_understood_is_still_a_sample():
    assert outcome("nm,P1,P2 not SCE\n" + down(18.42, 26)) == "fail"


def test_a_hyphen_may_join_an_illuminant_and_an_observer_in_a_heading():
    headings = ",".join(f"{axis}*({light}-10)" for light in ("A", "D65") for axis in "Lab")
    assert outcome(f"name,{headings}\nP1,52,2,2,50,0,0\n") == "pass"


def test_a_hint_yields_to_plain_words_and_labels_are_no_hints():
    assert outcome(f"Illuminant: D65\nLight source: Tungsten\n{LAB}") == "pass"
    assert outcome(f"Light source: Tungsten\nname,{BANDS}\nP1,{GREY}\n") == "pass"
    assert outcome("name,Condition,L,a,b\nP1,A,50,0,0\nP2,B,50,0,0\n") == "pass"


@pytest.mark.parametrize("heading", ["Result", "Retest", "Gardner bottom", "Gardner drum 2", "Final value"])
def test_a_further_grade_is_a_doubt(heading):
    expectation = spec('metric = "gardner"; max = 4').expectation
    surveyed = survey_bytes(f"name,Gardner,{heading}\nT,3,7\n".encode(), "t.csv", ReadOptions(), expectation)
    assert [doubt.part for doubt in surveyed.layout.doubts] == [heading]


@pytest.mark.parametrize("column", ["Result\nT,3,Pass", "Gardner max\nT,3,4", "Gardner spec\nT,3,4", "Drum\nT,3,7"])
def test_a_limit_or_a_verdict_is_no_further_grade(column):
    assert read(f"name,Gardner,{column}\n").names == ["T"]


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("L=50.1 a=0.2 b=-0.1\n", ["Sample 1"]),
        ("P1: L*=50,1 a*=+0,2 b*=-0,1\nBlue cap 2: L*=50,0 a*=0,0 b*=0,1\n", ["P1", "Blue cap 2"]),
        ("L=50.1,a=0.2,b=-0.1,Name=P 1\n", ["P 1"]),
        ("Meter log\n2026-03-04 10:22:31 P1 L: 50.1; a: 0.2; b: -0.1; dE: 0.3 PASS\nEnd\n", ["P1"]),
        ('"P1","L=50.1","a=0.2","b=-0.1"\n', ["P1"]),
        ("Target L=50 a=0 b=0\nP1 L=50.2 a=0 b=0 dL=0.2 da=0 db=0\n", ["P1"]),
        ("P1 L 50.12 a + 0.21 b - 0.10\n", ["P1"]),
        ("P1 L*50.12 a*0.21 b*-0.10\n", ["P1"]),
        ("Lab: 5\nP1 Lab(50.1, 0.2, -0.1)\nP2 XYZ: 17.46 18.42 19.77, D65 Lab: 50.0 0.0 0.0\n", ["P1", "P2"]),
        ("P1 L=50 a=0 b=0\nP2 X=17.46 Y=18.42 Z=19.77\n", ["P1", "P2"]),
    ],
)
def test_a_log_with_one_reading_a_line_is_read(content, names):
    found = judgement(content)
    assert (found.verdict, found.readings.names) == ("pass", names)


def test_a_log_keeps_its_numbers_times_and_lines():
    readings = read("Log\n[2026-03-04 10:22] P1 L=50.1 a=0.2 b=-1.0\n")
    assert readings.batches[0].batch.values.tolist() == [[50.1, 0.2, -1.0]]
    assert readings.labels[0][:3] == ("P1", 2, "2026-03-04T10:22:00")


@pytest.mark.parametrize(
    "more",
    [
        "P2 L=58 a=0 b=0",
        "P2 L=58 a=0",
        "P2 L=58",
        "P2 L=--- a=--- b=---",
        "P2 X=30 Y=26",
        *(f"P2 Lab: {numbers}" for numbers in ("58 0 0", "58 0", "58.0", "58,1 0,2 0,1")),
        "P2 58 6 -9",
        "P2 L=50 a=0 b=0 FAIL",
        "P2 L=50 a=0 b=0 dE=4.2",
        "P2 L=50 a=0 b=0 D50/2",
        "P2 L=50 a=0 b=0 A/10",
        "P2 L=50 a=0 b=0 Ill=A",
        "P2 D50 L=50 a=0 b=0",
        "A/10 L=50 a=0 b=0",
        "P2 L=50 a=0 b=0 (A)",
        "Hunter L=50 a=0 b=0",
        "Illuminant: A\nP2 L=50 a=0 b=0",
        "Std L=50 a=0 b=0 Batch L=58 a=6 b=-9",
    ],
)
def test_no_line_of_a_log_hides_a_failure(more):
    assert outcome(f"P1 L=50 a=0 b=0\n{more}\n") != "pass"
    assert outcome(f"{more}\nP1 L=50 a=0 b=0\n") != "pass"


@pytest.mark.parametrize(
    ("dates", "options", "expected"),
    [
        (["03/04/2026"], {"usual_date_order": "dmy"}, "2026-04-03"),
        (["03/04/2026"], {"usual_date_order": "mdy"}, "2026-03-04"),
        (["03/04/2026"], {"usual_date_order": "dmy", "date_order": "mdy"}, "2026-03-04"),
        (["03/04/2026", "03/24/2026"], {"usual_date_order": "dmy"}, "2026-03-04"),
    ],
)
def test_the_usual_date_order_holds_only_where_nothing_else_tells(dates, options, expected):
    readings = read("name,date,L,a,b\n" + "".join(f"P,{date},50,0,0\n" for date in dates), **options)
    assert (readings.labels[0].measured_at[:10], readings.objections) == (expected, ())


def test_the_grid_shows_that_a_date_and_a_time_were_used():
    content = f"Date: 2026-03-04\nTime: 10:22\nCreated: 2020-01-01\n{LAB}".encode()
    surveyed = survey_bytes(content, "lot.csv", ReadOptions(), Expectation(D65))
    assert [taken for _, taken in surveyed.layout.lines] == ["date", "time", ""]


@pytest.mark.parametrize(
    ("cell", "passes"), [(">5", False), ("≥ 5.0", False), ("*3.2", False), ("ca. 4", False), ("<5", True), ("-", True)]
)
def test_a_difference_with_a_sign_before_it_is_compared_with_the_verdict(cell, passes):
    assert (outcome(f"Specular: SCI\nname,L,a,b,dE\nP,50,0,0,{cell}\n", SCI) == "pass") == passes
