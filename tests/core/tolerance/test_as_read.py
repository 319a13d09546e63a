import io

import pytest
import xlsxwriter

from huegate.core.errors import InputError
from huegate.core.readings.collection import Field, Label, Readings
from huegate.core.readings.grades import stack_in
from huegate.core.tolerance.files.spec_file import parse_specification, specification_document
from huegate.core.tolerance.files.spreadsheet_row import row_document
from huegate.core.tolerance.judging.judge import judge
from huegate.core.tolerance.judging.selection import samples_for
from huegate.core.tolerance.reporting.documents import result_document
from support import GRID, read, spec, triples

RED, YELLOW = 'metric = "lovibond_red"; max = 3.0', 'metric = "lovibond_yellow"; max = 30'
GLOSS = 'metric = "test"; name = "Gloss 60"; unit = "GU"; min = 80; max = 90'
LOOK = 'metric = "test"; name = "Appearance"; accept = ["OK", "Clean"]'
VISCOSITY = 'metric = "test"; name = "Viscosity"; unit = "cP"; max = 1000; per = "lot"'
COLOR = 'metric = "de76"; max = 1'
BANDS, WATER = ",".join(f"{nm:g}" for nm in GRID), ",".join(["100"] * len(GRID))


def judged(content, *criteria, head='illuminant = "D65"\nobserver = 10', **options):
    standard = spec(*criteria, head=head, **({} if COLOR in criteria else {"reference": ""}))
    return judge(standard, samples_for(standard, read(content, standard.expectation, **options)))


def verdicts(content, *criteria, **options):
    return " ".join(verdict.value for verdict in judged(content, *criteria, **options).verdicts)


@pytest.mark.parametrize(
    "content",
    [
        "name,Lovibond red,Lovibond yellow\nA,2.5,25\nB,3.1,25\n",
        "Tank\tR\tY\nA\t2.5\t25\nB\t2\t31\n",
        "Probe;Rot;Gelb\nA;2,5;25\nB;3,1;25\n",
        "name,Colour\nA,2.5R 25Y\nB,3.1R 25Y\n",
        'name,"Lovibond (5¼"" cell)"\nA,R2.5 Y25\nB,"Red 3.1, Yellow 25"\n',
        "name,Red,Yellow,Blue,Neutral,Cell\nA,2.5,25,0,0.1,5.25 in\nB,3.1,25,0,0.1,133.4 mm\n",
        "Tanque,Color rojo,Color amarillo,Nota\nA,2.5,25,Batch 1 in tank 4\nB,3.1,25,\n",
        "罐号,红值,黄值\nA,2.5,25\nB,3.1,25\n",
        "Lovibond\nShift: B\nTank,Red 5¼,Yellow 5¼\nSpec,3 max,30 max\nA,2.5,25\nB,3.1,25\nChecked by,JB,\n",
        "Tank,R,Y\nA,2.5,25\nB,3.1,27\nMean,2.8,26\n",
        "Tank,R,Y\nA,2.5,25\nTOL,3.1,25\n",
        "Tank;Farbe;Küvette\nA;2,5 rot 25 gelb;5,25 Zoll\nB;R-3,1 Y-25;5,25\n",
        "Lovibond\n2.5R/25Y\n3.1R/25Y\n",
        "2.5R 25Y\n3.1R 25Y\n",
        "2,5R 25Y\n3,1R 25Y\n",
        "A\t2.5R 25Y\nB\t3.04R 25Y\n",
        "Tank 1,2.5R 25Y\nTank 2,3.1R 25Y\n",
        '{"samples": [{"lovibond": "2.5R 25Y"}, {"lovibond_red": 3.1, "lovibond_yellow": 25}]}',
        f"name,Lovibond red,Lovibond yellow,{BANDS}\nA,2.5,25,{WATER}\nB,3.1,25{',' * len(GRID)}\n",
    ],
)
def test_a_tintometer_reading_is_judged_as_read(content):
    assert verdicts(content, RED, YELLOW) == "pass fail"


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("name,R,Y,Cell\nA,2.5,25,1 in\n", {}),
        ("name,R,Y,Cell (in)\nA,2.5,25,1\n", {}),
        ("name,R,Y,Cell\nA,2.5,25,1\n", {}),
        ("name,R,Y,Cell\nA,2.5,25,short\n", {}),
        ("name,R,Y,Lovibond cell\nA,2.5,25,short\n", {}),
        ('name\tRed 1"\tYellow 1"\nA\t2.5\t25\n', {}),
        ("name,Lovibond red (25.4 mm),Lovibond yellow (25.4 mm)\nA,2.5,25\n", {}),
        ("name,Colour (1 inch cell)\nA,2.5R 25Y\n", {}),
        ("name,Lovibond\nA,2.5R 25Y (1/2 in)\n", {}),
        ("Cell: 1 inch\nname,R,Y\nA,2.5,25\n", {}),
        ("name,R,Y\nA,2.5,25\nRead in a 1 in cell,,\n", {"skip_bad_rows": True}),
        ("name,R,Y,Comment\nA,2.5,25,1 in cell\n", {}),
        ("name,R,Y,Cell used\nA,2.5,25,20 mm\n", {}),
        ("name,R,Y,Celda (pulg)\nA,2.5,25,1\n", {}),
        ('name,R,Y,Method\nA,2.5,25,Lovibond 1"\n', {}),
        ("name,Colour (25.4)\nA,2.5R 25Y\n", {}),
        ("name,R,Y\n,1 in,1 in\nA,2.5,25\n", {}),
        ("Küvette: 1 Zoll\nname;Rot;Gelb\nA;2,5;25\n", {}),
        ("Cell size: 1\nname,R,Y\nA,2.5,25\n", {}),
        (",Lovibond 1 inch,\nname,R,Y\nA,2.5,25\n", {}),
        ("name,R,Y\nA,2.5,25\n", {"path_length": 25.4}),
        ('{"samples": [{"lovibond": "2.5R 25Y", "path_length": 25.4}]}', {}),
    ],
)
def test_a_reading_from_another_cell_is_never_rescaled(content, options):
    assert verdicts(content, RED, YELLOW, **options) == "cannot_judge"


