"""What follows every write in its transaction: the summaries of lots, and then the events for alerts.

`Database` calls these functions, so no writer has to think of either. See `storage/upkeep.py`.
The code for alerts is imported only in a lab that has ever set one, so that other labs' commands start sooner.
"""

from datetime import datetime

from sqlalchemy.orm import Session

from huegate.specs.lots.summaries import upkeep as summaries
from huegate.specs.storage.journal import Journal
from huegate.specs.storage.prepared import any_row

_ANY_ALERT = any_row("alerts")


def follow_write(journal: Journal) -> bool:
    changes: list[summaries.LotChange] = []
    stale_are_left = summaries.follow_write(journal, changes)
    if _ANY_ALERT(journal.session):
        from huegate.specs.alerts.noticing import notice_write

        notice_write(journal, changes)
    return stale_are_left


def renew_stale(session: Session, now: datetime) -> bool:
    changes: list[summaries.LotChange] = []
    stale_are_left = summaries.renew_stale(session, changes)
    if _ANY_ALERT(session):
        from huegate.specs.alerts.noticing import notice_changes

        notice_changes(session, changes, now)
    return stale_are_left


def rebuild(session: Session) -> None:
    summaries.rebuild(session)
