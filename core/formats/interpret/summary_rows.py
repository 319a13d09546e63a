"""Rows that are called a mean, a tolerance or the like. Such a row is left out only if its numbers prove it."""

from dataclasses import replace

import numpy as np

from huegate.core.formats.interpret.summary_proof import proved_summaries
from huegate.core.formats.interpret.wording import first_few
from huegate.core.formats.parsing.text import findings, to_numbers
from huegate.core.formats.survey.color_spaces import Space
from huegate.core.formats.survey.draft import Block, Draft
from huegate.core.messages import Message, message
from huegate.core.readings.collection import Label
from huegate.core.readings.grades import CELL
from huegate.core.vocabulary.lookup import fold, meaning_of, meanings_in

_LONGEST_MARK = 60
_MOST_NAMED = 8


def mark_of(text: str) -> str | None:
    """Return the kind of summary that a cell announces, such as `mean`, `sd` or `limit`."""
    if len(text) > _LONGEST_MARK:
        return None
    qualifiers = meanings_in("qualifiers", text)
    if "limit" in qualifiers and set(qualifiers) <= {"limit", "max", "min", "difference", "filler"}:
        return "limit"
    for mark in meanings_in("rows", text):
        if mark:
            return mark
    return "limit" if qualifiers in (["max"], ["min"]) else None


def _code_or_name(label: Label) -> str:
    codes = (field.text for field in label.fields if field.role == "code")
    return next(codes, label.name) if label.guessed else label.name


def _marks(draft: Draft) -> dict[int, str]:
    """Return the mark of each row that its name, or another of its cells, calls a summary."""
    names = [label.name for label in draft.labels]
    if any(label.fields for label in draft.labels[:1]):  # In a list of standards, "Total" may stand under "Code".
        names = list(map(_code_or_name, draft.labels))
    mark_of_name = findings(names, mark_of) if names else {}
    marks = dict(draft.marks)
    if mark_of_name:
        marks |= {row: mark_of_name[name] or "" for row, name in enumerate(names) if name in mark_of_name}
    under_means = [row + 1 for row, mark in marks.items() if mark == "mean" and row + 1 < len(names)]
    for row in under_means:
        if fold(names[row]) == "std":  # Anywhere else, this is the standard.
            marks[row] = "sd"
    return marks


def _results_as_numbers(draft: Draft, block: Block, marks: dict[int, str]) -> Block | None:
    """Return a block that has no color as the numbers in the columns that its summaries fill, if all are numbers."""
    results = {row: dict(draft.labels[row].others) for row in block.rows}
    headings = sorted({heading for row in block.rows if row in marks for heading in results[row]} - {CELL})
    if not headings:
        return None
    numbers = to_numbers([results[row].get(heading, "") for row in block.rows for heading in headings])
    if np.isnan(numbers).any():
        return None
    return replace(block, space=None, pieces=[numbers.reshape(len(block.rows), -1)])


def _blocks_with_same_columns(draft: Draft, marks: dict[int, str]) -> list[list[Block]]:
    groups: dict[object, list[Block]] = {}
    for block in draft.blocks.values():
        if block.space is not Space.NONE:
            groups.setdefault((block.space, block.wavelengths.tobytes()), []).append(block)
        elif as_numbers := _results_as_numbers(draft, block, marks):
            groups[block] = [as_numbers]
    return list(groups.values())


def drop_rows(draft: Draft, rows: list[int]) -> None:
    for key, block in list(draft.blocks.items()):
        block.keep(~np.isin(block.rows, rows))
        if not block.rows:
            del draft.blocks[key]


def _listed(draft: Draft, rows: list[int]) -> Message:
    labels = [draft.labels[row] for row in rows[:_MOST_NAMED]]
    named = [
        message("summary.row", '"{name}" (line {line})', name=_code_or_name(label), line=label.line) for label in labels
    ]
    return first_few(named, len(rows))


def _is_word_for_summary(name: str) -> bool:
    return name.upper() != "N" and bool(meaning_of("rows", name))  # A lone N far more often stands for "no".


def leave_out_summaries(draft: Draft) -> None:
    marks = _marks(draft)
    if not marks:
        return
    groups = _blocks_with_same_columns(draft, marks)
    proved = sorted(row for blocks in groups for row in proved_summaries(draft, blocks, marks))
    if proved:
        drop_rows(draft, proved)
        draft.notes.append(
            message("summary.left_out", "Left out, as summaries or limits: {rows}.", rows=_listed(draft, proved))
        )
    unproved = sorted(marks.keys() - set(proved))
    called_summary = [row for row in unproved if marks[row] == "limit" or _is_word_for_summary(draft.labels[row].name)]
    if called_summary:
        draft.notes.append(
            message(
                "summary.read_as_samples",
                "These rows were read as samples, since their numbers summarise no other rows: {rows}.",
                rows=_listed(draft, called_summary),
            )
        )
