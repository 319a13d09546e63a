"""How lots are doing: those of a supplier, or of a standard."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple, TypeVar

import numpy as np
from sqlalchemy import case, exists, select
from sqlalchemy.orm import Session

from huegate.core.arrays import FloatArray
from huegate.core.fields import Document
from huegate.core.tolerance.specification import Lab, finite_lab
from huegate.specs.lab.zone import zone_in
from huegate.specs.lots.record.parts import RoundView
from huegate.specs.lots.tables.models import Result, Submission
from huegate.specs.lots.tables.outcomes import Void
from huegate.specs.lots.tables.packing import unpack
from huegate.specs.lots.views.listing import LotFilter, list_lots, lots_in
from huegate.specs.lots.views.lot import LotView
from huegate.specs.standards.models import StandardVersion
from huegate.specs.storage.database import Database
from huegate.specs.suppliers.register import Supplier, find_supplier, suppliers_in

K = TypeVar("K", bound=Hashable)
_PER_FILE = 200  # Samples that stand for a submission in a mean.


class _Seen(NamedTuple):
    """A lot, the month in which it began, and its first round's mean ΔL*, Δa*, Δb*."""

    lot: LotView
    month: str
    offset: Lab | None


@dataclass(frozen=True)
class Figures:
    """Shares run from 0 to 1, or are None with no lot. `offset` is of first rounds, each lot counting once."""

    lots: int
    first_time_right: float | None
    passed_in_the_end: float | None
    rounds_per_lot: float | None
    offset: Lab | None

    def document(self) -> Document:
        return {**vars(self), "offset": self.offset and dict(zip(("dL", "da", "db"), self.offset, strict=True))}


@dataclass(frozen=True)
class Performance:
    """Offsets from different standards are not averaged, so only the figures of one standard have one."""

    supplier: Supplier
    whole: Figures
    by_standard: dict[str, Figures]
    by_month: dict[tuple[str, str], Figures]


def mean_colors(session: Session, rounds: Sequence[RoundView], *, offsets: bool = False) -> list[Lab | None]:
    """The mean L*, a*, b* of each round's samples that count; or their `offsets` from the version that judged them."""
    ids, by_submission = [each.id for view in rounds for each in view.submissions], dict[int, FloatArray]()
    count = case((Submission.sample_count < _PER_FILE, Submission.sample_count), else_=_PER_FILE)
    query = (
        select(Submission.id, Result.numbers)
        .join(Result, Result.id.between(Submission.first_sample_id, Submission.first_sample_id + count - 1))
        .where(~exists().where(Void.sample_id == Result.id))
        .order_by(Submission.id)
    )
    references = select(Submission.id, StandardVersion.lab_l, StandardVersion.lab_a, StandardVersion.lab_b).join(
        StandardVersion, StandardVersion.id == Submission.version_id
    )
    for start in range(0, len(ids), 500):
        some = Submission.id.in_(ids[start : start + 500])
        origins = {row[0]: np.array(row[1:], dtype=np.float64) for row in session.execute(references.where(some))}
        for number, rows in groupby(session.connection().execute(query.where(some)).all(), itemgetter(0)):
            labs = unpack([row[1] for row in rows])[:, :3] - (origins[number] if offsets else 0)
            by_submission[number] = labs[np.isfinite(labs).all(axis=1)]
    by_round = ([lab for each in view.submissions if len(lab := by_submission.get(each.id, ()))] for view in rounds)
    return [finite_lab(np.concatenate(labs).mean(axis=0).tolist()) if labs else None for labs in by_round]


def _figures(seen: Sequence[_Seen]) -> Figures:
    def mean(values: Iterable[float]) -> float | None:
        return sum(values) / len(seen) if seen else None

    offsets = [each.offset for each in seen if each.offset] if len({each.lot.code for each in seen}) == 1 else []
    return Figures(
        lots=len(seen),
        first_time_right=mean(each.lot.right_first_time for each in seen),
        passed_in_the_end=mean(each.lot.verdict.acceptable for each in seen),
        rounds_per_lot=mean(len(each.lot.rounds) for each in seen),
        offset=finite_lab(np.mean(offsets, axis=0).tolist()) if offsets else None,
    )


def _by(seen: Sequence[_Seen], key: Callable[[_Seen], K]) -> dict[K, Figures]:
    groups: dict[K, list[_Seen]] = {}
    for each in seen:
        groups.setdefault(key(each), []).append(each)
    return {name: _figures(group) for name, group in groups.items()}


def _seen(session: Session, lots: Sequence[LotView]) -> list[_Seen]:
    zone, offsets = zone_in(session), mean_colors(session, [lot.rounds[0] for lot in lots], offsets=True)
    return [
        _Seen(
            lot,
            f"{lot.every_submission[0].measured_at.astimezone(zone):%Y-%m}",
            None if lot.facts.candidates else offset,
        )
        for lot, offset in zip(lots, offsets, strict=True)
    ]


def _performance(session: Session, supplier: Supplier, first: date | None, last: date | None) -> Performance:
    seen = _seen(session, list(lots_in(session, LotFilter(supplier=supplier.name, first=first, last=last))))
    seen.sort(key=lambda each: (each.lot.code, each.month))
    return Performance(
        supplier=supplier,
        whole=_figures(seen),
        by_standard=_by(seen, lambda each: each.lot.code),
        by_month=_by(seen, lambda each: (each.lot.code, each.month)),
    )


def performances(
    db: Database, first: date | None = None, last: date | None = None, name: str | None = None
) -> list[Performance]:
    """Of every supplier, or the one called `name`, in the lots that had a reading on these days."""
    with db.one_view(), db.read() as session:
        suppliers = suppliers_in(session) if name is None else [find_supplier(session, name)]
        return [_performance(session, supplier, first, last) for supplier in suppliers]


def performance_document(performance: Performance) -> Document:
    return {
        "supplier": performance.supplier.name,
        **performance.whole.document(),
        "contact": performance.supplier.contact,
        "in_use": performance.supplier.in_use,
        "other_names": performance.supplier.other_names,
        "by_standard": [{"standard": code, **each.document()} for code, each in performance.by_standard.items()],
        "by_month": [
            {"standard": code, "month": month, **each.document()}
            for (code, month), each in performance.by_month.items()
        ],
    }


def standard_figures(db: Database, standard_id: int, most: int = 50) -> Figures:
    """Of its latest lots, candidates apart."""
    with db.one_view(), db.read() as session:
        lots = list_lots(db, LotFilter(standard_id), size=most).items
        return _figures(_seen(session, [lot for lot in lots if not lot.facts.candidates]))
