"""Office Open XML workbooks (ECMA-376)."""

import posixpath
import re
from collections.abc import Iterator
from functools import cache, partial
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from huegate.core.formats import limits
from huegate.core.formats.workbooks.archive import Archive, attribute, is_on, local
from huegate.core.formats.workbooks.cells import NO_VALUE, Run, Style, formula_result
from huegate.core.formats.workbooks.number_formats import BUILT_IN, formatted
from huegate.core.formats.workbooks.sheets import Formulas, HiddenColumns, Merge, Row, Sheet
from huegate.core.patterns import compiled_on_use

_MERGE = re.compile(rb"""mergeCell\s[^<>]*?ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})""")
_ESCAPED_CHARACTER = compiled_on_use(r"_x([0-9A-Fa-f]{4})_")
_PLAIN = Style()


class _Link(NamedTuple):
    """A relationship from one part to another. `kind` is the last word of its type, such as `styles`."""

    id: str
    kind: str
    member: str


def _links_from(archive: Archive, part: str) -> list[_Link]:
    """Return a part's relationships. Those of the package itself are from the part with an empty name."""
    folder, name = posixpath.split(part)
    links = []
    for link in archive.elements(posixpath.join(folder, "_rels", f"{name}.rels"), whole=["Relationship"]):
        target = link.get("Target", "").replace("\\", "/")
        member = posixpath.normpath(posixpath.join("/", folder, target)).lstrip("/")
        if not archive.has(member):
            member = unquote(member)
        links.append(_Link(link.get("Id", ""), link.get("Type", "").rpartition("/")[2], member))
    return links


def _linked(links: list[_Link], kind: str, usual_name: str) -> str:
    return next((link.member for link in links if link.kind == kind), usual_name)


def main_part(archive: Archive) -> str:
    """Return the name of the package's main part, which in a workbook lists the sheets."""
    usual_name = "xl/workbook.bin" if archive.has("xl/workbook.bin") else "xl/workbook.xml"
    return _linked(_links_from(archive, ""), "officeDocument", usual_name)


@cache
def _column(letters: str) -> int:
    """Return the index of a column: 0 for A, and 26 for AA."""
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(f"{letters} is no column")
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _unescaped(text: str) -> str:
    if "_x" not in text:
        return text
    text = _ESCAPED_CHARACTER.sub(lambda escape: chr(int(escape[1], 16)), text)
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")  # An escape may be half a character.


def _strikes(font: Element) -> bool:
    return any(local(part.tag) == "strike" and is_on(part.get("val", "1")) for part in font)


def _string(element: Element) -> str | list[Run]:
    """Return a string's text, or its runs if they have fonts. The phonetic hints of Japanese Excel are left out."""
    runs: list[Run] = []
    for child in element:
        tag = local(child.tag)
        if tag == "t":
            runs.append((_unescaped(child.text or ""), None))
        elif tag == "r":
            text = "".join(part.text or "" for part in child if local(part.tag) == "t")
            is_struck = next((_strikes(part) for part in child if local(part.tag) == "rPr"), None)
            runs.append((_unescaped(text), is_struck))
    if any(is_struck is not None for _, is_struck in runs):
        return runs
    return "".join(text for text, _ in runs)[: limits.CELL_TEXT]


def _styles(archive: Archive, member: str) -> tuple[dict[str, Style], bool]:
    """Return each cell style, by its number as a cell writes it; and whether a conditional format strikes text."""
    may_strike = False
    codes = dict(BUILT_IN)
    font_strikes: dict[int, bool] = {}
    styles: dict[str, Style] = {}
    section = ""
    sections = ["numFmts", "fonts", "cellXfs", "cellStyleXfs", "dxfs"]
    for element in archive.elements(member, whole=["numFmt", "font", "xf"], opened=sections):
        tag = local(element.tag)
        if tag in sections:
            section = tag
        elif (section, tag) == ("numFmts", "numFmt"):
            codes[int(element.get("numFmtId", "0"))] = element.get("formatCode", "")
        elif (section, tag) == ("fonts", "font"):
            font_strikes[len(font_strikes)] = _strikes(element)
        elif (section, tag) == ("dxfs", "font"):
            may_strike |= _strikes(element)
        elif (section, tag) == ("cellXfs", "xf"):
            code = codes.get(int(element.get("numFmtId", "0")), "")
            style = Style(code, font_strikes.get(int(element.get("fontId", "0")), False))
            styles[str(len(styles))] = _PLAIN if style == _PLAIN else style
    return styles, may_strike


