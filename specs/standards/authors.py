"""Who wrote a version. One that follows from a change elsewhere is saved by whoever made that change take effect."""

import json

from sqlalchemy import select
from sqlalchemy.orm import Session

from huegate.specs.standards.models import StandardEvent, StandardVersion

_FOLLOWED = ("Follows ", "Tolerance set ")


def stated_authors(version: StandardVersion) -> tuple[str, ...]:
    return tuple(json.loads(version.authors)) if version.authors else (version.created_by,)


def authors_of(session: Session, version: StandardVersion) -> tuple[str, ...]:
    """Release 0.1.0 recorded none. Where such a version followed on from a draft, the draft's authors count too."""
    if not version.authors and version.number > 1 and version.reason.startswith(_FOLLOWED):
        of_standard = StandardVersion.standard_id == version.standard_id
        before = session.scalars(
            select(StandardVersion).where(of_standard, StandardVersion.number == version.number - 1)
        ).one()
        decided = select(StandardEvent.id).where(
            StandardEvent.standard_id == before.standard_id, StandardEvent.version_id == before.id
        )
        if session.scalar(decided.limit(1)) is None:
            return tuple(dict.fromkeys([*authors_of(session, before), version.created_by]))
    return stated_authors(version)
