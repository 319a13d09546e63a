"""The causes of a lot's failure, and the column of its summary that holds them."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from sqlalchemy import ColumnElement, Select, bindparam, func, select
from sqlalchemy.orm import Session

from huegate.core.messages import Message, message
from huegate.core.tolerance.reporting.causes import Cause, causes_of
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.lots.record.decisions import Decision, Disposition
from huegate.specs.lots.record.rounds import RoundView
from huegate.specs.lots.summaries.models import LotSummary
from huegate.specs.lots.summaries.period import Conditions
from huegate.specs.lots.tables.models import Measurement, Result, Sample, Submission
from huegate.specs.lots.tables.packing import batch_of, result_of
from huegate.specs.lots.views.lot import LotView
from huegate.specs.standards.models import StandardVersion
from huegate.specs.standards.versions import specification_of
from huegate.specs.storage.paging import in_batches
from huegate.specs.storage.prepared import Prepared

_PER_FILE = 200  # Failed readings that stand for a submission. Summaries depend on the value.
_REJECTED = message("cause.rejected", "rejected although it passed")
_HELD_BACK = message("cause.held_back", "pieces held back although they passed")
_WITHDRAWN = message("cause.withdrawn", "withdrawn after its release")
_OF_DECISIONS = {words.code: words for words in (_REJECTED, _HELD_BACK, _WITHDRAWN)}
_LARGE_FILE = 5000  # Readings. Of more, the database chooses among the failed ones.
_HAS_VERDICT = Result.verdict == bindparam("verdict")
_IS_FAILED = Result.id.between(bindparam("first"), bindparam("last")), _HAS_VERDICT
_FAILED = Prepared(select(Result.id, Result.ranks).where(*_IS_FAILED).order_by(Result.id))
_READINGS = (
    select(Measurement.__table__, Sample.id.label("sample_id"), Sample.reading, Sample.others)
    .add_columns(Result.verdict, Result.reasons, Result.ranks, Result.numbers)
    .select_from(Result)
    .join(Sample, Sample.id == Result.id)
    .join(Measurement, Measurement.id == Sample.measurement_id)
    .where(Result.id.in_(bindparam("ids", expanding=True)))
)


class _Failed(NamedTuple):
    """A failed reading that is a sample by itself."""

    lot_id: int
    version_id: int
    sample_id: int


def cause_words(cause: Cause) -> Message:
    return _OF_DECISIONS.get(cause.key) or cause.words


def causes_column(causes: Iterable[Cause]) -> str:
    """Return a line for each key, with a tab between the key and the name. Every line follows a line break."""
    names = dict(sorted(causes, reverse=True))
    return "".join(f"\n{key}\t{names[key]}" for key in sorted(names))


def causes_in(column: str) -> list[Cause]:
    return [Cause(*line.split("\t")) for line in column.split("\n")[1:]]


def has_cause(key: str) -> ColumnElement[bool]:
    """SQLite's LIKE ignores capitals, which keys do not."""
    return func.replace(LotSummary.causes, f"\n{key}\t", "") != LotSummary.causes


