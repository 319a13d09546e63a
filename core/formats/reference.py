"""A reference in a specification: a reading written out, or one picked from a file."""

from collections.abc import Callable
from dataclasses import replace

from huegate.core.color.conditions import Conditions
from huegate.core.errors import InputError
from huegate.core.fields import Fields, as_choice
from huegate.core.formats.options import Expectation, ReadOptions, Scale
from huegate.core.formats.read import read_bytes
from huegate.core.readings import document
from huegate.core.readings.batch import QUANTITIES, Batch, Kind
from huegate.core.readings.setup import Setup, parse_length

_FILE_KEYS = ("sample", "quantity", "scale", "average", "ignore")


def parse_reference(
    table: object,
    conditions: Conditions,
    load: Callable[[str], bytes] | None,
    notes: dict[str, None],
    quantity: Kind | None = None,
    setup: Setup = Setup(),  # noqa: B008
) -> Batch:
    """A batch of one. `quantity` and `setup` are the specification's, and guide the reading of a file."""
    fields = Fields(table, [*document.KEYS, "file", *_FILE_KEYS])
    if fields.one_of([*document.FORMS, "file"]) != "file":
        if stray := [key for key in _FILE_KEYS if key in fields]:
            raise InputError(f"{stray[0]} goes with file.")
        return document.parse_reading(fields, conditions)
    name = fields.text("file")
    if load is None:
        raise InputError(f'the file "{name}" cannot be reached from here. Write the reading out.')
    options = ReadOptions(
        average=fields.flag("average"),
        ignore=tuple(map(str, parts)) if isinstance(parts := fields.get("ignore", []), list) else (str(parts),),
        quantity=Kind(as_choice(fields["quantity"], "quantity", QUANTITIES)) if "quantity" in fields else None,
        scale=Scale(as_choice(fields["scale"], "scale", list(Scale))) if "scale" in fields else None,
        path_length=parse_length(fields["path_length"]) if "path_length" in fields else None,
    )
    expectation = Expectation(conditions, quantity or Kind.REFLECTANCE)
    readings = read_bytes(load(name), name, options, expectation)
    picked = readings.pick(fields.text("sample") or None, setup.specular, setup.angle)
    notes.update(dict.fromkeys(f"{name}: {note}" for note in readings.notes))
    # Through its written form, so that a stored specification is exactly the one that was read.
    written = Fields(document.reading_document(picked), document.KEYS)
    return replace(document.parse_reading(written, conditions), setup=picked.setup)