@pytest.mark.parametrize(("heading", "prefix", "count"), [("Tank", "", 3), ("Tank", "T", 9), ("Batch", "", 310)])
def test_numbered_samples_are_not_taken_for_wavelengths(heading, prefix, count):
    rows = "".join(f"{prefix}{400 + number},{2.5 if number else 3.5},25\n" for number in range(count))
    assert verdicts(f"{heading},R,Y\n{rows}", RED, YELLOW) == "fail" + " pass" * (count - 1)


def test_a_reading_is_no_estimate_and_a_spectrum_needs_leave():
    table = f"name,Lovibond red,{BANDS}\nRead,2.5,{WATER}\nComputed,,{WATER}\n"
    assert verdicts(table, RED) == "pass cannot_judge"
    found = judged(table, RED, head='illuminant = "C"\nobserver = 2\naccept_estimates = true')
    outcomes = [result_document("", result, "")["criteria"][0] for result in found.results()]
    assert [(each["value"], each["estimate"], each["as_read"]) for each in outcomes] == [
        (2.5, False, "2.5"),
        (pytest.approx(0, abs=0.01), True, None),
    ]


def test_a_glass_that_is_not_given_cannot_be_judged():
    assert verdicts("name,Lovibond red\nA,2.5\n", RED, YELLOW) == "cannot_judge"


@pytest.mark.parametrize("text", ["2.5", "2.5R 25", "2.5R 25Y or so", "-2.5R 25Y", "2..5R 25Y", "R", "R1-B2"])
def test_what_is_not_wholly_a_lovibond_reading_is_none(text):
    assert stack_in(text) == ()


@pytest.mark.parametrize(
    ("heading", "criterion", "cells", "expected"),
    [
        ("Gardner", 'metric = "gardner"; max = 4', "4 4.04 <1 >18", "pass fail pass fail"),
        ("Saybolt colour", 'metric = "saybolt"; min = 25', "+25 24 >30 30+ -16", "pass fail pass pass fail"),
        ("ASTM D1500", 'metric = "astm_color"; max = 1.5', "L1.5 L2.0 D8.0 1.5", "pass fail fail pass"),
        ("Gardner No. ISO 4630", 'metric = "gardner"; max = 4', "4- 4+ 3+", "pass fail pass"),
        ("Farbzahl (Hazen)", 'metric = "pt_co"; max = 10', "10HU 11", "pass fail"),
        ("APHA", 'metric = "pt_co"; max = 10', "10 10.4 <5", "pass fail pass"),
    ],
)
def test_grades_are_judged_unrounded_with_their_bounds(heading, criterion, cells, expected):
    rows = "".join(f"S{number},{cell}\n" for number, cell in enumerate(cells.split()))
    assert verdicts(f"name,{heading}\n{rows}", criterion) == expected


