"""Sums over the suppliers' lots of a period, by standard and by the lab's month.

Whole months come from the totals. Only the lots at the period's edges, and at the turn of a month, are read one by one.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from datetime import UTC, datetime, tzinfo
from typing import Any, NamedTuple

from sqlalchemy import cast, func, select
from sqlalchemy.orm import Session

from huegate.specs.lots.summaries.models import LotSummary, SupplierTotal
from huegate.specs.lots.summaries.period import Conditions, Period, month_of, start_of_month
from huegate.specs.lots.summaries.totals import SUMS


class Sums(NamedTuple):
    """Sums over some lots. See `SupplierTotal`."""

    lots: int = 0
    right_first_time: int = 0
    passed: int = 0
    rounds: int = 0
    offset_lots: int = 0
    offset_l: float = 0.0
    offset_a: float = 0.0
    offset_b: float = 0.0


class Part(NamedTuple):
    """Some lots of one supplier and standard. `month` is when they began, and is empty unless it was asked for.

    Parts are for adding up. One with negative sums takes lots out of a month.
    """

    supplier_key: str
    standard_id: int
    month: str
    sums: Sums


def sum_of(parts: Iterable[Sums]) -> Sums:
    return Sums(*map(sum, zip(*parts, strict=True)))


def _whole_months(period: Period) -> Period | None:
    """Return the part of a period that is made of whole months in UTC, or None if no month lies within the period."""
    start, end = period
    if start and start != start_of_month(month_of(start)):
        start = start_of_month(month_of(start), months_later=1)
    if end:
        end = start_of_month(month_of(end))
    if start and end and start >= end:
        return None
    return Period(start, end)


def _edges(period: Period, months: Period | None) -> list[Conditions]:
    """Return conditions for the period's lots whose last submission is not in these months. No lot meets two."""
    if months is None:
        return period.in_parts()
    edges: list[Conditions] = []
    if period.start and months.start:
        edges.append([LotSummary.last_at >= period.start, LotSummary.last_at < months.start])
    if period.end and months.end:
        edges += period.in_parts(last_from=months.end)
    return edges


def _grouped(session: Session, group: Sequence[Any], sums: Sequence[Any], where: Conditions) -> Sequence[Any]:
    return session.connection().execute(select(*group, *sums).where(*where).group_by(*group)).all()


def _of_totals(session: Session, months: Period, keys: Collection[str] | None, *, by_month: bool) -> list[Part]:
    where: Conditions = [] if keys is None else [SupplierTotal.supplier_key.in_(keys)]
    if months.start:
        where.append(SupplierTotal.last_month >= month_of(months.start))
    if months.end:
        where.append(SupplierTotal.last_month < month_of(months.end))
    columns = [SupplierTotal.__table__.c[name] for name in Sums._fields]
    sums = [cast(func.sum(column), column.type) for column in columns]
    group = [SupplierTotal.supplier_key, SupplierTotal.standard_id]
    if by_month:
        rows = _grouped(session, [*group, SupplierTotal.began_month], sums, where)
        return [Part(key, standard_id, month, Sums(*sums)) for key, standard_id, month, *sums in rows]
    rows = _grouped(session, group, sums, where)
    return [Part(key, standard_id, "", Sums(*sums)) for key, standard_id, *sums in rows]


def _of_lots(session: Session, where: Conditions) -> list[Part]:
    rows = _grouped(session, [LotSummary.began_month, LotSummary.standard_id, LotSummary.supplier_key], SUMS, where)
    return [Part(key, standard_id, month, Sums(*sums)) for month, standard_id, key, *sums in rows]


def _local_turns(months: Iterable[str], zone: tzinfo | None) -> set[int]:
    """Return the seconds from UTC's turn of a month to the zone's, for the starts and the ends of these months."""
    seconds = set()
    for in_utc in {start_of_month(month, later) for month in months for later in (0, 1)}:
        for fold in (0, 1):  # Where clocks are changed at midnight, the turn can be at either of two moments.
            local = datetime(in_utc.year, in_utc.month, 1, tzinfo=zone, fold=fold).astimezone(UTC)
            seconds.add(int((local - in_utc).total_seconds()))
    return seconds


def _into_local_months(session: Session, months: set[str], zone: tzinfo | None, where: Conditions) -> Iterator[Part]:
    """Yield parts that move each lot which began at the turn of a month from its month in UTC to the zone's month."""
    turns = {0, *_local_turns(months, zone)}
    at_a_turn = [LotSummary.from_turn >= min(turns), LotSummary.from_turn < max(turns)]
    group = LotSummary.began_at, LotSummary.standard_id, LotSummary.supplier_key
    for began_at, standard_id, key, *sums in _grouped(session, group, SUMS, [*at_a_turn, *where]):
        yield Part(key, standard_id, month_of(began_at), Sums(*(-value for value in sums)))
        yield Part(key, standard_id, f"{began_at.astimezone(zone):%Y-%m}", Sums(*sums))


def supplier_parts(
    session: Session, period: Period, zone: tzinfo | None, keys: Collection[str] | None, *, by_month: bool
) -> list[Part]:
    """Return parts that add up to the lots with a submission in the period. `keys` chooses some suppliers' lots."""
    # No index serves this expression, so SQLite cannot prefer a supplier's ten years to the period's few weeks.
    supplier_key = func.coalesce(LotSummary.supplier_key, "")
    of_suppliers = supplier_key != "" if keys is None else supplier_key.in_(keys)
    months = _whole_months(period)
    parts = _of_totals(session, months, keys, by_month=by_month) if months else []
    for edge in _edges(period, months):
        parts += _of_lots(session, [of_suppliers, *edge])
    if by_month:
        where = [of_suppliers, *period.has_submission()]
        parts += _into_local_months(session, {part.month for part in parts}, zone, where)
    return parts
