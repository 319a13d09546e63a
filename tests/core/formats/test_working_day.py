"""Sheets as labs keep them and exports as instruments write them: what must stop a pass, and what must not."""

import pytest

from huegate.core.formats.options import ReadOptions
from huegate.core.formats.read import without_personal_data
from huegate.core.readings.batch import Kind
from instrument_files import xlsx
from judging import BANDS, GREY, down, grey, outcome
from support import GRID, read

HEAD, ROW = "Name,L*,a*,b*\n", "P1,50.1,0.1,0\n"
TWO = f"{HEAD}P1,50.0,0.1,0.1\nP2,50.2,0.3,0.1\n"


def beside(headings, cells):
    return f"Name,L*,a*,b*,{headings}\nP1,50.1,0.1,0,{cells}\n"


def cgats(keywords, fields, row):
    return f"CTI3\n{keywords}\nBEGIN_DATA_FORMAT\n{fields}\nEND_DATA_FORMAT\nBEGIN_DATA\n{row}\nEND_DATA\n"


def found(content):
    return read(content, grey().expectation)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (beside("Passed", "FALSE"), "says that it fails"),
        (beside("In spec?", "No"), "says that it fails"),
        (beside("Result", "Failed - too light"), "says that it fails"),
        (f"{HEAD}{ROW}\nOverall result: FAIL\n", "says that it fails"),
        (f"{HEAD}{ROW}\nLot rejected\n", "says that it fails"),
        (beside("DL*,Da*,Db*", "5.10 L,0.10 R,0.00"), "gives a difference"),
        (beside("Colour difference", "7.5"), "gives a difference"),
        (beside("Comment", "again 58.0/3.1/2.2"), "gives a color"),
        (f"Standard: L*=58 a*=0 b*=0\n{HEAD}{ROW}", "fail against"),
        (beside("C*,h", "9,180"), "differ from"),
        (f"Lichtbron: A\n{HEAD}{ROW}", "cannot_judge"),
        (f"Read with C/2\n{HEAD}{ROW}", "cannot_judge"),
        (f"Read under D-50\n{HEAD}{ROW}", "cannot_judge"),
        (f"two-degree observer\n{HEAD}{ROW}", "cannot_judge"),
        (f"Reference white,96.42,100,82.52\n{HEAD}{ROW}", "cannot_judge"),
        (f"Reference white,90,100,60\n{HEAD}{ROW}", "not understood"),
        (f"Name,L*(C2),a*(C2),b*(C2)\n{ROW}", "cannot_judge"),
        (f"Name,L..C.,a..C.,b..C.\n{ROW}", "cannot_judge"),
        (f"Name,L(H),a(H),b(H)\n{ROW}", "fail"),
        (f"K/S values\nName,{BANDS}\nP1,{GREY}\n", "not understood"),
        (f"Name,Data,{BANDS}\nP1,K/S,{GREY}\n", "not understood"),
        ("nm,log(1/R)\n" + down(0.1842), "not understood"),
        ("Measuring mode,Energy\nnm,P1\n" + down(18.42), "not understood"),
        ("Raman shift,P1\n" + down(18.42), "no wavelength"),
        ("XUNITS,1/CM\nXYDATA\n" + down(18.42), "no wavelength"),
        ("nm,Reflectance,SD\n" + down(18.42, 26), "fail"),
        ("Name,H,S,L,L,a,b\nP1,0,0,50,58,0,0\n", "fail"),
        ("Name,r_mean,g_mean,b_mean,l_mean,a_mean,b_mean\nP1,0.4,0.4,0.4,50,0,9\n", "fail"),
        (f"{HEAD}{ROW}\nName,One,Two,Three\nP1,58,3,2\n", "outside any table"),
        (f"{HEAD}Oak,50,0,0\nAsh,,,\n", "is missing"),
        (beside("CIE DE TOTAL", "7"), "gives a difference"),
        ("P1,nm,P2\n" + down(18.42, line="26,{}"), "fail"),
        ("Name   L*     a*    b*\nP1     50.1   0.1   0.0\nP2     50.1   0.1 -10.0\n", "fail"),
        (f"{TWO},0.9,0.9,0.9\n", "fail"),
        ("Test,Min,Max,Result\nL*,49,51,58\na*,-1,1,0\nb*,-1,1,0\n", "fail"),
    ],
)
def test_a_file_that_speaks_against_its_pass_does_not_pass(content, expected):
    assert expected in outcome(content)