@pytest.mark.parametrize("cell", ["25", "-1", "3-5", "3.5-4.5", "4-3", "0-1", "18-19", "3 Dil", "dark", ""])
def test_a_grade_that_is_off_its_scale_is_a_bad_row(cell):
    with pytest.raises(InputError, match="line 3"):
        judged(f"name,Gardner\nA,3\nB,{cell}\n", 'metric = "gardner"; max = 30')


def test_a_reading_does_not_pass_a_sample_whose_spectrum_fails():
    dark = ",".join(f"{100 * 10 ** (-0.6 * 2.718 ** ((400 - nm) / 60)):.2f}" for nm in GRID)
    assert verdicts(f"name,{BANDS}\nA,{dark}\n", 'metric = "saybolt"; min = 25') == "fail"
    assert verdicts(f"name,Saybolt,{BANDS}\nA,28,{dark}\n", 'metric = "saybolt"; min = 25') == "cannot_judge"


@pytest.mark.parametrize(
    ("heading", "cell", "expected"),
    [
        ("Gloss 60", "85", "pass"),
        ("gloss 60°", "90", "pass"),
        ("Gloss_60 (GU)", "85 GU", "pass"),
        ("60° gloss", "85", "pass"),
        ("Gloss (60 deg)", "85", "pass"),
        ("Gloss 60", "90.04", "fail"),
        ("Gloss 60", "79.9", "fail"),
        ("Gloss 60", "", "cannot_judge"),
        ("Gloss 60", "n/a", "cannot_judge"),
        ("Gloss 60", "good", "cannot_judge"),
        ("Gloss 60", "85-95", "cannot_judge"),
        ("Gloss 60", ">85", "cannot_judge"),
        ("Gloss 60", "nan", "cannot_judge"),
        ("Gloss 60 (%)", "85", "cannot_judge"),
        ("Gloss 20", "85", "cannot_judge"),
        ("Gloss 60,Gloss 60", "85,70", "cannot_judge"),
    ],
)
def test_another_test_is_read_from_its_column(heading, cell, expected):
    assert verdicts(f"name,L,a,b,{heading}\nA,50,20,10,{cell}\n", COLOR, GLOSS) == expected


def test_words_pass_only_if_they_are_accepted():
    rows = "".join(f"S{n},50,20,10,{word}\n" for n, word in enumerate(["ok", "CLEAN", "not OK", "OK?", "", "1"]))
    found = judged(f"name,L,a,b,Appearance\n{rows}", COLOR, LOOK)
    assert " ".join(found.verdicts) == "pass pass fail fail cannot_judge fail"
    assert found.summaries[2] == 'Appearance is "not OK", not OK or Clean.'


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("name,L,a,b,Viscosity\nA,50,20,10,900\nB,50,20,10,\n", "pass"),
        ("Viscosity: 900 cP\nname,L,a,b\nA,50,20,10\n", "pass"),
        ("name,L,a,b\nA,50,20,10\n\nViscosity: 1100\n", "fail"),
        ("name,L,a,b,Viscosity\nA,50,20,10,\nB,50,20,10,\nBatch,,,,900\n", "pass"),
        ("name,L,a,b,Viscosity\nA,50,20,10,900\nB,50,20,10,1100\n", "fail"),
        ("name,L,a,b,Viscosity\nA,50,20,10,\n", "cannot_judge"),
        ("name,Viscosity\nBatch,900\n", "cannot_judge"),
        ("name,Viscosity,Density,Solids\nBatch,1100,1200,450\n", "fail"),
        ('name,L,a,b,Viscosity\nA,50,20,10,"1,200"\n', "cannot_judge"),
        ("name;L;a;b;Viscosity\nA;50,1;20;10;1.200\n", "cannot_judge"),
        ("name;L;a;b;Viscosity\nA;50,125;20,125;10,125;1.200\n", "cannot_judge"),
        ("Viscosity: 1.200\nname;L;a;b\nA;50,1;20;10\n", "cannot_judge"),
        ("name,L,a,b,Viscosity\n,,,,Pa s\nA,50,20,10,1.2\n", "cannot_judge"),
        ("name,L,a,b,Viscosity,Unit\nA,50,20,10,1.2,Pa s\n", "cannot_judge"),
        ("name,Viscosity unit,L,a,b,Viscosity\nA,P,50,20,10,12\n", "cannot_judge"),
        ("name,L,a,b,Viscosity,Unit\nA,50,20,10,900,mPa·s\n", "pass"),
        ("name,L,a,b,Viscosity (MPa s)\nA,50,20,10,900\n", "cannot_judge"),
        ("name,L,a,b,Viscosity (Pa s)\nA,50,20,10,1.2\n", "cannot_judge"),
    ],
)
def test_a_test_for_the_lot_is_needed_once(content, expected):
    assert judged(content, COLOR, VISCOSITY).verdict == expected


