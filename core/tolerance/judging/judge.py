"""From readings and a specification to verdicts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property, reduce
from math import isnan

import numpy as np

from huegate.core.arrays import BoolArray, FloatArray, IntArray
from huegate.core.messages import Message, message
from huegate.core.metrics.bounds import Bound, Side
from huegate.core.readings.batch import Batch
from huegate.core.readings.collection import Doubtful, Readings, span
from huegate.core.readings.grades import Interval
from huegate.core.tolerance.criterion import Criterion
from huegate.core.tolerance.judging.file_claims import doubts_about
from huegate.core.tolerance.judging.lot_tests import Coverage, coverage, excuse, lacking, missing
from huegate.core.tolerance.judging.measurements import Measurements, measure_all
from huegate.core.tolerance.judging.results import SampleResult, outcomes
from huegate.core.tolerance.reporting.words import explainer
from huegate.core.tolerance.rules import DecisionRule
from huegate.core.tolerance.specification import Specification, finite_lab
from huegate.core.tolerance.verdict import BY_RANK, CONDITIONAL, NO_LIMIT, OVER, READ, UNDER, Verdict, worst


def sides_of(ranks: IntArray) -> IntArray:
    """The `Side` that each rank marks its value as a bound on, or 0."""
    return np.asarray(np.sign(ranks & OVER) - np.sign(ranks & UNDER))


@dataclass(frozen=True, eq=False)
class Judgement:
    """One row a sample of `readings`, and one column a criterion. Ranks index `Verdict`, best first.

    A criterion's rank also carries the marks CONDITIONAL, UNDER, OVER and READ.
    """

    specification: Specification
    readings: Readings
    values: FloatArray
    ranks: IntArray
    reasons: dict[tuple[int, int], str]
    lab: FloatArray
    sample_ranks: IntArray
    notes: tuple[str, ...]

    @property
    def verdicts(self) -> list[Verdict]:
        verdicts: list[Verdict] = np.array(BY_RANK, dtype=object).take(self.sample_ranks).tolist()
        return verdicts

    @property
    def bounds(self) -> IntArray:
        """For each of `values`: -1 or 1 if it is the end of a scale that the true value is under or over, else 0."""
        return sides_of(self.ranks)

    @property
    def acceptable(self) -> BoolArray:
        """Which samples pass or are marginal."""
        return self.sample_ranks <= Verdict.MARGINAL.rank

    @property
    def counts(self) -> dict[Verdict, int]:
        return dict(zip(BY_RANK, np.bincount(self.sample_ranks, minlength=len(BY_RANK)).tolist(), strict=True))

    @property
    def worst_sample(self) -> Verdict:
        return worst(verdict for verdict, count in self.counts.items() if count)

    @cached_property
    def coverage(self) -> Coverage | None:
        return coverage(self.specification, self.ranks)

    @property
    def verdict(self) -> Verdict:
        """The worst of the samples. They cannot be judged as a lot while none gives a test that is taken once."""
        return lacking(self.worst_sample, missing([self.coverage]))

    @cached_property
    def flags(self) -> list[tuple[str, ...]]:
        """For each batch of the readings."""
        return [self.specification.flags(batch) for _, batch in self.readings.batches]

    def conditional_verdicts(self) -> list[Verdict]:
        """The verdicts of the samples that are marked conditional."""
        results = map(self.result, np.flatnonzero((self.ranks & CONDITIONAL).any(axis=1)).tolist())
        return [result.verdict for result in results if result.conditional]

    def result(self, row: int) -> SampleResult:
        criteria = self.specification.criteria
        reasons = [self.reasons.get((row, column)) for column in range(len(criteria))]
        number, place = self.readings.places[row].tolist()
        batch = self.readings.batches[number].batch
        return SampleResult(
            verdict=BY_RANK[self.sample_ranks[row]],
            outcomes=outcomes(
                criteria, self.values[row].tolist(), self.ranks[row].tolist(), reasons, batch.others_of(place)
            ),
            lab=finite_lab(self.lab[row].tolist()),
            flags=self.flags[number],
            batch=batch,
            row=place,
        )

    @property
    def summaries(self) -> list[str]:
        """Each verdict in plain words."""
        return list(map(explainer(self.specification), self.results()))

    def results(self) -> Iterator[SampleResult]:
        return map(self.result, range(len(self.readings)))


_NO_GUARD = "the decision rule needs a guard band, and neither the criterion nor a registered instrument gives one"


def _interval_reason(interval: Interval) -> Message:
    if interval.diluted:
        return message(
            "judge.grade_diluted",
            '"{grade}" is the grade of a diluted sample, so the oil itself is darker than {low:g}',
            grade=interval.text,
            low=interval.low,
        )
    return message(
        "judge.grade_between",
        'the grade "{grade}" lies between {low:g} and {high:g}',
        grade=interval.text,
        low=interval.low,
        high=interval.high,
    )


def _left_open(known: str, criterion: Criterion, rule: DecisionRule, width: float) -> Message:
    """Return why a bound does not decide, after what is `known` of the value."""
    if rule is DecisionRule.GUARDED and width:
        return message(
            "judge.left_open_guarded",
            "{known}, which leaves open whether it is {limits} by the guard band of {width:g}",
            known=known,
            limits=criterion.limit_text,
            width=width,
        )
    return message(
        "judge.left_open", "{known}, which leaves open whether it is {limits}", known=known, limits=criterion.limit_text
    )


def _judge_bounds(
    measured: Measurements, ranks: IntArray, rows: IntArray, column: int, spec: Specification, width: float | None
) -> None:
    """Put each bound among these rows into the values, with its rank. One that decides needs no reason."""
    criterion = spec.criteria[column]
    rank_of = cache(lambda by, *bound: by.bound_rank(Bound(*bound), spec.decision_rule, width or 0))
    for row in rows.tolist():
        if (bound := measured.bounds.get(cell := (row, column))) is None:
            continue
        by = criterion.as_read if cell in measured.read else criterion
        rank = Verdict.CANNOT_JUDGE.rank if width is None else rank_of(by, float(bound), bound.side, bound.interval)
        measured.values[cell], ranks[cell] = bound, rank + (OVER if bound.side is Side.OVER else UNDER)
        if width is None:
            measured.reasons[cell] = _NO_GUARD
        elif rank == Verdict.CANNOT_JUDGE.rank:
            known = _interval_reason(bound.interval) if bound.interval else measured.reasons[cell]
            measured.reasons[cell] = _left_open(known, criterion, spec.decision_rule, width)
        else:
            del measured.reasons[cell]


def _mark_read(measured: Measurements, ranks: IntArray, spec: Specification) -> None:
    """A reading decides, unless the sample's own color fails by a method that is no estimate."""
    for cell, computed in measured.read.items():
        criterion = spec.criteria[cell[1]]
        if ranks[cell] % CONDITIONAL <= Verdict.MARGINAL.rank and not (isnan(computed) or criterion.measure.estimate):
            rank = (
                criterion.bound_rank(computed)
                if isinstance(computed, Bound)
                else criterion.ranks(np.array([computed]))[0]
            )
            if rank == Verdict.FAIL.rank:
                ranks[cell] += Verdict.CANNOT_JUDGE.rank - ranks[cell] % CONDITIONAL
                measured.reasons[cell] = f"its reading passes, but its measured color gives {criterion.show(computed)}"
        ranks[cell] += READ