def _is_hidden(row_or_column: Element, size: str) -> bool:
    """Return whether a row or column is hidden, or its attribute `size` leaves no room for it."""
    return is_on(row_or_column.get("hidden")) or float(row_or_column.get(size) or 1) == 0


class _Book:
    def __init__(self, archive: Archive, part: str) -> None:
        self.archive = archive
        self.links = _links_from(archive, part)
        strings = _linked(self.links, "sharedStrings", "xl/sharedStrings.xml")
        self.strings = [_string(item) for item in archive.elements(strings, whole=["si"])]
        self.styles, self.may_strike = _styles(archive, _linked(self.links, "styles", "xl/styles.xml"))
        self.from_1904 = False
        has_order_of_calculation = any(link.kind == "calcChain" for link in self.links)
        self.formulas = Formulas.CALCULATED if has_order_of_calculation else Formulas.UNKNOWN
        for element in archive.elements(part, whole=["workbookPr", "calcPr"]):
            self.from_1904 |= is_on(element.get("date1904"))
            is_by_hand = element.get("calcMode") == "manual" and not is_on(element.get("calcOnSave", "1"))
            if is_on(element.get("fullCalcOnLoad")) or is_by_hand:
                self.formulas = Formulas.TO_BE_CALCULATED

    def _shown(self, kind: str | None, value: str, style: Style) -> str:
        if kind in (None, "n"):
            text = formatted(float(value), style.code, self.from_1904)
            return text if style is _PLAIN else style.marks(text)
        if kind == "s":
            if value.startswith("-"):
                raise ValueError("no string has a negative index")
            return style.shows(self.strings[int(value)])
        if kind == "b":
            return style.marks(str(is_on(value)))
        return style.shows(_unescaped(value))

    def _text(self, cell: Element) -> str:
        kind = cell.get("t")
        style = self.styles.get(cell.get("s", "0"), _PLAIN)
        value = None
        has_formula = False
        for part in cell:  # A tag begins with its namespace.
            if part.tag.endswith("v"):
                value = part.text
            elif part.tag.endswith("is"):  # An inline string.
                return style.shows(_string(part))
            elif part.tag.endswith("f"):
                has_formula = True
        if not has_formula:
            return self._shown(kind, value, style) if value else ""
        if not value:
            return formula_result("", is_placeholder=True) if kind == "str" else NO_VALUE
        text = self._shown(kind, value, style)
        if self.formulas is Formulas.CALCULATED:
            return text
        return formula_result(text, is_placeholder=kind != "s" and not value.strip("0."))

    def rows(self, member: str, hidden_columns: HiddenColumns) -> Iterator[Row]:
        """Yield a sheet's rows. A row or a cell that does not give its place follows the one before it."""
        number = 0
        for element in self.archive.elements(member, whole=["row", "cols"]):
            if element.tag.endswith("cols"):
                for columns in element:
                    if _is_hidden(columns, "width"):
                        first, last = int(columns.get("min", "1")), int(columns.get("max", "1"))
                        hidden_columns.add(first - 1, last - first + 1)
                continue
            number = int(element.get("r") or number + 1)
            column = -1
            cells = {}
            for cell in element:
                place = cell.get("r")
                column = _column(place.rstrip("0123456789")) if place else column + 1
                cells[column] = self._text(cell)
            yield number, cells, _is_hidden(element, "ht")

    def merges(self, member: str) -> list[Merge]:
        """Return a sheet's merged cells. They come after the rows, so they are sought without parsing the rows."""
        merges = set()
        overlap = b""
        for piece in self.archive.pieces(member):
            xml = overlap + piece
            if b"mergeCell" in xml:
                for letters, first, last in _MERGE.findall(xml):
                    if first != last:
                        merges.add(Merge(int(first), int(last), _column(letters.decode())))
            overlap = xml[-80:]
        longest = {(merge.first, merge.column): merge for merge in sorted(merges)}  # A piece may end within a number.
        return list(longest.values())


def xlsx_sheets(archive: Archive, part: str) -> list[Sheet]:
    """Return the sheets that the main `part` lists."""
    book = _Book(archive, part)
    members = {link.id: link.member for link in book.links}
    sheets = []
    for element in archive.elements(part, whole=["sheet"]):
        link_id = attribute(element, "id")
        if not link_id:  # Excel lists a module of macros so.
            continue
        member, hidden_columns = members[link_id], HiddenColumns()
        sheets.append(
            Sheet(
                name=element.get("name", ""),
                hidden=element.get("state", "visible") != "visible",
                rows=partial(book.rows, member, hidden_columns),
                merges=partial(book.merges, member),
                hidden_columns=hidden_columns,
                formulas=book.formulas,
                may_strike=book.may_strike,
            )
        )
    return sheets
