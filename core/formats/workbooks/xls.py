"""Excel workbooks up to 2003, through xlrd. Only the search for formulas is ours, since xlrd does not tell of them."""

import io
import struct
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from huegate.core.formats.workbooks.cells import Run, Style, formula_result
from huegate.core.formats.workbooks.number_formats import BUILT_IN, formatted
from huegate.core.formats.workbooks.sheets import Formulas, HiddenColumns, Merge, Row, Sheet

# The records of [MS-XLS] 2.3 that tell of formulas, and those that tell whose they are.
_FORMULA, _UNCALCED, _RECALC_ID, _BOUND_SHEET, _BEGIN, _END = 0x06, 0x5E, 0x1C1, 0x85, 0x809, 0x0A
_NUMBERS = (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE)
_RECORD_HEAD = struct.Struct("<HH")


def stream_names(data: bytes) -> set[str]:
    """Return the names of the streams in a compound file, in lower case."""
    return {entry.name.lower() for entry in CompDoc(data, logfile=io.StringIO()).dirlist}


def workbook_stream(data: bytes) -> bytes:
    document = CompDoc(data, logfile=io.StringIO())
    return bytes(document.get_named_stream("Workbook") or document.get_named_stream("Book"))


def _records(stream: bytes, position: int) -> Iterator[tuple[int, int]]:
    """Yield the kind and the start of each record of the workbook's or a sheet's part, which begins at `position`."""
    depth = 0  # A chart's part stands inside its sheet's.
    while position + _RECORD_HEAD.size <= len(stream):
        kind, size = _RECORD_HEAD.unpack_from(stream, position)
        yield kind, position + _RECORD_HEAD.size
        position += _RECORD_HEAD.size + size
        if kind == _BEGIN:
            depth += 1
        elif kind == _END:
            depth -= 1
            if depth <= 0:
                return


@dataclass
class _SheetFormulas:
    state: Formulas = Formulas.UNKNOWN
    places: set[tuple[int, int]] = field(default_factory=set)  # Rows and columns, from 0.


def _formulas_by_sheet(stream: bytes) -> list[_SheetFormulas]:
    """Return the formulas of each worksheet, in xlrd's order."""
    starts, state = [], Formulas.UNKNOWN
    for kind, position in _records(stream, 0):
        if kind == _RECALC_ID:
            state = Formulas.CALCULATED
        elif kind == _BOUND_SHEET:
            start, _, sheet_type = struct.unpack_from("<IBB", stream, position)
            if sheet_type == 0:
                starts.append(start)
    by_start = {start: _SheetFormulas(state) for start in starts}
    for start, end in pairwise([*sorted(by_start), len(stream)]):
        for kind, position in _records(stream, start):
            if position > end:
                break
            if kind == _FORMULA:
                by_start[start].places.add(_RECORD_HEAD.unpack_from(stream, position))
            elif kind == _UNCALCED:
                by_start[start].state = Formulas.TO_BE_CALCULATED
    return [by_start[start] for start in starts]


class _Book:
    def __init__(self, stream: bytes) -> None:
        self.book = xlrd.open_workbook(
            file_contents=stream, formatting_info=True, ragged_rows=True, on_demand=True, logfile=io.StringIO()
        )
        self.from_1904 = self.book.datemode == 1
        self.styles: dict[int, Style] = {}

    def _strikes(self, font_index: int) -> bool:
        fonts = self.book.font_list
        return font_index < len(fonts) and bool(fonts[font_index].struck_out)

    def _style(self, index: int) -> Style:
        if index >= len(self.book.xf_list):  # The programs of some instruments write no styles.
            return Style()
        style = self.book.xf_list[index]
        code = getattr(self.book.format_map.get(style.format_key), "format_str", None)
        return Style(code or BUILT_IN.get(style.format_key, ""), self._strikes(style.font_index))

    def _runs(self, text: str, fonts: list[tuple[int, int]]) -> list[Run]:
        """Return the runs of a text. `fonts` has the place at which each font begins, with that font's index."""
        starts = [0, *(start for start, _ in fonts), len(text)]
        strikes = [None, *(self._strikes(font) for _, font in fonts)]
        return [(text[start:end], is_struck) for (start, end), is_struck in zip(pairwise(starts), strikes, strict=True)]

    def _text(self, kind: int, value: Any, style: Style, fonts: list[tuple[int, int]] | None) -> str:
        if kind in _NUMBERS:
            return style.marks(formatted(float(value), style.code, self.from_1904))
        if kind == xlrd.XL_CELL_ERROR:
            return style.marks(xlrd.error_text_from_code.get(value, "#ERROR!"))
        if kind == xlrd.XL_CELL_BOOLEAN:
            return style.marks(str(bool(value)))
        return style.shows(self._runs(value, fonts) if fonts else str(value))

    def _cells(self, sheet: Any, row: int, formula_places: set[tuple[int, int]]) -> dict[int, str]:
        cells = {}
        for column, (kind, value) in enumerate(zip(sheet.row_types(row), sheet.row_values(row), strict=True)):
            if value != "":
                index = sheet.cell_xf_index(row, column)
                if index not in self.styles:
                    self.styles[index] = self._style(index)
                fonts = sheet.rich_text_runlist_map.get((row, column)) if kind == xlrd.XL_CELL_TEXT else None
                cells[column] = self._text(kind, value, self.styles[index], fonts)
            if formula_places and (row, column) in formula_places:
                cells[column] = formula_result(cells.get(column, ""), is_placeholder=not value)
        return cells

    def rows(self, index: int, hidden_columns: HiddenColumns, formulas: _SheetFormulas) -> Iterator[Row]:
        sheet = self.book.sheet_by_index(index)
        for column, info in sheet.colinfo_map.items():
            if info.hidden or info.width == 0:
                hidden_columns.add(column)
        for row in range(sheet.nrows):
            if cells := self._cells(sheet, row, formulas.places):
                info = sheet.rowinfo_map.get(row)
                yield row + 1, cells, bool(info and (info.hidden or (info.height == 0 and info.height_mismatch)))

    def merges(self, index: int) -> list[Merge]:
        """Return the cells that are merged downwards. xlrd counts rows from 0, and gives the row after the last."""
        merged = self.book.sheet_by_index(index).merged_cells
        return [Merge(top + 1, end, left) for top, end, left, _ in merged if end > top + 1]


def xls_sheets(stream: bytes) -> list[Sheet]:
    """Return the sheets in a stream of records. Before Excel 5, that stream was the whole file."""
    book = _Book(stream)
    formulas_by_index = dict(enumerate(_formulas_by_sheet(stream)))
    sheets = []
    for index, name in enumerate(book.book.sheet_names()):
        formulas, hidden_columns = formulas_by_index.get(index, _SheetFormulas()), HiddenColumns()
        sheets.append(
            Sheet(
                name=name,
                hidden=bool(book.book._sheet_visibility[index]),
                rows=partial(book.rows, index, hidden_columns, formulas),
                merges=partial(book.merges, index),
                hidden_columns=hidden_columns,
                formulas=formulas.state,
            )
        )
    return sheets
