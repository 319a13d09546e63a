"""One search over standards, lots and samples."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from sqlalchemy import ColumnElement, LargeBinary, SQLColumnExpression, cast, exists, func, or_, select
from sqlalchemy.orm import Session

from huegate.core.names import name_key
from huegate.core.readings.lot_fields import LOT_FIELDS
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.lots.codes import lot_with_code
from huegate.specs.lots.tables.models import COUNTED, IN_FINAL_ROUND, Lot, Measurement, Result, Sample, Submission
from huegate.specs.lots.tables.outcomes import Void
from huegate.specs.lots.views.loading import lot_views
from huegate.specs.lots.views.lot import LotView
from huegate.specs.standards.queries import VersionSummary, list_standards
from huegate.specs.storage.database import Database
from huegate.specs.storage.names import NameKey, begins, contains
from huegate.specs.storage.paging import numeric_cursor

MOST = 20
_LATEST = 10_000  # Samples that are searched by any part of their names.
_FIRST_STEP, _LONGEST_STEP = 200, 12_800  # Submissions that one query looks through.
_SEPARATOR = "\x1f"  # A stored name has no control characters.


class FoundSample(NamedTuple):
    id: int
    name: str
    verdict: Verdict
    lot_id: int
    lot: str
    counts: bool  # It is neither void nor of an earlier round.


@dataclass(frozen=True)
class Found:
    """What a search found. `scanned` is the lot whose label has this code, unless another lot was found too."""

    standards: list[VersionSummary]
    lots: list[LotView]
    samples: list[FoundSample]
    scanned: LotView | None = None


def _ids_by_beginning(
    session: Session, model: type[Lot | Sample], keys: SQLColumnExpression[str], key: str
) -> list[int]:
    """Return the ids of the rows whose names begin with `key`, from the last name backwards."""
    by_own_key = select(keys, model.id).where(begins(keys, key)).order_by(keys.desc(), model.id.desc())
    by_listed_key = (
        select(NameKey.key, NameKey.row_id)
        .where(NameKey.kind == model.__tablename__, begins(NameKey.key, key))
        .order_by(NameKey.key.desc(), NameKey.id.desc())
    )
    rows = [*session.execute(by_own_key.limit(MOST)), *session.execute(by_listed_key.limit(MOST))]
    return list(dict.fromkeys(row_id for _, row_id in sorted(rows, reverse=True)))[:MOST]


def _may_contain(session: Session, column: SQLColumnExpression[str | None], key: str) -> ColumnElement[bool]:
    """Return a test that is true for every text that has `key` in its `name_key`, and for some other texts.

    SQL folds the case of ASCII letters alone, so every text with another character passes, for Python to look at.
    """
    if session.connection().dialect.name == "sqlite":
        size_in_bytes = func.length(cast(column, LargeBinary))
        folded = column  # SQLite's LIKE ignores the case of ASCII letters.
    else:
        size_in_bytes = func.octet_length(column)
        folded = func.lower(column.collate("C"))
    beyond_ascii = size_in_bytes > func.length(column)
    if not key.isascii():
        return beyond_ascii
    words = [re.sub(r"[/%_]", r"/\g<0>", word) for word in key.split()]
    return beyond_ascii | folded.like(f"%{'%'.join(words)}%", escape="/")


def _steps_back(session: Session) -> Iterator[ColumnElement[bool]]:
    """Yield ranges of submissions, from the newest back. The first are short, so that a common word is found soon."""
    last = session.scalar(select(func.max(Submission.id))) or 0
    step = _FIRST_STEP
    while last > 0:
        yield Submission.id.between(last - step + 1, last)
        last -= step
        step = min(4 * step, _LONGEST_STEP)


def _texts_with(key: str, texts: set[str]) -> list[str]:
    """Return the texts that have `key` in their `name_key`."""
    if key not in name_key(" ".join(texts)):  # This is usual, and folding them all at once is much faster.
        return []
    return [text for text in texts if key in name_key(text)]


def _lot_ids_by_fields(session: Session, key: str) -> Iterator[int]:
    """Yield the lots that have `key` in a searched field, the newest first. A lot may come more than once."""
    columns = [getattr(Submission, field.column) for field in LOT_FIELDS if field.searched]
    # Each column's candidates come as one string, since thousands of rows would be slow to fetch.
    aggregates = [
        func.aggregate_strings(column, _SEPARATOR).filter(column.is_not(None), _may_contain(session, column, key))
        for column in columns
    ]
    for in_step in _steps_back(session):
        candidates = session.execute(select(*aggregates).where(in_step)).one()
        matches = _texts_with(key, set(_SEPARATOR.join(filter(None, candidates)).split(_SEPARATOR)))
        if matches:
            stated = or_(*(column.in_(matches) for column in columns))
            query = select(Submission.lot_id).where(in_step, stated).order_by(Submission.id.desc())
            yield from session.scalars(query).all()


def _lot_ids(session: Session, key: str) -> list[int]:
    """Return the lots whose names begin with `key`, then those with it in their name or in a searched field."""
    ids = _ids_by_beginning(session, Lot, Lot.key, key)
    if len(ids) < MOST:
        by_name = select(Lot.id).where(contains(Lot.key, key)).order_by(Lot.id.desc())
        ids = list(dict.fromkeys([*ids, *session.scalars(by_name.limit(MOST))]))
    if len(ids) >= MOST:
        return ids[:MOST]
    for lot_id in _lot_ids_by_fields(session, key):
        if lot_id not in ids:
            ids.append(lot_id)
        if len(ids) == MOST:
            break
    return ids


def _latest_sample_ids(session: Session, key: str) -> list[int]:
    """Return the latest samples that have `key` anywhere in their names, the newest first."""
    before_latest = select(func.max(Sample.id) - _LATEST).scalar_subquery()
    by_name = select(Sample.id).where(Sample.id > before_latest, func.lower(Sample.name).contains(key, autoescape=True))
    # A name that SQL cannot fold has its key listed. The keys of the latest samples are among the latest keys.
    listed = select(NameKey).order_by(NameKey.id.desc()).limit(_LATEST).subquery().c
    by_listed_key = select(listed.row_id).where(
        listed.kind == Sample.__tablename__, listed.row_id > before_latest, listed.key.contains(key, autoescape=True)
    )
    ids = {
        *session.scalars(by_name.order_by(Sample.id.desc()).limit(MOST)),
        *session.scalars(by_listed_key.order_by(listed.row_id.desc()).limit(MOST)),
    }
    return sorted(ids, reverse=True)


def _sample_ids(session: Session, key: str) -> list[int]:
    number = numeric_cursor(key[1:]) if key.startswith("#") else None
    if number is not None:
        return [number]
    ids = _ids_by_beginning(session, Sample, func.lower(Sample.name), key)
    if len(ids) < MOST:
        ids += _latest_sample_ids(session, key)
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
    """Find standards by any of their words, and lots by their label's code or any part of a name or searched field.

    Samples come by the million, so they are found by how their names begin. The latest are found by any part.
    """
    key = name_key(text)
    if not key:
        return Found([], [], [])
    with db.read() as session:
        labelled_id = lot_with_code(session, key)
        lot_ids = _lot_ids(session, key)
        if labelled_id:
            lot_ids = list(dict.fromkeys([labelled_id, *lot_ids]))
        lots = lot_views(session, lot_ids)
        samples = _samples(session, _sample_ids(session, key))
    scanned = lots[0] if [lot.id for lot in lots] == [labelled_id] else None
    return Found(standards=list(list_standards(db, key, size=MOST).items), lots=lots, samples=samples, scanned=scanned)
