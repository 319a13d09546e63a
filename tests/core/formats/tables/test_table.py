import re

import numpy as np
import pytest

from huegate.core.color.conditions import C2, Conditions
from huegate.core.errors import InputError
from huegate.core.formats.options import Expectation, Scale
from huegate.core.readings.batch import Kind
from support import D65, GRID, curve, numbers, read, table

ROWS = {"Grün 1": np.round(curve(), 4), "B": np.round(curve(centre=600), 4)}
CLEAN, EXPECTED = table(ROWS), np.array(list(ROWS.values()))
CELLS = [line.split(",") for line in CLEAN.splitlines()]


def joined(cells, separator=","):
    return "".join(separator.join(row) + "\n" for row in cells)


def headed(spelling):
    return joined([["Name", *(spelling.format(nm) for nm in CELLS[0][1:])], *CELLS[1:]])


DOWN = [["nm", *row[1:]] if row[0] == "name" else list(row) for row in zip(*CELLS, strict=True)]
PAIRS = joined([[nm, first, nm, second] for nm, first, second in DOWN])
SAME = {
    "clean": CLEAN,
    **{encoding: CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "tabs": joined(CELLS, "\t"),
    "spaces": joined([[f'"{row[0]}"', *row[1:]] for row in CELLS], "  "),
    "decimal commas": joined(CELLS, ";").replace(".", ","),
    "quoted decimal commas": joined([[f'"{cell}"'.replace(".", ",") for cell in row] for row in CELLS]),
    "sep": "sep=:\n" + joined(CELLS, ":"),
    "percent signs": re.sub(r"(\.\d\d)", r"\1 %", CLEAN),
    "stray spaces": joined(CELLS, " , "),
    "title": "Lot 7, morning shift\n\n" + CLEAN,
    "empty rows and columns": ",,,\n"
    + joined([["", *row[:5], "", *row[5:], ""] for row in CELLS]).replace("\n", "\n\n"),
    "descending": joined([[row[0], *row[:0:-1]] for row in CELLS]),
    "repeated header": joined([CELLS[0], CELLS[1], CELLS[0], CELLS[2]]),
    "unnamed name column": CLEAN.replace("name", ""),
    **{spelling: headed(spelling) for spelling in ("{}nm", "{} NM", "R{}", "nm_{}", "%R {}", "{}.0", "R({} nm)")},
    "in columns": joined(DOWN),
    "in columns, each with its wavelengths": PAIRS,
    "in columns, wavelengths last": joined([[*row[1:], row[0]] for row in DOWN]),
    "in columns, counted and annotated": joined(
        [[str(n or "No"), row[1], row[0], row[2], "ok"] for n, row in enumerate(DOWN)]
    ),
    "exponents in the headings": CLEAN.replace(",400,", ",4.00E+02,"),
    "in columns, descending": joined([DOWN[0], *DOWN[:0:-1]], "\t"),
    "in columns, titled": "Run 4\n" + joined(DOWN, ";").replace(".", ",") + "\nEnd of report\n",
    "in columns, unlabelled axis": joined(DOWN).replace("nm", ""),
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_a_table_reads_the_same_however_it_was_saved(content):
    readings = read(content)
    assert readings.names == list(ROWS)
    assert np.array_equal(readings.batches[0].batch.wavelengths, GRID)
    assert np.array_equal(numbers(readings), EXPECTED)


def test_the_start_wavelength_is_read_and_not_assumed():
    with pytest.raises(InputError, match="380–680 nm, and 400–700 nm must be covered"):
        read(table(ROWS, GRID - 20))


@pytest.mark.parametrize(
    ("headings", "row", "kind", "conditions"),
    [
        ("L,a,b", "50,1,2", Kind.LAB, D65),
        ("l*,A*,B*", "50,1,2", Kind.LAB, D65),
        ("L*(A/2),a*(A/2),b*(A/2)", "50,1,2", Kind.LAB, Conditions("A", 2)),
        ("L,a,b,Illuminant,Observer", "50,1,2,TL84,2°", Kind.LAB, Conditions("F11", 2)),
        ("X,Y,Z", "20,21,22", Kind.XYZ, D65),
        ("x,y,Y", "0.3,0.31,22", Kind.XYY, D65),
        ("X,Y,Y", "0.3,0.31,22", Kind.XYY, D65),
        ("A,G,B", "0.3,0.31,0.2", Kind.AGB, C2),
    ],
)
def test_tristimulus_columns(headings, row, kind, conditions):
    batch = read(f"{headings}\n{row}\n").batches[0].batch
    assert (batch.kind, batch.conditions) == (kind, conditions)
    assert batch.values[0].tolist() == [float(cell) for cell in row.split(",")[:3]]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "line 1: the file is empty"),
        (b" \n\n", "line 1: the file is empty"),
        (bytes(range(256)) * 4, "line 1: this is a binary file"),
        ("Dear Sir,\nplease find attached\n", "line 1: no readings were found"),
        (CLEAN.splitlines()[0], "line 1: there are headings, but no readings"),
        (CLEAN[:-40], "line 3: there are 26 cells under 32 headings"),
        (CLEAN.replace("60.00", "NaN", 1), 'line 2: "NaN" under 520 nm is not a number'),
        (CLEAN.replace("60.00", "inf", 1), 'line 2: "inf" under 520 nm'),
        (CLEAN.replace("60.00", "1e999", 1), 'line 2: "1e999" under 520 nm'),
        (CLEAN.replace("60.00", "6_0", 1), 'line 2: "6_0" under 520 nm'),
        (CLEAN.replace("60.00", '"4,5,1"', 1), '"4,5,1" under 520 nm is not a number. Fix it, or use --skip-bad-rows.'),
        (CLEAN.replace("60.00", "", 1), "line 2: the value under 520 nm is missing"),
        (CLEAN.replace("60.00", "60,00", 1), "line 2: there are 33 cells"),
        (CLEAN.replace("60.00", "6000", 1), "6000 at 520 nm is not a possible value"),
        (CLEAN.replace("410", "400", 1), "line 1: the wavelength 400 nm appears twice"),
        (table({"A": curve()[:21]}, GRID[:21]), "line 2: the range is 400–600 nm"),
        ("name,400,550,700\nA,10,20,30\n", "no value between 400 and 550 nm"),
        (joined(DOWN).replace("60.00", "oops", 1), 'line 14: "oops" of "Grün 1" at 520 nm'),
        (joined(DOWN).replace("520", "52O"), 'line 14: "52O" in the wavelength column'),
        (PAIRS.replace(",400,", ",4OO,"), 'line 2: "4OO" in the wavelength column'),
        (PAIRS.replace("\n400,", "\nx,"), 'line 2: "x" in the wavelength column'),
        (PAIRS.replace(",520,", ",52O,"), 'line 14: "52O" in the wavelength column'),
        ('name,L,a,b,note\nA,50,1,2,"open\nB,90,1,2,x\nC,90,1,2,x\n', "line 2: a quotation mark is not closed"),
        ("name,L,a,b,temperature\nA,50,2,21\n", "line 2: there are 4 cells"),
        ("x,y,z\n0.3,0.3,0.4\n", "sum to 1"),
    ],
)
def test_bad_input_names_the_file_the_line_and_the_cause(content, message):
    with pytest.raises(InputError, match=r"^lot\.csv, line \d+") as caught:
        read(content)
    assert message in str(caught.value)


