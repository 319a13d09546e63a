"""The warning that one of a standard's control charts is drifting."""

from functools import lru_cache
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from sqlalchemy import bindparam, func, select
from sqlalchemy.orm import Session

from huegate.core.arrays import FloatArray, IntArray
from huegate.core.color.circle import unrolled
from huegate.core.color.conditions import Conditions
from huegate.core.metrics.measure import Measure, parse_measure
from huegate.core.metrics.parameters import Scope
from huegate.core.readings.collection import Readings
from huegate.core.statistics.control import FEWEST_POINTS, newest_signal
from huegate.core.tolerance.criterion import Criterion
from huegate.core.tolerance.judging.judge import Judgement
from huegate.core.tolerance.judging.measurements import measure_all
from huegate.core.tolerance.specification import Specification
from huegate.specs.lots.tables.models import Move, Submission
from huegate.specs.lots.tables.outcomes import Void
from huegate.specs.lots.views.history import Window, history_in
from huegate.specs.standards.queries import Version
from huegate.specs.storage.prepared import Prepared

_AXES = ("dL", "da", "db")
_WATCHED = 400  # A standard's latest samples, void ones included.
_BEFORE = Prepared(
    select(Submission.id, Submission.created_at, Submission.lot_id, Submission.samples_digest)
    .add_columns(select(func.max(Void.id)).scalar_subquery().label("last_void"))
    .add_columns(select(func.max(Move.id)).scalar_subquery().label("last_move"))
    .where(Submission.standard_id == bindparam("standard_id"), Submission.id < bindparam("id"))
    .where(Submission.round_id.is_(None), Submission.candidates.is_(None))
    .order_by(Submission.id.desc())
    .limit(1)
)


@lru_cache(maxsize=256)
def _axis(name: str, conditions: Conditions) -> Criterion:
    return Criterion(parse_measure(name, Scope(conditions)), 2, critical=False)


def charted(spec: Specification) -> list[Criterion]:
    """The standard's criteria; and ΔL*, Δa* and Δb*, which show the direction of a drift, if it has none on them."""
    asked = {criterion.measure.metric.name for criterion in spec.criteria}
    more = [name for name in _AXES if name not in asked and spec.reference_lab]
    return [*spec.criteria, *(_axis(name, spec.conditions) for name in more)]


class Line(NamedTuple):
    """A measure's values, unrolled if its scale is circular, and the mean of those between each two `edges`."""

    values: FloatArray
    edges: IntArray
    means: FloatArray
    only_upward: bool


def charted_line(measure: Measure, values: FloatArray, lot_ids: IntArray) -> Line:
    """Samples of one lot are alike, which would make any run rule fire. So, given enough, lots are the points."""
    if measure.metric.period:
        values = unrolled(values, measure.metric.period)
    starts = (lot_ids[1:] != lot_ids[:-1]).nonzero()[0] + 1
    is_distance = measure.needs_reference and not measure.metric.signed and not measure.metric.unit
    if len(starts) + 1 < FEWEST_POINTS:
        return Line(values=values, edges=np.arange(len(values) + 1), means=values, only_upward=is_distance)
    edges = np.concatenate([[0], starts, [len(values)]])
    means = np.add.reduceat(values, edges[:-1]) / (edges[1:] - edges[:-1])
    return Line(values=values, edges=edges, means=means, only_upward=is_distance)


class _Watched(NamedTuple):
    """The samples that are not void, with a column of `values` for each chart. `later` is as in `History`."""

    criteria: list[Criterion]
    values: FloatArray
    lot_ids: IntArray
    later: IntArray


# What was watched after a specification's last submission, under that submission's row of `_BEFORE`. Another process,
# a void, a move or a write that was rolled back makes the rows differ, and the samples are then read again.
_remembered = WeakKeyDictionary[Specification, tuple[tuple[object, ...], _Watched]]()


def _values(readings: Readings, criteria: list[Criterion], spec: Specification) -> FloatArray:
    """A bound counts as its end."""
    measured = measure_all(readings, [criterion.measure for criterion in criteria], spec)
    for cell in measured.reasons:
        measured.values[cell] = measured.bounds.get(cell, np.nan)
    return measured.values


def _newest_values(judgement: Judgement, criteria: list[Criterion]) -> FloatArray:
    """`_values` of the last samples, from what judging them gave."""
    spec, last = judgement.specification, slice(-_WATCHED, None)
    gaps = judgement.lab[last] - (spec.reference_lab or np.nan)
    for number, (_, batch) in enumerate(judgement.readings.batches):
        if spec.objection(batch):
            gaps[judgement.readings.places[last, 0] == number] = np.nan
    column_of = {id(criterion): column for column, criterion in enumerate(spec.criteria)}
    values = np.empty((len(gaps), len(criteria)))
    for column, each in enumerate(criteria):
        values[:, column] = (
            judgement.values[last, column_of[id(each)]]
            if id(each) in column_of
            else gaps[:, _AXES.index(each.measure.metric.name)]
        )
    return values


def _watched(session: Session, version: Version, submission: Submission, judgement: Judgement) -> _Watched:
    spec, count = version.specification, submission.sample_count
    before = next(iter(_BEFORE(session, standard_id=version.standard_id, id=submission.id)), None)
    row, old = _remembered.get(spec, ((), None))
    criteria = old.criteria if old else [each for each in charted(spec) if not each.measure.metric.slow]
    if before is None or count >= _WATCHED:
        old = _Watched(criteria, np.empty((0, len(criteria))), np.empty(0, np.intp), np.empty(0, np.intp))
    elif row != tuple(before):
        old = None
    if old:
        kept, new = old.later + count < _WATCHED, _newest_values(judgement, criteria)
        watched = _Watched(
            criteria=criteria,
            values=np.concatenate([old.values[kept], new]),
            lot_ids=np.concatenate([old.lot_ids[kept], np.full(len(new), submission.lot_id)]),
            later=np.concatenate([old.later[kept] + count, np.arange(len(new))[::-1]]),
        )
    else:
        history = history_in(session, version.standard_id, Window(most=_WATCHED))
        watched = _Watched(criteria, _values(history.readings, criteria, spec), history.lot_ids, history.later)
    row = (
        submission.id,
        submission.created_at,
        submission.lot_id,
        submission.samples_digest,
        before and before.last_void,
        before and before.last_move,
    )
    _remembered[spec] = row, watched
    return watched


def drift(session: Session, version: Version, submission: Submission, judgement: Judgement) -> str | None:
    """In words, the rules that the newest point of any chart breaks, now that `submission` is stored.

    Only first rounds are charted: they show what the process makes.
    """
    if submission.round_id or submission.candidates:
        return None
    watched, signals = _watched(session, version, submission, judgement), list[str]()
    if len(watched.values) < FEWEST_POINTS:
        return None
    for criterion, values in zip(watched.criteria, watched.values.T, strict=True):
        line = charted_line(criterion.measure, values[known := ~np.isnan(values)], watched.lot_ids[known])
        if words := newest_signal(line.means, only_upward=line.only_upward):
            signals.append(f"{version.specification.label(criterion)}: {words}")
    return "; ".join(signals) or None
