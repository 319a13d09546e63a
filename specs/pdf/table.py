"""A close-set table whose columns are as wide as their text. Its headings repeat on each page."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fpdf.enums import MethodReturnValue

from huegate.specs.pdf.document import GREY, INK, RULE, Color, Document

SIZE, _LINE, _PADDING, _SIDE = 7, 3.2, 0.55, 0.9
_SWATCH, _WIDEST_WORD, _LONGEST_TEXT = 4, 26, 300


class Cell(NamedTuple):
    """It has text, or `swatches` that touch."""

    text: str = ""
    bold: bool = False
    color: Color = INK
    swatches: Sequence[Color] = ()


class Column(NamedTuple):
    """`limit` stands under the heading. A cell that is wider than `widest` takes several lines."""

    heading: str
    cells: Sequence[Cell]
    limit: str = ""
    align: str = "R"
    widest: float = 30


def _width(pdf: Document, cell: Cell) -> float:
    pdf.style(SIZE, bold=cell.bold)
    return max(pdf.width_of(cell.text), _SWATCH * len(cell.swatches)) + 2 * _SIDE + 0.1


def least_width(pdf: Document, column: Column) -> float:
    """Headings are broken between their words."""
    words = [*(Cell(word, bold=True) for word in column.heading.split(" ")), *map(Cell, column.limit.split(" "))]
    heading = min(max(_width(pdf, word) for word in words), _WIDEST_WORD)
    return max(heading, min(max(_width(pdf, cell) for cell in set(column.cells)), column.widest))


def fitting(pdf: Document, fixed: Sequence[Column], columns: Sequence[Column]) -> Iterator[list[Column]]:
    """As many at a time as there is room for beside those that are `fixed`."""
    room, taken = pdf.epw - sum(least_width(pdf, column) for column in fixed), list[Column]()
    for column in columns:
        if taken and sum(least_width(pdf, each) for each in (*taken, column)) > room:
            yield taken
            taken = []
        taken.append(column)
    yield taken


def _widths(pdf: Document, columns: Sequence[Column]) -> list[float]:
    """What is to spare goes first to headings and cells that would take several lines."""
    least = [least_width(pdf, column) for column in columns]
    whole = ({Cell(column.heading, bold=True), Cell(column.limit), *column.cells} for column in columns)
    wanted = [max(0, max(_width(pdf, cell) for cell in cells) - own) for cells, own in zip(whole, least, strict=True)]
    share = min(1, max(0, pdf.epw - sum(least)) / (sum(wanted) or 1))
    widths = [own + share * more for own, more in zip(least, wanted, strict=True)]
    return [width * pdf.epw / sum(widths) for width in widths]


def _text(cell: Cell) -> str:
    return cell.text if len(cell.text) <= _LONGEST_TEXT else f"{cell.text[:_LONGEST_TEXT]}…"


def _lines(pdf: Document, cell: Cell, width: float) -> int:
    if _width(pdf, cell) <= width:
        return 1
    lines = pdf.multi_cell(width, _LINE, pdf.drawable(_text(cell)), dry_run=True, output=MethodReturnValue.LINES)
    assert isinstance(lines, list)
    return len(lines)


def _height(pdf: Document, cells: Sequence[Cell], widths: Sequence[float]) -> float:
    return _LINE * max(_lines(pdf, cell, width) for cell, width in zip(cells, widths, strict=True)) + 2 * _PADDING


def _row(
    pdf: Document, cells: Sequence[Cell], columns: Sequence[Column], widths: Sequence[float], rule: Color | None
) -> None:
    x, top, height = pdf.l_margin, pdf.y, _height(pdf, cells, widths)
    for cell, column, width in zip(cells, columns, widths, strict=True):
        for place, color in enumerate(cell.swatches):
            with pdf.local_context(fill_color=color):
                pdf.rect(x + _SIDE + place * _SWATCH, top + _PADDING, _SWATCH, _LINE, "F")
        if cell.swatches:
            pdf.rect(x + _SIDE, top + _PADDING, _SWATCH * len(cell.swatches), _LINE)
        if cell.text:
            pdf.style(SIZE, bold=cell.bold, color=cell.color)
            pdf.set_xy(x, top + _PADDING)
            pdf.multi_cell(width, _LINE, pdf.drawable(_text(cell)), align=column.align)
        x += width
    pdf.set_y(top + height)
    if rule:
        pdf.rule(rule)


def draw_table(pdf: Document, columns: Sequence[Column]) -> None:
    margin, pdf.c_margin = pdf.c_margin, _SIDE
    widths = _widths(pdf, columns)
    heads = [[Cell(column.heading, bold=True) for column in columns]]
    if any(column.limit for column in columns):
        heads.append([Cell(column.limit, color=GREY) for column in columns])
    head_height = sum(_height(pdf, cells, widths) for cells in heads)
    for number, cells in enumerate(zip(*(column.cells for column in columns), strict=True)):
        if full := pdf.will_page_break(_height(pdf, cells, widths) + head_height * (number == 0)):
            pdf.add_page()
        for head in heads if full or number == 0 else ():
            _row(pdf, head, columns, widths, INK if head is heads[-1] else None)
        _row(pdf, cells, columns, widths, RULE)
    pdf.c_margin = margin
