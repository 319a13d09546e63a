"""CGATS.17: a table for each run of readings that are alike."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from huegate.core.export.shapes import Item, as_lab, number
from huegate.core.export.tables import Cell, Extras, described
from huegate.core.formats.files.cgats import ESCAPED
from huegate.core.formats.parsing.spreadsheet_text import kept_whole
from huegate.core.readings.batch import Batch, Kind
from huegate.core.readings.colors import Notes
from huegate.core.version import VERSION

_FIELDS = {Kind.LAB: "LAB_L LAB_A LAB_B", Kind.XYZ: "XYZ_X XYZ_Y XYZ_Z", Kind.XYY: "XYY_X XYY_Y XYY_CAPY"}


def _quoted(cell: Cell, escaped: bool) -> str:
    """Return a cell in quotes.

    Little CMS refuses a doubled quotation mark. So a table that holds one is `escaped`: it writes %22, and says so.
    """
    text = "" if cell is None else kept_whole(str(cell))
    if escaped:
        text = text.replace("%", "%25").replace('"', "%22")
    return f'"{text}"'


def _keywords(reading: Batch, text_fields: list[str], escaped: bool) -> Iterator[str]:
    """Yield the lines that say what the numbers are, and that declare the fields which CGATS does not know."""
    if reading.conditions:
        yield f'WEIGHTING_FUNCTION "ILLUMINANT, {reading.conditions.illuminant}"'
        yield f'WEIGHTING_FUNCTION "OBSERVER, {reading.conditions.observer} degree"'
    else:
        quantity = f"{reading.kind} fraction" if reading.kind.factor else reading.kind
        yield 'KEYWORD "QUANTITY"'
        yield f'QUANTITY "{quantity}"'
    if escaped:
        yield f'KEYWORD "{ESCAPED}"'
        yield f'{ESCAPED} "yes"'
    for key in text_fields:
        yield f'KEYWORD "{key.upper()}"'


def _table(items: list[Item]) -> Iterator[str]:
    """Yield the lines of one table, for readings that share their kind, conditions and wavelengths."""
    _, first = items[0]
    texts = [described(item) for item in items]
    keys = dict.fromkeys(key for row in texts for key in row)
    text_fields = [key for key in keys if key not in ("name", "illuminant", "observer")]
    numeric = _FIELDS.get(first.kind) or " ".join(f"SPECTRAL_NM{nm:.10g}" for nm in first.wavelengths)
    fields = ["SAMPLE_ID", "SAMPLE_NAME", *map(str.upper, text_fields), *numeric.split()]
    escaped = any('"' in str(cell) for row in texts for cell in row.values())
    yield from ("CGATS.17", f'ORIGINATOR "Huegate {VERSION}"')
    yield from _keywords(first, text_fields, escaped)
    yield from (f"NUMBER_OF_FIELDS {len(fields)}", "BEGIN_DATA_FORMAT", "\t".join(fields), "END_DATA_FORMAT")
    yield from (f"NUMBER_OF_SETS {len(items)}", "BEGIN_DATA")
    for position, (row, (_, reading)) in enumerate(zip(texts, items, strict=True), 1):
        cells = [_quoted(row.get(key), escaped) for key in ("name", *text_fields)]
        yield "\t".join([str(position), *cells, *map(number, reading.values[0])])
    yield "END_DATA"


def _columns_of(item: Item) -> object:
    """Return what the readings of one table must share."""
    _, reading = item
    return reading.kind, reading.conditions, reading.wavelengths.tobytes()


def write_cgats(items: Sequence[Item], extras: Extras, notes: Notes) -> bytes:
    items = [(label, as_lab(reading) if reading.kind is Kind.AGB else reading) for label, reading in items]
    lines = (line for _, run in groupby(items, _columns_of) for line in _table(list(run)))
    return "".join(f"{line}\n" for line in lines).encode()