def test_every_bad_row_is_listed_and_can_be_skipped():
    content = "name,L,a,b\nA,50,1,x\nB,50,1,2\nC,500,1,2\nD,50\nE,51,1,2\n"
    with pytest.raises(InputError, match=r"(?s)line 2.*line 4.*line 5.*--skip-bad-rows"):
        read(content)
    readings = read(content, skip_bad_rows=True)
    assert (readings.names, [problem.line for problem in readings.skipped]) == (["B", "E"], [2, 4, 5])
    assert numbers(readings)[:, 0].tolist() == [50, 51]


def test_skipping_every_row_is_still_an_error():
    with pytest.raises(InputError, match="line 2"):
        read("L,a,b\n1,2,x\n", skip_bad_rows=True)


def test_the_scale_is_decided_once_for_the_file_and_the_assumption_is_shown():
    readings = read(table({"white": np.full(31, 0.9), "black": np.full(31, 0.012)}))
    assert numbers(readings)[:, 0].tolist() == [0.9, 0.012]
    assert any("percent was assumed" in note for note in readings.notes)
    assert numbers(read(table({"fluorescent": np.r_[0.0104, np.full(30, 0.009)]})))[0, 0] == 1.04


@pytest.mark.parametrize(
    ("level", "expectation", "flag", "choice"),
    [
        (0.009, Expectation(D65, near_black=True), "--scale", {"scale": Scale.PERCENT}),
        (0.016, Expectation(D65), "--scale", {"scale": Scale.PERCENT}),
        (0.009, Expectation(D65, Kind.TRANSMITTANCE), "--quantity", {"quantity": Kind.ABSORBANCE}),
        (0.04, Expectation(D65, Kind.TRANSMITTANCE), "--quantity", {"quantity": Kind.ABSORBANCE}),
    ],
)
def test_where_another_reading_is_as_likely_the_user_must_say(level, expectation, flag, choice):
    content = table({"A": np.full(31, level)})
    with pytest.raises(InputError, match=flag):
        read(content, expectation)
    assert numbers(read(content, expectation, **choice))[0, 0] == pytest.approx(
        level * (1 if flag == "--scale" else 100)
    )


