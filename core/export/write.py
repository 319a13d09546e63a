"""The one way out for standards and samples."""

from collections.abc import Sequence
from pathlib import PurePath
from typing import NamedTuple

from huegate.core.errors import InputError
from huegate.core.export.cgats import write_cgats
from huegate.core.export.cxf import write_cxf
from huegate.core.export.qtx import write_qtx
from huegate.core.export.shapes import Item, as_corrected
from huegate.core.export.tables import Extras, write_csv, write_xlsx
from huegate.core.messages import joined, message
from huegate.core.readings.batch import Kind
from huegate.core.readings.colors import Notes

WRITERS = {"csv": write_csv, "xlsx": write_xlsx, "cxf": write_cxf, "cgats": write_cgats, "qtx": write_qtx}
ENDINGS = {**{name: f".{name}" for name in WRITERS}, "cgats": ".txt"}


class Written(NamedTuple):
    """`notes` say what had to change to fit the format."""

    content: bytes
    notes: tuple[str, ...]


def format_of(path: PurePath | None, default: str) -> str:
    """Return the format that a file's ending suggests."""
    ending = path.suffix.lower() if path else ""
    return next((name for name in WRITERS if ending in (ENDINGS[name], f".{name}")), default)


def write(form: str, items: Sequence[Item], extras: Extras = ()) -> Written:
    """Write readings in one of the formats of `WRITERS`. Only CSV and xlsx have room for `extras`."""
    notes: Notes = {}
    if form not in ("csv", "xlsx") and any(reading.kind is Kind.NONE for _, reading in items):
        items = [(label, reading) for label, reading in items if reading.kind is not Kind.NONE]
        extras = ()
        note = message(
            "export.colorless_left_out",
            "Samples with only grades or other tests were left out: only CSV and Excel can hold them.",
        )
        notes[note] = None
    if not items:
        raise InputError(joined([message("export.nothing", "there is no reading to write."), *notes]))
    content = WRITERS[form]([(label, as_corrected(reading)) for label, reading in items], extras, notes)
    return Written(content, tuple(notes))
