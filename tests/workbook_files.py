"""One small table in each kind of workbook.

Each writer takes the index of a hidden row and of a hidden column, the places of struck cells, and three pieces of
text for the L* of P1, of which the second is struck through.
"""

import io

import xlwt
from xlsxwriter import Workbook

from instrument_files import zipped

ROWS = [["name", "L*", "a*", "b*", "Remark"], ["P1", 50, 0, 0, "fine"], ["P2", 58, 6, -9, "again"]]
SPREADSHEET = "urn:schemas-microsoft-com:office:spreadsheet"


def _cells(struck, pieces):
    for row, values in enumerate(ROWS):
        yield (
            row,
            [
                (pieces if pieces and (row, at) == (1, 1) else value, (row, at) in struck)
                for at, value in enumerate(values)
            ],
        )


def as_xlsx(hidden_row=None, hidden_column=None, struck=(), pieces=None):
    with Workbook(file := io.BytesIO()) as book:
        sheet, strike = book.add_worksheet(), book.add_format({"font_strikeout": True})
        for row, cells in _cells(struck, pieces):
            sheet.set_row(row, options={"hidden": row == hidden_row})
            for column, (value, is_struck) in enumerate(cells):
                if value is pieces:
                    sheet.write_rich_string(row, column, pieces[0], strike, *pieces[1:])
                else:
                    sheet.write(row, column, value, strike if is_struck else None)
        if hidden_column is not None:
            sheet.set_column(hidden_column, hidden_column, options={"hidden": True})
    return file.getvalue()


def as_xls(hidden_row=None, hidden_column=None, struck=(), pieces=None):
    book, file = xlwt.Workbook(), io.BytesIO()
    sheet, strike = book.add_sheet("S"), xlwt.easyxf("font: struck_out on")
    for row, cells in _cells(struck, pieces):
        sheet.row(row).hidden = row == hidden_row
        for column, (value, is_struck) in enumerate(cells):
            sheet.col(column).hidden = column == hidden_column
            if value is pieces:
                sheet.write_rich_text(row, column, [pieces[0], (pieces[1], strike.font), (pieces[2], xlwt.Font())])
            else:
                sheet.write(row, column, value, strike if is_struck else xlwt.XFStyle())
    book.save(file)
    return file.getvalue()


def ods_of(table):
    spaces = " ".join(f'xmlns:{name}="{name}"' for name in ("office", "table", "text", "style"))
    line = '<style:text-properties style:text-line-through-style="solid"/>'
    named = f'<office:s {spaces}><style:style style:name="Void">{line}</style:style></office:s>'
    own = '<style:style style:name="out" style:parent-style-name="Void"/>'
    content = f'<office:d {spaces}>{own}<table:table table:name="S">{table}</table:table></office:d>'
    return zipped({"styles.xml": named, "content.xml": content})


def as_ods(hidden_row=None, hidden_column=None, struck=(), pieces=None):
    xml = ""
    for column in range(5):
        xml += f'<table:table-column table:visibility="{"collapse" if column == hidden_column else "visible"}"/>'
    for row, cells in _cells(struck, pieces):
        xml += f'<table:table-row table:visibility="{"filter" if row == hidden_row else "visible"}">'
        for value, is_struck in cells:
            kind = f'office:value-type="float" office:value="{value}"' if isinstance(value, int) else ""
            text = '{}<text:span text:style-name="out">{}</text:span>{}'.format(*pieces) if value is pieces else value
            style = "out" if is_struck else "Default"
            xml += f'<table:table-cell table:style-name="{style}" {kind}><text:p>{text}</text:p></table:table-cell>'
        xml += "</table:table-row>"
    return ods_of(xml)


def as_xml_2003(hidden_row=None, hidden_column=None, struck=(), pieces=None):
    xml = "" if hidden_column is None else f'<Column ss:Index="{hidden_column + 1}" ss:Hidden="1"/>'
    for row, cells in _cells(struck, pieces):
        xml += f'<Row ss:Hidden="{int(row == hidden_row)}">'
        for value, is_struck in cells:
            kind = "Number" if isinstance(value, int) else "String"
            text = "{}<S>{}</S>{}".format(*pieces) if value is pieces else value
            xml += f'<Cell ss:StyleID="{"out" if is_struck else ""}"><Data ss:Type="{kind}">{text}</Data></Cell>'
        xml += "</Row>"
    return (
        f'<?xml version="1.0"?><Workbook xmlns="{SPREADSHEET}" xmlns:ss="{SPREADSHEET}"><Styles><Style ss:ID="out">'
        f'<Font ss:StrikeThrough="1"/></Style></Styles><Worksheet ss:Name="S">'
        f"<Table>{xml}</Table></Worksheet></Workbook>"
    ).encode()


def as_html(hidden_row=None, hidden_column=None, struck=(), pieces=None):
    html = "".join("<col style='display:none'>" if column == hidden_column else "<col>" for column in range(5))
    for row, cells in _cells(struck, pieces):
        html += "<tr class=gone>" if row == hidden_row else "<tr>"
        for value, is_struck in cells:
            html += "<td class=out>" if is_struck else "<td>"
            html += "{}<del>{}</del>{}".format(*pieces) if value is pieces else str(value)
    style = "<style><!-- .gone {display: none} td.out {text-decoration: line-through} --></style>"
    return f"<html><head>{style}</head><body><table>{html}</table></body></html>".encode()


WRITERS = [as_xlsx, as_xls, as_ods, as_xml_2003, as_html]
