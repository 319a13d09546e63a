"""The XML of a workbook, mostly inside a zip archive, read as a stream."""

import io
import zipfile
from collections.abc import Container, Iterable, Iterator
from functools import lru_cache
from typing import IO, Any
from xml.etree.ElementTree import Element, XMLPullParser

from huegate.core.errors import InputError
from huegate.core.formats import limits
from huegate.core.messages import message

_PIECE_BYTES = 1 << 16
_ALWAYS_UNPACKED_BYTES = 20_000_000  # However small the archive is.
_MOST_HELD = 200_000  # Elements within one row, string or style.


@lru_cache(maxsize=1024)
def local(name: str) -> str:
    """Return the name of a tag or an attribute without its namespace."""
    return name.rpartition("}")[2]


def attribute(element: Element, name: str, default: str = "") -> str:
    """Return an attribute's value, whatever its namespace."""
    return next((value for key, value in element.attrib.items() if local(key) == name), default)


def is_on(value: str | None) -> bool:
    """Return whether an attribute's value is XML's true."""
    return value in ("1", "true")


def pieces_of(file: IO[bytes], source: str) -> Iterator[bytes]:
    """Yield a file's bytes, a piece at a time. Refuse XML that could define entities."""
    overlap = b""
    while piece := file.read(_PIECE_BYTES):
        searched = overlap + piece.replace(b"\0", b"")  # Without its zeros, UTF-16 can be searched too.
        if b"<!DOCTYPE" in searched or b"<!ENTITY" in searched:
            raise InputError(
                message("workbook.doctype", "{file}: XML with a DOCTYPE or entities is not read.", file=source)
            )
        overlap = searched[-len(b"<!DOCTYPE") :]
        yield piece


class Archive:
    """A zipped workbook. `names` has each member's name as it is written, by that name in lower case."""

    def __init__(self, data: bytes, source: str) -> None:
        self.zip = zipfile.ZipFile(io.BytesIO(data))
        self.source = source
        self.names = {name.lower().replace("\\", "/"): name for name in self.zip.namelist()}
        allowed = min(limits.UNPACKED_BYTES, _ALWAYS_UNPACKED_BYTES + limits.UNPACKING * len(data))
        limits.check(sum(item.file_size for item in self.zip.infolist()), allowed, "unpacked bytes", source)

    def pieces(self, name: str) -> Iterator[bytes]:
        """Yield a member's bytes, a piece at a time."""
        with self.zip.open(self.names[name.lower()]) as member:
            yield from pieces_of(member, self.source)

    def has(self, name: str) -> bool:
        return name.lower() in self.names

    def elements(self, name: str, whole: Container[str], opened: Container[str] = ()) -> Iterator[Element]:
        """Return the `elements_in` a member, or none if there is no such member."""
        return elements_in(self.pieces(name), whole, opened) if self.has(name) else iter(())


def elements_in(pieces: Iterable[bytes], whole: Container[str], opened: Container[str] = ()) -> Iterator[Element]:
    """Yield the elements with a tag in `whole` when they end, and those with a tag in `opened` when they begin.

    No element is kept after that, so a large member needs little memory.
    """
    parser: Any = XMLPullParser(["start", "end"])
    path: list[Element] = []  # The elements that are open.
    whole_depth = 0  # The depth of the open element that is wanted whole, or 0.
    held = 0  # How many elements that one holds so far.
    for piece in pieces:
        parser.feed(piece)
        for event, element in parser.read_events():
            if event == "end":
                if whole_depth == len(path):
                    whole_depth = 0
                    yield element
                path.pop()
                if path and not whole_depth:
                    del path[-1][0]  # Its earlier children are gone, so the first is the one that has just ended.
                continue
            path.append(element)
            if whole_depth:
                held += 1
                if held > _MOST_HELD or len(path) > limits.XML_DEPTH:
                    raise ValueError("an element is far too large")
                continue
            tag = local(element.tag)
            if tag in whole:
                whole_depth, held = len(path), 0
            elif tag in opened:
                yield element
            elif len(path) > limits.XML_DEPTH:
                raise ValueError("too many levels")
    parser.close()
