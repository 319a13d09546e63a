"""The XML inside a zipped workbook, read as a stream."""

import io
import zipfile
from collections.abc import Container, Iterator
from typing import Any
from xml.etree.ElementTree import Element, XMLPullParser

from huegate.core.errors import InputError
from huegate.core.formats import limits

_PIECE = 1 << 16
_SMALL = 20_000_000
_MOST_HELD = 200_000  # Elements within one row, string or style.


def local(name: str) -> str:
    return name.rpartition("}")[2]


def attribute(element: Element, name: str, default: str = "") -> str:
    """An attribute, whatever its namespace."""
    return next((value for key, value in element.attrib.items() if local(key) == name), default)


class Archive:
    def __init__(self, data: bytes, source: str) -> None:
        self.zip, self.source = zipfile.ZipFile(io.BytesIO(data)), source
        self.names = {name.lower().replace("\\", "/"): name for name in self.zip.namelist()}
        allowed = min(limits.UNPACKED_BYTES, _SMALL + limits.UNPACKING * len(data))
        limits.check(sum(item.file_size for item in self.zip.infolist()), allowed, "unpacked bytes", source)

    def pieces(self, name: str) -> Iterator[bytes]:
        with self.zip.open(self.names[name.lower()]) as member:
            last = b""
            while piece := member.read(_PIECE):
                if b"<!DOCTYPE" in (joined := last + piece.replace(b"\0", b"")) or b"<!ENTITY" in joined:
                    raise InputError(f"{self.source}: XML with a DOCTYPE or entities is not read.")
                last = joined[-9:]
                yield piece

    def elements(self, name: str, whole: Container[str], opened: Container[str] = ()) -> Iterator[Element]:
        """Those in `whole` when they end, and those in `opened` when they begin. Nothing is kept after that."""
        if name.lower() not in self.names:
            return
        parser: Any = XMLPullParser(["start", "end"])
        path, inside, held = list[Element](), 0, 0
        for piece in self.pieces(name):
            parser.feed(piece)
            for event, element in parser.read_events():
                if event == "start":
                    path.append(element)
                    if inside:
                        if (held := held + 1) > _MOST_HELD or len(path) > limits.XML_DEPTH:
                            raise ValueError("an element is far too large")
                    elif (tag := local(element.tag)) in whole:
                        inside, held = len(path), 0
                    elif tag in opened:
                        yield element
                    elif len(path) > limits.XML_DEPTH:
                        raise ValueError("too many levels")
                    continue
                if inside == len(path):
                    inside = 0
                    yield element
                path.pop()
                if path and not inside:
                    del path[-1][0]
        parser.close()
