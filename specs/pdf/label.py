"""A label in black and white, for thermal printers. All its parts grow with its size."""

from typing import NamedTuple

from fpdf.enums import MethodReturnValue

from huegate.specs.pdf.codes import bar_code
from huegate.specs.pdf.document import Color, Document

_BLACK, _WHITE = (0, 0, 0), (255, 255, 255)
_POINT, _LEADING, _SMALLEST = 25.4 / 72, 1.15, 5


class LabelText(NamedTuple):
    """An `alarming` status is white on black."""

    name: str
    subject: str
    status: str
    remark: str
    alarming: bool
    small_print: str
    code: str


class _Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float

    def band(self, start: float, end: float) -> "_Box":
        """Between these shares of its height."""
        return self._replace(y=self.y + start * self.height, height=(end - start) * self.height)


class _Label(Document):
    def footer(self) -> None:
        """A label has none."""

    def _lines(self, text: str, width: float) -> int:
        lines = self.multi_cell(width, 1, self.drawable(text), dry_run=True, output=MethodReturnValue.LINES)
        assert isinstance(lines, list)
        return len(lines)

    def fill(self, box: _Box, text: str, *, bold: bool = False, color: Color = _BLACK, align: str = "L") -> None:
        """As large as fits, with no word broken unless it must be. What cannot fit at all loses its middle."""
        size, shown, kept = box.height / _POINT / _LEADING, text, len(text) // 2
        while text:
            self.style(size, bold=bold, color=color)
            line, least = size * _POINT * _LEADING, size <= _SMALLEST
            whole_words = size < 2 * _SMALLEST or max(map(self.width_of, shown.split(" "))) < box.width
            may_fit = whole_words and self.width_of(shown) <= box.width * ((box.height + 0.01) // line)
            if may_fit and (height := line * self._lines(shown, box.width)) <= box.height + 0.01:
                self.set_xy(box.x, box.y + (box.height - height) / 2)
                self.multi_cell(box.width, line, self.drawable(shown), align=align)
                return
            if least:
                kept = kept * 9 // 10
                shown = f"{text[:kept]}…{text[len(text) - kept :]}"
            else:
                size = max(0.92 * size, _SMALLEST)


def _status(pdf: _Label, box: _Box, text: LabelText) -> None:
    with pdf.local_context(draw_color=_BLACK, fill_color=_BLACK, line_width=0.5):
        pdf.rect(*box, "DF" if text.alarming else "D")
    inner, color = box._replace(x=box.x + 1.5, width=box.width - 3), _WHITE if text.alarming else _BLACK
    pdf.fill(inner.band(0.04, 0.66 if text.remark else 0.96), text.status, bold=True, color=color, align="C")
    pdf.fill(inner.band(0.64, 0.94), text.remark, bold=True, color=color, align="C")


def draw_label(text: LabelText, width: float, height: float) -> Document:
    pdf, margin = _Label(f"Label {text.code}", paper=(width, height)), max(2, min(width, height) / 20)
    pdf.set_auto_page_break(False)
    pdf.c_margin = 0
    whole = _Box(margin, margin, width - 2 * margin, height - 2 * margin)
    if width > 1.8 * height:
        pdf.fill(whole.band(0, 0.27), text.name, bold=True)
        pdf.fill(whole.band(0.27, 0.4), text.subject)
        lower = whole.band(0.44, 0.88)
        _status(pdf, lower._replace(width=0.42 * whole.width), text)
        code = lower._replace(x=lower.x + 0.43 * whole.width, width=0.57 * whole.width + margin / 2)
        pdf.fill(whole.band(0.91, 1), text.small_print)
    else:
        pdf.fill(whole.band(0, 0.2), text.name, bold=True)
        pdf.fill(whole.band(0.21, 0.29), text.subject)
        _status(pdf, whole.band(0.33, 0.67), text)
        code = whole.band(0.72, 0.94)
        pdf.fill(whole.band(0.965, 1), text.small_print)
    bar_code(pdf, text.code, *code.band(0, 0.76))
    pdf.fill(code.band(0.78, 1), text.code, align="C")
    return pdf
