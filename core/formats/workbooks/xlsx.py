"""Office Open XML workbooks (ECMA-376)."""

import posixpath
import re
from collections.abc import Iterator
from functools import cache, partial
from xml.etree.ElementTree import Element

from huegate.core.formats import limits
from huegate.core.formats.workbooks.archive import Archive, attribute, local
from huegate.core.formats.workbooks.number_formats import formatted
from huegate.core.formats.workbooks.sheets import NO_VALUE, Merge, Row, Sheet

# The built-in number formats for percentages, dates and times, each with a code of the same kind.
_BUILT_IN_FORMATS = {
    **dict.fromkeys((9, 10), "0%"),
    **dict.fromkeys((*range(14, 18), 22, *range(27, 32), *range(34, 37), *range(50, 59)), "yyyy"),
    **dict.fromkeys((*range(18, 22), 32, 33, *range(45, 48)), "h"),
}
_MERGE = re.compile(rb"""mergeCell\s[^<>]*?ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})""")
_ESCAPED_CHARACTER = re.compile(r"_x([0-9A-Fa-f]{4})_")


@cache
def _column(letters: str) -> int:
    """Return the index of a column: 0 for A, and 26 for AA."""
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(f"{letters} is no column")
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def _string(element: Element) -> str:
    """Return the text of a string, without the phonetic hints that Japanese Excel adds."""
    pieces = []
    for run in element:
        if local(run.tag) in ("t", "r"):
            pieces += [part.text or "" for part in run.iter() if local(part.tag) == "t"]
    text = "".join(pieces)[: limits.CELL_TEXT]
    if "_x" in text:
        return _ESCAPED_CHARACTER.sub(lambda escape: chr(int(escape[1], 16)), text)
    return text


def _formats_by_style(archive: Archive) -> dict[str, str]:
    """Return the number format of each cell style, by the style's number as a cell writes it."""
    codes = dict(_BUILT_IN_FORMATS)
    formats: dict[str, str] = {}
    section = ""
    for element in archive.elements(
        "xl/styles.xml", whole=["numFmt", "xf"], opened=["cellXfs", "cellStyleXfs", "dxfs"]
    ):
        tag = local(element.tag)
        if tag not in ("numFmt", "xf"):
            section = tag
        elif tag == "numFmt" and section != "dxfs":
            codes[int(element.get("numFmtId", "0"))] = element.get("formatCode", "")
        elif tag == "xf" and section == "cellXfs":
            formats[str(len(formats))] = codes.get(int(element.get("numFmtId", "0")), "")
    return formats


class _Book:
    def __init__(self, archive: Archive) -> None:
        self.archive = archive
        self.strings = [_string(item) for item in archive.elements("xl/sharedStrings.xml", whole=["si"])]
        self.formats = _formats_by_style(archive)
        properties = archive.elements("xl/workbook.xml", whole=["workbookPr"])
        self.from_1904 = any(element.get("date1904") in ("1", "true") for element in properties)

    def _text(self, cell: Element) -> str:
        kind = cell.get("t")
        value = None
        has_formula = False
        for part in cell:  # A tag begins with its namespace.
            if part.tag.endswith("v"):
                value = part.text
            elif part.tag.endswith("is"):  # An inline string.
                return _string(part)
            elif part.tag.endswith("f"):
                has_formula = True
        if not value:
            return NO_VALUE if has_formula and kind != "str" else ""
        if kind in (None, "n"):
            return formatted(float(value), self.formats.get(cell.get("s", "0"), ""), self.from_1904)
        if kind == "s":
            return self.strings[int(value)]
        if kind == "b":
            return str(value == "1")
        return value

    def rows(self, member: str) -> Iterator[Row]:
        """Yield a sheet's rows. A row or a cell that does not give its place follows the one before it."""
        number = 0
        for row in self.archive.elements(member, whole=["row"]):
            number = int(row.get("r") or number + 1)
            column = -1
            cells = {}
            for cell in row:
                place = cell.get("r")
                column = _column(place.rstrip("0123456789")) if place else column + 1
                cells[column] = self._text(cell)
            yield number, cells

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


def _members_by_id(archive: Archive) -> dict[str | None, str]:
    """Return the name in the archive of each part that the workbook links to."""
    members = {}
    for link in archive.elements("xl/_rels/workbook.xml.rels", whole=["Relationship"]):
        path = posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))
        members[link.get("Id")] = path.removeprefix("/")
    return members


def xlsx_sheets(archive: Archive) -> list[Sheet]:
    book = _Book(archive)
    members = _members_by_id(archive)
    sheets = []
    for element in archive.elements("xl/workbook.xml", whole=["sheet"]):
        if member := members[attribute(element, "id")]:
            hidden = element.get("state", "visible") != "visible"
            sheets.append(
                Sheet(element.get("name", ""), hidden, partial(book.rows, member), partial(book.merges, member))
            )
    return sheets
