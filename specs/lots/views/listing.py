"""Lists of lots. Those that were entered in error are in none."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from itertools import islice

from sqlalchemy import ColumnElement, exists, select
from sqlalchemy.orm import Session, aliased

from huegate.core.fields import as_choice
from huegate.core.messages import message
from huegate.core.names import name_key
from huegate.core.readings.lot_fields import LOT_FIELD_OF_KEY, LotField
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
_OTHER = aliased(Submission)  # Any submission of the same lot.
_LOTS_AT_ONCE = 500
_ABOVE_EVERY_ID = 2**62


@dataclass(frozen=True)
class LotFilter:
    """Which lots to list.

    `search` is part of the name. A lot fits `first` and `last` if anything was recorded for it on those days or between
    them. `fields` has the wanted text of some of the lot's fields, by their keys. An empty text asks for nothing.
    """

    standard_id: int | None = None
    search: str = ""
    unsigned: bool = False
    held: bool = False
    first: date | None = None
    last: date | None = None
    verdict: Verdict | None = None
    disposition: str = ""
    fields: Mapping[str, str] = field(default_factory=dict)
    supplier: str = ""

    def __post_init__(self) -> None:
        if self.disposition:
            as_choice(self.disposition, message("filter.the_disposition", "the disposition"), DISPOSITIONS)
        object.__setattr__(self, "fields", {key: text for key, text in self.fields.items() if text})


def _has(*where: ColumnElement[bool]) -> ColumnElement[bool]:
    """Return a test that the lot has a submission that counts and meets these conditions on `_OTHER`."""
    return exists().where(_OTHER.lot_id == Submission.lot_id, not_moved(_OTHER.id), *where)


def _may_have_value(session: Session, lot_field: LotField, text: str) -> ColumnElement[bool]:
    written_as = spellings(session, getattr(Submission, lot_field.column), text)
    stated = _has(getattr(_OTHER, lot_field.column).in_(written_as))
    if not lot_field.standard_has_default:
        return stated
    versions = select(StandardVersion.id).where(contains(StandardVersion.search_text, text))
    return stated | Submission.version_id.in_(versions)


def _may_fit(session: Session, only: LotFilter) -> Iterator[ColumnElement[bool]]:
    """Yield the tests that the database can make on a lot's last submission. `_fits` then checks the rest."""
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
    for key, text in only.fields.items():
        yield _may_have_value(session, LOT_FIELD_OF_KEY[key], text)


def listed_text(session: Session, lot: LotView, lot_field: LotField) -> str:
    """Return a field's text for a list. Its default, if it has one, comes from the version that judged the lot last."""
    own = lot.facts.text(lot_field) or ""
    if own or not lot_field.standard_has_default or not lot.submissions:
        return own
    specification = version_by_id(session, lot.submissions[-1].version_id).specification
    return str(getattr(specification, lot_field.key))


def _fits(session: Session, lot: LotView, only: LotFilter) -> bool:
    if only.verdict is not None and only.verdict != lot.verdict:
        return False
    if only.held and not lot.awaits_reason:
        return False
    if only.disposition:
        disposition = lot.disposition.decision if lot.disposition else AWAITING
        if disposition != only.disposition:
            return False
    return all(
        name_key(listed_text(session, lot, LOT_FIELD_OF_KEY[key])) == name_key(text)
        for key, text in only.fields.items()
    )


def _lots(session: Session, only: LotFilter, before: int | None, at_once: int) -> Iterator[LotView]:
    """Yield the lots that fit, and whose last submission has an id below `before`. `at_once` are loaded first."""
    is_last_of_its_lot = ~_has(_OTHER.id > Submission.id)
    query = select(Submission.id, Submission.lot_id).where(COUNTED, is_last_of_its_lot, *_may_fit(session, only))
    query = query.order_by(Submission.id.desc())
    while True:
        rows = session.execute(query.where(Submission.id < (before or _ABOVE_EVERY_ID)).limit(at_once)).all()
        for lot in lot_views(session, [row.lot_id for row in rows]):
            if _fits(session, lot, only):
                yield lot
        if len(rows) < at_once:
            return
        before, at_once = rows[-1].id, _LOTS_AT_ONCE


def lots_in(session: Session, only: LotFilter) -> Iterator[LotView]:
    """Yield every lot that fits. The lot with the newest submission comes first."""
    return _lots(session, only, None, _LOTS_AT_ONCE)


def list_lots(
    db: Database, only: LotFilter | None = None, after: str | None = None, size: int = PAGE_SIZE
) -> Page[LotView]:
    """Return a page of the lots that fit. The lot with the newest submission comes first."""
    with db.one_view(), db.read() as session:
        lots = list(islice(_lots(session, only or LotFilter(), numeric_cursor(after), size + 1), size + 1))
    return page_of(lots, [lot.every_submission[-1].id for lot in lots], size)
