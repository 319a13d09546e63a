"""Proving by its numbers that a row is a mean, a spread or a limit of other rows."""

from typing import NamedTuple

import numpy as np

from huegate.core.arrays import FloatArray, IntArray
from huegate.core.formats.parsing.text import last_place
from huegate.core.formats.survey.draft import Block, Draft
from huegate.core.vocabulary.lookup import meaning_of

UNNAMED = "unnamed"  # The mark of a row that has no name, where a mean or an SD often stands.
_LARGEST_TOLERANCE = 10.0


def _differences(rows: FloatArray) -> list[FloatArray]:
    """Return, with either sign: last row less first, last less the one before, and the mean of the rest less first."""
    if len(rows) < 2:
        return []
    differences = [rows[-1] - rows[0], rows[-1] - rows[-2], rows[1:].mean(axis=0) - rows[0]]
    return [sign * difference for difference in differences for sign in (1, -1)]


def _statistics(mark: str, rows: FloatArray) -> list[FloatArray]:
    """Return what a summary of these rows could be, by each usual way of computing it."""
    count, mean = len(rows), rows.mean(axis=0)
    spreads = [rows.std(axis=0)]
    if count > 1:
        spreads.append(rows.std(axis=0, ddof=1))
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
            ratios = [spread / base for spread in spreads for base in (mean, abs(mean))]
            return [*ratios, *(100 * ratio for ratio in ratios)]
        case "median":
            return [np.median(rows, axis=0)]
        case "min":
            return [rows.min(axis=0)]
        case "max":
            return [rows.max(axis=0)]
        case "range":
            return [np.ptp(rows, axis=0)]
        case "sum":
            return [rows.sum(axis=0)] if count > 1 else []
        case "count":
            return [np.full(rows.shape[1], float(count))]
    return _differences(rows)


class _Scope(NamedTuple):
    """What a summary may be of: a slice of the unmarked rows, or those in it that have one lot or one block."""

    start: int
    end: int
    lot: int
    block: int


class _Rows:
    """The rows of blocks that have the same columns. A position is a row's place among them, in the file's order."""

    def __init__(self, draft: Draft, blocks: list[Block], marks: dict[int, str]) -> None:
        rows = np.concatenate([block.rows for block in blocks])
        order = np.lexsort((rows, [draft.labels[row].line for row in rows.tolist()]))
        self.rows: list[int] = rows[order].tolist()
        self.values = np.concatenate([block.values for block in blocks])[order]
        self.marks = [marks.get(row) for row in self.rows]
        labels = [draft.labels[row] for row in self.rows]
        is_standard = [label.is_standard or meaning_of("types", label.name) == "standard" for label in labels]
        self._is_sample = ~np.array(is_standard)
        self._lots = np.unique([label.lot or "" for label in labels], return_inverse=True)[1]
        self._blocks = np.repeat(np.arange(len(blocks)), [len(block.rows) for block in blocks])[order]
        is_marked = np.array([mark is not None for mark in self.marks])
        self._unmarked = np.flatnonzero(~is_marked)
        self._runs = np.cumsum(is_marked)[~is_marked]  # Unmarked rows with no marked row between have one number.
        self._limits = self.values[[mark == "limit" for mark in self.marks]]
        self._rounding = last_place(self.values[self._unmarked])
        self._known: dict[tuple[str, _Scope], list[tuple[FloatArray, float]]] = {}

    def is_limit(self, position: int) -> bool:
        """Tolerances are small beside the readings. Absolute limits come as a pair, one above the other throughout."""
        smallest_reading = np.abs(self.values[self._unmarked]).max(axis=1).min()
        if np.abs(self.values[position]).max() <= min(_LARGEST_TOLERANCE, smallest_reading / 2):
            return True
        if len(self._limits) != 2:
            return False
        first, second = self._limits
        return bool((second > first).all() or (second < first).all())

    def _scopes(self, position: int) -> list[_Scope]:
        """Return the run of unmarked rows above a marked row, all the unmarked rows, and the run below."""
        runs = self._runs
        cut = int(np.searchsorted(self._unmarked, position))
        start_above = int(np.searchsorted(runs, runs[max(cut - 1, 0)]))
        end_below = int(np.searchsorted(runs, runs[min(cut, len(runs) - 1)], "right"))
        lot, block = int(self._lots[position]), int(self._blocks[position])
        return [_Scope(start, end, lot, block) for start, end in ((start_above, cut), (0, len(runs)), (cut, end_below))]

    def _groups(self, scope: _Scope) -> list[IntArray]:
        """Return the positions of each group of rows in a scope, with and without the standards among them."""
        whole = self._unmarked[scope.start : scope.end]
        groups = []
        for group in (whole, whole[self._lots[whole] == scope.lot], whole[self._blocks[whole] == scope.block]):
            groups += [group, group[self._is_sample[group]]]
        return [group for group in groups if len(group)]

    def _candidates(self, mark: str, scope: _Scope) -> list[tuple[FloatArray, float]]:
        """Return each summary that the scope can have, with the largest value that went into it."""
        if (mark, scope) not in self._known:
            candidates = self._known[mark, scope] = []
            for group in self._groups(scope):
                values = self.values[group]
                peak = float(np.abs(values).max())
                with np.errstate(all="ignore"):
                    candidates += [(statistic, peak) for statistic in _statistics(mark, values)]
        return self._known[mark, scope]

    def is_summary(self, position: int, mark: str) -> bool:
        """Return whether a row equals a summary of other rows, within rounding and within 1% of their values."""
        row = self.values[position]
        slack = 0.5 * last_place(row) + self._rounding + 1e-9
        for scope in self._scopes(position):
            for statistic, peak in self._candidates(mark, scope):
                if np.abs(row - statistic).max() <= min(slack, peak / 100):
                    return True
        return False


def proved_summaries(draft: Draft, blocks: list[Block], marks: dict[int, str]) -> list[int]:
    """Return the marked rows that do summarise or limit other rows, among blocks that have the same columns."""
    if all(row in marks for block in blocks for row in block.rows):
        return []
    table = _Rows(draft, blocks, marks)
    proved = []
    for position, mark in enumerate(table.marks):
        if mark is None:
            continue
        if mark == "limit":
            is_proved = blocks[0].space is not None and table.is_limit(position)
        else:
            is_proved = table.is_summary(position, mark)
        if is_proved:
            proved.append(table.rows[position])
    return proved