@pytest.mark.parametrize(
    "content",
    [
        "name,R,Y,Red retest\nA,2.5,25,3.5\n",
        "name,R,Y,Comment\nA,2.5,25,recheck 3.5R 35Y\n",
        "name,R,Y\nA,2.5,25\nB: 3.5R 35Y\n",
        "name,R,Y,Viscosity,Viscosity 2\nA,2.5,25,900,1900\n",
    ],
)
def test_a_further_result_is_not_passed_over(content):
    with pytest.raises(InputError, match="--ignore"):
        judged(content, RED, YELLOW, VISCOSITY)


def test_a_limit_in_a_spreadsheet_is_on_the_side_that_its_sign_gives():
    def criteria(heading, text):
        row = Label("Oil", fields=(Field("limit", heading, text),))
        return row_document(row, "de2000", None, has_color=False)["criteria"]

    assert criteria("Saybolt limit", "≥ 25") == [{"metric": "saybolt", "min": "25"}]
    for heading, text in (("Saybolt limit", "25"), ("Gardner min", "< 4")):
        with pytest.raises(InputError, match="side"):
            criteria(heading, text)


def test_a_sample_that_lost_its_color_is_no_test_of_the_lot():
    with pytest.raises(InputError, match="line 3"):
        judged("name,L,a,b,Viscosity\nA,50,20,10,900\nB,,,,900\n", COLOR, VISCOSITY)
    with pytest.raises(InputError, match="may hold a color"):
        judged("name,Hell,RG,GB,Viscosity\nA,58,20,10,900\n", COLOR, VISCOSITY)


def test_averaging_hides_no_repeat():
    table = "name,L,a,b,Gloss 60,Appearance\nA,50,20,10,85,OK\nA,50,20,10,99,OK\nB,50,20,10,85,OK\nB,50,20,10,85,Hazy\n"
    found = judged(table, COLOR, GLOSS, LOOK, average=True)
    assert (" ".join(found.verdicts), found.values[0, 1]) == ("fail fail", 92)


def test_a_workbooks_percent_is_read_as_it_is_shown():
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["Tank", "Lovibond", "Moisture"])
        sheet.write_row(1, 0, ["A", "2.5R 25Y"])
        sheet.write(1, 2, 0.003, book.add_format({"num_format": "0.0%"}))
    assert verdicts(file.getvalue(), RED, 'metric = "test"; name = "Moisture"; unit = "%"; max = 0.1') == "fail"


def test_other_columns_are_kept_with_the_sample():
    result = judged("name,Operator,L,a,b,Comment\nA,jk,50,20,10,\n", COLOR).result(0)
    assert result_document("A", result, "")["other_columns"] == [{"heading": "Operator", "text": "jk"}]


def test_such_criteria_are_written_back_as_they_were():
    document = specification_document(spec(RED, GLOSS, LOOK, VISCOSITY, reference=""))
    assert specification_document(parse_specification(document)) == document
    assert "min" not in document["criteria"][2]


@pytest.mark.parametrize(
    "more", ['accept = ["OK"]; max = 3', "accept = []", 'accept = ["n/a"]', 'unit = "GU"', 'min = "1,200"']
)
def test_a_test_needs_limits_or_words(more):
    with pytest.raises(InputError, match="criterion 1"):
        spec(f'metric = "test"; name = "Look"; {more}')


def test_two_glasses_of_one_color_are_not_taken_for_one():
    with pytest.raises(InputError, match=r'"20 \+ 20" is not one number'):
        verdicts("name,Lovibond\nA,2.5R 20Y+20Y\n", RED, YELLOW)


@pytest.mark.parametrize(("line", "verdict"), [("1200", "cannot_judge"), ("900", "pass"), ("500 - 1000", "pass")])
def test_a_column_does_not_hide_a_line_that_gives_another_result(line, verdict):
    assert verdicts(f"Viscosity: {line}\nname,L,a,b,Viscosity\nA,50,20,10,900\n", COLOR, VISCOSITY) == verdict


