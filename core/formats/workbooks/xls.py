"""Excel 97–2003 workbooks, through xlrd."""

import io
from collections.abc import Iterator
from functools import partial
from typing import Any

import xlrd

from huegate.core.formats.workbooks.number_formats import formatted
from huegate.core.formats.workbooks.sheets import Merge, Row, Sheet


def _format_code(book: Any, cell: Any) -> str:
    if cell.ctype == xlrd.XL_CELL_DATE:
        return "yyyy"
    number_format = book.format_map.get(book.xf_list[cell.xf_index].format_key)
    return getattr(number_format, "format_str", None) or ""


def _text(book: Any, cell: Any) -> str:
    if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return formatted(float(cell.value), _format_code(book, cell), from_1904=book.datemode == 1)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code.get(cell.value, "#ERROR!"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    return str(cell.value)


def _rows(book: Any, index: int) -> Iterator[Row]:
    sheet = book.sheet_by_index(index)
    for number in range(sheet.nrows):
        cells = {column: _text(book, cell) for column, cell in enumerate(sheet.row(number)) if cell.value != ""}
        if cells:
            yield number + 1, cells


def _merges(book: Any, index: int) -> list[Merge]:
    """Return the cells that are merged downwards. xlrd counts rows from 0, and gives the row after the last."""
    return [Merge(top + 1, end, left) for top, end, left, _ in book.sheet_by_index(index).merged_cells if end > top + 1]


def xls_sheets(data: bytes) -> list[Sheet]:
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, on_demand=True, logfile=io.StringIO()
    )
    return [
        Sheet(name, bool(book._sheet_visibility[index]), partial(_rows, book, index), partial(_merges, book, index))
        for index, name in enumerate(book.sheet_names())
    ]
