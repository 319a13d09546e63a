"""From bytes to lines and from cells to numbers, however they were saved or typed."""

import codecs
import math
import re
import tomllib
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import chain
from typing import TypeVar

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1251", "cp1253", "cp932", "gb18030", "big5", "cp949", "cp1250"]
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
_TIDY = str.maketrans({",": ".", "−": "-", "–": "-", "%": None, "\xa0": " ", "\u202f": " "})
_NUMBER_BYTES = b"0123456789+-.eE \t\x00"
_CHUNK = 1 << 22
_NO_DIGITS = dict.fromkeys(b"0123456789")
_SERIES = 50
T = TypeVar("T")
QUOTED_OR_BARE = re.compile(r'"((?:[^"]|"")*)"|(\S+)')


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None


def _code_page(data: bytes) -> str:
    """Western European, unless whole words are outside ASCII: a few accents are too little to guess from."""
    lenient = data[:100_000].decode("utf-8", errors="replace")
    if len(re.findall(r"[^\0-\x7f]", lenient)) > 3 * lenient.count("\ufffd") > 0:
        return "utf-8"  # With a stray byte.
    words = re.findall(rb"[^\t\r\n,;=]{0,40}[\x80-\xff]{3}[^\t\r\n,;=]{0,80}", data[:100_000])
    if not words:
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(b" ".join(words), cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def decode(data: bytes, source: str, encoding: str | None = None) -> tuple[str, list[str]]:
    """Text with `\\n` line ends, and a note if its encoding had to be guessed."""
    notes = []
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["'](?!UTF-(?:16|32))([\w.-]+)""", data[:200], re.IGNORECASE)
    encoding = _marked_encoding(data) or encoding or (declared[1].decode() if declared else None)
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f'unknown encoding "{encoding}". Try one such as utf-8, cp1252 or shift_jis.') from None
    except UnicodeError as error:
        if encoding:
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise InputError(f"{source}, line {line}: this is not valid {encoding} text; it may be cut off.") from None
        guess = _code_page(data)
        text = data.decode(guess, errors="replace")
        notes.append(f"The file is not valid UTF-8, and was read as {guess}. If names look wrong, use --encoding.")
    text = text.rstrip("\0\x1a")
    if not text or text.isspace():
        raise InputError(f"{source}, line 1: the file is empty.")
    if len(_CONTROL.findall(text, 0, 4096)) > min(len(text), 4096) / 50:
        raise InputError(f"{source}, line 1: this is a binary file. Export the readings as text, CSV or CGATS.")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").replace("\xa0", " "), notes


def parse_toml(data: bytes, source: str) -> Mapping[str, object]:
    """The tables of a TOML file in any usual encoding. Numbers keep the decimals they were written with."""
    text, _ = decode(data, source)
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source}: this is not valid TOML: {error}.") from None


def _chunks(text: str) -> Iterator[list[str]]:
    start = 0
    while start < len(text):
        end = text.find("\n", start + _CHUNK)
        end = len(text) if end < 0 else end
        yield text[start:end].split("\n")
        start = end + 1


def lines(text: str) -> Iterator[str]:
    """The lines of decoded text, without ever holding a second copy of all of it."""
    return chain.from_iterable(_chunks(text))


def words(line: str) -> list[str]:
    """The parts of a line between white space. Quotes keep a part together."""
    if '"' not in line:
        return line.split()
    return [bare or quoted.replace('""', '"') for quoted, bare in QUOTED_OR_BARE.findall(line)]


def to_number(cell: str) -> float | None:
    """The finite number in a cell, which may have a decimal comma or a percent sign."""
    tidy = cell.translate(_TIDY).strip()
    return number if _NUMBER.fullmatch(tidy) and math.isfinite(number := float(tidy)) else None


def to_numbers(cells: Sequence[str]) -> FloatArray:
    """`to_number` for many cells at once, with NaN for None."""
    joined = "\0".join(cells)
    if "," in joined or "%" in joined or not joined.isascii():
        joined = joined.translate(_TIDY)
    # float() also takes "nan", "1_0" and the digits of other scripts, so only plain characters go this way.
    if joined.isascii() and not joined.encode().translate(None, _NUMBER_BYTES):
        try:
            numbers = np.fromiter(map(float, joined.split("\0")), np.float64)
        except ValueError:
            pass
        else:
            if len(numbers) == len(cells):
                return np.where(np.isfinite(numbers), numbers, np.nan)
    return np.array([to_number(cell) for cell in cells], dtype=np.float64)


def is_blank(cell: str) -> bool:
    """Instruments write dashes for an empty cell."""
    return not cell.strip().strip("-")


def is_missing(cell: str) -> bool:
    """Statistics programs write NA where an instrument's range has ended."""
    return is_blank(cell) or cell.strip() in ("NA", "N/A", "n/a", "NaN", "nan")


def not_a_number(cell: str, where: str) -> str:
    text = " ".join(cell.split())
    return f'"{text[:40]}" {where} is not a number' if text else f"the value {where} is missing"


def shape(text: str) -> str:
    """A text without its digits, which is the same for `Roll 9` and `Roll 10`."""
    return text.translate(_NO_DIGITS)


def findings(texts: Sequence[str], look: Callable[[str], T]) -> dict[str, T]:
    """What `look` finds in each text in which it finds anything.

    Many texts of one shape are a numbered series. They are looked at one by one only if one of them has something.
    """
    shapes = shape("\0".join(texts)).split("\0")
    if len(shapes) != len(texts):
        shapes = list(map(shape, texts))
    if shapes.count(shapes[0]) == len(shapes) and len(set(texts[: 4 * _SERIES])) > _SERIES and not look(texts[0]):
        return {}
    distinct = dict(zip(texts, shapes, strict=True))
    examples = dict(zip(shapes, texts, strict=True))
    plain = {form for form, count in Counter(distinct.values()).items() if count > _SERIES and not look(examples[form])}
    return {text: found for text, form in distinct.items() if form not in plain and (found := look(text))}


def excerpt(text: str) -> str:
    return " ".join(text[:200].split())[:60]


def last_place(numbers: FloatArray, coarsest: float = 0.1) -> float:
    """The unit of the last decimal that any of these numbers was written with."""
    finite = numbers[np.isfinite(numbers)][:3000]
    units = (10.0**-decimals for decimals in range(7))
    return min(
        coarsest, next((unit for unit in units if np.allclose(finite / unit, np.round(finite / unit), 0, 1e-4)), 1e-7)
    )
