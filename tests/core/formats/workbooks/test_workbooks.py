"""What spreadsheets do to cells."""

import io
import tracemalloc
import zipfile

import pytest
import xlwt
from xlsxwriter import Workbook

from huegate.core.errors import InputError
from instrument_files import ods, xlsx, zipped
from judging import judgement, outcome
from support import GRID, numbers, read

HEAD, GOOD, BAD = ["name", "lot", "L*", "a*", "b*"], ["P1", "L1", 50, 0, 0], ["P2", "L1", 58, 6, -9]


def book(fill):
    """`fill` gets the workbook and a sheet with the headings and one good row."""
    file = io.BytesIO()
    with Workbook(file) as workbook:
        sheet = workbook.add_worksheet("Today")
        sheet.write_row(0, 0, HEAD)
        sheet.write_row(1, 0, GOOD)
        fill(workbook, sheet)
    return file.getvalue()


def edited(content, old, new):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in member for member in members.values())
    return zipped({name: member.replace(old, new) for name, member in members.items()})


def other_sheet(*rows, hidden=False, headings=HEAD):
    def fill(workbook, first):
        first.write_row(0, 0, headings)
        sheet = workbook.add_worksheet("Other")
        for number, row in enumerate(rows):
            sheet.write_row(number, 0, row)
        if hidden:
            sheet.hide()

    return book(fill)


def test_a_hidden_sheet_is_named_and_is_read_only_on_request():
    content = other_sheet(HEAD, BAD, hidden=True)
    assert 'These parts of the file were not used: the hidden sheet "Other".' in judgement(content).notes
    assert (outcome(content), outcome(content, sheet="Other")) == ("pass", "fail")
    only_hidden = other_sheet(HEAD, GOOD, hidden=True, headings=["Probe", "Los", "Hell", "Rot", "Gelb"])
    assert 'Hidden sheets ("Other")' in outcome(only_hidden)


def test_other_sheets_are_searched_for_facts_and_readings():
    assert outcome(other_sheet(["Operator", "AB"], ["Gloss", 85])) == "pass"
    assert outcome(other_sheet(["Illuminant", "A"])) == "cannot_judge"
    assert outcome(other_sheet(["Illuminant", "A"]), sheet="Today") == "cannot_judge"
    unknown = other_sheet(["Probe", "Hell", "Rot", "Gelb"], ["P2", 58, 6, -9])
    assert '--ignore "Other"' in outcome(unknown)
    assert outcome(unknown, ignore=("Other",)) == "pass"
    assert 'Left out: the readings on the sheet "Other".' in judgement(other_sheet(HEAD, BAD), sheet="Today").notes


def test_errors_and_formulas_without_values_are_bad_rows():
    def fill(_, sheet):
        for column in range(5):
            sheet.write_formula(2, column, "=NA()", value="#N/A")
            sheet.write_formula(3, column, "=C2+9", value=777)

    content = edited(book(fill), b"<v>777</v>", b"")
    with pytest.raises(InputError, match=r'(?s)line 3: "#N/A".*line 4: "#FORMULA'):
        read(content)
    assert [problem.line for problem in read(content, skip_bad_rows=True).skipped] == [3, 4]


def test_cells_are_read_as_they_are_shown():
    file = io.BytesIO()
    with Workbook(file) as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, ["name", "date", *(f"%R{nm:g}" for nm in GRID)])
        sheet.write(1, 0, 7, workbook.add_format({"num_format": "000"}))
        sheet.write(1, 1, 46085.5, workbook.add_format({"num_format": "dd/mm/yy hh:mm"}))
        sheet.write_row(1, 2, [0.1842] * 31, workbook.add_format({"num_format": "0.0%"}))
    readings = read(file.getvalue())
    assert (readings.names, readings.labels[0].measured_at) == (["007"], "2026-03-04T12:00:00")
    assert numbers(readings).tolist() == [[0.1842] * 31]


def test_a_merged_cell_stands_in_each_of_its_rows():
    def fill(_, sheet):
        sheet.write_row(2, 0, ["P2", None, 58, 6, -9])
        sheet.merge_range(1, 1, 2, 1, "L1")

    assert [label.lot for label in read(book(fill)).labels] == ["L1", "L1"]
    spanned = edited(
        ods("lot,L,a,b\nL1,50,0,0\nGONE,58,0,0"),
        b'"string"><text:p>L1',
        b'"string" table:number-rows-spanned="2"><text:p>L1',
    )
    covered = edited(
        spanned,
        b'<table:table-cell office:value-type="string"><text:p>GONE</text:p></table:table-cell>',
        b"<table:covered-table-cell/>",
    )
    assert [label.lot for label in read(covered).labels] == ["L1", "L1"]


def test_an_xls_file_has_the_same_traps():
    workbook, file = xlwt.Workbook(), io.BytesIO()
    sheet, hidden = workbook.add_sheet("Today"), workbook.add_sheet("Old")
    hidden.visibility = 1
    for column, (heading, good, bad) in enumerate(zip(HEAD, GOOD, BAD, strict=True)):
        for each in (sheet, hidden):
            each.write(0, column, heading)
        hidden.write(1, column, good)
        sheet.row(3).set_cell_error(column, "#N/A!")
        if column > 1:
            sheet.write(1, column, good)
            sheet.write(2, column, bad)
    sheet.write(1, 0, 7, xlwt.easyxf(num_format_str="000"))
    sheet.write_merge(1, 2, 1, 1, "L1")
    workbook.save(file)
    readings = read(file.getvalue(), skip_bad_rows=True)
    assert (readings.names[0], [label.lot for label in readings.labels]) == ("007", ["L1", "L1"])
    assert [problem.line for problem in readings.skipped] == [4]


def test_a_far_cell_costs_what_one_cell_does():
    content = book(lambda _, sheet: sheet.write("XFD1048576", "x"))
    read(content)
    tracemalloc.start()
    found, peak = read(content), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (found.names, peak < 20e6) == (["P1"], True)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            edited(
                ods("L,a,b\n1,2,3"), b'office:value="3"', b'office:value="3" table:number-columns-repeated="999999999"'
            ),
            "too many",
        ),
        (edited(xlsx("L,a,b\n1,2,3"), b"<sheetData>", b"<sheetData>" + b"<row>" * 500), "damaged"),
        (edited(xlsx("L,a,b\n1,2,3"), b"<worksheet ", b'<!DOCTYPE a [<!ENTITY e "x">]><worksheet '), "DOCTYPE"),
        (zipped({"xl/workbook.bin": ""}), "Save it as xlsx"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600), "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_small_file_that_stands_for_a_vast_one_is_refused(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("fill", "message"),
    [
        (lambda _, sheet: sheet.write_column("XFD3", ["x"] * 2000), "too many cells"),
        (lambda _, sheet: [sheet.write_row(row, 0, ["x" * 30_000, 1, 50, 0, 0]) for row in range(2, 3000)], "too many"),
    ],
)
def test_a_small_workbook_with_very_wide_rows_is_refused(fill, message):
    with pytest.raises(InputError, match=message):
        read(book(fill))


def test_a_member_that_unpacks_beyond_all_proportion_is_refused():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(40_000_000))
    with pytest.raises(InputError, match="unpacked bytes"):
        read(file.getvalue())
