"""From readings and a specification to verdicts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from huegate.core.arrays import BoolArray, FloatArray, IntArray
from huegate.core.messages import Message
from huegate.core.readings.batch import Batch
from huegate.core.readings.collection import Doubtful, Readings
from huegate.core.tolerance.judging.file_claims import doubts_about
from huegate.core.tolerance.judging.lot_tests import Coverage, coverage, lacking, missing
from huegate.core.tolerance.judging.measurements import Measurements, measure_all
from huegate.core.tolerance.judging.ranking import criterion_ranks
from huegate.core.tolerance.judging.results import SampleResult, flagged, outcomes
from huegate.core.tolerance.reporting.words import explainer
from huegate.core.tolerance.specification import Specification, finite_lab
from huegate.core.tolerance.verdict import BY_RANK, Marks, Verdict, worst


@dataclass(frozen=True, eq=False)
class Judgement:
    """`values` and `ranks` have one row for each sample of `readings`, and one column for each criterion.

    A rank is a verdict's place in `Verdict`, best first. `ranks` are packed with their marks: `Marks` unpacks them.
    `sample_ranks` have no marks. `reasons` say why a value cannot be judged, by its row and column.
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
        return Marks(self.ranks).side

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
        """The verdict of the samples as a lot: the worst of them, unless a test of the lot is missing."""
        return lacking(self.worst_sample, missing([self.coverage]))

    @cached_property
    def flags(self) -> list[tuple[Message, ...]]:
        """The flags of each batch of the readings."""
        return [self.specification.flags(batch) for _, batch in self.readings.batches]

    def conditional_verdicts(self) -> list[Verdict]:
        """Return the verdicts of the samples that are marked conditional."""
        rows_with_mark = np.flatnonzero(Marks(self.ranks).conditional.any(axis=1)).tolist()
        return [result.verdict for result in map(self.result, rows_with_mark) if result.conditional]

    def result(self, row: int) -> SampleResult:
        criteria = self.specification.criteria
        reasons = [self.reasons.get((row, column)) for column in range(len(criteria))]
        batch_number, place = self.readings.places[row].tolist()
        batch = self.readings.batches[batch_number].batch
        return SampleResult(
            verdict=BY_RANK[self.sample_ranks[row]],
            outcomes=outcomes(
                criteria, self.values[row].tolist(), self.ranks[row].tolist(), reasons, batch.others_of(place)
            ),
            lab=finite_lab(self.lab[row].tolist()),
            flags=self.flags[batch_number],
            batch=batch,
            row=place,
        )

    @property
    def summaries(self) -> list[Message]:
        """Each verdict in plain words."""
        return list(map(explainer(self.specification), self.results()))

    def results(self) -> Iterator[SampleResult]:
        return map(self.result, range(len(self.readings)))


def _sample_ranks(spec: Specification, ranks: IntArray) -> IntArray:
    """Return, for each sample, the rank of its worst critical criterion."""
    deciding = [column for column, criterion in zip(ranks.T, spec.criteria, strict=True) if criterion.critical]
    return np.asarray(reduce(np.maximum, (Marks(column).verdict_or_pass for column in deciding)))


def _measured(spec: Specification, readings: Readings) -> Measurements:
    return measure_all(readings, [criterion.measure for criterion in spec.criteria], spec)


def _judgement(spec: Specification, readings: Readings, measured: Measurements) -> Judgement:
    ranks = criterion_ranks(spec, readings, measured)
    flags = dict.fromkeys(flag for _, batch in readings.batches for flag in spec.flags(batch))
    return Judgement(
        specification=spec,
        readings=readings,
        values=measured.values,
        ranks=ranks,
        reasons=measured.reasons,
        lab=measured.lab,
        sample_ranks=_sample_ranks(spec, ranks),
        notes=(*readings.notes, *measured.notes, *map(flagged, flags)),
    )


def _undoubted_judgement(spec: Specification, readings: Readings, measured: Measurements) -> Judgement:
    """Return the judgement, or raise `Doubtful` if the file itself contradicts it."""

    def ranks_of(batch: Batch) -> IntArray:
        claimed, lenient = Readings.of([batch]), spec.on_any_instrument
        return _judgement(lenient, claimed, _measured(lenient, claimed)).sample_ranks

    judgement = _judgement(spec, readings, measured)
    if doubts := doubts_about(spec, readings, judgement.sample_ranks, ranks_of):
        raise Doubtful(readings.source, doubts)
    return judgement


def judge(spec: Specification, readings: Readings) -> Judgement:
    """Judge every reading. A sample takes its worst critical criterion. With a doubt, nothing is judged."""
    return _undoubted_judgement(spec, readings, _measured(spec, readings.sure()))


def judge_parts(
    spec: Specification, readings: Readings, parts: Sequence[tuple[Sequence[int], Sequence[str]]]
) -> list[Judgement]:
    """Judge each part, which is given by its rows and its own notes. They are measured together, which is quicker."""
    part_readings = [readings.only(rows, *notes) for rows, notes in parts]
    if len(parts) == 1:
        return [judge(spec, part_readings[0])]
    measured = _measured(spec, readings.sure())
    if measured.notes:  # A note may hold for only some of the parts.
        return [judge(spec, part) for part in part_readings]
    part_measurements = measured.split([rows for rows, _ in parts])
    return [
        _undoubted_judgement(spec, part, measurements)
        for part, measurements in zip(part_readings, part_measurements, strict=True)
    ]
