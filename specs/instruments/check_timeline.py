"""Which tile check stood behind a reading."""

from bisect import bisect_right
from collections.abc import Sequence
from datetime import UTC, datetime, time, timedelta, tzinfo
from typing import NamedTuple

from sqlalchemy import bindparam, func, select
from sqlalchemy.orm import Session, aliased

from huegate.core.messages import Message, message
from huegate.core.readings.calibration import Cover
from huegate.specs.instruments.models import CheckRow
from huegate.specs.lab.zone import time_text
from huegate.specs.storage.base import UtcTime
from huegate.specs.storage.prepared import Prepared

_EARLIEST, _LATEST = datetime(1971, 1, 1), datetime(2999, 1, 1)
_EARLIER = aliased(CheckRow)
_SINCE = bindparam("since", type_=UtcTime)
_KEY = bindparam("key", type_=CheckRow.instrument.type)
_LAST_BEFORE = select(func.max(_EARLIER.checked_at)).where(_EARLIER.instrument == _KEY, _EARLIER.checked_at <= _SINCE)
_MARKS = Prepared(
    select(CheckRow.id, CheckRow.began_at, CheckRow.checked_at, CheckRow.passed).where(
        CheckRow.instrument == _KEY, CheckRow.created_at >= func.coalesce(_LAST_BEFORE.scalar_subquery(), _SINCE)
    )
)


class Span(NamedTuple):
    """When a reading was taken: a moment, or a day where its file gives no more."""

    first: datetime
    last: datetime


def span_of(stated: str | None, zone: tzinfo | None, now: datetime) -> Span:
    """Return when a reading with this ISO 8601 time was taken.

    A time with no zone is in the lab's zone. A reading with no time, or with a time in the future, was taken `now`.
    """
    if not stated:
        return Span(now, now)
    moment = datetime.fromisoformat(stated)
    first = last = min(max(moment.replace(tzinfo=None), _EARLIEST), _LATEST)
    if not moment.tzinfo and moment.time() == time.min:  # The file gives only a day.
        last = first + timedelta(days=1, seconds=-1)

    def in_utc(local: datetime) -> datetime:
        return min(local.replace(tzinfo=moment.tzinfo or zone).astimezone(UTC), now)

    return Span(in_utc(first), in_utc(last))


class Mark(NamedTuple):
    """A tile check's place on the timeline, and whether it passed. Checks that were recorded later have higher ids."""

    id: int
    began_at: datetime
    checked_at: datetime
    passed: bool


class Timeline:
    """An instrument's checks in the order in which they were read."""

    def __init__(self, marks: Sequence[Mark], zone: tzinfo | None) -> None:
        self.marks = sorted(marks, key=lambda mark: (mark.checked_at, mark.id))
        self._zone = zone
        self._times = [mark.checked_at for mark in self.marks]
        self._failures = [mark for mark in self.marks if not mark.passed]

    def _place_before(self, span: Span) -> int | None:
        """Return the place in `marks` of the last check before a reading, or None if there was none."""
        count_before = bisect_right(self._times, span.last)
        return count_before - 1 if count_before else None

    def _failure_despite_pass(self, place: int, span: Span) -> Mark | None:
        """Return a failed check that puts a reading in doubt, although the check before it, at `place`, passed."""
        passed = self.marks[place]
        if place + 1 < len(self.marks) and not self.marks[place + 1].passed:
            return self.marks[place + 1]
        for failed in reversed(self._failures):
            if failed.checked_at > passed.checked_at:
                continue
            recorded_later = failed.id > passed.id  # The instrument's clock may be behind.
            on_the_readings_day = failed.checked_at > span.first  # The reading has a day, but no time.
            if recorded_later or on_the_readings_day:
                return failed
        return None

    def failure(self, span: Span) -> Mark | None:
        """Return the failed check that puts a reading in doubt, whether it came before the reading or after."""
        place = self._place_before(span)
        if place is None:
            first_failed = self.marks and not self.marks[0].passed
            return self.marks[0] if first_failed else None
        if self.marks[place].passed:
            return self._failure_despite_pass(place, span)
        return self.marks[place]

    def standing(self, now: datetime) -> Mark | None:
        """Return the check that counts now: the last one, or a failed one that has ended the last one's cover."""
        if not self.marks:
            return None
        moment = max(now, self._times[-1])
        return self.failure(Span(moment, moment)) or self.marks[-1]

    def passes_around(self, check_id: int) -> tuple[Mark | None, Mark | None]:
        """Return the last passed check before a failed one, and the first that was both read and recorded after it."""
        place = [mark.id for mark in self.marks].index(check_id)
        before = (mark for mark in reversed(self.marks[:place]) if mark.passed)
        after = (mark for mark in self.marks[place:] if mark.passed and mark.id > check_id)
        return next(before, None), next(after, None)

    def _doubt(self, place: int, span: Span) -> Message | None:
        failed = self._failure_despite_pass(place, span)
        if failed is None:
            return None
        return message(
            "tile_check.puts_in_doubt",
            "the instrument failed tile check {number} of {time}, which puts the reading in doubt",
            number=failed.id,
            time=time_text(failed.checked_at, self._zone),
        )

    def cover(self, span: Span) -> Cover | None:
        """Return the last check before a reading, with its age and any doubt, or None if there was no check."""
        place = self._place_before(span)
        if place is None:
            return None
        last = self.marks[place]
        return Cover(
            number=last.id,
            at=time_text(last.checked_at, self._zone),
            passed=last.passed,
            hours=round((span.last - last.began_at) / timedelta(hours=1), 6),
            doubt=self._doubt(place, span) if last.passed else None,
        )


def timeline_in(session: Session, key: str, since: datetime, zone: tzinfo | None) -> Timeline:
    """Return an instrument's timeline, with every check that can bear on readings taken from `since` on."""
    return Timeline([Mark(**row._asdict()) for row in _MARKS(session, key=key, since=since)], zone)
