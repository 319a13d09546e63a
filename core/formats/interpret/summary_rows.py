"""Rows that are called a mean, a tolerance or the like. One is left out only if its numbers prove it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

import numpy as np

from huegate.core.arrays import FloatArray, IntArray
from huegate.core.formats.parsing.text import findings, last_place, to_numbers
from huegate.core.formats.survey.color_spaces import Space
from huegate.core.formats.survey.draft import Block, Draft
from huegate.core.readings.grades import CELL
from huegate.core.vocabulary.lookup import fold, meaning_of, meanings_in

_LARGEST_TOLERANCE = 10.0
UNNAMED = "unnamed"


def mark_of(text: str) -> str | None:
    """What kind of summary a cell announces."""
    if len(text) > 60:
        return None
    words = meanings_in("qualifiers", text)
    if "limit" in words and set(words) <= {"limit", "max", "min", "difference", "filler"}:
        return "limit"
    return next(filter(None, meanings_in("rows", text)), "limit" if words in (["max"], ["min"]) else None)


def _statistics(mark: str, rows: FloatArray) -> list[FloatArray]:
    """What a summary of these rows could be, by each usual way of computing it."""
    count, mean = len(rows), rows.mean(axis=0)
    spreads = [rows.std(axis=0, ddof=less) for less in range(min(count, 2))]
    if mark == UNNAMED:
        return [mean, *spreads] if spreads[0].any() else []
    match mark:
        case "mean":
            return [mean]
        case "sd" | "se":
            return [spread / divisor for spread in spreads for divisor in (1, np.sqrt(count))]
        case "variance":
            return [spread**2 for spread in spreads]
        case "cv":
            return [share * spread / base for spread in spreads for share in (1, 100) for base in (mean, abs(mean))]
        case "median":
            return [np.median(rows, axis=0)]
        case "min" | "max":
            return [rows.min(axis=0) if mark == "min" else rows.max(axis=0)]
        case "range":
            return [np.ptp(rows, axis=0)]
        case "sum":
            return [rows.sum(axis=0)] if count > 1 else []
        case "count":
            return [np.full(rows.shape[1], float(count))]
    pairs = [(rows[-1], rows[0]), (rows[-1], rows[-2]), (rows[1:].mean(axis=0), rows[0])] if count > 1 else []
    return [sign * (one - other) for one, other in pairs for sign in (1, -1)]


def _is_limit(row: FloatArray, others: FloatArray, limits: FloatArray) -> bool:
    """Tolerances are small beside the readings. Absolute limits come as a pair, one above the other throughout."""
    if np.abs(row).max() <= min(_LARGEST_TOLERANCE, np.abs(others).max(axis=1).min() / 2):
        return True
    return len(limits) == 2 and bool((np.diff(limits, axis=0) > 0).all() or (np.diff(limits, axis=0) < 0).all())


def _proved(draft: Draft, blocks: list[Block], marks: dict[int, str]) -> Iterator[int]:
    """Among blocks with the same columns, the marked rows that do summarise some of the others."""
    rows = np.concatenate([block.rows for block in blocks])
    order = np.lexsort((rows, [draft.labels[row].line for row in rows.tolist()]))
    rows, values = rows[order], np.concatenate([block.values for block in blocks])[order]
    labels = [draft.labels[row] for row in rows.tolist()]
    setups = np.repeat(np.arange(len(blocks)), [len(block.rows) for block in blocks])[order]
    marked = np.array([row in marks for row in rows.tolist()])
    if marked.all():
        return
    samples = ~np.array([label.is_standard or meaning_of("types", label.name) == "standard" for label in labels])
    lots = np.unique([label.lot or "" for label in labels], return_inverse=True)[1]
    plain, runs = np.flatnonzero(~marked), np.cumsum(marked)[~marked]
    limits, step = values[[marks.get(row) == "limit" for row in rows.tolist()]], last_place(values[plain])

    @cache
    def groups(first: int, last: int, lot: int, setup: int) -> list[IntArray]:
        whole = plain[first:last]
        own = [whole, whole[lots[whole] == lot], whole[setups[whole] == setup]]
        return [group for each in own for group in (each, each[samples[each]]) if len(group)]

    @cache
    def candidates(mark: str, *where: int) -> list[tuple[FloatArray, float]]:
        parts = (values[group] for group in groups(*where))
        with np.errstate(all="ignore"):
            return [(each, float(np.abs(part).max())) for part in parts for each in _statistics(mark, part)]

    for place in np.flatnonzero(marked).tolist():
        mark, row = marks[rows[place]], values[place]
        if mark == "limit":
            yield from [rows[place]] * bool(blocks[0].space and _is_limit(row, values[plain], limits))
            continue
        cut = int(np.searchsorted(plain, place))
        above = int(np.searchsorted(runs, runs[max(cut - 1, 0)]))
        below = int(np.searchsorted(runs, runs[min(cut, len(runs) - 1)], "right"))
        slack = 0.5 * last_place(row) + step + 1e-9
        for span in ((above, cut), (0, len(plain)), (cut, below)):
            found = candidates(mark, *span, int(lots[place]), int(setups[place]))
            if any(np.abs(row - each).max() <= min(slack, peak / 100) for each, peak in found):
                yield rows[place]
                break


def _results_as_numbers(draft: Draft, block: Block, marks: dict[int, str]) -> Block | None:
    """A block with no color, as the numbers in the columns that its summaries fill. None if any is no plain number."""
    by_row = [dict(draft.labels[row].others) for row in block.rows]
    summaries = [others for row, others in zip(block.rows, by_row, strict=True) if row in marks]
    headings = sorted({heading for others in summaries for heading in others} - {CELL})
    numbers = to_numbers([others.get(heading, "") for others in by_row for heading in headings] or [""])
    if np.isnan(numbers).any():
        return None
    return replace(block, space=None, pieces=[numbers.reshape(len(by_row), -1)])


def leave_out_summaries(draft: Draft) -> None:
    by_name = findings(names := [label.name for label in draft.labels], mark_of) if draft.labels else {}
    if not by_name and not draft.marks:
        return
    marks = draft.marks | {row: by_name[name] or "" for row, name in enumerate(names) if name in by_name}
    for row in [row + 1 for row, mark in marks.items() if mark == "mean" and row + 1 < len(names)]:
        if fold(names[row]) == "std":  # Anywhere else, this is the standard.
            marks[row] = "sd"
    alike: dict[object, list[Block]] = {}
    for block in draft.blocks.values():
        if numeric := _results_as_numbers(draft, block, marks) if block.space is Space.NONE else block:
            alike.setdefault(block if numeric is not block else (block.space, block.wavelengths.tobytes()), []).append(
                numeric
            )
    proved = sorted(int(row) for blocks in alike.values() for row in _proved(draft, blocks, marks))
    for key, block in list(draft.blocks.items()) if proved else ():
        block.keep(~np.isin(block.rows, proved))
        if not block.rows:
            del draft.blocks[key]
    called = [row for row in marks.keys() - set(proved) if meaning_of("rows", names[row]) or marks[row] == "limit"]
    for rows, words in (
        (proved, "Left out, as summaries or limits"),
        (sorted(called), "Read as samples, since their numbers summarise no others"),
    ):
        if rows:
            listed = ", ".join(f'"{names[row]}" (line {draft.labels[row].line})' for row in rows[:8])
            draft.notes.append(f"{words}: {listed}{f', and {len(rows) - 8} more' * (len(rows) > 8)}.")