@pytest.mark.parametrize(("heading", "other", "plain"), [("Dilution", "1:10", "none"), ("Scale", "AOCS", "Lovibond")])
def test_a_column_that_changes_what_a_grade_means_is_a_doubt(heading, other, plain):
    table = f"name,R,Y,{heading}\nA,2.5,25,{{}}\n".format
    with pytest.raises(InputError, match="bears on what the grades mean"):
        verdicts(table(other), RED)
    assert verdicts(table(plain), RED) == verdicts(table(other), RED, ignore=(heading,)) == "pass"


def test_a_reading_is_not_rounded_but_a_computed_value_beside_it_is():
    head = 'illuminant = "C"\nobserver = 2'
    straw = ",".join(f"{100 * 10 ** (-0.6 * 2.718 ** ((400 - nm) / 45)):.2f}" for nm in GRID)
    computed = judged(f"name,{BANDS}\nA,{straw}\n", 'metric = "gardner"; max = 18', head=head).values[0, 0]
    whole = round(computed)
    exactly = f'metric = "gardner"; min = {whole}; max = {whole}; decimals = 0'
    table = f"name,Gardner,{BANDS}\nRead,{computed:.3f},{straw}\nComputed,,{straw}\nNot read,n/a,{straw}\n"
    found = judged(table, exactly, head=head)
    assert found.verdicts == ["fail", "pass", "pass"]
    by_eye, by_color, _ = (result.outcomes[0] for result in found.results())
    assert (by_eye.shown, by_eye.method) == (f"{computed:.3f}", "as read")
    assert (by_color.shown, "C/2°" in by_color.method, by_color.estimate) == (str(whole), True, False)


def test_a_reading_does_not_pass_water_that_is_under_the_minimum():
    assert verdicts(f"name,Gardner,{BANDS}\nA,2,{WATER}\n", 'metric = "gardner"; min = 1') == "cannot_judge"


def test_a_reading_with_no_limit_is_only_reported():
    result = judged("name,L,a,b,Gardner\nA,50,20,10,3\n", COLOR, 'metric = "gardner"; critical = false').result(0)
    assert (result.verdict, result.outcomes[1].verdict, result.outcomes[1].shown) == ("pass", None, "3")


def test_a_reading_from_a_setup_that_cannot_be_judged_is_not_given_as_the_value():
    head = 'illuminant = "D65"\nobserver = 10\n[measurement]\nspecular = "SCI"'
    found = judged("name,Specular,L,a,b,Gloss 60\nA,SCE,50,20,10,85\n", COLOR, GLOSS, head=head)
    assert found.result(0).outcomes[1].text is None


def test_the_cell_is_named_in_inches_and_noted_only_where_it_is_assumed():
    assumed = "No cell was given for the Lovibond readings: they are taken as read in 5¼ in."
    assert assumed in judged("name,R,Y\nA,2.5,25\n", RED).notes
    assert assumed not in judged("name,R,Y,Cell\nA,2.5,25,5.25 in\n", RED).notes
    assert "cell of 1 in, the limit is for 5¼ in" in judged("name,R,Y,Cell\nA,2.5,25,1 in\n", RED).summaries[0]


@pytest.mark.parametrize(
    ("unit", "others", "verdict"),
    [
        ("", {"Haze": "3 to 9"}, "cannot_judge"),
        ("", {"Haze": "3%"}, "pass"),
        ("", {"Haze (NTU)": "3"}, "pass"),
        ("", {"Haze (max)": "3"}, "cannot_judge"),
        ("", {"Haze": "3", "Haze (NTU)": "9"}, "cannot_judge"),
        ("", {"Haze": "3", "Haze (NTU)": "n/a"}, "pass"),
        ("NTU", {"Haze (EBC)": "9", "Haze (NTU)": "3"}, "pass"),
        ("NTU", {"Haze (EBC)": "3", "Haze (NTU)": "9"}, "fail"),
    ],
)
def test_the_result_in_the_limits_unit_is_judged(unit, others, verdict):
    standard = spec(f'metric = "test"; name = "Haze"; unit = "{unit}"; max = 4')
    sample = triples([50, 20, 10]).with_others([tuple(others.items())])
    assert judge(standard, Readings.of([sample])).verdict == verdict


def test_a_grade_that_says_nothing_was_read_is_not_given():
    sample = triples([50, 20, 10]).with_others([(("lovibond_red", "2.5"), ("lovibond_red", "n/a"))])
    assert judge(spec(RED), Readings.of([sample])).verdict == "pass"
