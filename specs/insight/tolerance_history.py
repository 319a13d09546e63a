"""What past lots say about a tolerance: one to propose, or what a change would have done."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from sqlalchemy.orm import Session

from huegate.core.errors import InputError
from huegate.core.metrics.measure import parse_measure
from huegate.core.metrics.parameters import Scope
from huegate.core.statistics.proposals import Proposal, propose
from huegate.core.tolerance.judging.judge import judge
from huegate.core.tolerance.judging.lot_tests import coverage, lacking, missing
from huegate.core.tolerance.judging.measurements import measure_all
from huegate.core.tolerance.specification import Specification
from huegate.core.tolerance.verdict import BY_RANK, Verdict
from huegate.specs.lots.record.parts import Decision
from huegate.specs.lots.views.history import History, Rounds, Window, history_in
from huegate.specs.lots.views.loading import lot_views
from huegate.specs.lots.views.lot import LotView
from huegate.specs.plots.cloud import Cloud, Named
from huegate.specs.standards.queries import Version
from huegate.specs.storage.database import Database

_WINDOW = Window(most=20_000, rounds=Rounds.FINAL)
_IN_FULL = 120


class Difference(NamedTuple):
    lot: LotView
    would_be: Verdict


@dataclass(frozen=True)
class Impact:
    """`cloud` has the samples with the verdicts that they would get."""

    lots: int
    differences: list[Difference]
    cloud: Cloud


def _whole_lots(session: Session, standard_id: int) -> tuple[History, list[tuple[LotView, list[int]]]]:
    """The lots that are in the window whole, with their rows."""
    history = history_in(session, standard_id, _WINDOW)
    rows = history.by_lot()
    ids = list(rows)
    views = [lot for start in range(0, len(ids), 500) for lot in lot_views(session, ids[start : start + 500])]
    return history, [(lot, rows[lot.id]) for lot in views if len(rows[lot.id]) == sum(lot.counts.values())]


def impact(db: Database, standard_id: int, spec: Specification) -> Impact:
    """The latest lots that `spec` would have judged differently, newest first."""
    with db.read() as session:
        history, lots = _whole_lots(session, standard_id)
    again = judge(spec, history.readings)
    would = [
        Difference(lot, lacking(BY_RANK[again.sample_ranks[rows].max()], missing([coverage(spec, again.ranks[rows])])))
        for lot, rows in reversed(lots)
    ]
    rows = range(len(history.readings))[-_IN_FULL:]
    latest = [
        Named(label.name, again.result(row), batch.row(place))
        for row, (label, batch, place) in zip(rows, history.readings.only(rows).each(), strict=True)
    ]
    return Impact(
        len(lots),
        [each for each in would if each.would_be is not each.lot.verdict],
        Cloud(again.lab, again.sample_ranks, latest),
    )


def proposals(db: Database, version: Version) -> tuple[list[Proposal], list[str]]:
    """A lot stands or falls by its furthest sample, so that one stands for it. A concession counts as accepted."""
    spec = version.specification
    if version.lab is None:
        raise InputError(f"{spec.code} has no reference color to propose a tolerance round.")
    with db.read() as session:
        history, lots = _whole_lots(session, version.standard_id)
    measured = measure_all(history.readings, [parse_measure("de2000", Scope(spec.conditions))], spec)
    decided = [
        (lot.disposition.decision, rows)
        for lot, rows in lots
        if lot.disposition and np.isfinite(measured.values[rows]).all()
    ]
    furthest = [rows[int(measured.values[rows, 0].argmax())] for _, rows in decided]
    accepted = np.array([decision is not Decision.REJECT for decision, _ in decided], dtype=bool)
    proposed, notes = propose(np.array(version.lab), measured.lab[furthest] - version.lab, accepted)
    return proposed, [*notes, "Each lot counts by its final round, which is the one that was decided on."]
