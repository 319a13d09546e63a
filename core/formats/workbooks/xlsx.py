"""Office Open XML workbooks (ECMA-376)."""

import posixpath
import re
from collections.abc import Iterator
from functools import cache, partial
from xml.etree.ElementTree import Element

from huegate.core.formats import limits
from huegate.core.formats.workbooks.archive import Archive, attribute, local
from huegate.core.formats.workbooks.sheets import NO_VALUE, Merge, Row, Sheet, shown

_BUILT_IN = {
    **dict.fromkeys((9, 10), "0%"),
    **dict.fromkeys((*range(14, 18), 22, *range(27, 32), *range(34, 37), *range(50, 59)), "yyyy"),
    **dict.fromkeys((*range(18, 22), 32, 33, *range(45, 48)), "h"),
}
_MERGE = re.compile(rb"""mergeCell\s[^<>]*?ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})""")


@cache
def _column(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(f"{letters} is no column")
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters.upper()[::-1])) - 1


def _string(element: Element) -> str:
    """Without the phonetic hints that Japanese Excel adds."""
    runs = (each for part in element if local(part.tag) in ("t", "r") for each in part.iter() if local(each.tag) == "t")
    text = "".join(each.text or "" for each in runs)[: limits.CELL_TEXT]
    return re.sub(r"_x([0-9A-Fa-f]{4})_", lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


class _Book:
    def __init__(self, archive: Archive) -> None:
        self.archive = archive
        self.strings = [_string(item) for item in archive.elements("xl/sharedStrings.xml", ["si"])]
        codes: dict[int, str] = dict(_BUILT_IN)
        self.formats: dict[str, str] = {}
        listing = ""
        for element in archive.elements("xl/styles.xml", ["numFmt", "xf"], ["cellXfs", "cellStyleXfs", "dxfs"]):
            if (tag := local(element.tag)) == "numFmt" and listing != "dxfs":
                codes[int(element.get("numFmtId", "0"))] = element.get("formatCode", "")
            elif tag == "xf" and listing == "cellXfs":
                self.formats[str(len(self.formats))] = codes.get(int(element.get("numFmtId", "0")), "")
            elif tag not in ("xf", "numFmt"):
                listing = tag
        properties = archive.elements("xl/workbook.xml", ["workbookPr"])
        self.from_1904 = any(each.get("date1904") in ("1", "true") for each in properties)

    def _text(self, cell: Element) -> str:
        kind, value, formula = cell.get("t"), None, False
        for part in cell:
            if part.tag.endswith("v"):
                value = part.text
            elif part.tag.endswith("is"):
                return _string(part)
            formula |= part.tag.endswith("f")
        if not value:
            return NO_VALUE if formula and kind != "str" else ""
        if kind == "s":
            return self.strings[int(value)]
        if kind == "b":
            return str(value == "1")
        return (
            shown(float(value), self.formats.get(cell.get("s", "0"), ""), self.from_1904)
            if kind in (None, "n")
            else value
        )

    def rows(self, member: str) -> Iterator[Row]:
        number = 0
        for row in self.archive.elements(member, ["row"]):
            number, column, cells = int(row.get("r") or number + 1), -1, {}
            for cell in row:
                column = _column(place.rstrip("0123456789")) if (place := cell.get("r")) else column + 1
                cells[column] = self._text(cell)
            yield number, cells

    def merges(self, member: str) -> Iterator[Merge]:
        """They are listed after the cells, so they are sought first, without parsing those."""
        last, found = b"", set[Merge]()
        for piece in self.archive.pieces(member):
            if b"mergeCell" in (joined := last + piece):
                found |= {Merge(int(a), int(b), _column(c.decode())) for c, a, b in _MERGE.findall(joined) if a != b}
            last = joined[-80:]
        widest = {(merge.first, merge.column): merge for merge in sorted(found)}  # A piece may end within a number.
        return iter(widest.values())


def sheets(archive: Archive) -> list[Sheet]:
    book = _Book(archive)
    links = archive.elements("xl/_rels/workbook.xml.rels", ["Relationship"])
    members = {link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))[1:] for link in links}
    return [
        Sheet(
            each.get("name", ""),
            each.get("state", "visible") != "visible",
            partial(book.rows, member),
            partial(book.merges, member),
        )
        for each in archive.elements("xl/workbook.xml", ["sheet"])
        if (member := members[attribute(each, "id")])
    ]