def test_samples_keep_the_files_order_across_setups():
    readings = read("name,L,a,b,specular\nA,1,0,0,SCI\nA,2,0,0,SCE\nB,3,0,0,SCI\nB,4,0,0,SCE\n")
    assert numbers(readings)[:, 0].tolist() == [1, 2, 3, 4]
    assert [batch.setup.specular for _, batch, _ in readings.each()] == ["SCI", "SCE"] * 2


@pytest.mark.parametrize(
    ("dates", "order", "expected"),
    [
        (["2026-04-03 14:30"], None, "2026-04-03T14:30:00"),
        (["2026-04-03T14:30:00Z"], None, "2026-04-03T14:30:00+00:00"),
        (["2026/04/03"], "dmy", "2026-04-03T00:00:00"),
        (["46115.5"], None, "2026-04-03T12:00:00"),
        (["03.04.2026"], None, "2026-04-03T00:00:00"),
        (["3 Apr 2026 2:30 PM"], None, "2026-04-03T14:30:00"),
        (["03/04/2026", "13/04/2026"], None, "2026-04-03T00:00:00"),
        (["03/04/2026", "03/14/2026"], None, "2026-03-04T00:00:00"),
        (["03/04/2026"], "mdy", "2026-03-04T00:00:00"),
    ],
)
def test_dates(dates, order, expected):
    readings = read("date,L,a,b\n" + "".join(f"{date},50,0,0\n" for date in dates), date_order=order)
    assert (readings.labels[0].measured_at, readings.objections) == (expected, ())


def test_an_ambiguous_date_is_not_guessed():
    readings = read("date,L,a,b\n03/04/2026,50,0,0\n")
    assert readings.labels[0].measured_at is None
    assert re.search("line 2.*03/04/2026.*--date-order", readings.objections[0])


def test_the_user_can_say_which_column_is_which():
    readings = read("no,roll,light,a,b\n1,R7,50,1,2\n", columns={"name": "Roll", "L": "light"})
    assert (readings.names, numbers(readings).tolist()) == (["R7"], [[50, 1, 2]])


@pytest.mark.parametrize(("name", "encoding"), [("Образец синий номер один", "cp1251"), ("青色の見本です", "cp932")])
def test_legacy_code_pages(name, encoding):
    content = f"name,L,a,b\n{name},50,0,0\n".encode(encoding)
    assert read(content, encoding=encoding).names == [name]
    assert "--encoding" in read(content).notes[0]


def test_one_stray_byte_does_not_spoil_the_other_names():
    assert read("name,L,a,b\nCrème brûlée,50,0,0\n".encode() + b"B\xff,50,0,0\n").names[0] == "Crème brûlée"


@pytest.mark.parametrize(
    "odd",
    [
        "",
        " , ,,",
        "# a remark",
        "HEADER",
        "-,{}",
        " '=A ,{}",
        "X,{},9",
        "X,nan,{}",
        "X,1_0,{}",
        "X,,{}",
        "X,5%,{}",
        "X,٥,{}",
    ],
)
def test_a_long_table_is_read_alike_with_and_without_the_quick_path(odd):
    header, *rows = table({f"S{number}": curve(height=number / 1000) for number in range(600)}).splitlines()
    rest = ",".join(["20"] * (31 if odd.count(",") == 1 or odd.endswith("9") else 30))
    rows[450] = header if odd == "HEADER" else odd.format(rest)
    quick, slow = (read("\n".join([top, header, *rows]), skip_bad_rows=True) for top in ("# A", '# "A"'))
    assert (quick.labels, quick.skipped, quick.notes) == (slow.labels, slow.skipped, slow.notes)
    assert (numbers(quick) == numbers(slow)).all()
