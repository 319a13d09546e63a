"""QR codes and Code 128 bars, as vectors. Each keeps the clear margin that a scanner needs inside its place."""

from collections.abc import Iterable
from itertools import groupby

import segno
from barcode import Code128

from huegate.specs.pdf.document import Document

_QR_MARGIN, _BARS_MARGIN = 4, 10  # Modules.
_DOT = 25.4 / 203  # Of the usual label printer. Bars are a whole number of these wide.


def _draw(pdf: Document, rows: Iterable[Iterable[int]], x: float, y: float, width: float, height: float) -> None:
    """Modules of this size, filled as one shape so that no seam shows between them."""
    boxes = []
    for down, row in enumerate(rows):
        across = 0
        for dark, run in groupby(row):
            length = len(list(run))
            boxes += [f"{across} {down} {length} 1 re"] * bool(dark)
            across += length
    matrix = f"{width * pdf.k:.5f} 0 0 {-height * pdf.k:.5f} {x * pdf.k:.3f} {(pdf.h - y) * pdf.k:.3f} cm"
    pdf.graphics(f"{matrix} 0 g {' '.join(boxes)} f")


def qr_code(pdf: Document, text: str, x: float, y: float, side: float) -> None:
    rows = [list(row) for row in segno.make_qr(text, error="m").matrix_iter(border=_QR_MARGIN)]
    _draw(pdf, rows, x, y, side / len(rows), side / len(rows))


def bar_code(pdf: Document, text: str, x: float, y: float, width: float, height: float) -> None:
    """In the middle of its place."""
    modules = list(map(int, Code128(text).build()[0]))
    module = min(width / (len(modules) + 2 * _BARS_MARGIN) // _DOT, 5) * _DOT
    _draw(pdf, [modules], (x + (width - module * len(modules)) / 2) // _DOT * _DOT, y, module, height)