@pytest.mark.parametrize(
    ("content", "names"),
    [
        (f"DELTAX,-10\nCMC,2\nPhone: 01 23 45 67 89\nWhite plate,97.1,0.1,1.8\n{HEAD}{ROW}", ["P1"]),
        (f"Pass or fail\nNo failure\nStandard: L*=50 a*=0 b*=0\n{HEAD}{ROW}", ["P1"]),
        (f"Reference white,94.81,100,107.3\n{HEAD}{ROW}", ["P1"]),
        (beside("GRADO DE MADUREZ,STDEV_DE", "14,1.8"), ["P1"]),
        (beside("WI,YI,BI", "49,0.5,0.3"), ["P1"]),
        (beside("Starch (%),Salt (g),Oil (%)", "49,0.5,0.3"), ["P1"]),
        (beside("Chl a,Chl b", "1.3,0.4"), ["P1"]),
        (beside("X (mm),Y (mm),Z (mm)", "10,20,3"), ["P1"]),
        ("Name,L*,a*,b*,C*,h\nP1,50,-0.4,0.4,0.57,-0.785\n", ["P1"]),
        (beside("a*/b*,L*,u*,v*", "1,50.1,0,0"), ["P1"]),
        ("Batch,Status,L,a,b\nP1,new,50,0,0\n", ["P1"]),
        (f"{HEAD}{ROW}\nName,pH,Viscosity,Density\nP1,8,55,1.2\n", ["P1"]),
        (f"{HEAD}Spec,49-51,-1 to 1,-1 to 1\n{ROW}SD,#DIV/0!,#DIV/0!,#DIV/0!\n", ["P1"]),
        ("# L a b\n50.1 0.1 0\n", ["Sample 1"]),
        ("# wavelength reflectance\n" + down(0.1842).replace(",", " "), ["lot"]),
        ('"name" "L" "a" "b"\n"1" "P1" 50.1 0.1 0\n', ["P1"]),
        (f"OOS investigation\nAlice Ng\nTested by: NG\n{HEAD}{ROW}", ["P1"]),
        (beside("Status,Blend", "not rejected,33.3/33.3/33.3"), ["P1"]),
        ("Trigger mode,Int\nIntegration time,auto\n" + down(18.42), ["lot"]),
        (f"Name,Lightness,Redness,Yellowness\n{ROW}", ["P1"]),
        (f"Name,L*,\N{CYRILLIC SMALL LETTER A}*,b*\n{ROW}", ["P1"]),
        ("Obs,Name,L,a,b\n1,P1,50,0,0\n2,P2,50,0,0\n3,P3,50,0,0\n", ["P1", "P2", "P3"]),
        (f"{HEAD},[-],[-],[-]\nSamples,,,\n{ROW}", ["P1"]),
        (f'{HEAD}="007",50,0,0\n', ["007"]),
        (f"{TWO}AVG,50.1,0.2,0.1\nSTD,0.14,0.14,0\n", ["P1", "P2"]),
        (f"{TWO}Promedio,50.1,0.2,0.1\nDesv. Est.,0.14,0.14,0\n", ["P1", "P2"]),
        (f"{TWO},50.1,0.2,0.1\n,0.14,0.14,0\n", ["P1", "P2"]),
        (f"Standard name,L*,a*,b*\nGREY,50,0,0\n\n{HEAD}{ROW}", ["GREY", "P1"]),
        ("Sample name    L*     a*    b*\nRoll 1 left    50.1   0.1   0.0\n", ["Roll 1 left"]),
        ("Sample = P1\nL* = 50.1\na* = 0.1\nb* = 0.1\n", ["P1"]),
        ("Test,Unit,Specification,Result\nL*,-,49 - 51,50\na*,-,< 1,0\nb*,-,< 1,0\n", ["Result"]),
        ("Test,Min,Max,Result\nL*,49,51,50\na*,-1,1,0\nb*,-1,1,0\n", ["Result"]),
        (f"Name,{BANDS.replace(',', ',Refl.').replace('400', 'Refl.400')}\nP1,{GREY}\n", ["P1"]),
        (f"Name,380,390,{BANDS}\nP1,NA,NA,{GREY}\n", ["P1"]),
        ("nm,Light grey,Dark grey\n" + down(18.42, 18.42), ["Light grey", "Dark grey"]),
        ("nm,mean,sd\n" + down(18.42, 0.11), ["mean"]),
        ("nm,eV,P1\n" + "".join(f"{nm:g},{1240 / nm:.3f},18.42\n" for nm in GRID), ["P1"]),
        ("Wavelength (µm),P1\n" + "".join(f"{nm / 1000:g},18.42\n" for nm in GRID), ["P1"]),
        ("kind,rep,nm,reflectance\n" + down(0.1842, line="P,1,{}") + down(0.1842, line="P,2,{}"), ["P 1", "P 2"]),
        (down(0.1842, line="157,{}"), ["lot"]),
        ("Units: W/m^2/sr/nm\nData:\nWvl\tRad. (Ref.)\tReflect. [1.0]\n" + down(9, 0.1842).replace(",", "\t"), ["lot"]),
    ],
)
def test_an_ordinary_file_passes_with_its_own_samples(content, names):
    assert outcome(content) == "pass"
    assert list(found(content).names) == names


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (f"Abs spectra\nName,{BANDS}\nP1,{GREY.replace('18.42', '0.5')}\n", Kind.ABSORBANCE),
        ("nm,Abs_1,Abs_2\n" + down(0.5, 0.5), Kind.ABSORBANCE),
        ("Ordinate: A\nnm,P1\n" + down(0.5), Kind.ABSORBANCE),
        ("nm,Transmittance of P1,Transmittance of P2\n" + down(50, 50), Kind.TRANSMITTANCE),
        ("Transmission spectrum of a film\nnm,P1\n" + down(50), Kind.TRANSMITTANCE),
        (
            cgats('SPECTRAL_NORM "812.5"', " ".join(f"SPEC_{nm:g}" for nm in GRID), GREY.replace(",", " ")),
            Kind.EMISSION,
        ),
    ],
)
def test_the_quantity_is_found_in_titles_and_names(content, kind):
    assert {batch.kind for _, batch in found(content).batches} == {kind}


