"""Lists of lots. Those that were entered in error are in none."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from itertools import islice

from sqlalchemy import ColumnElement, exists, select
from sqlalchemy.orm import Session, aliased

from huegate.core.fields import as_choice
from huegate.core.names import name_key
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.lab.zone import on_days
from huegate.specs.lots.record.parts import Decision
from huegate.specs.lots.tables.models import COUNTED, SUPPLIER, Lot, Submission, not_moved
from huegate.specs.lots.tables.outcomes import DispositionRow, SignatureRow
from huegate.specs.lots.views.loading import lot_views
from huegate.specs.lots.views.lot import LotView
from huegate.specs.standards.models import StandardVersion
from huegate.specs.standards.queries import version_by_id
from huegate.specs.storage.database import Database
from huegate.specs.storage.names import contains, spellings
from huegate.specs.storage.paging import PAGE_SIZE, Page, numeric_cursor, page_of
from huegate.specs.suppliers.register import spellings_of

AWAITING = "awaiting"
DISPOSITIONS = (*Decision, AWAITING)
_OTHER = aliased(Submission)


@dataclass(frozen=True)
class LotFilter:
    """`search` is part of the name. The days are those on which anything was recorded, both included.

    A lot that names no customer is for its standard's.
    """

    standard_id: int | None = None
    search: str = ""
    unsigned: bool = False
    held: bool = False
    first: date | None = None
    last: date | None = None
    verdict: Verdict | None = None
    disposition: str = ""
    customer: str = ""
    supplier: str = ""

    def __post_init__(self) -> None:
        if self.disposition:
            as_choice(self.disposition, "the disposition", DISPOSITIONS)


def _has(*where: ColumnElement[bool]) -> ColumnElement[bool]:
    return exists().where(_OTHER.lot_id == Submission.lot_id, not_moved(_OTHER.id), *where)


def _may_fit(session: Session, only: LotFilter) -> Iterator[ColumnElement[bool]]:
    """What the database can tell of a lot by its last submission. `_fits` has the last word."""
    if only.standard_id is not None:
        yield Submission.standard_id == only.standard_id
    if only.search:
        yield Submission.lot_id.in_(select(Lot.id).where(contains(Lot.key, only.search)))
    if only.supplier:
        yield Submission.lot_id.in_(select(Lot.id).where(SUPPLIER.in_(spellings_of(session, only.supplier))))
    if only.unsigned or only.disposition == AWAITING:
        yield ~exists().where(SignatureRow.lot_id == Submission.lot_id)
    if only.first or only.last:
        yield _has(*on_days(session, _OTHER.created_at, only.first, only.last))
    if only.verdict is Verdict.FAIL:
        yield _has(_OTHER.failed > 0)
    if only.verdict is Verdict.MARGINAL:
        yield _has(_OTHER.marginal > 0)
    if only.disposition not in ("", AWAITING, Decision.REJECT):  # A rejection can come from another lot.
        yield exists().where(DispositionRow.lot_id == Submission.lot_id, DispositionRow.decision == only.disposition)
    if only.customer:
        of_standard = select(StandardVersion.id).where(contains(StandardVersion.search_text, only.customer))
        of_lot = _OTHER.customer.in_(spellings(session, Submission.customer, only.customer))
        yield _has(of_lot) | Submission.version_id.in_(of_standard)


def customer_of(session: Session, lot: LotView) -> str:
    """Its own, or else that of the standard's version that judged it last."""
    if lot.facts.customer or not lot.submissions:
        return lot.facts.customer or ""
    return version_by_id(session, lot.submissions[-1].version_id).specification.customer


def _fits(session: Session, lot: LotView, only: LotFilter) -> bool:
    return (
        only.verdict in (None, lot.verdict)
        and (lot.awaits_reason or not only.held)
        and only.disposition in ("", lot.disposition.decision if lot.disposition else AWAITING)
        and (not only.customer or name_key(customer_of(session, lot)) == name_key(only.customer))
    )


def _lots(session: Session, only: LotFilter, before: int | None, at_once: int) -> Iterator[LotView]:
    query = select(Submission.id, Submission.lot_id).where(COUNTED, ~_has(_OTHER.id > Submission.id))
    query = query.where(*_may_fit(session, only)).order_by(Submission.id.desc())
    while True:
        rows = session.execute(query.where(Submission.id < (before or 2**62)).limit(at_once)).all()
        yield from (lot for lot in lot_views(session, [row.lot_id for row in rows]) if _fits(session, lot, only))
        if len(rows) < at_once:
            return
        before, at_once = rows[-1].id, 500


def lots_in(session: Session, only: LotFilter) -> Iterator[LotView]:
    """All of them, the one last added to first."""
    return _lots(session, only, None, 500)


def list_lots(
    db: Database, only: LotFilter | None = None, after: str | None = None, size: int = PAGE_SIZE
) -> Page[LotView]:
    """The one last added to first."""
    with db.one_view(), db.read() as session:
        lots = list(islice(_lots(session, only or LotFilter(), numeric_cursor(after), size + 1), size + 1))
    return page_of(lots, [lot.every_submission[-1].id for lot in lots], size)
