"""XML as a stream, an element at a time. A document type is refused outright."""

import re
from collections.abc import Callable, Iterator
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from huegate.core.formats import limits
from huegate.core.formats.survey.draft import Draft

_CHUNK = 1 << 20
COMMENT = "#comment"


def detect(head: str) -> bool:
    return bool(re.match(r"\s*<[?!\w]", head) and re.search(r"<\?xml|<!DOCTYPE|xmlns", head))


def elements(draft: Draft, text: str, wanted: Callable[[list[str]], bool]) -> Iterator[tuple[int, Element]]:
    """Each comment, and each element whose path is `wanted`, with its line.

    A path is of names such as `namespace local`. Tags in the root's namespace come without it.
    """
    parser = expat.ParserCreate("utf-8", " ")
    parser.buffer_text = True
    path: list[str] = []
    done: list[tuple[int, Element]] = []
    building: list[tuple[int, int, TreeBuilder]] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        path.append(name.removeprefix(f"{path[0].rpartition(' ')[0]} ") if path else name)
        limits.check(len(path), limits.XML_DEPTH, "levels of XML", draft.source)
        if not building and wanted(path):
            building.append((parser.CurrentLineNumber, len(path), TreeBuilder()))
        if building:
            building[0][2].start(path[-1], attributes)

    def end(_: str) -> None:
        if building:
            line, depth, builder = building[0]
            element = builder.end(path[-1])
            if depth == len(path):
                done.append((line, element))
                building.clear()
        path.pop()

    def comment(data: str) -> None:
        done.append((parser.CurrentLineNumber, element := Element(COMMENT)))
        element.text = data

    def refuse(*_: object) -> None:
        raise draft.error(parser.CurrentLineNumber, "XML with a DOCTYPE or entities is not read")

    parser.StartElementHandler, parser.EndElementHandler, parser.StartDoctypeDeclHandler = start, end, refuse
    parser.CharacterDataHandler = lambda data: building[0][2].data(data) if building else None
    parser.CommentHandler = comment
    begin = len(text) - len(text.lstrip()) if text[0].isspace() else 0
    for offset in range(begin, len(text), _CHUNK):
        try:
            parser.Parse(text[offset : offset + _CHUNK].encode(errors="replace"), offset + _CHUNK >= len(text))
        except expat.ExpatError as error:
            raise draft.error(error.lineno, f"the XML is broken or cut off ({expat.ErrorString(error.code)})") from None
        yield from done
        done.clear()
        draft.progress("Reading", offset / len(text))


def local(tag: str) -> str:
    return tag.rpartition(" ")[2]


def keywords(element: Element) -> Iterator[tuple[str, str]]:
    """Everything in an element that has the form of a name and a value."""
    for each in element.iter():
        if "Value" in each.attrib:
            yield each.get("Name", ""), each.get("Value", "")
        elif text := (each.text or "").strip():
            yield each.get("Label") or local(each.tag), text
