"""Files whose numbers are impossible, are no samples, or are missing; each beside a real one that looks like it."""

import json

import numpy as np
import pytest

from huegate.core.color.conditions import NANOMETRES, Conditions, matching_functions
from huegate.core.errors import InputError
from huegate.core.formats.options import Expectation, ReadOptions
from huegate.core.formats.read import survey_bytes
from huegate.core.readings.batch import Kind
from judging import BANDS, GREY, down, grey, judgement, outcome
from support import GRID, read

RED = 0.06 + 0.5 / (1 + np.exp((570 - GRID) / 20))
BLUE = 0.11 + 0.3 / (1 + np.exp((GRID - 520) / 25))
CIDER = 0.015 + 0.24 * np.exp((400 - GRID) / 55)


def columns(above="", **spectra):
    rows = (",".join(f"{value:.4g}" for value in row) for row in zip(GRID, *spectra.values(), strict=True))
    return above + "\n".join([",".join(["nm", *spectra]), *rows]) + "\n"


def cells(values):
    return ",".join(f"{value:.4g}" for value in values)


def light(name):
    return np.interp(GRID, NANOMETRES, Conditions(name, 10).power())


def measured(content, **options):
    """The readings with their doubts, as `measure` takes them."""
    expectation = Expectation(Conditions("D65", 10))
    return survey_bytes(content.encode(), "lot.csv", ReadOptions(**options), expectation).doubtful()


def only_batch(readings):
    ((_, batch),) = readings.batches
    return batch


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("name,L,a,b\nP1,141.2,138.4,150.3\n", "0–255"),
        ("name,L*,a*,b*\nP1,62,131,140\n", "0–255"),
        ("name,L,a,b\nP1,200,155,160\nP2,190,158,171\n", "0–255"),
        ("name,L,a,b\nP1,118.7,-7.8,87.4\n", "state that angle"),
        ("name,L,C,h\nP1,30,150,95\n", r"L\* 30, C\* 150, h 95 is not a possible color"),
        ("name,Hunter L,Hunter a,Hunter b\nP1,135,1,2\n", "not a possible color"),
        ("name,x,y,Y\nP1,0.05,0.05,20\n", "not a possible color"),
        ("name,X,Y,Z\nP1,950,1000,1080\n", "If this is a light"),
        ("Specular: SCI\nname,X,Y,Z\nP1,190,200,215\n", "not a possible color"),
        ("nm,%R\n" + down(180), "gives Y 180"),
        ("nm,%T\n" + down(-8), "gives Y -8"),
        ("nm,Abs\n" + down(-0.4), "gives Y 251"),
        (json.dumps({"samples": [{"lab": [141, 138, 150]}]}), "0–255"),
    ],
)
def test_an_impossible_reading_is_refused_with_its_likely_cause(content, cause):
    with pytest.raises(InputError, match=cause):
        measured(content)


@pytest.mark.parametrize(
    "content",
    [
        "name,Angle,L,a,b\nP1,15,178,-2,-3\nP2,15,176,-2,-3\n",
        "name,L* 15°,a* 15°,b* 15°,L* 45°,a* 45°,b* 45°\nP1,160,-2,-3,60,-1,-1\n",
        f"Angle: 15\nname,{BANDS}\nP1,{cells(400 + 50 * RED)}\nP2,{cells(390 + 50 * RED)}\n",
        "name,L,a,b\nSilver 15°,140,1,1\nSilver 45°,60,1,1\n",
        "name,X,Y,Z\nP1,190,200,215\nP2,192,201,219\n",
        "Quantity: emission\nname,X,Y,Z\nP1,950,1000,1080\nP2,951,1001,1085\n",
        json.dumps({"samples": [{"lab": [170, 0, 0], "angle": 15}, {"lab": [171, 0, 0], "angle": 15}]}),
        columns(yellow=np.where(GRID < 500, 8, 95 + 110 * np.exp(-(((GRID - 520) / 20) ** 2))), red=100 * RED),
    ],
)
def test_bright_readings_that_are_real_are_read(content):
    assert len(read(content)) == 2


def test_a_sample_may_be_as_bright_as_a_standard_with_an_angle():
    silver = grey('angle = "15"', "lab = [165, 0, 0]")
    assert read("name,L,a,b\nP1,166,0,0\n", silver.expectation).names == ["P1"]


