import numpy as np
import pytest

from huegate.core.color.conditions import Conditions
from huegate.core.errors import InputError
from huegate.core.readings.batch import Kind
from huegate.core.readings.setup import Setup
from support import GRID, curve, numbers, read

VALUES = np.round(curve(), 4)
CELLS = [f"{value:g}" for value in VALUES]
D50 = 'WEIGHTING_FUNCTION "ILLUMINANT, D50"\nWEIGHTING_FUNCTION "OBSERVER, 2 degree"\n'


def cgats(fields, *rows, head=""):
    data = "\n".join(rows)
    return (
        f"CGATS.17\n{head}BEGIN_DATA_FORMAT\n{fields}\nEND_DATA_FORMAT\nNUMBER_OF_SETS "
        f"{len(rows)}\nBEGIN_DATA\n{data}\nEND_DATA\n"
    )


def bands(spelling="SPECTRAL_NM{}", grid=GRID):
    return " ".join(spelling.format(int(nm)) for nm in grid)


PLAIN = cgats(f"SAMPLE_ID SAMPLE_NAME {bands()}", '1 "dark skin" ' + " ".join(CELLS))
PAIRS = [f"{nm:g}\t{cell}" for nm, cell in zip(GRID, CELLS, strict=True)]
DIALECTS = {
    **{s: PLAIN.replace(bands(), bands(s)) for s in ("SPECTRAL_NM_{}", "SPECTRAL_{}", "nm{}", "NM_{}", "{}nm")},
    "percent": cgats(f"SAMPLE_NAME {bands('SPEC_{}')}", '"dark skin" ' + " ".join(f"{100 * v:.2f}" for v in VALUES)),
    "unquoted name": cgats(f"SAMPLE_NAME {bands()}", "\t".join(["dark skin", *CELLS])),
    "doubled tab": cgats(f"SAMPLE_NAME {bands()}", "\t".join(["dark skin", "", *CELLS])),
    "decimal commas": PLAIN.replace("0.", "0,"),
    "comments": PLAIN.replace("BEGIN_DATA\n", "BEGIN_DATA\n# first\n").replace("\nEND_DATA\n", " # good\nEND_DATA\n"),
    "pairs": cgats("SAMPLE_ID" + " SPECTRAL_NM SPECTRAL_DEC" * 31, '"dark skin"\t' + "\t".join(PAIRS)),
    "pairs on many lines": cgats("SAMPLE_ID1" + " SPECTRAL_NM SPECTRAL_VAL" * 31, '"dark skin"\n' + "\n".join(PAIRS)),
    "a second table of device values": PLAIN + cgats("RGB_I RGB_R", "0 0"),
}


@pytest.mark.parametrize("content", DIALECTS.values(), ids=DIALECTS)
def test_dialects_read_alike(content):
    readings = read(content)
    assert (readings.format, readings.names) == ("CGATS", ["dark skin"])
    assert np.array_equal(numbers(readings)[0], VALUES)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN.replace("END_DATA\n", ""), "ends before END_DATA"),
        (PLAIN[:60], "ends before END_DATA_FORMAT"),
        (PLAIN.partition("BEGIN_DATA\n")[0], "ends before BEGIN_DATA"),
        (PLAIN.replace("SETS 1", "SETS 2"), "NUMBER_OF_SETS is 2, but 1 row follows"),
        (PLAIN.replace(" 0.6 ", " "), "line 7: there are 32 values for 33 fields"),
        (PLAIN.replace(" 0.6 ", " NaN "), 'line 7: "NaN" under 520 nm'),
        (cgats("SAMPLE_ID RGB_R", "1 2"), "no row with spectral, LAB or XYZ fields"),
    ],
)
def test_a_damaged_file_is_refused(content, message):
    with pytest.raises(InputError, match=r"^lot\.csv, line") as caught:
        read(content)
    assert message in str(caught.value)


def test_what_the_file_says_is_kept():
    head = (
        'INSTRUMENTATION "i1iSis ; Serial number 77"\nMEASUREMENT_GEOMETRY "45/0"\nQUANTITY "TRANSMITTANCE"\n'
        'MEASUREMENT_SOURCE "MeasurementCondition=M2\tFilter=UVcut"\nCREATED "March 3, 2026" # noon\n'
    )
    label, batch, _ = next(read(PLAIN.replace("CGATS.17\n", f"CGATS.17\n{head}")).each())
    assert (batch.kind, label.measured_at) == (Kind.TRANSMITTANCE, "2026-03-03T00:00:00")
    assert batch.setup == Setup("i1iSis", "77", "45/0", uv="M2")


def test_lab_is_under_the_stated_conditions_and_not_under_the_lamp():
    batch = (
        read(cgats("SAMPLE_ID LAB_L LAB_A LAB_B", "007 50 1 2", head='MEASUREMENT_SOURCE "A"\n' + D50)).batches[0].batch
    )
    assert batch.conditions == Conditions("D50", 2)


@pytest.mark.parametrize(("lightness", "warned"), [(76.07, False), (74, True)])
def test_the_files_own_lab_is_a_cross_check(lightness, warned):
    readings = read(cgats(f"LAB_L LAB_A LAB_B {bands()}", f"{lightness} 0 0" + " 0.5" * 31, head=D50))
    assert readings.batches[0].batch.kind is Kind.REFLECTANCE
    assert any("differ from" in note for note in readings.notes) == warned


def test_a_short_spectrum_is_not_extrapolated_but_the_files_own_lab_can_serve():
    fields, row = f"LAB_L LAB_A LAB_B {bands(grid=GRID - 20)}", "70 1 2" + " 0.5" * 31
    readings = read(cgats(fields, row, head=D50))
    assert numbers(readings).tolist() == [[70, 1, 2]]
    assert "380–680 nm" in readings.notes[0]
    with pytest.raises(InputError, match="380–680 nm"):
        read(cgats(fields, row))
