"""Finding the lots that had a submission in a period, without going through the lots of other years."""

from datetime import UTC, date, datetime, timedelta, tzinfo
from typing import NamedTuple

from sqlalchemy import ColumnElement, TextClause, exists, select

from huegate.specs.lab.zone import start_of_day
from huegate.specs.lots.summaries.models import LONG_LIVED, LotSummary
from huegate.specs.lots.tables.models import COUNTED, Submission

Conditions = list[ColumnElement[bool] | TextClause]
LONG_LIFE = timedelta(days=31)  # Few lots get submissions for longer than this. Summaries depend on the value.
_WIDEST_OFFSET = timedelta(hours=15)  # Of any zone from UTC.


def month_of(moment: datetime) -> str:
    """Return a moment's month in UTC, such as "2026-03"."""
    in_utc = moment.astimezone(UTC)
    return f"{in_utc.year:04}-{in_utc.month:02}"


def start_of_month(month: str, months_later: int = 0) -> datetime:
    year, number = map(int, month.split("-"))
    years_later, index = divmod(number - 1 + months_later, 12)
    return datetime(year + years_later, index + 1, 1, tzinfo=UTC)


def seconds_from_turn(moment: datetime) -> int | None:
    """Return how long after the turn of a month in UTC a moment is; negative if it is before the turn.

    Return None if the moment is so far from a turn that it has the same month in every zone.
    """
    for months_later in (0, 1):
        from_turn = moment - start_of_month(month_of(moment), months_later)
        if abs(from_turn) <= _WIDEST_OFFSET:
            return from_turn // timedelta(seconds=1)
    return None


class Period(NamedTuple):
    """The time from `start` until just before `end`. None leaves that side open."""

    start: datetime | None = None
    end: datetime | None = None

    def has_submission(self) -> Conditions:
        """Return the conditions that a summary's lot had a submission in this period."""
        if self.start is None:
            return self._not_after()
        return [LotSummary.last_at >= self.start, *self._not_after()]

    def _not_after(self) -> Conditions:
        """Return what `has_submission` asks of a lot whose last submission is not before this period."""
        if self.end is None:
            return []
        in_period = [Submission.lot_id == LotSummary.id, Submission.created_at < self.end, COUNTED]
        if self.start:
            in_period.append(Submission.created_at >= self.start)
        return [LotSummary.first_at < self.end, (LotSummary.last_at < self.end) | exists().where(*in_period)]

    def in_parts(self, last_from: datetime | None = None) -> list[Conditions]:
        """Return `has_submission` in parts that an index can serve. The part with the later `last_at` comes first.

        A lot of this period can have its last submission long after the period only if it is long-lived.
        `last_from`, a moment in the period, leaves out the lots whose last submission is before it.
        """
        if self.start and self.end and self.start >= self.end:
            return []
        earliest = last_from or self.start
        usual: Conditions = [LotSummary.last_at >= earliest] if earliest else []
        if self.end is None:
            return [usual]
        long_after = self.end + LONG_LIFE
        # As a query of its own, this is sure to use its index, although SQLite has no statistics.
        long_lived = LotSummary.id.in_(select(LotSummary.id).where(LONG_LIVED).correlate(None))
        return [
            [long_lived, LotSummary.last_at >= long_after, *self._not_after()],
            [*usual, LotSummary.last_at < long_after, *self._not_after()],
        ]


def period_of(first: date | None, last: date | None, zone: tzinfo | None) -> Period:
    """Return the period from the day `first` to the day `last` in this zone, both included."""
    start = start_of_day(first, zone) if first else None
    end = start_of_day(last, zone, days_later=1) if last else None
    return Period(start, end)