def test_absorbance_is_asked_about_only_where_it_is_likely():
    assert "look like absorbance" in outcome(columns(cider=CIDER))
    assert "look like absorbance" in outcome(columns(wine=0.03 + 4 * CIDER + np.exp(-(((GRID - 520) / 40) ** 2)) * 0.9))
    assert outcome(columns(cider=CIDER), quantity=Kind.REFLECTANCE) == "fail"
    assert outcome(columns(cider=CIDER), 'quantity = "reflectance"') == "fail"
    assert "units.may_be_absorbance" in [note.code for note in read(columns(blue=BLUE)).notes]
    assert "units.may_be_absorbance" not in [note.code for note in read(columns(blue=100 * BLUE)).notes]
    with pytest.raises(InputError, match="--quantity absorbance"):
        read(columns(wine=10 * CIDER))


@pytest.mark.parametrize(
    "other",
    [
        {"D65": light("D65")},
        {"S": light("A")},
        {"Illuminant": light("D65") * (1 + RED)},
        {"y10": np.interp(GRID, NANOMETRES, matching_functions(10)[:, 1])},
        {"Baseline": np.full(31, 100.0)},
        {"Blank": np.full(31, 0.999)},
        {"S": light("D65"), "R x S": RED * light("D65")},
        {"1st derivative": np.gradient(RED, GRID)},
        {"Red normalised": RED / RED.max()},
        {"log(1/R)": -np.log10(RED)},
        {"Red K/S": (1 - RED) ** 2 / (2 * RED)},
        {"Red Abs": -np.log10(RED), "Blue Abs": -np.log10(BLUE)},
    ],
    ids=lambda other: next(iter(other)),
)
def test_other_curves_are_no_samples_and_set_no_scale(other):
    readings = read(columns(Red=RED, Blue=BLUE, **other))
    assert readings.names == ["Red", "Blue"]
    assert only_batch(readings).values == pytest.approx(np.array([RED, BLUE]), abs=1e-4)


def test_a_like_sample_in_another_unit_is_not_taken_for_a_derived_column():
    darker = 0.9 * RED
    content = columns(**{"P1 %R": 100 * RED, "P2 K/S": (1 - darker) ** 2 / (2 * darker)})
    assert "cannot be judged with the others" in outcome(content)


def test_an_illuminant_in_a_row_is_no_sample():
    assert read(f"name,{BANDS}\nD65,{cells(light('D65'))}\nRed,{cells(RED)}\n").names == ["Red"]


def test_a_sample_may_have_the_name_of_another_curve():
    assert read(columns(Baseline=RED, Blank=BLUE, F11=RED / 2)).names[:2] == ["Baseline", "Blank"]
    assert len(read(columns(Baseline=RED, Blank=BLUE, F11=RED / 2))) == 3
    assert len(read(columns(daylight=light("D65"), lamp=90 * RED), quantity=Kind.EMISSION)) == 2


def test_absorbance_computed_from_reflectance_is_no_second_reading():
    headings = [f"{unit}_{nm:g}" for unit in ("R", "Abs") for nm in GRID]
    readings = read(f"name,{','.join(headings)}\nP1,{cells(100 * RED)},{cells(-np.log10(RED))}\n")
    assert only_batch(readings).kind is Kind.REFLECTANCE


@pytest.mark.parametrize(
    "rows",
    [
        "North,231,244,262,262,305\nSouth,238,251,266,280,301\n",
        "North,200,300,400,500,600\nSouth,210,305,390,480,640\n",
    ],
)
def test_a_row_of_data_is_no_row_of_wavelengths(rows):
    with pytest.raises(InputError, match=r"no readings were found.*--column"):
        read("Farm,M1,M2,M3,M4,M5\n" + rows)


def test_a_column_of_sample_numbers_does_not_hide_the_way_out():
    content = "No,Hell,Rot,Gelb\n401,50,0,0\n402,50,0,0\n403,50,0,0\n"
    assert "--column" in outcome(content)
    assert outcome(content, columns={"L": "Hell", "a": "Rot", "b": "Gelb"}) == "pass"


