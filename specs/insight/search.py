"""One search over standards, lots and samples."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sqlalchemy import SQLColumnExpression, exists, func, or_, select
from sqlalchemy.orm import Session

from huegate.core.names import name_key
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.lots.codes import lot_id_in
from huegate.specs.lots.tables.models import COUNTED, IN_FINAL_ROUND, Lot, Measurement, Result, Sample, Submission
from huegate.specs.lots.tables.outcomes import Void
from huegate.specs.lots.views.loading import lot_views
from huegate.specs.lots.views.lot import LotView
from huegate.specs.standards.queries import VersionSummary, list_standards
from huegate.specs.storage.database import Database
from huegate.specs.storage.names import NameKey, begins, contains
from huegate.specs.storage.paging import numeric_cursor

MOST = 20
_LATEST = 10_000


class FoundSample(NamedTuple):
    id: int
    name: str
    verdict: Verdict
    lot_id: int
    lot: str
    counts: bool  # It is neither void nor of an earlier round.


@dataclass(frozen=True)
class Found:
    """`scanned` is the lot whose label has this code, unless the text finds another lot too."""

    standards: list[VersionSummary]
    lots: list[LotView]
    samples: list[FoundSample]
    scanned: LotView | None = None


def _beginning(session: Session, model: type[Lot | Sample], keys: SQLColumnExpression[str], text: str) -> list[int]:
    """The ids of the last rows, by name, whose names begin with `text`."""
    direct = select(keys, model.id).where(begins(keys, text)).order_by(keys.desc(), model.id.desc())
    listed = select(NameKey.key, NameKey.row_id).where(NameKey.kind == model.__tablename__, begins(NameKey.key, text))
    found = [
        (key, row_id)
        for query in (direct, listed.order_by(NameKey.key.desc(), NameKey.id.desc()))
        for key, row_id in session.execute(query.limit(MOST))
    ]
    return list(dict.fromkeys(row_id for _, row_id in sorted(found, reverse=True)))[:MOST]


def _lots(session: Session, text: str) -> list[int]:
    ids = _beginning(session, Lot, Lot.key, text)
    within = select(Lot.id).where(contains(Lot.key, text)).order_by(Lot.id.desc())
    stated = (
        func.lower(column).contains(text, autoescape=True) for column in (Submission.order_number, Submission.customer)
    )
    ordered = select(Submission.lot_id).where(or_(*stated)).order_by(Submission.id.desc())
    for query in (within, ordered):
        ids += session.scalars(query.limit(MOST)) if len(ids) < MOST else ()
    return list(dict.fromkeys(ids))[:MOST]


def _sample_ids(session: Session, text: str) -> list[int]:
    ids, name = _beginning(session, Sample, func.lower(Sample.name), text), func.lower(Sample.name)
    if len(ids) < MOST:
        latest = Sample.id > select(func.max(Sample.id) - _LATEST).scalar_subquery()
        query = select(Sample.id).where(latest, name.contains(text, autoescape=True)).order_by(Sample.id.desc())
        ids += session.scalars(query.limit(MOST))
    return list(dict.fromkeys(ids))[:MOST]


def _samples(session: Session, ids: Sequence[int]) -> list[FoundSample]:
    counts = (IN_FINAL_ROUND & ~exists().where(Void.sample_id == Sample.id)).label("counts")
    query = (
        select(Sample.id, Sample.name, Result.verdict, Submission.lot_id, Lot.name.label("lot"), counts)
        .join(Result, Result.id == Sample.id)
        .join(Measurement, Measurement.id == Sample.measurement_id)
        .join(Submission, Submission.id == Measurement.submission_id)
        .join(Lot, Lot.id == Submission.lot_id)
    )
    return [
        FoundSample(
            id=row.id,
            name=row.name,
            verdict=Verdict(row.verdict),
            lot_id=row.lot_id,
            lot=row.lot,
            counts=bool(row.counts),
        )
        for row in session.execute(query.where(Sample.id.in_(ids), COUNTED).order_by(Sample.id.desc()))
    ]


def search(db: Database, text: str) -> Found:
    """Standards by any of their words, and lots by any part of their name, order or customer, or by their label's code.

    Samples come by the million, so they are found by how their names begin; and the latest by any part.
    """
    if not (text := name_key(text)):
        return Found([], [], [])
    number = numeric_cursor(text[1:]) if text.startswith("#") else None
    coded = lot_id_in(text)
    with db.read() as session:
        lots = lot_views(session, list(dict.fromkeys([*filter(None, [coded]), *_lots(session, text)])))
        samples = _samples(session, _sample_ids(session, text) if number is None else [number])
    scanned = lots[0] if [lot.id for lot in lots] == [coded] else None
    return Found(standards=list(list_standards(db, text, size=MOST).items), lots=lots, samples=samples, scanned=scanned)
