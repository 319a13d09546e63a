"""Who wrote a version. That need not be who saved it: approving one standard also saves those that are based on it."""

import json

from sqlalchemy import select
from sqlalchemy.orm import Session

from huegate.core.messages.released import version_followed_a_change
from huegate.specs.standards.models import StandardEvent, StandardVersion


def stated_authors(version: StandardVersion) -> tuple[str, ...]:
    return tuple(json.loads(version.authors)) if version.authors else (version.created_by,)


def _draft_before(session: Session, version: StandardVersion) -> StandardVersion | None:
    """Return the version before this one, if that was never approved or retired."""
    before = session.scalars(
        select(StandardVersion).where(
            StandardVersion.standard_id == version.standard_id, StandardVersion.number == version.number - 1
        )
    ).one()
    events = select(StandardEvent.id).where(
        StandardEvent.standard_id == before.standard_id, StandardEvent.version_id == before.id
    )
    return before if session.scalar(events.limit(1)) is None else None


def authors_of(session: Session, version: StandardVersion) -> tuple[str, ...]:
    """Return everyone who wrote what is new in a version.

    Release 0.1.0 recorded no authors. Where it made a version from a draft by itself, the draft's authors count too.
    """
    made_by_0_1_0 = not version.authors and version.number > 1 and version_followed_a_change(version.reason)
    if made_by_0_1_0 and (draft := _draft_before(session, version)):
        return tuple(dict.fromkeys([*authors_of(session, draft), version.created_by]))
    return stated_authors(version)
