"""What past lots say about a tolerance: one to propose, or what a change would have done."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from sqlalchemy.orm import Session

from huegate.core.errors import InputError
from huegate.core.messages import message
from huegate.core.metrics.measure import parse_measure
from huegate.core.metrics.parameters import Scope
from huegate.core.statistics.proposals import Proposal, propose
from huegate.core.tolerance.judging.judge import Judgement, judge
from huegate.core.tolerance.judging.lot_tests import coverage, lacking, missing
from huegate.core.tolerance.judging.measurements import measure_all
from huegate.core.tolerance.specification import Specification
from huegate.core.tolerance.verdict import BY_RANK, Verdict
from huegate.specs.lots.views.history import History, Rounds, Window, history_in
from huegate.specs.lots.views.loading import lot_views
from huegate.specs.lots.views.lot import LotView
from huegate.specs.plots.cloud import Cloud, Named
from huegate.specs.standards.queries import Version
from huegate.specs.storage.database import Database

_WINDOW = Window(most=20_000, rounds=Rounds.FINAL)
_NAMED_SAMPLES = 120  # The latest samples, which can be pointed at in the plot.
_LOTS_PER_QUERY = 500


class Difference(NamedTuple):
    """A lot, and the other verdict that it would have had."""

    lot: LotView
    would_be: Verdict


@dataclass(frozen=True)
class Impact:
    """What a tolerance would have done to so many past `lots`. `cloud` has their samples, with the new verdicts."""

    lots: int
    differences: list[Difference]
    cloud: Cloud


def _whole_lots(session: Session, standard_id: int) -> tuple[History, list[tuple[LotView, list[int]]]]:
    """Return a standard's latest samples, and each lot that has all of its samples among them, with their rows."""
    history = history_in(session, standard_id, _WINDOW)
    rows_of_lot = history.by_lot()
    lot_ids = list(rows_of_lot)
    whole = []
    for start in range(0, len(lot_ids), _LOTS_PER_QUERY):
        for lot in lot_views(session, lot_ids[start : start + _LOTS_PER_QUERY]):
            if len(rows_of_lot[lot.id]) == sum(lot.counts.values()):
                whole.append((lot, rows_of_lot[lot.id]))
    return history, whole


def _lot_verdict(spec: Specification, judgement: Judgement, rows: list[int]) -> Verdict:
    """Return the verdict of a lot that consists of these rows."""
    worst = BY_RANK[judgement.sample_ranks[rows].max()]
    missing_tests = missing([coverage(spec, judgement.ranks[rows])])
    return lacking(worst, missing_tests)


def _cloud(history: History, judgement: Judgement) -> Cloud:
    rows = range(len(history.readings))[-_NAMED_SAMPLES:]
    latest = [
        Named(label.name, judgement.result(row), batch.row(place))
        for row, (label, batch, place) in zip(rows, history.readings.only(rows).each(), strict=True)
    ]
    return Cloud(judgement.lab, judgement.sample_ranks, latest)


def impact(db: Database, standard_id: int, spec: Specification) -> Impact:
    """Return the latest lots that `spec` would have judged differently, newest first."""
    with db.read() as session:
        history, lots = _whole_lots(session, standard_id)
    judgement = judge(spec, history.readings)
    differences = []
    for lot, rows in reversed(lots):
        would_be = _lot_verdict(spec, judgement, rows)
        if would_be is not lot.verdict:
            differences.append(Difference(lot, would_be))
    return Impact(len(lots), differences, _cloud(history, judgement))


def proposals(db: Database, version: Version) -> tuple[list[Proposal], list[str]]:
    """Return tolerances that fit what people accepted and rejected, and notes on them.

    A lot passes or fails by its furthest sample, so that sample stands for the lot. A concession counts as accepted.
    """
    spec = version.specification
    if version.lab is None:
        raise InputError(
            message(
                "proposals.no_reference",
                "{code} has no reference color, so no tolerance can be proposed.",
                code=spec.code,
            )
        )
    with db.read() as session:
        history, lots = _whole_lots(session, version.standard_id)
    measured = measure_all(history.readings, [parse_measure("de2000", Scope(spec.conditions))], spec)
    furthest_rows, accepted = [], []
    for lot, rows in lots:
        distances = measured.values[rows, 0]
        if lot.disposition and np.isfinite(distances).all():
            furthest_rows.append(rows[int(distances.argmax())])
            accepted.append(lot.disposition.accepts)
    offsets = measured.lab[furthest_rows] - version.lab
    proposed, notes = propose(np.array(version.lab), offsets, np.array(accepted, dtype=bool))
    final_round = message(
        "proposals.final_round", "Each lot counts by its final round, which is the one that was decided on."
    )
    return proposed, [*notes, final_round]
