"""CGATS.17: a table for each run of readings that are alike."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from huegate.core.export.shapes import Item, as_lab, number
from huegate.core.export.tables import Cell, Extras, described
from huegate.core.formats.files.cgats import ESCAPED
from huegate.core.formats.parsing.spreadsheet_text import kept_whole
from huegate.core.readings.batch import Kind
from huegate.core.readings.colors import Notes
from huegate.core.version import VERSION

_FIELDS = {Kind.LAB: "LAB_L LAB_A LAB_B", Kind.XYZ: "XYZ_X XYZ_Y XYZ_Z", Kind.XYY: "XYY_X XYY_Y XYY_CAPY"}


def _quoted(cell: Cell, escaped: bool) -> str:
    """Little CMS refuses a doubled quotation mark, so a table that holds one writes it as %22, and says so."""
    text = "" if cell is None else kept_whole(str(cell))
    return '"' + (text.replace("%", "%25").replace('"', "%22") if escaped else text) + '"'


def _table(items: list[Item]) -> Iterator[str]:
    first, texts = items[0][1], [described(item) for item in items]
    text_fields = [
        key
        for key in dict.fromkeys(key for row in texts for key in row)
        if key not in ("name", "illuminant", "observer")
    ]
    numeric = _FIELDS.get(first.kind) or " ".join(f"SPECTRAL_NM{nm:.10g}" for nm in first.wavelengths)
    fields = ["SAMPLE_ID", "SAMPLE_NAME", *map(str.upper, text_fields), *numeric.split()]
    yield from ("CGATS.17", f'ORIGINATOR "Huegate {VERSION}"')
    if first.conditions:
        yield f'WEIGHTING_FUNCTION "ILLUMINANT, {first.conditions.illuminant}"'
        yield f'WEIGHTING_FUNCTION "OBSERVER, {first.conditions.observer} degree"'
    else:
        yield from ('KEYWORD "QUANTITY"', f'QUANTITY "{first.kind}{" fraction" * first.kind.factor}"')
    if escaped := any('"' in str(cell) for row in texts for cell in row.values()):
        yield from (f'KEYWORD "{ESCAPED}"', f'{ESCAPED} "yes"')
    yield from (f'KEYWORD "{key.upper()}"' for key in text_fields)
    yield from (f"NUMBER_OF_FIELDS {len(fields)}", "BEGIN_DATA_FORMAT", "\t".join(fields), "END_DATA_FORMAT")
    yield from (f"NUMBER_OF_SETS {len(items)}", "BEGIN_DATA")
    for position, (row, (_, reading)) in enumerate(zip(texts, items, strict=True), 1):
        yield "\t".join(
            [
                str(position),
                *(_quoted(row.get(key), escaped) for key in ("name", *text_fields)),
                *map(number, reading.values[0]),
            ]
        )
    yield "END_DATA"


def write_cgats(items: Sequence[Item], extras: Extras, notes: Notes) -> bytes:
    items = [(label, as_lab(reading) if reading.kind is Kind.AGB else reading) for label, reading in items]
    runs = groupby(items, lambda item: (item[1].kind, item[1].conditions, item[1].wavelengths.tobytes()))
    return "".join(f"{line}\n" for _, run in runs for line in _table(list(run))).encode()
