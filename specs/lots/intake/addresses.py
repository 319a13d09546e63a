"""Which lots a file was meant for, even where its readings cannot be read."""

import csv
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from huegate.core.errors import InputError
from huegate.core.fields import LONGEST_NAME, clean
from huegate.core.formats.layouts.answers import Answers, signature
from huegate.core.formats.options import ReadOptions
from huegate.core.formats.parsing.text import decode, lines
from huegate.core.readings.collection import Readings
from huegate.core.vocabulary.lookup import fold, spellings
from huegate.specs.lots.intake.routing import Upload
from huegate.specs.lots.intake.split_by_lot import Destination

_HEAD = 200  # Lines in which a table's headings must stand.


class Address(NamedTuple):
    """A lot, as far as a file or its sender says."""

    lot: str
    standard: str | None
    supplier: str | None


class _Columns(NamedTuple):
    separator: str
    lot: int
    standard: int | None


def _cells(line: str, separator: str) -> list[str]:
    with suppress(csv.Error):
        return next(csv.reader([line], delimiter=separator), [])
    return []


def _column(role: str, cells: list[str], options: ReadOptions) -> int | None:
    given = [options.layout] if isinstance(options.layout, Answers) else options.saved or ()
    answered = (
        each.heading
        for layout in given
        if layout.headings == signature(cells)
        for each in layout.columns
        if each.role == role
    )
    usual = (spelling for spelling, meant in spellings("headings").items() if meant == role)
    folded = list(map(fold, cells))
    return next(
        (
            folded.index(key)
            for key in map(fold, [options.columns.get(role, ""), *answered, *usual])
            if key and key in folded
        ),
        None,
    )


def _columns(line: str, options: ReadOptions) -> _Columns | None:
    for separator in "\t;,":
        if len(cells := _cells(line, separator)) > 3 and (lot := _column("lot", cells, options)) is not None:
            return _Columns(separator=separator, lot=lot, standard=_column("standard", cells, options))
    return None


def row_addresses(upload: Upload, options: ReadOptions) -> Iterator[tuple[int, str, str | None]]:
    """The line, lot and standard of each row of a text table that has a column of lots."""
    try:
        text, _ = decode(upload.content, upload.name, options.encoding)
    except InputError:
        return
    columns = None
    for number, line in enumerate(lines(text), 1):
        if columns:
            cells = dict(enumerate(map(clean, _cells(line, columns.separator))))
            if lot := cells.get(columns.lot):
                yield number, lot[:LONGEST_NAME], None if columns.standard is None else cells.get(columns.standard)
        elif number <= _HEAD:
            columns = _columns(line, options)


def addresses_of(upload: Upload, to: Destination, options: ReadOptions, readable: Readings | None) -> list[Address]:
    """`readable` is as much of the file as can be read."""
    named = [(label.lot, label.standard) for label in (readable.labels if readable else ()) if not label.is_standard]
    named += [(lot, standard) for _, lot, standard in row_addresses(upload, options)]
    found = (
        Address(lot=to.lot or lot or "", standard=to.standard or standard, supplier=to.supplier)
        for lot, standard in named or [(None, None)]
    )
    return [address for address in dict.fromkeys(found) if address.lot]