def _first_of_each_pattern(stretch_size: int) -> Select[int]:
    """Return the query of the first failed reading with each pattern of verdicts, in each stretch of so many ids.

    GROUP BY would sort all the readings, which takes longer.
    """
    start = (Result.id // stretch_size * stretch_size).label("start")
    patterns = select(start, Result.ranks).where(*_IS_FAILED).distinct().subquery()
    in_stretch = Result.id.between(patterns.c.start, patterns.c.start + stretch_size - 1)
    # The first stretch may begin in an earlier submission. "+ 0" keeps the database from searching by this bound.
    is_own = Result.id + 0 >= bindparam("first")
    first = select(func.min(Result.id)).where(in_stretch, is_own, _HAS_VERDICT, Result.ranks == patterns.c.ranks)
    return select(first.scalar_subquery()).select_from(patterns)


def _failed_ids(session: Session, samples: range, left_out: Collection[int] = ()) -> list[int]:
    """Return a submission's failed readings. Of very many, return an even spread of each pattern of verdicts."""
    failed = {"first": samples[0], "last": samples[-1], "verdict": Verdict.FAIL.value}
    if len(samples) > _LARGE_FILE and not left_out:
        return list(session.connection().scalars(_first_of_each_pattern(len(samples) // _PER_FILE), failed))
    by_ranks = defaultdict(list)
    for sample_id, ranks in _FAILED(session, **failed):
        if sample_id not in left_out:
            by_ranks[bytes(ranks)].append(sample_id)
    step = math.ceil(sum(map(len, by_ranks.values())) / _PER_FILE)
    return [sample_id for ids in by_ranks.values() for sample_id in ids[::step]]


def _of_readings(session: Session, readings: Sequence[_Failed]) -> dict[int, set[Cause]]:
    """Return the causes of these readings, by lot."""
    versions = {reading.version_id for reading in readings}
    specs = {number: specification_of(session, session.get_one(StandardVersion, number)) for number in versions}
    by_id = {reading.sample_id: reading for reading in readings}
    causes: dict[int, set[Cause]] = defaultdict(set)
    for ids in in_batches(list(by_id)):
        for row in session.connection().execute(_READINGS, {"ids": list(ids)}):
            reading = by_id[row.sample_id]
            spec = specs[reading.version_id]
            causes[reading.lot_id] |= causes_of(spec, result_of(spec, row, batch_of(row, [row])))
    return causes


def causes_of_submission(session: Session, submission: Submission) -> set[Cause]:
    """Return the causes of a new submission whose readings are samples by themselves."""
    if not submission.failed:
        return set()
    samples = range(submission.first_sample_id, submission.first_sample_id + submission.sample_count)
    readings = [_Failed(submission.lot_id, submission.version_id, number) for number in _failed_ids(session, samples)]
    return _of_readings(session, readings)[submission.lot_id]


def _failed_rounds(lot: LotView) -> Iterator[tuple[RoundView, set[int]]]:
    """Yield each round that failed, with the readings of the candidates that another was preferred to."""
    for lot_round in lot.rounds[:-1]:
        if lot_round.verdict is Verdict.FAIL:
            yield lot_round, set()
    if lot.verdict is Verdict.FAIL:
        passed_over: set[int] = set()
        if lot.approved:
            passed_over = {number for candidate in lot.final.candidates or () for number in candidate.sample_ids}
            passed_over -= set(lot.approved.sample_ids)
        yield lot.final, passed_over


def _failed_alone(session: Session, lot_round: RoundView, passed_over: set[int]) -> Iterator[_Failed]:
    for submission in lot_round.submissions:
        if submission.reading_counts[Verdict.FAIL]:
            left_out = {*passed_over, *submission.parts, *(void.sample_id for void in submission.voids)}
            for sample_id in _failed_ids(session, submission.samples, left_out):
                yield _Failed(submission.lot_id, submission.version_id, sample_id)


def _of_joined(lot_round: RoundView, passed_over: set[int]) -> Iterator[Cause]:
    for sample in lot_round.joined:
        if sample.result.verdict is Verdict.FAIL and sample.id not in passed_over:
            yield from causes_of(sample.spec, sample.result)


def _had_passed(lot: LotView, disposition: Disposition) -> bool:
    """Return whether the round that was decided on has passed, and not by a void that came after the decision."""
    last_seen = lot.submissions_ever[disposition.submission_count - 1].id
    for lot_round in lot.rounds:
        if any(submission.id == last_seen for submission in lot_round.submissions):
            voided_later = any(void.created_at > disposition.created_at for void in lot_round.voids)
            return lot_round.verdict.acceptable and not voided_later
    return False


def _of_decisions(lot: LotView) -> Iterator[Cause]:
    in_force = lot.disposition.decision if lot.disposition else None
    if lot.withdrawal:
        yield Cause(_WITHDRAWN.code)
    elif in_force is Decision.REJECT and lot.verdict.acceptable:
        yield Cause(_REJECTED.code)
    elif in_force is Decision.PART and lot.verdict.acceptable:
        yield Cause(_HELD_BACK.code)
    if any(not disposition.accepts and _had_passed(lot, disposition) for disposition in lot.dispositions):
        yield Cause(_REJECTED.code)


def causes_of_lots(session: Session, lots: Sequence[LotView]) -> dict[int, set[Cause]]:
    """Return, for each lot, the causes of all its rounds that failed, and of the decisions against a pass."""
    causes = {lot.id: set(_of_decisions(lot)) for lot in lots}
    readings: list[_Failed] = []
    for lot in lots:
        for lot_round, passed_over in _failed_rounds(lot):
            causes[lot.id].update(_of_joined(lot_round, passed_over))
            readings += _failed_alone(session, lot_round, passed_over)
    for lot_id, of_readings in _of_readings(session, readings).items():
        causes[lot_id] |= of_readings
    return causes


def stored_words(session: Session, key: str, where: Conditions) -> Message | None:
    """Return the words of a cause, as a lot whose summary meets `where` spells them."""
    column = session.scalar(select(LotSummary.causes).where(*where).limit(1))
    return next((cause_words(cause) for cause in causes_in(column or "") if cause.key == key), None)
