"""Where each version of a standard stands. It follows from the standard's approvals and retirements."""

from enum import StrEnum

from sqlalchemy import ScalarSelect, bindparam, func, select
from sqlalchemy.orm import InstrumentedAttribute, Session, aliased

from huegate.specs.standards.models import StandardEvent, StandardVersion
from huegate.specs.storage.prepared import Lookup

_LAST_EVENT = Lookup(StandardEvent, StandardEvent.standard_id == bindparam("standard_id"), last=True)


class Status(StrEnum):
    """Only an approved version judges samples, and a standard has one at most."""

    DRAFT = "draft"
    APPROVED = "approved"
    SUPERSEDED = "superseded"
    RETIRED = "retired"


def last_event_id(standard_id: InstrumentedAttribute[int]) -> ScalarSelect[int]:
    other = aliased(StandardEvent)
    return select(func.max(other.id)).where(other.standard_id == standard_id).scalar_subquery()


def last_event(session: Session, standard_id: int) -> StandardEvent | None:
    return _LAST_EVENT.first(session, standard_id=standard_id)


def status_of(version: StandardVersion, last: StandardEvent | None, *, newest: bool) -> Status:
    if last and last.version_id == version.id:
        return Status(last.status)
    return Status.DRAFT if newest else Status.SUPERSEDED
