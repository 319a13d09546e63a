"""OpenDocument spreadsheets."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from huegate.core.formats import limits
from huegate.core.formats.workbooks.archive import Archive, attribute, local
from huegate.core.formats.workbooks.sheets import NO_VALUE, Budget, Merge, Row, Sheet, shown


def _words(element: Element) -> Iterator[str]:
    yield element.text or ""
    for part in element:
        yield from [" "] if local(part.tag) in ("s", "tab", "line-break") else _words(part)
        yield part.tail or ""


def _text(cell: Element) -> str:
    attributes = {local(key): value for key, value in reversed(cell.attrib.items())}
    kind = attributes.get("value-type")
    written = "\n".join("".join(_words(part)) for part in cell if local(part.tag) == "p")[: limits.CELL_TEXT]
    if "error" in cell.attrib.values() or written.startswith(("#", "Err:")):
        return written if written.startswith("#") else f"#ERROR! {written}"
    if kind in ("float", "percentage", "currency") and "value" in attributes:
        return shown(
            float(attributes["value"]), "0%" if kind == "percentage" else "0" * len(written) * written.isdigit()
        )
    if kind == "time" and (time := re.fullmatch(r"PT(\d+)H(\d+)M(\d+)[.\d]*S", attributes.get("time-value", ""))):
        return ":".join(part.zfill(2) for part in time.groups())
    return attributes.get("date-value") or written or (NO_VALUE if "formula" in attributes and not kind else "")


def _row(element: Element, number: int, merges: list[Merge], budget: Budget) -> dict[int, str]:
    cells, column = dict[int, str](), 0
    for cell in element:
        count = int(attribute(cell, "number-columns-repeated", "1"))
        if local(cell.tag) == "table-cell" and (text := _text(cell)):
            budget.spend(count, 0)
            cells |= dict.fromkeys(range(column, column + count), text)
            if (height := int(attribute(cell, "number-rows-spanned", "1"))) > 1:
                merges.append(Merge(number, number + height - 1, column))
        column += count
    return cells


def sheets(archive: Archive, budget: Budget) -> list[Sheet]:
    """All sheets are in one member, so they are read together."""
    found, hidden, rows, merges, number = list[Sheet](), set[str](), list[Row](), list[Merge](), 1
    for element in archive.elements("content.xml", ["style", "table-row"], ["table"]):
        if (tag := local(element.tag)) == "style":
            if any(local(part.tag) == "table-properties" and attribute(part, "display") == "false" for part in element):
                hidden.add(attribute(element, "name"))
        elif tag == "table":
            rows, merges, number = [], [], 1
            found.append(
                Sheet(
                    attribute(element, "name"),
                    attribute(element, "style-name") in hidden,
                    rows.__iter__,
                    merges.__iter__,
                )
            )
        else:
            count = int(attribute(element, "number-rows-repeated", "1"))
            if cells := _row(element, number, merges, budget):
                budget.spend(count, 0)
                rows += [(each, cells) for each in range(number, number + count)]
            number += count
    return found
