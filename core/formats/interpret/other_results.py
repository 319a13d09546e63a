"""Completing what each sample has besides its color, from what the file says of them all."""

from dataclasses import replace

from huegate.core.formats.parsing.decimals import decimal_mark, in_english
from huegate.core.formats.survey.draft import Block, Draft
from huegate.core.formats.survey.facts import Facts
from huegate.core.readings.collection import Placed, Readings
from huegate.core.readings.grades import CELL, GLASSES
from huegate.core.readings.others import is_limit, lot_fact


def add_cells(draft: Draft, block: Block, facts: Facts) -> None:
    """Lovibond readings were made in the cell that is stated for their row, unless they have one of their own."""
    if not (finding := facts.get("path_length")):
        return
    cell = finding.value if finding.trouble else f"{finding.value} mm"
    for row in block.rows:
        label = draft.labels[row]
        headings = {heading for heading, _ in label.others} if label.others else set()
        # Beside a spectrum, the path length may be the spectrum's alone.
        if headings.intersection(GLASSES) and (CELL not in headings or block.values.shape[1] == 0):
            draft.labels[row] = label._replace(others=tuple(dict.fromkeys((*label.others, (CELL, cell)))))


def add_keywords(draft: Draft) -> None:
    """A keyword speaks of every sample. A column of its name takes its place, unless both may be a test's result."""
    if not draft.given:
        return
    mark = decimal_mark((cells for table in draft.layout.tables for _, cells in table.rows), draft.separator)
    in_columns = {lot_fact(heading) or heading for label in draft.labels for heading, _ in label.others}
    given = tuple(
        (key, text if lot_fact(key) else in_english(text, mark))
        for key, text in dict.fromkeys(draft.given)
        if (lot_fact(key) or key) not in in_columns or not (lot_fact(key) or is_limit(text))
    )
    draft.labels = [label._replace(others=label.others + given) for label in draft.labels]


def with_others(readings: Readings) -> Readings:
    """The readings, with what their labels hold in their batches too, where metrics can read it."""
    labels = readings.labels
    if not any(label.others for label in labels):
        return readings
    batches = [
        Placed(rows, batch.with_others([labels[row].others for row in rows.tolist()]))
        for rows, batch in readings.batches
    ]
    return replace(readings, batches=batches)
