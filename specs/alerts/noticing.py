"""Noticing the events of a write, from its audit entries and from the summaries of lots before and after it.

A write that causes no event makes no query here. One that does makes a single query if every alert is off.
"""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from functools import partial

from sqlalchemy.orm import Session

from huegate.core.errors import InputError
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.alerts import wording
from huegate.specs.alerts.due_dates import tell_due_dates
from huegate.specs.alerts.events import Event
from huegate.specs.alerts.models import AlertRow
from huegate.specs.alerts.outbox import forget_alerts_that_are_off, put_in_outbox, set_aside_after_restore
from huegate.specs.alerts.receivers import alerts_that_are_on
from huegate.specs.instruments.models import CheckRow, InstrumentRow
from huegate.specs.lots.summaries.summarize import hold_keys_in
from huegate.specs.lots.summaries.upkeep import LotChange
from huegate.specs.lots.tables.models import Submission
from huegate.specs.lots.tables.outcomes import DriftWarning, ReleaseReview
from huegate.specs.people.models import AccountState
from huegate.specs.standards.models import StandardEvent
from huegate.specs.storage.journal import Entry, Journal

Cause = Callable[[Session], Event]  # It makes its event, which is worth doing only if the lab has alerts.
_UNREADABLE = (InputError, LookupError, ValueError, TypeError, AttributeError)


def _of_change(change: LotChange, failing: Sequence[Submission]) -> Iterator[Cause]:
    """`failing` are the write's submissions to this lot that have failed readings."""
    old, new, lot = change
    failing = [part for part in failing if old is None or part.id > old["last_submission_id"]]
    was_failing = old is not None and old["verdict"] == Verdict.FAIL
    if new["verdict"] == Verdict.FAIL and (failing or not was_failing):
        yield partial(wording.lot_failed, new, failing)
    if lot is None:
        return
    old_holds = hold_keys_in(old) if old else []
    new_holds = [hold for hold in lot.holds if hold.key not in old_holds]
    if new_holds and lot.awaits_reason:
        yield partial(wording.lot_held, lot, new_holds)
    if lot.released and not lot.withdrawal and old and (old["is_open"] or old_holds):
        yield partial(wording.lot_released, lot, not old["is_open"])


def _of_entry(entry: Entry, submissions: dict[int, Submission]) -> Iterator[Cause]:
    if entry.action == "file.reject":
        yield partial(wording.file_rejected, entry)
    for record in entry.records:
        if isinstance(record, Submission) and record.sender and record.first_at is None:  # A move keeps the sender.
            yield partial(wording.supplier_submitted, entry, record)
        elif isinstance(record, DriftWarning):
            yield partial(wording.drifting, record, submissions[record.submission_id])
        elif isinstance(record, ReleaseReview) and record.withdrawn:
            yield partial(wording.lot_withdrawn, record)
        elif isinstance(record, CheckRow) and not record.passed:
            yield partial(wording.tile_check_failed, entry, record)


def _events(session: Session, causes: Sequence[Cause]) -> Iterator[Event]:
    for cause in causes:
        try:
            yield cause(session)
        except _UNREADABLE:  # An alert never fails the write that causes it.
            logging.getLogger("huegate").exception("An event could not be put into words")


def _tell(session: Session, causes: Sequence[Cause], now: datetime) -> None:
    if causes and (alerts := alerts_that_are_on(session)):
        put_in_outbox(session, alerts, _events(session, causes), now)


def notice_changes(session: Session, changes: Sequence[LotChange], now: datetime) -> None:
    """Put into the outbox what has come to light in lots whose summaries were stale."""
    _tell(session, [cause for change in changes for cause in _of_change(change, ())], now)


def _follow_settings(journal: Journal) -> None:
    """Follow the writes that can turn an alert off, set a due date, or bring old events back."""
    kinds = {type(record) for record in journal.records}
    is_restore = any(entry.action == "database.restore" for entry in journal.entries)
    if kinds & {AlertRow, AccountState}:
        forget_alerts_that_are_off(journal.session)
    if is_restore or kinds & {AlertRow, InstrumentRow, StandardEvent}:
        tell_due_dates(journal.session, journal.now)
    if is_restore:
        set_aside_after_restore(journal.session)


def notice_write(journal: Journal, changes: Sequence[LotChange]) -> None:
    """Put the events of a write into the outbox, in the same transaction."""
    submissions = {record.id: record for record in journal.records if isinstance(record, Submission)}
    failing_by_lot = defaultdict(list)
    for submission in submissions.values():
        if submission.failed:
            failing_by_lot[submission.lot_id].append(submission)
    causes = [cause for entry in journal.entries for cause in _of_entry(entry, submissions)]
    for change in changes:
        causes += _of_change(change, failing_by_lot[change.new["id"]])
    _tell(journal.session, causes, journal.now)
    _follow_settings(journal)
