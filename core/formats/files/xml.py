"""XML as a stream, an element at a time. A document type is refused outright."""

import re
from collections.abc import Callable, Iterator
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from huegate.core.formats import limits
from huegate.core.formats.survey.draft import Draft
from huegate.core.messages import message

_CHUNK = 1 << 20
COMMENT = "#comment"


def detect(head: str) -> bool:
    return bool(re.match(r"\s*<[?!\w]", head) and re.search(r"<\?xml|<!DOCTYPE|xmlns", head))


class _Collector:
    """Takes a parser's events, and builds the elements that are wanted. `done` has each with its line."""

    def __init__(self, draft: Draft, parser: expat.XMLParserType, wanted: Callable[[list[str]], bool]) -> None:
        self.done: list[tuple[int, Element]] = []
        self._draft, self._parser, self._wanted = draft, parser, wanted
        self._path: list[str] = []
        self._root_namespace = ""  # With the space that follows it in a name.
        self._builder: TreeBuilder | None = None  # Of the wanted element that is open.
        self._line = self._depth = 0  # Where that element began.

    def start(self, name: str, attributes: dict[str, str]) -> None:
        path = self._path
        if path:
            name = name.removeprefix(self._root_namespace)
        else:
            self._root_namespace = name.rpartition(" ")[0] + " "
        path.append(name)
        limits.check(len(path), limits.XML_DEPTH, "levels of XML", self._draft.source)
        if self._builder is None and self._wanted(path):
            self._builder, self._line, self._depth = TreeBuilder(), self._parser.CurrentLineNumber, len(path)
        if self._builder is not None:
            self._builder.start(name, attributes)

    def end(self, _: str) -> None:
        if self._builder is not None:
            element = self._builder.end(self._path[-1])
            if len(self._path) == self._depth:
                self.done.append((self._line, element))
                self._builder = None
        self._path.pop()

    def text(self, data: str) -> None:
        if self._builder is not None:
            self._builder.data(data)

    def comment(self, data: str) -> None:
        element = Element(COMMENT)
        element.text = data
        self.done.append((self._parser.CurrentLineNumber, element))

    def document_type(self, *_: object) -> None:
        cause = message("xml.doctype", "XML with a DOCTYPE or entities is not read")
        raise self._draft.error(self._parser.CurrentLineNumber, cause)


def elements(draft: Draft, text: str, wanted: Callable[[list[str]], bool]) -> Iterator[tuple[int, Element]]:
    """Yield each comment, and each element whose path is `wanted`, with its line.

    A path is a list of names such as `namespace local`. Tags in the root's namespace come without the namespace.
    """
    parser = expat.ParserCreate("utf-8", " ")
    collector = _Collector(draft, parser, wanted)
    parser.buffer_text = True
    parser.StartElementHandler = collector.start
    parser.EndElementHandler = collector.end
    parser.CharacterDataHandler = collector.text
    parser.CommentHandler = collector.comment
    parser.StartDoctypeDeclHandler = collector.document_type
    begin = len(text) - len(text.lstrip())  # The parser allows no white space before the declaration.
    for offset in range(begin, len(text), _CHUNK):
        is_last = offset + _CHUNK >= len(text)
        try:
            parser.Parse(text[offset : offset + _CHUNK].encode(errors="replace"), is_last)
        except expat.ExpatError as error:
            reason = expat.ErrorString(error.code)
            cause = message("xml.broken", "the XML is broken or cut off ({reason})", reason=reason)
            raise draft.error(error.lineno, cause) from None
        yield from collector.done
        collector.done.clear()
        draft.progress("Reading", offset / len(text))


def local(tag: str) -> str:
    """Return a tag without its namespace."""
    return tag.rpartition(" ")[2]


def keywords(element: Element) -> Iterator[tuple[str, str]]:
    """Yield everything in an element that has the form of a name and a value."""
    for part in element.iter():
        if "Value" in part.attrib:
            yield part.get("Name", ""), part.get("Value", "")
        elif text := (part.text or "").strip():
            yield part.get("Label") or local(part.tag), text
