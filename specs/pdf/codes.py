"""QR codes and Code 128 bars, as vectors. Each keeps the clear margin that a scanner needs inside its place."""

from collections.abc import Iterable
from itertools import groupby

import segno
from barcode import Code128

from huegate.specs.pdf.document import Document

_QR_MARGIN, _BARS_MARGIN = 4, 10  # In modules: a module is a code's smallest square or thinnest bar.
_DOT = 25.4 / 203  # A dot of the usual label printer, in millimetres. A bar is a whole number of dots wide.
_WIDEST_MODULE = 5 * _DOT


def _draw(pdf: Document, rows: Iterable[Iterable[int]], x: float, y: float, width: float, height: float) -> None:
    """Draw the dark modules, each `width` by `height`. They are filled as one shape, so no seam shows between them."""
    rectangles = []
    for row_number, row in enumerate(rows):
        column = 0
        for dark, run in groupby(row):
            length = len(list(run))
            if dark:
                rectangles.append(f"{column} {row_number} {length} 1 re")
            column += length
    matrix = f"{width * pdf.k:.5f} 0 0 {-height * pdf.k:.5f} {x * pdf.k:.3f} {(pdf.h - y) * pdf.k:.3f} cm"
    pdf.graphics(f"{matrix} 0 g {' '.join(rectangles)} f")


def qr_code(pdf: Document, text: str, x: float, y: float, side: float) -> None:
    rows = [list(row) for row in segno.make_qr(text, error="m").matrix_iter(border=_QR_MARGIN)]
    _draw(pdf, rows, x, y, side / len(rows), side / len(rows))


def _in_whole_dots(length: float) -> float:
    return length // _DOT * _DOT


def bar_code(pdf: Document, text: str, x: float, y: float, width: float, height: float) -> None:
    """Draw the bars in the middle of their place."""
    modules = list(map(int, Code128(text).build()[0]))
    room_for_module = width / (len(modules) + 2 * _BARS_MARGIN)
    module_width = min(_in_whole_dots(room_for_module), _WIDEST_MODULE)
    left = x + (width - module_width * len(modules)) / 2
    _draw(pdf, [modules], _in_whole_dots(left), y, module_width, height)
