"""From measured values to the rank of each criterion on each sample."""

from functools import cache
from math import isnan

import numpy as np

from huegate.core.arrays import IntArray
from huegate.core.messages import Message, message
from huegate.core.metrics.bounds import Bound, Range, Side
from huegate.core.readings.calibration import Calibration
from huegate.core.readings.collection import Readings, span
from huegate.core.readings.grades import Interval
from huegate.core.tolerance.criterion import Criterion
from huegate.core.tolerance.judging.bound_reasons import interval_reason, left_open
from huegate.core.tolerance.judging.lot_tests import excuse
from huegate.core.tolerance.judging.measurements import Measurements
from huegate.core.tolerance.rules import DecisionRule
from huegate.core.tolerance.specification import Specification
from huegate.core.tolerance.verdict import OVER, READ, UNDER, Verdict, mark_of

NO_GUARD = message(
    "judge.no_guard_band",
    "the decision rule needs a guard band, and neither the criterion nor a registered instrument gives one",
)


def guard_band(criterion: Criterion, rule: DecisionRule, calibration: Calibration | None) -> float | None:
    """Return the width of the guard band, or None where the rule needs one and there is none."""
    if rule is DecisionRule.SIMPLE or not criterion.limited:
        return 0.0
    return criterion.guard_band(calibration)


def _fails_by_color(criterion: Criterion, computed: float) -> bool:
    """Return whether the value that a sample's own color gives is outside the limits."""
    if isnan(computed):
        return False
    if isinstance(computed, Bound):
        return criterion.bound_rank(computed) == Verdict.FAIL.rank
    return bool(criterion.ranks(np.array([computed]))[0] == Verdict.FAIL.rank)


def color_disagrees(criterion: Criterion, computed: float | None) -> Message:
    """Return why a value that was read does not pass."""
    value = criterion.show(computed)
    return message("judge.color_disagrees", "its reading passes, but its measured color gives {value}", value=value)


class _Ranking:
    """Fills in `ranks`. It also puts each bound into the measured values, and keeps their reasons up to date."""

    def __init__(self, spec: Specification, measured: Measurements) -> None:
        self.criteria, self.rule, self.measured = spec.criteria, spec.decision_rule, measured
        self.ranks = np.empty(measured.values.shape, dtype=np.intp)

    def rank_block(self, rows: IntArray, calibration: Calibration | None) -> None:
        where = span(rows)
        for column, criterion in enumerate(self.criteria):
            width = guard_band(criterion, self.rule, calibration)
            if width is None:
                self._lacks_guard_band(rows, column)
            else:
                self.ranks[where, column] = criterion.ranks(self.measured.values[where, column], self.rule, width)
                if self.measured.read:
                    self._rank_readings(rows, column, width)
            if self.measured.bounds:
                self._rank_bounds(rows, column, width)

    def _lacks_guard_band(self, rows: IntArray, column: int) -> None:
        self.ranks[rows, column] = Verdict.CANNOT_JUDGE.rank
        for row in rows.tolist():
            self.measured.reasons.setdefault((row, column), NO_GUARD)

    def _rank_readings(self, rows: IntArray, column: int, width: float) -> None:
        """Rank the values that were read again, since they are not rounded."""
        read = [row for row in rows.tolist() if (row, column) in self.measured.read]
        unrounded = self.criteria[column].as_read
        self.ranks[read, column] = unrounded.ranks(self.measured.values[read, column], self.rule, width)

    def _rank_bounds(self, rows: IntArray, column: int, width: float | None) -> None:
        """Put each bound among these rows into the values, with its rank. A bound that decides needs no reason."""
        criterion, measured = self.criteria[column], self.measured

        @cache  # A bound is equal to its number, so its side and interval are parts of the key.
        def rank_of(was_read: bool, end: float, side: Side, interval: Interval | None, width: float) -> int:
            judging = criterion.as_read if was_read else criterion
            return judging.bound_rank(Bound(end, side, interval), self.rule, width)

        for row in rows.tolist():
            cell = row, column
            bound = measured.bounds.get(cell)
            if bound is None:
                continue
            if width is None:
                rank, measured.reasons[cell] = Verdict.CANNOT_JUDGE.rank, NO_GUARD
            else:
                if isinstance(bound, Range):
                    rank = criterion.bound_rank(bound, self.rule, width)
                else:
                    rank = rank_of(cell in measured.read, float(bound), bound.side, bound.interval, width)
                reason = measured.reasons.pop(cell)
                if rank == Verdict.CANNOT_JUDGE.rank:
                    known = interval_reason(bound.interval) if bound.interval else reason
                    measured.reasons[cell] = left_open(known, criterion, self.rule, width)
            if isinstance(bound, Range):
                bound = criterion.telling_end(bound, rank)
            measured.values[cell] = bound
            self.ranks[cell] = rank + (OVER if bound.side is Side.OVER else UNDER)

    def mark_readings(self) -> None:
        """Mark the values that were read. Such a value cannot accept a sample whose own color fails."""
        for (row, column), computed in self.measured.read.items():
            criterion, verdict = self.criteria[column], mark_of(self.ranks[row, column]).verdict
            if verdict and verdict.acceptable and _fails_by_color(criterion, computed):
                self.ranks[row, column] += Verdict.CANNOT_JUDGE.rank - verdict.rank
                self.measured.reasons[row, column] = color_disagrees(criterion, computed)
            self.ranks[row, column] += READ


def criterion_ranks(spec: Specification, readings: Readings, measured: Measurements) -> IntArray:
    """Return the packed ranks, with one row for each sample and one column for each criterion.

    This changes `measured`: its values gain the bounds, and its reasons become those of the verdicts.
    """
    ranking = _Ranking(spec, measured)
    for rows, batch in readings.blocks():
        ranking.rank_block(rows, batch.calibration)
    ranking.mark_readings()
    excuse(spec, readings, ranking.ranks, measured.reasons)
    return ranking.ranks
