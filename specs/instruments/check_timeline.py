"""Which tile check stood behind a reading."""

from bisect import bisect_right
from collections.abc import Sequence
from datetime import UTC, datetime, time, timedelta, tzinfo
from typing import NamedTuple

from sqlalchemy import bindparam, func, select
from sqlalchemy.orm import Session, aliased

from huegate.core.readings.setup import Cover
from huegate.specs.instruments.models import CheckRow
from huegate.specs.lab.zone import time_text
from huegate.specs.storage.base import UtcTime
from huegate.specs.storage.prepared import Prepared

_EARLIEST, _LATEST = datetime(1971, 1, 1), datetime(2999, 1, 1)
_EARLIER, _SINCE, _KEY = (
    aliased(CheckRow),
    bindparam("since", type_=UtcTime),
    bindparam("key", type_=CheckRow.instrument.type),
)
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
    """A time that names no zone is the lab's own. Without one, or with one that is still to come, it is now."""
    if not stated:
        return Span(now, now)
    moment = datetime.fromisoformat(stated)
    plain = min(max(moment.replace(tzinfo=None), _EARLIEST), _LATEST)
    whole_day = not moment.tzinfo and moment.time() == time.min
    ends = (plain, plain + timedelta(days=1, seconds=-1) if whole_day else plain)
    return Span(*(min(end.replace(tzinfo=moment.tzinfo or zone).astimezone(UTC), now) for end in ends))


class Mark(NamedTuple):
    """What the cover needs to know of a check."""

    id: int
    began_at: datetime
    checked_at: datetime
    passed: bool


class Timeline:
    """An instrument's checks in the order in which they were read."""

    def __init__(self, marks: Sequence[Mark], zone: tzinfo | None) -> None:
        self.marks, self._zone = sorted(marks, key=lambda mark: (mark.checked_at, mark.id)), zone
        self._times = [mark.checked_at for mark in self.marks]
        self._failures = [mark for mark in self.marks if not mark.passed]

    def _against(self, place: int, span: Span) -> Mark | None:
        """A failed check that puts readings in doubt, although the last one before them passed.

        It is the next one; or one on the day of a reading that has no time; or one that was recorded later with an
        earlier time, since an instrument's clock may be behind.
        """
        good, following = self.marks[place], self.marks[place + 1 : place + 2]
        if following and not following[0].passed:
            return following[0]
        before = (mark for mark in reversed(self._failures) if mark.checked_at <= good.checked_at)
        return next((mark for mark in before if mark.id > good.id or mark.checked_at > span.first), None)

    def failure(self, span: Span) -> Mark | None:
        """The failed check that puts a reading in doubt, whether it came before the reading or after."""
        place = bisect_right(self._times, span.last) - 1
        if place >= 0 and self.marks[place].passed:
            return self._against(place, span)
        return next((mark for mark in self.marks[max(place, 0) :][:1] if not mark.passed), None)

    def standing(self, now: datetime) -> Mark | None:
        """The last check, or the failed one that has ended its cover."""
        moment = max([now, *self._times[-1:]])
        return self.failure(Span(moment, moment)) or next(reversed(self.marks), None)

    def passes_around(self, check_id: int) -> tuple[Mark | None, Mark | None]:
        """The last passed check before a failed one, and the first that was both read and recorded after it."""
        place = next(place for place, mark in enumerate(self.marks) if mark.id == check_id)
        before = (mark for mark in reversed(self.marks[:place]) if mark.passed)
        after = (mark for mark in self.marks[place:] if mark.passed and mark.id > check_id)
        return next(before, None), next(after, None)

    def cover(self, span: Span) -> Cover | None:
        if (place := bisect_right(self._times, span.last) - 1) < 0:
            return None
        last, doubt = self.marks[place], None
        if last.passed and (failed := self._against(place, span)):
            doubt = (
                f"the instrument failed tile check {failed.id} of {time_text(failed.checked_at, self._zone)}, "
                "which puts the reading in doubt"
            )
        hours = round((span.last - last.began_at) / timedelta(hours=1), 6)
        at = time_text(last.checked_at, self._zone)
        return Cover(number=last.id, at=at, passed=last.passed, hours=hours, doubt=doubt)


def timeline_in(session: Session, key: str, since: datetime, zone: tzinfo | None) -> Timeline:
    """All that bears on readings taken `since`."""
    return Timeline([Mark(**row._asdict()) for row in _MARKS(session, key=key, since=since)], zone)
