"""Our readers against openpyxl and python-calamine, on seeded workbooks from three writers."""

import io
import random
from datetime import date, datetime, time, timedelta
from xml.sax.saxutils import escape

import openpyxl
import pytest
import xlwt
from openpyxl.styles import Font
from python_calamine import CalamineWorkbook
from xlsxwriter import Workbook

from huegate.core.formats.options import Expectation, ReadOptions
from huegate.core.formats.survey.draft import Draft
from huegate.core.formats.workbooks.kinds import sheets_in
from huegate.core.formats.workbooks.sheets import Budget
from instrument_files import zipped

SEEDS = range(8)
TEXTS = ["L*", "a & <b>", " lead", "色差", "ΔE 𝛼", "1,5", "007", "two\nlines", 'it\'s "x"']
NUMBER_CODES = ["General", "0", "0.00", "#,##0.000", "0.0%", "0.00E+00", "0.00;[Red](0.00)", "000"]


def random_cell(chance):
    """Return a value and its number format."""
    moment = datetime(1990, 1, 1) + timedelta(seconds=chance.randrange(1_500_000_000))
    number = round(chance.uniform(-1, 1) * 10 ** chance.randint(-6, 8), chance.randint(0, 7))
    return chance.choice(
        [
            (chance.choice(TEXTS), "General"),
            (number, chance.choice(NUMBER_CODES)),
            (number, chance.choice(NUMBER_CODES)),
            (chance.random() < 0.5, "General"),
            (moment, chance.choice(["yyyy-mm-dd hh:mm:ss", "d/m/yy h:mm"])),
            (moment.date(), "dd.mm.yyyy"),
            (moment.time(), "h:mm:ss"),
        ]
    )


def random_sheets(seed):
    chance = random.Random(seed)
    return {
        name: {(chance.randrange(30), chance.randrange(40)): random_cell(chance) for _ in range(60)}
        for name in ("First", "Zwei & drei")
    }


def by_xlsxwriter(sheets, seed):
    with Workbook(file := io.BytesIO(), {"constant_memory": seed % 2, "date_1904": seed % 3 == 0}) as book:
        for name, cells in sheets.items():
            sheet = book.add_worksheet(name)
            for (row, column), (value, code) in sorted(cells.items()):
                sheet.write(row, column, value, book.add_format({"num_format": code}))
    return file.getvalue()


def by_openpyxl(sheets, seed):
    chance, book, file = random.Random(seed), openpyxl.Workbook(iso_dates=seed % 2 == 1), io.BytesIO()
    book.remove(book.active)
    for name, cells in sheets.items():
        sheet = book.create_sheet(name)
        for (row, column), (value, code) in cells.items():
            cell = sheet.cell(row + 1, column + 1, value)
            cell.number_format, cell.font = code, Font(strike=chance.random() < 0.2)
            sheet.row_dimensions[row + 1].hidden = chance.random() < 0.2
            sheet.column_dimensions[cell.column_letter].hidden = chance.random() < 0.2
    book.save(file)
    return file.getvalue()


def by_xlwt(sheets, seed):
    book, file = xlwt.Workbook(), io.BytesIO()
    for name, cells in sheets.items():
        sheet = book.add_sheet(name)
        for (row, column), (value, code) in cells.items():
            sheet.write(row, column, value, xlwt.easyxf(num_format_str=code))
    book.save(file)
    return file.getvalue()


def ods_cell(value):
    if isinstance(value, float):
        kind, shown = f'"float" office:value="{value}"', f"{value:,.2f}"
    elif isinstance(value, date):
        kind, shown = f'"date" office:date-value="{value.isoformat()}"', f"{value:%x}"
    else:
        kind, shown = '"string"', str(value)
    paragraphs = "".join(f"<text:p>{escape(line)}</text:p>" for line in shown.split("\n"))
    return f"<table:table-cell office:value-type={kind}>{paragraphs}</table:table-cell>"


def as_ods(sheets, seed):
    xml = ""
    for name, cells in sheets.items():
        xml += f'<table:table table:name="{escape(name)}">'
        for row in range(30):
            xml += f'<table:table-row table:number-rows-repeated="{1 + (row + seed) % 3}">'
            for column in sorted(column for at, column in cells if at == row):
                xml += f'<table:table-cell table:number-columns-repeated="{1 + column % 4}"/>'
                xml += ods_cell(cells[row, column][0])
            xml += "<table:table-cell/></table:table-row>"
        xml += "</table:table>"
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text"))
    body = f"<office:body><office:spreadsheet>{xml}</office:spreadsheet></office:body>"
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content {spaces}>{body}</office:document-content>",
        }
    )


def our_sheets(content):
    return sheets_in(Draft("book", ReadOptions(), Expectation(None)), content, Budget("book", len(content)))


def our_cells(content):
    return {
        (sheet.name, row, column): text
        for sheet in our_sheets(content)
        for row, cells, _ in sheet.rows()
        for column, text in cells.items()
        if text
    }


def cells_in(rows_by_sheet):
    return {
        (name, row, column): value
        for name, rows in rows_by_sheet.items()
        for row, values in enumerate(rows, 1)
        for column, value in enumerate(values)
        if value not in (None, "")
    }


def assert_agree(ours, theirs):
    assert ours.keys() == theirs.keys()
    assert len(ours) > 100
    for place, value in theirs.items():
        text = ours[place]
        if isinstance(value, bool | str):
            assert text == str(value), place
        elif isinstance(value, time):
            assert time.fromisoformat(text) == value, place
        elif isinstance(value, date):
            assert datetime.fromisoformat(text) == datetime.fromisoformat(value.isoformat()), place
        else:
            assert float(text.replace("%", "e-2")) == value, place


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("write", [by_xlsxwriter, by_openpyxl, by_xlwt, as_ods])
def test_calamine_reads_the_same_cells(write, seed):
    content = write(random_sheets(seed), seed)
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    rows = {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}
    assert_agree(our_cells(content), cells_in(rows))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("write", [by_xlsxwriter, by_openpyxl])
def test_openpyxl_reads_the_same_cells(write, seed):
    content = write(random_sheets(seed), seed)
    book = openpyxl.load_workbook(io.BytesIO(content))
    assert_agree(our_cells(content), cells_in({sheet.title: sheet.values for sheet in book}))


@pytest.mark.parametrize("seed", SEEDS[:3])
def test_openpyxl_finds_the_same_cells_hidden_and_struck(seed):
    content = by_openpyxl(random_sheets(seed), seed)
    book = openpyxl.load_workbook(io.BytesIO(content))
    for sheet in our_sheets(content):
        theirs = book[sheet.name]
        for row, cells, is_hidden in sheet.rows():
            assert is_hidden == theirs.row_dimensions[row].hidden
            for column, text in cells.items():
                cell = theirs.cell(row, column + 1)
                assert (getattr(text, "unstruck", None) == "") == bool(cell.font.strike)
                assert (column in sheet.hidden_columns) == theirs.column_dimensions[cell.column_letter].hidden
