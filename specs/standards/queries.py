"""Finding standards."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta

from sqlalchemy import Select, bindparam, func, select
from sqlalchemy.orm import Session, aliased, defer

from huegate.core.errors import unknown
from huegate.core.fields import clean
from huegate.core.tolerance.specification import Lab, Specification
from huegate.specs.errors import Conflict, NotFound
from huegate.specs.lab.zone import day_of
from huegate.specs.standards.authors import stated_authors
from huegate.specs.standards.models import Standard, StandardEvent, StandardVersion
from huegate.specs.standards.status import Status, last_event, last_event_id, status_of
from huegate.specs.standards.versions import lab_of, specification_of, standard_by_code
from huegate.specs.storage.database import Database, once_in_a_view
from huegate.specs.storage.names import contains
from huegate.specs.storage.paging import PAGE_SIZE, Page, page_of
from huegate.specs.storage.prepared import Lookup

NOTICE = timedelta(days=30)
_STANDARD = Lookup(Standard, Standard.id == bindparam("id"))
_VERSION = Lookup(StandardVersion, StandardVersion.id == bindparam("id"))
_OF_STANDARD = StandardVersion.standard_id == bindparam("standard_id")
_NEWEST = Lookup(
    StandardVersion,
    _OF_STANDARD,
    StandardVersion.number
    == select(func.max(StandardVersion.number)).where(_OF_STANDARD).correlate(None).scalar_subquery(),
)
_NUMBERED = Lookup(StandardVersion, _OF_STANDARD, StandardVersion.number == bindparam("number"))


@dataclass(frozen=True)
class VersionSummary:
    """One version of a standard, as a list shows it."""

    standard_id: int
    version_id: int
    code: str
    number: int
    name: str
    conditions: str
    lab: Lab | None
    reason: str
    created_at: datetime
    created_by: str
    authors: tuple[str, ...]
    status: Status
    review_by: date | None

    @property
    def author(self) -> str:
        return " and ".join(self.authors)


@dataclass(frozen=True)
class Version(VersionSummary):
    specification: Specification


def summary(standard: Standard, version: StandardVersion, status: Status) -> VersionSummary:
    return VersionSummary(
        standard_id=standard.id,
        version_id=version.id,
        code=standard.code,
        number=version.number,
        name=version.name,
        conditions=f"{version.illuminant}/{version.observer}°",
        lab=lab_of(version),
        reason=version.reason,
        created_at=version.created_at,
        created_by=version.created_by,
        authors=stated_authors(version),
        status=status,
        review_by=date.fromisoformat(version.review_by) if version.review_by else None,
    )


def _whole(session: Session, standard: Standard, version: StandardVersion, status: Status) -> Version:
    return Version(**vars(summary(standard, version, status)), specification=specification_of(session, version))


@once_in_a_view
def version_by_id(session: Session, version_id: int) -> Version:
    (version,) = _VERSION(session, id=version_id)
    (standard,), last = _STANDARD(session, id=version.standard_id), last_event(session, version.standard_id)
    decided = last is not None and last.version_id == version.id
    newest = not decided and find_version(session, standard).id == version.id
    return _whole(session, standard, version, status_of(version, last, newest=newest))


def find_standard(session: Session, which: str | int) -> Standard:
    """The standard with this code, or this id."""
    if found := _STANDARD.first(session, id=which) if isinstance(which, int) else standard_by_code(session, which):
        return found
    codes = session.scalars(select(Standard.code).limit(20_000)).all() if isinstance(which, str) else []
    raise NotFound(str(unknown("standard", str(which), codes)))


def find_version(session: Session, standard: Standard, number: int | None = None) -> StandardVersion:
    """The version with this number, or else the newest."""
    if version := (_NEWEST if number is None else _NUMBERED).first(session, standard_id=standard.id, number=number):
        return version
    raise NotFound(f"{standard.code} has no version {number}.")


def judging_id(session: Session, standard_id: int, code: str) -> int:
    """The id of the version that judges new samples."""
    last = last_event(session, standard_id)
    if last is None or last.status != Status.APPROVED:
        raise Conflict(f"{code} {'is retired' if last else 'has no approved version yet'}, so it judges nothing.")
    return last.version_id


def judging_row(session: Session, standard: Standard) -> StandardVersion:
    return _VERSION(session, id=judging_id(session, standard.id, standard.code))[0]


def judging_version(session: Session, code: str) -> Version:
    standard = find_standard(session, code)
    return _whole(session, standard, judging_row(session, standard), Status.APPROVED)


def get_version(db: Database, which: str | int, number: int | None = None) -> Version:
    """The version with this number; or else the approved one; or else the newest."""
    with db.read() as session:
        standard = find_standard(session, which)
        last = last_event(session, standard.id)
        if number is None and last and last.status == Status.APPROVED:
            return version_by_id(session, last.version_id)
        return version_by_id(session, find_version(session, standard, number).id)


def get_judging_version(db: Database, code: str) -> Version:
    with db.read() as session:
        return judging_version(session, code)


def history(db: Database, which: str | int) -> list[VersionSummary]:
    """Every version of a standard, newest first."""
    with db.read() as session:
        standard = find_standard(session, which)
        query = select(StandardVersion).where(StandardVersion.standard_id == standard.id)
        last, rows = (
            last_event(session, standard.id),
            session.scalars(query.order_by(StandardVersion.number.desc())).all(),
        )
        return [summary(standard, row, status_of(row, last, newest=row is rows[0])) for row in rows]


def newest_versions() -> Select[Standard, StandardVersion, StandardEvent]:
    """Each standard, its newest version, and its last approval or retirement if it has one."""
    other = aliased(StandardVersion)
    newest = select(func.max(other.id)).where(other.standard_id == Standard.id).scalar_subquery()
    query = (
        select(Standard, StandardVersion, StandardEvent)
        .select_from(Standard)
        .join(StandardVersion, StandardVersion.id == newest)
    )
    return query.outerjoin(StandardEvent, StandardEvent.id == last_event_id(Standard.id))


def approved_versions() -> Select[Standard, StandardVersion, StandardEvent]:
    query = select(Standard, StandardVersion, StandardEvent).select_from(Standard)
    query = query.join(StandardEvent, StandardEvent.id == last_event_id(Standard.id))
    return query.join(StandardVersion, StandardVersion.id == StandardEvent.version_id).where(
        StandardEvent.status == Status.APPROVED.value
    )


def list_standards(
    db: Database, search: str = "", after: str | None = None, size: int = PAGE_SIZE, status: Status | None = None
) -> Page[VersionSummary]:
    """Standards that have every word of `search`, by code: the newest version of each, or that with this `status`."""
    query = approved_versions() if status is Status.APPROVED else newest_versions()
    if status is Status.DRAFT:
        query = query.where(StandardEvent.version_id.is_distinct_from(StandardVersion.id))
    elif status is Status.RETIRED:
        query = query.where(StandardEvent.status == status.value, StandardEvent.version_id == StandardVersion.id)
    query = query.where(Standard.key > clean(after or ""))
    query = query.where(*(contains(StandardVersion.search_text, word) for word in search.split()[:10]))
    with db.read() as session:
        rows = session.execute(
            query.options(defer(StandardVersion.document)).order_by(Standard.key).limit(size + 1)
        ).all()
        return page_of(
            [summary(s, v, status_of(v, event, newest=True)) for s, v, event in rows],
            [row[0].key for row in rows],
            size,
        )


def reviews_due_in(session: Session, by: date, limit: int | None) -> list[VersionSummary]:
    """Approved versions whose review is due by this day, the longest overdue first."""
    query = (
        select(Standard, StandardVersion)
        .select_from(StandardVersion)
        .join(Standard, Standard.id == StandardVersion.standard_id)
    )
    query = query.join(StandardEvent, StandardEvent.id == last_event_id(StandardVersion.standard_id))
    query = query.where(
        StandardVersion.review_by <= str(by),
        StandardEvent.version_id == StandardVersion.id,
        StandardEvent.status == Status.APPROVED.value,
    )
    return [
        summary(s, v, Status.APPROVED)
        for s, v in session.execute(query.order_by(StandardVersion.review_by).limit(limit))
    ]


def reviews_due(db: Database, limit: int | None = None) -> list[VersionSummary]:
    """Those overdue, and those due within `NOTICE`."""
    with db.read() as session:
        return reviews_due_in(session, day_of(session, db.clock()) + NOTICE, limit)


def all_standards(db: Database, search: str = "") -> Iterator[VersionSummary]:
    page = Page[VersionSummary]([], "")
    while page.after is not None:
        page = list_standards(db, search, page.after, size=2000)
        yield from page.items
