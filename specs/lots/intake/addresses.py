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
_FEWEST_COLUMNS = 4  # A lot, and three values.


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


def _headings_for(role: str, cells: list[str], options: ReadOptions) -> Iterator[str]:
    """Yield the headings that a role's column may have: the user's, a fitting layout's, and then the usual ones."""
    yield options.columns.get(role, "")
    layouts = [options.layout] if isinstance(options.layout, Answers) else options.saved
    for layout in layouts or ():
        if layout.headings == signature(cells):
            yield from (column.heading for column in layout.columns if column.role == role)
    yield from (spelling for spelling, meaning in spellings("headings").items() if meaning == role)


def _column(role: str, cells: list[str], options: ReadOptions) -> int | None:
    """Return the index of the cell that heads a role's column, if any does."""
    folded_cells = list(map(fold, cells))
    for heading in map(fold, _headings_for(role, cells, options)):
        if heading and heading in folded_cells:
            return folded_cells.index(heading)
    return None


def _columns(line: str, options: ReadOptions) -> _Columns | None:
    """Return where the lot and the standard stand, if this line has a table's headings."""
    for separator in "\t;,":
        cells = _cells(line, separator)
        lot = _column("lot", cells, options) if len(cells) >= _FEWEST_COLUMNS else None
        if lot is not None:
            return _Columns(separator=separator, lot=lot, standard=_column("standard", cells, options))
    return None


def row_addresses(upload: Upload, options: ReadOptions) -> Iterator[tuple[int, str, str | None]]:
    """Yield the line, lot and standard of each row of a text table that has a column of lots."""
    try:
        text, _ = decode(upload.content, upload.name, options.encoding)
    except InputError:
        return
    columns = None
    for number, line in enumerate(lines(text), 1):
        if columns:
            cells = dict(enumerate(map(clean, _cells(line, columns.separator))))
            standard = None if columns.standard is None else cells.get(columns.standard)
            if lot := cells.get(columns.lot):
                yield number, lot[:LONGEST_NAME], standard
        elif number <= _HEAD:
            columns = _columns(line, options)


def addresses_of(upload: Upload, to: Destination, options: ReadOptions, readable: Readings | None) -> list[Address]:
    """Return the lots that a file was meant for. `readable` is as much of the file as can be read."""
    labels = readable.labels if readable else ()
    in_file = [(label.lot, label.standard) for label in labels if not label.is_standard]
    in_file += [(lot, standard) for _, lot, standard in row_addresses(upload, options)]
    if not in_file:
        in_file = [(None, None)]  # The sender may still have named a lot.
    addresses = dict.fromkeys(
        Address(lot=to.lot or lot or "", standard=to.standard or standard, supplier=to.supplier)
        for lot, standard in in_file
    )
    return [address for address in addresses if address.lot]