@pytest.mark.parametrize(
    ("title", "expected"), [("D50 2°", "cannot_judge"), ("Hunter L, a, b", "fail"), ("F2", "pass")]
)
def test_a_sheets_name_speaks_of_its_readings(title, expected):
    assert outcome(xlsx("Name,L,a,b\nP1,50,0,0", title=title)) == expected


def test_a_sheet_may_be_named_after_the_light_of_its_readings():
    assert "may mean that the illuminant is A" in outcome(xlsx(HEAD + ROW, title="Tungsten"))
    assert outcome(xlsx(f"Illuminant: D65\n{HEAD}{ROW}", title="Tungsten")) == "pass"


def test_a_name_written_once_serves_each_way_of_reading_but_no_repeat():
    content = "Name,Mode,L,a,b\nP1,SCI,50,0,0\n,SCE,46,0,0\n"
    assert outcome(content, 'specular = "SCI"') == "pass"
    assert list(found(f"{content},SCI,58,0,0\n,SCE,46,0,0\n").names) == ["P1", "P1", "Sample 3", "Sample 4"]


def test_a_title_that_names_power_or_reflectance_says_neither():
    keywords = 'DESCRIPTOR "Power/reflectance of one sample"\nSPECTRAL_NORM "812.5"'
    content = cgats(keywords, " ".join(f"SPEC_{nm:g}" for nm in GRID), GREY.replace(",", " "))
    assert found(content).batches[0].batch.kind is Kind.EMISSION


def test_a_white_point_in_numbers_overrides_the_formats_custom():
    content = cgats('ILLUMINANT_WHITE_POINT_XYZ "1.0985 1.0 0.3558"', "SAMPLE_ID LAB_L LAB_A LAB_B", "1 50 0 0")
    assert str(found(content).batches[0].batch.conditions) == "A/2°"


def test_an_xtf_alternate_is_a_standard_and_the_customers_address_is_not_kept():
    spectrum, limits = f"REFL=0`{GREY.replace(',', '`')}`\n", "TOL=CMC`*`0`7" + "`1.0" * 11 + "`\n"
    content = (
        f"[FILE INFO]\nANGLES=1\n[CUSTOMER]\nCUST=Mill`1 High Street`\n[STANDARD]\nSTD=GREY`Cloth`\n{spectrum}{limits}"
        f"[ALT STANDARD]\nALT=Dip\n{spectrum}{limits}[SAMPLE]\n{spectrum}{limits}"
    )
    labels = [(label.name, label.is_standard) for label in found(content).labels]
    assert labels == [("GREY", True), ("GREY Dip", True), ("Sample 3", False)]
    assert b"High Street" not in without_personal_data(content.encode(), "XTF", ReadOptions())


def test_a_mif_tolerance_may_be_a_plain_difference():
    content = f"[STANDARD]\nNAME=GREY\nTOLR=45 DE D50/2 3\n[MEASUREMENT]\nANGL=45 {GREY.replace(',', ' ')}\n"
    assert found(content).labels[0].tolerance == "de76:max=3.0,illuminant=D50,observer=2"


def test_what_an_xtf_sample_states_holds_for_its_measurements_and_for_no_others():
    measurement = "[MEASUREMENT]\nREFL=0`" + "`".join(["40"] * 31) + "\n"
    content = f"[FILE INFO]\nANGLES=1\n[SAMPLE]\nSpecular=SCE\n{measurement}[SAMPLE]\n{measurement}"
    readings = found(content)
    assert [batch.setup.specular for _, batch, _ in readings.each()] == ["SCE", None]


@pytest.mark.parametrize(
    "fields", ['"P0" 42 0 0 SAMPLE_ID LAB_L LAB_A LAB_B', 'SAMPLE_ID LAB_L LAB_A LAB_B "P0" 42 0 0']
)
def test_a_reading_among_the_names_of_cgats_fields_is_refused(fields):
    content = f"CGATS.17\nBEGIN_DATA_FORMAT\n{fields}\nEND_DATA_FORMAT\nBEGIN_DATA\nP1 50 0 0\nP2 50 0 0\nEND_DATA\n"
    assert "values among the names of the fields" in outcome(content)
