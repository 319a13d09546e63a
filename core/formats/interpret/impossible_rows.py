"""Readings that nothing real can give. Each becomes a bad row, whatever its headings say."""

from dataclasses import replace

import numpy as np

from huegate.core.formats.interpret.units import SCALE_WORDS
from huegate.core.formats.interpret.wording import of_sample
from huegate.core.formats.options import Scale
from huegate.core.formats.survey.color_spaces import Space
from huegate.core.formats.survey.draft import Block, Draft
from huegate.core.formats.survey.facts import Facts
from huegate.core.messages import Audience, Message, message
from huegate.core.patterns import compiled_on_use
from huegate.core.readings import possible
from huegate.core.readings.batch import QUANTITIES, Batch, Kind, visible
from huegate.core.readings.possible import Source

_NEAR_SPECULAR = compiled_on_use(r"(?i)(?<![\d.])(?:15|20|25) ?(?:°(?! ?[CF]\b)|deg)|as-?[12]5\b")
_SAMPLED_ROWS = 200
_WEIGHED_NM = (340.0, 800.0)  # Values farther out have no part in a color, even through interpolation.


def _source(draft: Draft, block: Block, batch: Batch, facts: Facts) -> Source:
    """Return what a block's readings were taken from: by the file's word, or else by the standard's."""
    quantity = next((kind for kind in QUANTITIES if kind.value == facts.sure("quantity")), None)
    if quantity is None and draft.expectation.quantity is Kind.EMISSION:
        quantity = Kind.EMISSION
    source = possible.source_of(batch.kind, batch.setup, quantity)
    if source is Source.UNKNOWN and block.space is Space.LAB:  # These X, Y, Z were made from Hunter's L, a, b.
        return Source.MATERIAL
    return source


def _names_give_angle(draft: Draft, block: Block) -> bool:
    """Return whether a sample's name has an angle near the specular, as `Silver 15°` has."""
    return any(_NEAR_SPECULAR.search(draft.labels[row].name) for row in block.rows[:_SAMPLED_ROWS])


def _without_placeholders(draft: Draft, batch: Batch) -> Batch:
    """Replace values such as -999 outside 400–700 nm by the nearest measured value, as ASTM E308 does at the ends."""
    nm, is_visible = batch.wavelengths, visible(batch.wavelengths)
    outer = np.flatnonzero(~is_visible & (nm >= _WEIGHED_NM[0]) & (nm <= _WEIGHED_NM[1]))
    is_placeholder = replace(batch, values=batch.values[:, outer]).out_of_range(bright=True)
    if not is_placeholder.any():
        return batch
    values = batch.values.copy()
    middle = int(np.flatnonzero(is_visible).mean())
    for position in np.argsort(np.abs(outer - middle)).tolist():  # From the visible range outwards.
        column, rows = outer[position], is_placeholder[:, position]
        inner_neighbour = column + 1 if column < middle else column - 1
        values[rows, column] = values[rows, inner_neighbour]
    note = message(
        "reading.placeholders_replaced",
        "Some values outside 400–700 nm are not possible. The nearest measured value was used in their place.",
    )
    draft.notes.append(note.shown_to(Audience.CUSTOMER))
    return replace(batch, values=values)


def _impossible_value(block: Block, batch: Batch, scale: Scale | None, row: int, column: int) -> Message:
    quantity: str
    if block.space:
        quantity = block.space.label
        column_name = block.space.label.split(", ")[column]
    else:
        quantity = batch.kind.label
        column_name = batch.column_name(column)
        if scale:
            quantity = message("reading.on_scale", "{quantity} ({scale})", quantity=quantity, scale=SCALE_WORDS[scale])
    return message(
        "bad_rows.impossible_value",
        "{value:g} at {column} is not a possible value of {quantity}",
        value=float(block.values[row, column]),
        column=column_name,
        quantity=quantity,
    )


def _warn_of_lights(draft: Draft, block: Block, batch: Batch) -> None:
    """Warn of X, Y, Z that only a light can have, where nothing says that they are a light's."""
    rows = np.flatnonzero(possible.brighter_than_materials(batch))
    if len(rows) and not draft.expectation.bright:
        note = message(
            "reading.only_a_light",
            '"{name}" is far brighter than white. That is possible for a light or a display, but not for a material.',
            name=draft.labels[block.rows[rows[0]]].name,
        )
        draft.notes.append(note.as_warning())


def _drop_impossible(draft: Draft, block: Block, batch: Batch, source: Source, scale: Scale | None) -> Batch:
    is_bad_value = batch.impossible(source.bright)
    if block.space is Space.LCH:  # The batch has L*, a*, b*, which hide a wrong chroma or hue.
        is_bad_value[:, 1] |= block.values[:, 1] < 0
        is_bad_value[:, 2] |= np.abs(block.values[:, 2]) > 360
    is_bad = is_bad_value.any(axis=1) | possible.impossible_colors(batch, source)
    for row in np.flatnonzero(is_bad).tolist():
        label, reading = draft.labels[block.rows[row]], batch.row(row)
        if is_bad_value[row].any():
            cause = _impossible_value(block, batch, scale, row, int(is_bad_value[row].argmax()))
        else:
            written = possible.as_written(block.space.label, block.values[row]) if block.space else ""
            cause = possible.impossible_color(reading, written)
        draft.bad_row(label.line, of_sample(label.name, possible.with_likely_cause(cause, reading, source)))
    block.keep(~is_bad)
    return batch.take(np.flatnonzero(~is_bad))


def without_impossible_rows(draft: Draft, block: Block, batch: Batch, facts: Facts, scale: Scale | None) -> Batch:
    """Return the batch without the rows that no real sample gives. Each of those rows becomes a bad row."""
    if block.space is Space.XYZ and np.allclose(block.values.sum(axis=1), 1, atol=2e-3):
        cause = message("reading.no_lightness", "x, y and z sum to 1, so they carry no lightness. Give x, y and Y")
        raise draft.error(draft.labels[block.rows[0]].line, cause)
    if batch.kind.spectral:
        batch = _without_placeholders(draft, batch)
    source = _source(draft, block, batch, facts)
    if block.space is Space.LCH or not possible.all_possible(batch, source):
        # The standard is asked only now, since each question to a standard may cost another reading of the file.
        if source is Source.MATERIAL and (_names_give_angle(draft, block) or draft.expectation.bright):
            source = Source.AT_ANGLE
        batch = _drop_impossible(draft, block, batch, source, scale)
    if source is Source.UNKNOWN:
        _warn_of_lights(draft, block, batch)
    return batch
