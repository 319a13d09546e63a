"""From bytes to lines and from cells to numbers, however they were saved or typed."""

import codecs
import math
import re
import tomllib
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal, InvalidOperation
from itertools import chain
from typing import TypeVar

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.errors import InputError
from huegate.core.messages import Message, message
from huegate.core.messages.controls import flag
from huegate.core.patterns import compiled_on_use
from huegate.core.readings.collection import Problem

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1251", "cp1253", "cp932", "gb18030", "big5", "cp949", "cp1250"]
_CONTROL = compiled_on_use(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_NUMBER = compiled_on_use(r"[+-]?(\d+(?:\.\d*)?|\.\d+)(e[+-]?\d+)?", re.ASCII | re.IGNORECASE)
# A spectrum's value with its unit. From 150 on, the number is a wavelength in a heading such as "400 %R".
_WITH_UNIT = compiled_on_use(
    r"\s*([-−]?(?:1[0-4]\d|\d\d?)(?:[.,]\d+)?)\s?(% ?(?:[RT]|Refl\w*|Trans\w*)|[RT] ?%|Abs|AU)\.?\s*"
)
_TIDY = str.maketrans({",": ".", "−": "-", "–": "-", "%": None, "\xa0": " ", "\u202f": " "})
_NUMBER_BYTES = b"0123456789+-.eE \t\x00"
_NO_VALUE = ("na", "n/a", "n.a.", "nan", "null", "nd", "n.d.", "n/d", "n.m.", "n/m", "not measured")
_CHUNK = 1 << 22
_NO_DIGITS = dict.fromkeys(b"0123456789")
_SERIES = 50  # More texts of one shape than this are a numbered series.
T = TypeVar("T")
QUOTED_OR_BARE = compiled_on_use(r'"((?:[^"]|"")*)"|(\S+)')


def _marked_encoding(data: bytes) -> str | None:
    """Return the encoding that a byte order mark shows, or UTF-16 if every other byte is zero."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None


def _code_page(data: bytes) -> str:
    """Guess the encoding of text that is not valid UTF-8.

    The guess is Western European, unless whole words are outside ASCII: a few accents are too little to guess from.
    """
    lenient = data[:100_000].decode("utf-8", errors="replace")
    outside_ascii, invalid = len(re.findall(r"[^\0-\x7f]", lenient)), lenient.count("\ufffd")
    if invalid and outside_ascii > 3 * invalid:
        return "utf-8"  # With a stray byte.
    words = re.findall(rb"[^\t\r\n,;=]{0,40}[\x80-\xff]{3}[^\t\r\n,;=]{0,80}", data[:100_000])
    if not words:
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(b" ".join(words), cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def _declared_encoding(data: bytes) -> str | None:
    """Return the encoding that an XML declaration names. One that can be read as ASCII is not UTF-16 or UTF-32."""
    declared = re.match(rb"""\s*<\?xml[^>]*encoding=["'](?!UTF-(?:16|32))([\w.-]+)""", data[:200], re.IGNORECASE)
    return declared[1].decode() if declared else None


def _unknown_encoding(encoding: str) -> Message:
    at_command = message(
        "text.unknown_encoding",
        'unknown encoding "{encoding}". Try one such as utf-8, cp1252 or shift_jis.',
        encoding=encoding,
    )
    on_page = message(
        "text.unknown_encoding_on_page",
        'unknown encoding "{encoding}". Try one such as utf-8, cp1252 or cp932.',
        encoding=encoding,
    )
    return at_command.on_page(on_page)


def _guessed_encoding(encoding: str) -> Message:
    at_command = message(
        "text.encoding_guessed",
        "The file is not valid UTF-8, and was read as {encoding}. If names look wrong, use --encoding.",
        encoding=encoding,
    )
    on_page = message(
        "text.encoding_guessed_on_page",
        "The file is not valid UTF-8, and was read as {encoding}. If names look wrong, set {field}.",
        encoding=encoding,
        field=flag("encoding"),
    )
    return at_command.on_page(on_page)


def require_known_encoding(encoding: str) -> None:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError):
        raise InputError(_unknown_encoding(encoding)) from None


