"""Completing what each sample has besides its color, from what the file says of all its samples."""

from dataclasses import replace
from operator import attrgetter

from huegate.core.formats.parsing.decimals import decimal_mark, in_english
from huegate.core.formats.survey.draft import Block, Draft
from huegate.core.formats.survey.facts import Facts
from huegate.core.readings.collection import Placed, Readings
from huegate.core.readings.grades import CELL, GLASSES
from huegate.core.readings.others import is_limit, lot_fact


def add_cells(draft: Draft, block: Block, facts: Facts) -> None:
    """Give a block's Lovibond readings the path length that is stated for the block, as their cell."""
    path_length = facts.get("path_length")
    if not path_length:
        return
    cell = path_length.value if path_length.trouble else f"{path_length.value} mm"
    has_color = block.values.shape[1] > 0
    for row in block.rows:
        label = draft.labels[row]
        is_standard_without_color = not has_color and bool(label.fields or label.tolerance)
        if not label.others and not is_standard_without_color:
            continue
        headings = {heading for heading, _ in label.others}
        if headings.isdisjoint(GLASSES) and not is_standard_without_color:
            continue
        if has_color and CELL in headings:  # The path length may then be the spectrum's alone.
            continue
        draft.labels[row] = label._replace(others=tuple(dict.fromkeys((*label.others, (CELL, cell)))))


def add_keywords(draft: Draft) -> None:
    """Give every sample the tests and the facts of the lot that keywords state.

    A column of the same name takes the place of a keyword, unless both may be results of a test.
    """
    if not draft.given:
        return
    mark = decimal_mark((cells for table in draft.layout.tables for _, cells in table.rows), draft.separator)
    in_columns = {lot_fact(heading) or heading for label in draft.labels for heading, _ in label.others}
    pairs = []
    for key, text in dict.fromkeys(draft.given):
        if fact := lot_fact(key):
            if fact not in in_columns:
                pairs.append((key, text))
        elif key not in in_columns or not is_limit(text):
            pairs.append((key, in_english(text, mark)))
    from_keywords = tuple(pairs)
    draft.labels = [label._replace(others=label.others + from_keywords) for label in draft.labels]


def with_others(readings: Readings) -> Readings:
    """Return the readings with their labels' other results in their batches too, where metrics can read them."""
    labels = readings.labels
    if not any(map(attrgetter("others"), labels)):
        return readings
    batches = [
        Placed(rows, batch.with_others([labels[row].others for row in rows.tolist()]))
        for rows, batch in readings.batches
    ]
    return replace(readings, batches=batches)