@pytest.mark.parametrize("above", ["Illuminance: 50000 lx\n", "Lux: 200\n", "Xenon arc, irradiance 0.55 W/m2\n"])
def test_the_light_that_faded_a_sample_does_not_make_it_a_lamp(above):
    assert only_batch(read(columns(above, before=RED, after=1.1 * RED))).kind is Kind.REFLECTANCE


@pytest.mark.parametrize(
    ("above", "spectrum"),
    [("Lux: 500\n", light("A") / 9), ("Lux: 500\n", light("F11")), ("Lux: 500\nCCT: 2100\n", RED)],
)
def test_a_light_meters_file_is_a_lamp(above, spectrum):
    assert only_batch(read(columns(above, lamp=spectrum))).kind is Kind.EMISSION


@pytest.mark.parametrize(
    "content",
    [
        "name,L,a,b\nP1,50,0,0\nP2,,,\nP3,.,.,.\n",
        "name,L,a,b\nP2,n.d.,n.d.,n.d.\nP1,50,0,0\nP3,NA,NA,NA\n",
        f"name,{BANDS}\nP1,{GREY}\nP2{',' * 31}\nP3{',.' * 31}\n",
        "nm,P1,P2,P3\n" + down(18.42, "", "."),
    ],
)
def test_samples_that_were_not_measured_are_named_once_and_never_pass(content):
    (warning,) = measured(content).warnings
    assert '2 samples were not measured, and their color is missing: "P2", "P3"' in warning
    assert "not measured" in outcome(content)
    readings = judgement(content, skip_bad_rows=True).readings
    assert (readings.names, len(readings.skipped)) == (["P1"], 2)


def test_a_file_in_which_nothing_was_measured_is_refused():
    assert "not measured" in outcome("name,L,a,b\nP1,.,.,.\n", skip_bad_rows=True)


@pytest.mark.parametrize("placeholder", ["---.--", "****", "#N/A", "OVER", "-999", "9999", "-1.23e34"])
def test_placeholders_outside_the_visible_range_change_nothing(placeholder):
    before = "".join(f"{nm},{placeholder}\n" for nm in range(300, 400, 10))
    after = f"710,18.42\n720,{placeholder}\n730,18.42\n"
    assert outcome("nm,%R\n" + before + down(18.42) + after) == "pass"
    along_row = f"name,380,390,{BANDS},710\nP1,{placeholder},{placeholder},{GREY},{placeholder}\n"
    assert outcome(along_row) == "pass"
    assert "550 nm" in outcome("nm,%R\n" + down(18.42).replace("550,18.42", f"550,{placeholder}"))


def test_detectors_may_overlap_only_outside_the_visible_range():
    overlap = "".join(f"{nm},40\n" for nm in (800, 900, 990, 1000, 990, 1000, 1100))
    assert outcome("nm,%R\n" + down(18.42) + "780,18.42\n" + overlap) == "pass"
    assert outcome(f"name,{BANDS},780,800,800\nP1,{GREY},18.42,20,21\n") == "pass"
    assert "700 nm appears twice" in outcome("nm,%R\n" + down(18.42) + "700,30\n")


def test_a_spectrum_may_be_printed_ten_values_to_a_line():
    rows = [f"{GRID[start]:g},{cells(100 * RED[start : start + 10])}" for start in range(0, 31, 10)]
    batch = only_batch(read("\n".join([f"nm,{cells(range(0, 100, 10))}", *rows]) + "\n"))
    assert batch.wavelengths.tolist() == GRID.tolist()
    assert batch.values[0] == pytest.approx(RED, abs=1e-4)
    assert len(read(f"nm,{cells(range(10))}\n" + down(*[18.42] * 10))) == 10


def test_a_unit_may_stand_alone_over_several_spectra():
    assert len(read("GPS,,,\n[nm],\n" + down(18.42, 26.5))) == 2
    assert "decimal comma" in outcome("[nm],\n" + down(18, 42))


def test_coordinates_may_have_their_space_as_a_prefix():
    batch = only_batch(read("ID,xyY.x,xyY.y,xyY.Y\nClay,0.3812,0.3605,18.4\n"))
    assert (batch.kind, batch.values.tolist()) == (Kind.XYY, [[0.3812, 0.3605, 18.4]])
