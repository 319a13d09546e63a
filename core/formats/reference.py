"""A reference in a specification: a reading written out, or one picked from a file."""

from collections.abc import Callable
from dataclasses import replace

from huegate.core.color.conditions import Conditions
from huegate.core.errors import InputError, at_place
from huegate.core.fields import Fields, as_choice
from huegate.core.formats.options import Expectation, ReadOptions, Scale
from huegate.core.formats.read import read_bytes
from huegate.core.messages import message
from huegate.core.readings import document
from huegate.core.readings.batch import QUANTITIES, Batch, Kind
from huegate.core.readings.by_view import colors_of_one_name, one_for_each_view, read_as
from huegate.core.readings.collection import Readings
from huegate.core.readings.path_lengths import parse_length
from huegate.core.readings.setup import Setup
from huegate.core.readings.views import View

_FILE_KEYS = ("sample", "quantity", "scale", "average", "ignore")
_KEYS = (*document.KEYS, "file", *_FILE_KEYS)


def _read_options(fields: Fields) -> ReadOptions:
    ignore = fields.get("ignore", [])
    parts = ignore if isinstance(ignore, list) else [ignore]
    return ReadOptions(
        average=fields.flag("average"),
        ignore=tuple(map(str, parts)),
        quantity=Kind(as_choice(fields["quantity"], "quantity", QUANTITIES)) if "quantity" in fields else None,
        scale=Scale(as_choice(fields["scale"], "scale", list(Scale))) if "scale" in fields else None,
        path_length=parse_length(fields["path_length"]) if "path_length" in fields else None,
    )


def _read_file(
    fields: Fields, conditions: Conditions, load: Callable[[str], bytes] | None, quantity: Kind | None, setup: Setup
) -> Readings:
    name = fields.text("file")
    if load is None:
        raise InputError(
            message(
                "reference.file_out_of_reach",
                'the file "{name}" cannot be reached from here. Write the reading out.',
                name=name,
            )
        )
    options = _read_options(fields)
    expectation = Expectation(
        conditions, quantity or Kind.REFLECTANCE, bright=bool(setup.angle), quantity_known=bool(quantity)
    )
    return read_bytes(load(name), name, options, expectation)


def views_in_file(
    table: object, conditions: Conditions, load: Callable[[str], bytes] | None, quantity: Kind | None, setup: Setup
) -> list[View]:
    """Return the views in which a reference's file has the color, if there are several that fit `setup`."""
    fields = Fields(table, _KEYS)
    colors = colors_of_one_name(_read_file(fields, conditions, load, quantity, setup), fields.text("sample") or None)
    return list(one_for_each_view(read_as(setup, colors)))


def parse_reference(
    table: object,
    conditions: Conditions,
    load: Callable[[str], bytes] | None,
    notes: dict[str, None],
    quantity: Kind | None = None,
    setup: Setup = Setup(),  # noqa: B008
) -> Batch:
    """Return the reference as a batch of one reading, and add the notes on its file to `notes`.

    `quantity` and `setup` are the specification's, and guide the reading of a file.
    """
    fields = Fields(table, _KEYS)
    if fields.one_of([*document.FORMS, "file"]) != "file":
        if stray := [key for key in _FILE_KEYS if key in fields]:
            raise InputError(message("reference.key_needs_file", "{key} goes with file.", key=stray[0]))
        return document.parse_reading(fields, conditions)
    readings = _read_file(fields, conditions, load, quantity, setup)
    picked = readings.pick(fields.text("sample") or None, setup.specular, setup.angle)
    notes.update(dict.fromkeys(at_place(fields.text("file"), note) for note in readings.notes))
    # Through its written form, so that a stored specification is exactly the one that was read.
    written = Fields(document.reading_document(picked), document.KEYS)
    return replace(document.parse_reading(written, conditions), setup=picked.setup)