def _decoded_as(data: bytes, source: str, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise InputError(_unknown_encoding(encoding)) from None
    except UnicodeError as error:
        if not data.startswith(tuple(mark for mark, _ in _MARKS)):  # A binary file can begin like UTF-16.
            _check_is_text(data[:4096].replace(b"\0", b"").decode("latin-1"), source)
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        cause = message(
            "text.not_in_encoding", "this is not valid {encoding} text; it may be cut off", encoding=encoding
        )
        raise InputError(Problem(line, cause).at(source)) from None


def _check_is_text(text: str, source: str) -> None:
    if not text or text.isspace():
        raise InputError(Problem(1, message("text.empty", "the file is empty")).at(source))
    if len(_CONTROL.findall(text, 0, 4096)) > min(len(text), 4096) / 50:
        cause = message(
            "text.binary",
            "this is a binary file, perhaps an instrument's own. Export the readings as text, CSV or CGATS",
        )
        raise InputError(Problem(1, cause).at(source))


def decode(data: bytes, source: str, encoding: str | None = None) -> tuple[str, list[Message]]:
    """Return a file's text with `\\n` line ends, and a note if its encoding had to be guessed."""
    notes = []
    if known := _marked_encoding(data) or encoding or _declared_encoding(data):
        text = _decoded_as(data, source, known)
    else:
        try:
            text = data.decode("utf-8")
        except UnicodeError:
            guess = _code_page(data)
            text = data.decode(guess, errors="replace")
            notes.append(_guessed_encoding(guess))
    text = text.rstrip("\0\x1a")
    _check_is_text(text, source)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").replace("\xa0", " "), notes


def parse_toml(data: bytes, source: str) -> Mapping[str, object]:
    """Return the tables of a TOML file in any usual encoding. Numbers keep the decimals they were written with."""
    text, _ = decode(data, source)
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except InvalidOperation:
        cause = message("text.exponent_too_long", "a number has an exponent that is far too large")
        raise InputError(Problem(0, cause).at(source)) from None
    except (ValueError, RecursionError) as error:
        cause = message("text.not_toml", "this is not valid TOML: {error}", error=str(error))
        raise InputError(Problem(0, cause).at(source)) from None


def _chunks(text: str) -> Iterator[list[str]]:
    start = 0
    while start < len(text):
        end = text.find("\n", start + _CHUNK)
        end = len(text) if end < 0 else end
        yield text[start:end].split("\n")
        start = end + 1


def lines(text: str) -> Iterator[str]:
    """Return the lines of decoded text, without ever holding a second copy of the whole text."""
    return chain.from_iterable(_chunks(text))


def words(line: str) -> list[str]:
    """Return the parts of a line between white space. Quotes keep a part together."""
    if '"' not in line:
        return line.split()
    return [bare or quoted.replace('""', '"') for quoted, bare in QUOTED_OR_BARE.findall(line)]


def to_number(cell: str) -> float | None:
    """Return the finite number in a cell, or None. The cell may have a decimal comma, and a unit such as %R."""
    tidy = cell.translate(_TIDY).strip()
    if not _NUMBER.fullmatch(tidy):
        with_unit = _WITH_UNIT.fullmatch(cell)
        return to_number(with_unit[1]) if with_unit else None
    number = float(tidy)
    return number if math.isfinite(number) else None


def units_of(cells: Sequence[str]) -> list[str]:
    """Return the different units of the numbers in some cells, such as `%` and `%R`."""
    units = {"%" for cell in cells if "%" in cell}
    units.update(match[2] for cell in cells if (match := _WITH_UNIT.fullmatch(cell)))
    return sorted(units)


def may_have_units(cells: Sequence[str]) -> bool:
    """Return False if no cell has a unit. This is much quicker than `units_of`."""
    joined = "".join(cells)
    return "%" in joined or "A" in joined


def to_numbers(cells: Sequence[str]) -> FloatArray:
    """Return `to_number` of many cells at once, with NaN for None."""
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
    """Whether a cell is empty, or has only the dashes that instruments write for an empty cell."""
    return not cell.strip().strip("-")


def is_missing(cell: str) -> bool:
    """Whether a cell is blank, or has a sign for no value, such as the NA of R, the dot of SAS, or `---.--`."""
    return not cell.strip().strip("-–—. ") or cell.strip().casefold() in _NO_VALUE


def is_placeholder(cell: str) -> bool:
    """Whether a cell stands in for a value that an instrument could not give, and is no mistyped number."""
    return not re.search(r"\d", cell) or bool(re.search("[#<>]", cell))


def not_a_number(cell: str, where: str) -> Message:
    """Return the cause for a cell that should hold a number. `where` is a message such as "under 450 nm"."""
    text = " ".join(cell.split())
    if not text:
        return message("text.value_missing", "the value {where} is missing", where=where)
    return message("text.not_a_number", '"{text}" {where} is not a number', text=text[:40], where=where)


def shape(text: str) -> str:
    """Return a text without its digits, which is the same for `Roll 9` and `Roll 10`."""
    return text.translate(_NO_DIGITS)


def _shapes(texts: Sequence[str]) -> list[str]:
    """Return the shape of each text. One call for all is the quicker way, unless a text holds the separator."""
    shapes = shape("\0".join(texts)).split("\0")
    return shapes if len(shapes) == len(texts) else list(map(shape, texts))


def _is_one_series(texts: Sequence[str]) -> bool:
    if len(set(texts[: 4 * _SERIES])) <= _SERIES:
        return False
    first = shape(texts[0])
    return "\0" not in first and shape("\0".join(texts)) + "\0" == f"{first}\0" * len(texts)


def findings(texts: Sequence[str], look: Callable[[str], T]) -> dict[str, T]:
    """Return what `look` finds in each text, for the texts in which it finds anything.

    Many texts of one shape are a numbered series. If `look` finds nothing in one of them, the rest are passed over.
    """
    if _is_one_series(texts) and not look(texts[0]):
        return {}
    shapes = _shapes(texts)
    shape_of = dict(zip(texts, shapes, strict=True))
    example_of = dict(zip(shapes, texts, strict=True))
    series = [form for form, count in Counter(shape_of.values()).items() if count > _SERIES]
    passed_over = {form for form in series if not look(example_of[form])}
    results = {text: look(text) for text, form in shape_of.items() if form not in passed_over}
    return {text: result for text, result in results.items() if result}


def excerpt(text: str) -> str:
    """Return the start of a text on one line, for a message."""
    return " ".join(text[:200].split())[:60]


def last_place(numbers: FloatArray, coarsest: float = 0.1) -> float:
    """Return the unit of the last decimal that any of these numbers was written with."""
    finite = numbers[np.isfinite(numbers)][:3000]
    for decimals in range(7):
        unit = 10.0**-decimals
        if np.allclose(finite / unit, np.round(finite / unit), rtol=0, atol=1e-4):
            return min(coarsest, unit)
    return min(coarsest, 1e-7)
