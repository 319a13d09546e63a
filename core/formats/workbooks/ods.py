"""OpenDocument spreadsheets."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from huegate.core.formats import limits
from huegate.core.formats.workbooks.archive import Archive, attribute, local
from huegate.core.formats.workbooks.number_formats import formatted
from huegate.core.formats.workbooks.sheets import NO_VALUE, Budget, Merge, Row, Sheet

_DURATION = re.compile(r"PT(\d+)H(\d+)M(\d+)[.\d]*S")


def _words(element: Element) -> Iterator[str]:
    yield element.text or ""
    for part in element:
        if local(part.tag) in ("s", "tab", "line-break"):
            yield " "
        else:
            yield from _words(part)
        yield part.tail or ""


def _number_format(kind: str, shown: str) -> str:
    """Return a number format that gives what the cell shows: a percentage, or leading zeros."""
    if kind == "percentage":
        return "0%"
    return "0" * len(shown) if shown.isdigit() else ""


def _text(cell: Element) -> str:
    # Of two attributes with one name in different namespaces, the first counts.
    attributes = {local(key): value for key, value in reversed(cell.attrib.items())}
    kind = attributes.get("value-type")
    paragraphs = ["".join(_words(part)) for part in cell if local(part.tag) == "p"]
    shown = "\n".join(paragraphs)[: limits.CELL_TEXT]
    if shown.startswith("#"):
        return shown
    if "error" in cell.attrib.values() or shown.startswith("Err:"):
        return f"#ERROR! {shown}"
    if kind in ("float", "percentage", "currency") and "value" in attributes:
        return formatted(float(attributes["value"]), _number_format(kind, shown))
    if kind == "time" and (time := _DURATION.fullmatch(attributes.get("time-value", ""))):
        return ":".join(part.zfill(2) for part in time.groups())
    text = attributes.get("date-value") or shown
    if not text and not kind and "formula" in attributes:
        return NO_VALUE
    return text


def _cells(row: Element, number: int, merges: list[Merge], budget: Budget) -> dict[int, str]:
    """Return the cells of a row by column, and add those that are merged downwards to `merges`."""
    cells: dict[int, str] = {}
    column = 0
    for cell in row:
        repeats = int(attribute(cell, "number-columns-repeated", "1"))
        if local(cell.tag) == "table-cell" and (text := _text(cell)):
            budget.spend(repeats, 0)
            cells |= dict.fromkeys(range(column, column + repeats), text)
            height = int(attribute(cell, "number-rows-spanned", "1"))
            if height > 1:
                merges.append(Merge(number, number + height - 1, column))
        column += repeats
    return cells


def _hides_table(style: Element) -> bool:
    return any(local(part.tag) == "table-properties" and attribute(part, "display") == "false" for part in style)


def ods_sheets(archive: Archive, budget: Budget) -> list[Sheet]:
    """Return the sheets. All of them are in one member of the archive, so they are read together."""
    sheets = []
    hiding_styles = set()
    rows: list[Row] = []
    merges: list[Merge] = []
    number = 1
    for element in archive.elements("content.xml", whole=["style", "table-row"], opened=["table"]):
        tag = local(element.tag)
        if tag == "style":
            if _hides_table(element):
                hiding_styles.add(attribute(element, "name"))
        elif tag == "table":
            rows, merges, number = [], [], 1  # The elements that follow fill these lists.
            hidden = attribute(element, "style-name") in hiding_styles
            sheets.append(Sheet(attribute(element, "name"), hidden, rows.__iter__, merges.__iter__))
        else:
            repeats = int(attribute(element, "number-rows-repeated", "1"))
            if cells := _cells(element, number, merges, budget):
                budget.spend(repeats, 0)
                rows += [(repeat, cells) for repeat in range(number, number + repeats)]
            number += repeats
    return sheets
