"""Readings of one sample that become one: repeats, and a reading over white with one over black."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from huegate.core.arrays import IntArray
from huegate.core.errors import InputError, at_place
from huegate.core.messages import Audience, Message, counted, joined, message
from huegate.core.readings.batch import Batch, Kind, Repeats
from huegate.core.readings.collection import Claim, Label, Placed, Readings
from huegate.core.readings.others import of_repeats


def _identity(label: Label) -> tuple[object, ...]:
    """Return what two readings must share to be of one sample."""
    return label.name, label.lot, label.supplier, label.standard, label.is_standard


def _rebuilt(readings: Readings, labels: list[Label], batches: list[Placed], note: Message) -> Readings:
    """Return the readings with these labels and batches, without the samples that no batch holds any longer."""
    kept = np.sort(np.concatenate([rows for rows, _ in batches])).tolist()
    filled = [placed for placed in batches if len(placed.rows)]
    return replace(readings, labels=labels, batches=filled).only(kept, note.shown_to(Audience.CUSTOMER))


def _name_is_guessed(source: str, repeats: list[Label]) -> InputError:
    cause = message(
        "average.name_guessed",
        '{count} readings would be averaged as "{name}", but the file does not say that this is their name.',
        count=len(repeats),
        name=repeats[0].name,
    )
    way_out = message("average.choose_names", "Say which column has the names, with --column name=HEADING.").on_page(
        message("average.choose_names_on_page", "Say which column has the names, in the grid.")
    )
    return InputError(at_place(source, joined([cause, way_out])))


def _says_failed(claim: Claim) -> bool:
    return claim.delta_e is None and claim.lab is None


def _label_of_mean(source: str, repeats: list[Label]) -> Label:
    """Return the first repeat's label, for the mean. A failure counts against the mean only if every repeat failed."""
    first = repeats[0]
    if first.guessed:
        raise _name_is_guessed(source, repeats)
    all_failed = all(any(map(_says_failed, label.claims)) for label in repeats)
    claims = tuple(claim for claim in first.claims if claim.delta_e is not None or (all_failed and _says_failed(claim)))
    return first._replace(claims=claims, others=of_repeats([label.others for label in repeats]))


def _indexes_by_sample(labels: Sequence[Label], rows: IntArray) -> list[list[int]]:
    """Return, for each sample in a batch, the indexes of its readings in that batch, in the file's order."""
    groups: dict[object, list[int]] = {}
    for index in np.argsort(rows).tolist():
        groups.setdefault(_identity(labels[rows[index]]), []).append(index)
    return list(groups.values())


def averaged(readings: Readings) -> Readings:
    """Return one sample for each name in each setup. The single readings stay with it."""
    labels = list(readings.labels)
    batches = []
    for rows, batch in readings.batches:
        groups = _indexes_by_sample(readings.labels, rows)
        for group in groups:
            if len(group) > 1:
                labels[rows[group[0]]] = _label_of_mean(readings.source, [labels[rows[index]] for index in group])
        repeats = Repeats(batch.values[np.concatenate(groups)], np.array([len(group) for group in groups]))
        means = replace(batch, values=repeats.means(), repeats=None if batch.kind is Kind.NONE else repeats)
        batches.append(Placed(rows[[group[0] for group in groups]], means))
    sample_count = sum(len(rows) for rows, _ in batches)
    if sample_count == len(readings):
        note = message("average.nothing", "No two readings share a name, so nothing was averaged.")
        return replace(readings, notes=(*readings.notes, note))
    note = counted(
        "average.done",
        "{readings} readings were averaged by name into {count} sample.",
        "{readings} readings were averaged by name into {count} samples.",
        sample_count,
        readings=len(readings),
    )
    return _rebuilt(readings, labels, batches, note)


def _same_but_for_backing(white: Batch, black: Batch) -> bool:
    return (
        white.kind is not Kind.NONE
        and (white.kind, white.conditions, white.path_length) == (black.kind, black.conditions, black.path_length)
        and white.setup._replace(backing="black") == black.setup
        and np.array_equal(white.wavelengths, black.wavelengths)
    )


def _matching_indexes(labels: Sequence[Label], white_rows: IntArray, black_rows: IntArray) -> list[tuple[int, int]]:
    """Return the index over white and the index over black of each sample. Repeats are matched in their order."""
    waiting: dict[object, list[int]] = {}
    for index in reversed(range(len(black_rows))):
        waiting.setdefault(_identity(labels[black_rows[index]]), []).append(index)
    pairs = []
    for index, row in enumerate(white_rows):
        if over_black := waiting.get(_identity(labels[row])):
            pairs.append((index, over_black.pop()))
    return pairs


def _without(placed: Placed, indexes: IntArray) -> Placed:
    rest = np.setdiff1d(np.arange(len(placed.rows)), indexes)
    return Placed(placed.rows[rest], placed.batch.take(rest))


def with_backings_paired(readings: Readings) -> Readings:
    """Make one sample of a reading over white and one over black. Its color is that over white."""
    batches, labels = list(readings.batches), list(readings.labels)
    whites = [number for number, placed in enumerate(batches) if placed.batch.setup.backing == "white"]
    blacks = [number for number, placed in enumerate(batches) if placed.batch.setup.backing == "black"]
    pair_count = 0
    for white_number, black_number in product(whites, blacks):
        white, black = batches[white_number], batches[black_number]
        if not _same_but_for_backing(white.batch, black.batch):
            continue
        pairs = _matching_indexes(readings.labels, white.rows, black.rows)
        if not pairs:
            continue
        in_white, in_black = np.array(pairs).T
        for row, black_row in zip(white.rows[in_white].tolist(), black.rows[in_black].tolist(), strict=True):
            others = tuple(dict.fromkeys(labels[row].others + labels[black_row].others))
            labels[row] = labels[row]._replace(others=others)
        both = replace(white.batch.take(in_white), over_black=black.batch.values[in_black])
        batches.append(Placed(white.rows[in_white], both))
        batches[white_number] = _without(white, in_white)
        batches[black_number] = _without(black, in_black)
        pair_count += len(pairs)
    if not pair_count:
        return readings
    note = counted(
        "backing.paired",
        "{count} sample was read over white and over black. Its color is that over white.",
        "{count} samples were read over white and over black. Their color is that over white.",
        pair_count,
    )
    return _rebuilt(readings, labels, batches, note)