def _sample_ranks(spec: Specification, ranks: IntArray, marked: bool) -> IntArray:
    """Without `marked`, each deciding rank is known to be that of a verdict and no more."""
    deciding = [column for column, criterion in zip(ranks.T, spec.criteria, strict=True) if criterion.critical]
    if marked:
        deciding = [column % CONDITIONAL % NO_LIMIT for column in deciding]
    return np.asarray(reduce(np.maximum, deciding))


def _measured(spec: Specification, readings: Readings) -> Measurements:
    return measure_all(readings, [criterion.measure for criterion in spec.criteria], spec)


def _ranked(spec: Specification, readings: Readings, measured: Measurements) -> Judgement:
    ranks, reasons = np.empty(measured.values.shape, dtype=np.intp), measured.reasons
    for rows, batch in readings.blocks():
        where = span(rows)
        for column, criterion in enumerate(spec.criteria):
            width = (
                0.0
                if spec.decision_rule is DecisionRule.SIMPLE or not criterion.limited
                else criterion.guard_band(batch.calibration)
            )
            if width is None:
                ranks[rows, column] = Verdict.CANNOT_JUDGE.rank
                reasons |= {(row, column): reasons.get((row, column), _NO_GUARD) for row in rows.tolist()}
            else:
                ranks[where, column] = criterion.ranks(measured.values[where, column], spec.decision_rule, width)
                if read := [row for row in rows.tolist() if (row, column) in measured.read] if measured.read else []:
                    ranks[read, column] = criterion.as_read.ranks(
                        measured.values[read, column], spec.decision_rule, width
                    )
            if measured.bounds:
                _judge_bounds(measured, ranks, rows, column, spec, width)
    if has_readings := any(criterion.measure.metric.reading for criterion in spec.criteria):
        _mark_read(measured, ranks, spec)
        excuse(spec, readings, ranks, reasons)
    marked = has_readings or spec.decision_rule is DecisionRule.FOUR_WAY or bool(measured.bounds)
    flags = dict.fromkeys(f"Flagged: {flag}." for _, batch in readings.batches for flag in spec.flags(batch))
    notes = (*readings.notes, *measured.notes, *flags)
    return Judgement(
        spec, readings, measured.values, ranks, reasons, measured.lab, _sample_ranks(spec, ranks, marked), notes
    )


def _judged(spec: Specification, readings: Readings, measured: Measurements) -> Judgement:
    def ranks_of(batch: Batch) -> IntArray:
        other = Readings.of([batch])
        return _ranked(spec.on_any_instrument, other, _measured(spec.on_any_instrument, other)).sample_ranks

    judgement = _ranked(spec, readings, measured)
    if doubts := doubts_about(spec, readings, judgement.sample_ranks, ranks_of):
        raise Doubtful(readings.source, doubts)
    return judgement


def judge(spec: Specification, readings: Readings) -> Judgement:
    """Judge every reading. A sample takes its worst critical criterion. With a doubt, nothing is judged."""
    return _judged(spec, readings, _measured(spec, readings.sure()))


def judge_parts(
    spec: Specification, readings: Readings, parts: Sequence[tuple[Sequence[int], Sequence[str]]]
) -> list[Judgement]:
    """`judge` of each part, given by its rows and its own notes. They are measured together, which is quicker."""
    each = [readings.only(rows, *notes) for rows, notes in parts]
    # A note may hold for some of the parts alone.
    if len(each) == 1 or (measured := _measured(spec, readings.sure())).notes:
        return [judge(spec, part) for part in each]
    return [_judged(spec, *pair) for pair in zip(each, measured.split([rows for rows, _ in parts]), strict=True)]
