"""The page that certificates and reports are set on. Text is always drawn as text: no markup is read."""

import logging
import re
from collections.abc import Iterable, Sequence
from typing import Any

from fpdf import FPDF, FontFace
from fpdf.enums import TableBordersLayout, XPos, YPos

from huegate.specs.pdf.direction import arranged
from huegate.specs.pdf.fonts import BOLD, REGULAR, fonts_for

INK, GREY, RULE = (31, 31, 31), (89, 89, 89), (200, 200, 200)
Color = tuple[int, int, int]
_NEEDS_SHAPING = re.compile("[\u0590-\u109f\u1780-\u18af\ufb1d-\ufefc]")  # Right-to-left, Indic and South-East Asian.
_LONGEST_CELL = 600

logging.getLogger("fontTools").setLevel(logging.ERROR)


def rgb(code: str) -> Color:
    red, green, blue = bytes.fromhex(code.removeprefix("#"))
    return red, green, blue


class Document(FPDF):
    """`reference` stands on every page, and so does `mark`, across it.

    A character that no font on this computer has is printed as its code, and listed in `missing`.
    """

    def __init__(self, reference: str, mark: str = "", paper: str | tuple[float, float] = "A4") -> None:
        super().__init__(format=paper)
        self.reference, self.mark = reference, mark
        self.missing: set[str] = set()
        self._known: set[str] = set()
        self._fallbacks: list[str] = []
        self.add_font("text", "", REGULAR)
        self.add_font("text", "B", BOLD)
        self.set_margins(17, 16, 17)
        self.set_auto_page_break(True, 20)
        self.set_title(reference)
        self.set_creator("Huegate")
        self.alias_nb_pages("\ue000\ue000\ue000")  # Not the usual {nb}, which a user could type.
        self.set_draw_color(*RULE)
        self.style(9)
        self.add_page()

    def style(self, size: float, *, bold: bool = False, color: Color = INK) -> None:
        self.set_font("text", "B" if bold else "", size)
        self.set_text_color(*color)

    def drawable(self, text: str) -> str:
        """The text, once fonts have been found for it."""
        text = arranged(text)
        if new := set(text) - self._known:
            fonts, missing = fonts_for("".join(new))
            self._known |= new
            self.missing |= missing | (new & {"\ue000"})
            for path in fonts:
                if (family := f"more {path.stem}".lower()) not in self._fallbacks:
                    self.add_font(family, "", path)
                    self._fallbacks.append(family)
                    self.set_fallback_fonts(self._fallbacks, exact_match=False)
            if _NEEDS_SHAPING.search(text):
                self.set_text_shaping(True)
        return "".join(f"[U+{ord(c):04X}]" if c in self.missing else c for c in text)

    def _render_styled_text_line(self, *arguments: Any, **options: Any) -> bool:
        """After a line in a fallback font, fpdf2 2.9 can take the page to have a font that it has not.

        What follows, figures too, is then drawn with the wrong glyphs. So each line names its font again.
        """
        page_broke = super()._render_styled_text_line(*arguments, **options)
        if self._fallbacks:
            self.current_font_is_set_on_page = False
        return page_broke

    def width_of(self, text: str) -> float:
        """On one line, in the present style."""
        return self.get_string_width(self.drawable(text))

    def rule(self, color: Color = RULE) -> None:
        """A line across the page, at the cursor."""
        with self.local_context(draw_color=color):
            self.line(self.l_margin, self.y, self.w - self.r_margin, self.y)

    @property
    def warnings(self) -> tuple[str, ...]:
        if not self.missing:
            return ()
        shown = " ".join(sorted(self.missing)[:20])
        return (
            f"No font on this computer has {shown}, so they are printed as codes. Install one, or name "
            "its folder in HUEGATE_FONTS.",
        )

    def footer(self) -> None:
        shaping, self.text_shaping = self.text_shaping, None
        if self.mark:
            with self.local_context(fill_opacity=0.12), self.rotation(50, self.w / 2, self.h / 2):
                self.style(110, bold=True)
                self.text((self.w - self.get_string_width(self.mark)) / 2, self.h / 2 + 13, self.mark)
        self.set_y(-14)
        self.style(7.5, color=GREY)
        self.cell(self.epw * 0.75, 5, self.reference + (f" · {self.mark}: not issued" if self.mark else ""), border="T")
        self.cell(0, 5, f"Page {self.page_no()} of {self.str_alias_nb_pages}", border="T", align="R")
        self.text_shaping = shaping

    def paragraph(
        self, text: str, size: float = 9, *, bold: bool = False, color: Color = INK, align: str = "L", width: float = 0
    ) -> None:
        self.style(size, bold=bold, color=color)
        self.multi_cell(width, size * 0.5, self.drawable(text), align=align, new_x=XPos.LEFT, new_y=YPos.NEXT)

    def heading(self, text: str, room: float = 24) -> None:
        """On a new page unless there is `room` for what follows."""
        if self.will_page_break(room):
            self.add_page()
        self.ln(4)
        self.paragraph(text, 11, bold=True)
        self.ln(1)

    def _cell_text(self, text: str) -> str:
        text = self.drawable(text)
        return text if len(text) <= _LONGEST_CELL else f"{text[:_LONGEST_CELL]}…"

    def facts(self, pairs: Iterable[tuple[str, str | None]]) -> None:
        self.style(9)
        with self.table(
            col_widths=(1, 3.4),
            first_row_as_headings=False,
            borders_layout=TableBordersLayout.NONE,
            line_height=4.7,
            text_align="LEFT",
            v_align="TOP",
        ) as table:
            for label, text in pairs:
                if text:
                    row = table.row()
                    row.cell(label, style=FontFace(color=GREY))
                    row.cell(self._cell_text(text))

    def grid(
        self,
        headings: Sequence[str],
        rows: Iterable[Sequence[str | tuple[str, FontFace]]],
        widths: Sequence[float] | None = None,
        right: Sequence[int] = (),
    ) -> None:
        """A table whose headings repeat on each page. Columns in `right` hold numbers."""
        self.style(8 if len(headings) < 9 else 6.5)
        aligned = ["RIGHT" if column in right else "LEFT" for column in range(len(headings))]
        with self.table(
            col_widths=tuple(widths) if widths else None,
            borders_layout=TableBordersLayout.HORIZONTAL_LINES,
            line_height=4,
            padding=(0.8, 1.5),
            text_align=aligned,
            headings_style=FontFace(emphasis="BOLD"),
        ) as table:
            table.row([self._cell_text(heading) for heading in headings])
            for cells in rows:
                row = table.row()
                for text, face in (cell if isinstance(cell, tuple) else (cell, None) for cell in cells):
                    row.cell(self._cell_text(text), style=face)

    def graphics(self, operators: str) -> None:
        """Drawing operators of PDF, which leave the page's own colors and pen as they were. They hold no text."""
        self._out(f"q {operators} Q")
