"""Naming the standards that follow another, so that nobody changes them unawares."""

from collections.abc import Collection

from sqlalchemy.orm import Session

from huegate.core.messages import counted
from huegate.specs.errors import Conflict
from huegate.specs.standards.models import Standard, StandardVersion
from huegate.specs.standards.queries import VersionSummary, find_standard, newest_versions, summary
from huegate.specs.standards.status import Status, status_of
from huegate.specs.storage.database import Database


class FollowersNotShown(Conflict):
    """A change could revise standards that its form did not name."""


def _followers_in(session: Session, base: Standard) -> list[VersionSummary]:
    query = newest_versions().where(StandardVersion.based_on == base.key).order_by(Standard.key)
    versions = [
        summary(standard, version, status_of(version, event, newest=True))
        for standard, version, event in session.execute(query)
    ]
    return [version for version in versions if version.status is not Status.RETIRED]


def list_followers(db: Database, standard_id: int) -> list[VersionSummary]:
    """Return the standards that get a new version when this standard's reference or conditions change.

    There are no others at a greater depth, because nothing can be based on a standard that is based on another.
    """
    with db.read() as session:
        return _followers_in(session, find_standard(session, standard_id))


def check_followers_shown(session: Session, which: str | int, shown_ids: Collection[int]) -> None:
    """Refuse a change to a standard if it has a follower whose id is not in `shown_ids`."""
    base = find_standard(session, which)
    unseen = [follower for follower in _followers_in(session, base) if follower.standard_id not in shown_ids]
    if unseen:
        raise FollowersNotShown(
            counted(
                "standard.followers_not_shown",
                "{followers} is based on {code}, and the form did not show that. Nothing was stored. "
                "If that standard may follow the change, send the form again.",
                "{followers} are based on {code}, and the form did not show that. Nothing was stored. "
                "If those standards may follow the change, send the form again.",
                len(unseen),
                code=base.code,
                followers=", ".join(follower.code for follower in unseen),
            )
        )
