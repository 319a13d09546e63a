"""Excel's XML Spreadsheet 2003, which many lab systems write and call .xls."""

import io
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from huegate.core.formats.workbooks.archive import attribute, elements_in, is_on, local, pieces_of
from huegate.core.formats.workbooks.cells import NO_VALUE, Run, Style, formula_result
from huegate.core.formats.workbooks.number_formats import formatted
from huegate.core.formats.workbooks.sheets import Budget, Merge, Row, Sheet
from huegate.core.patterns import compiled_on_use

_NAMED_FORMATS = {"Fixed": "0.00", "Standard": "0.00", "Percent": "0.00%", "Short Time": "h", "Long Time": "h"}
_OTHER_NAMED_FORMAT = compiled_on_use(r"[A-Z][a-z]+([ /][A-Z][a-z]+)?")  # Such as `General Number` and `Yes/No`.
_DAY_ZERO = "1899-12-31T"  # The date of a time of day.


def _style(element: Element, parent: Style) -> Style:
    style = parent
    for part in element:
        if local(part.tag) == "Font":
            style = style._replace(is_struck=is_on(attribute(part, "StrikeThrough")))
        elif local(part.tag) == "NumberFormat":
            code = attribute(part, "Format")
            style = style._replace(code=_NAMED_FORMATS.get(code, "") if _OTHER_NAMED_FORMAT.fullmatch(code) else code)
    return style


def _runs(element: Element, is_struck: bool | None = None) -> Iterator[Run]:
    yield element.text or "", is_struck
    for part in element:
        yield from _runs(part, local(part.tag) == "S" or is_struck)
        yield part.tail or "", is_struck


def _shown(data: Element, style: Style) -> str:
    kind, value = attribute(data, "Type"), (data.text or "").strip()
    if kind == "Number" and value:
        try:
            return style.marks(formatted(float(value), style.code))
        except ValueError:  # Programs that fill in a template put any text here.
            return style.marks(value)
    if kind == "DateTime":
        return style.marks(value.partition(".")[0].removeprefix(_DAY_ZERO).removesuffix("T00:00:00"))
    if kind == "Boolean":
        return style.marks(str(is_on(value)))
    return style.shows(list(_runs(data)) if len(data) else data.text or "")


def _text(cell: Element, style: Style) -> str:
    data = next((part for part in cell if local(part.tag) == "Data"), None)
    has_formula = bool(attribute(cell, "Formula"))
    if data is None:
        return NO_VALUE if has_formula else ""
    text = _shown(data, style)
    return formula_result(text, is_placeholder=not (data.text or "").strip("0. ")) if has_formula else text


def _place(element: Element, next_place: int) -> int:
    """Return the number, from 1, of a row, column or cell. One that does not give it follows the one before."""
    return max(int(attribute(element, "Index") or next_place), next_place)


def _span(element: Element, name: str) -> int:
    """Return how many further rows or columns an element covers."""
    return max(int(attribute(element, name) or 0), 0)


class _Table:
    """Collects the columns and rows of one sheet."""

    def __init__(self, name: str, styles: dict[str, Style], budget: Budget) -> None:
        self._styles, self._budget = styles, budget
        self._rows: list[Row] = []
        self._merges: list[Merge] = []
        self._next_row = self._next_column = 1
        self._column_styles: dict[int, str] = {}
        self.sheet = Sheet(name, False, self._rows.__iter__, self._merges.__iter__)

    def add_columns(self, element: Element) -> None:
        first, count = _place(element, self._next_column), 1 + _span(element, "Span")
        self._budget.spend(count, 0)
        self._column_styles.update(dict.fromkeys(range(first, first + count), attribute(element, "StyleID")))
        if is_on(attribute(element, "Hidden")):
            self.sheet.hidden_columns.add(first - 1, count)
        self._next_column = first + count

    def add_row(self, element: Element) -> None:
        number = _place(element, self._next_row)
        row_style = attribute(element, "StyleID")
        cells, next_column = {}, 1
        for cell in element:
            column = _place(cell, next_column)
            style = attribute(cell, "StyleID") or row_style or self._column_styles.get(column) or "Default"
            cells[column - 1] = _text(cell, self._styles.get(style, Style()))
            if rows_below := _span(cell, "MergeDown"):
                self._merges.append(Merge(number, number + rows_below, column - 1))
            next_column = column + 1 + _span(cell, "MergeAcross")
        self._rows.append((number, cells, is_on(attribute(element, "Hidden"))))
        self._next_row = number + 1 + _span(element, "Span")


def xml_2003_sheets(text: str, source: str, budget: Budget) -> list[Sheet]:
    without_declaration = re.sub(r"\A\s*<\?xml\s[^>]*>", "", text)  # The encoding that it names is undone by now.
    pieces = pieces_of(io.BytesIO(without_declaration.encode(errors="replace")), source)
    styles: dict[str, Style] = {}
    tables: list[_Table] = []
    for element in elements_in(pieces, whole=["Style", "Column", "Row", "WorksheetOptions"], opened=["Worksheet"]):
        tag = local(element.tag)
        if tag == "Style":
            styles[attribute(element, "ID")] = _style(element, styles.get(attribute(element, "Parent"), Style()))
        elif tag == "Worksheet":
            tables.append(_Table(attribute(element, "Name"), styles, budget))
        elif tag == "WorksheetOptions":
            tables[-1].sheet.hidden = any(part.text in ("SheetHidden", "SheetVeryHidden") for part in element)
        elif "office:spreadsheet" not in element.tag:  # Print settings and the like have rows of their own.
            continue
        elif tag == "Column":
            tables[-1].add_columns(element)
        else:
            tables[-1].add_row(element)
    return [table.sheet for table in tables]
