"""When each submission's readings were taken, and their other columns. Charts find their readings by these."""

import json
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime, tzinfo
from operator import attrgetter
from typing import Any

import numpy as np
from sqlalchemy import Index, delete, insert, select
from sqlalchemy.orm import Mapped, Session

from huegate.core.arrays import FloatArray
from huegate.core.readings.collection import Label
from huegate.core.readings.others import Others, others_from
from huegate.specs.lab.zone import zone_in
from huegate.specs.lots.tables.models import ITS_SAMPLES, Sample, Submission
from huegate.specs.storage.base import Unsealed, to_json
from huegate.specs.storage.prepared import Prepared

ZONE_SLACK = 26 * 3600  # The most seconds by which two time zones differ.
FIRST_BELIEVED = datetime(2001, 1, 1, tzinfo=UTC).timestamp()  # A clock with no battery begins in 1970, 1980 or 2000.
_YEARS = range(1971, 2999)  # Every system can convert their times.
_MOST_IN_GROUP = 2000  # Submissions, whose ids one statement can list.
_SAMPLES_AT_ONCE = 50_000

Outline = dict[str, Any]  # The columns of a `SubmissionOutline`, by name.


class SubmissionOutline(Unsealed):
    """An outline of the submission with the same id. `headings` is JSON: those of its readings' `others`.

    `earliest` and `latest` are what `seconds_taken` gave in the lab's zone of that day. The lab may have another zone
    now, so they can be wrong by `ZONE_SLACK`. `in_order` says that no reading was taken before the one above it.
    """

    __tablename__ = "submission_outlines"
    __table_args__ = (Index(None, "standard_id", "latest", "id"),)

    standard_id: Mapped[int]
    earliest: Mapped[float]
    latest: Mapped[float]
    in_order: Mapped[bool]
    headings: Mapped[str]


_INSERT = Prepared(insert(SubmissionOutline))


def _in_seconds(stated: str | None, zone: tzinfo | None) -> float:
    try:
        moment = datetime.fromisoformat(stated or "")
    except ValueError:
        return math.nan
    if moment.year not in _YEARS:
        return math.nan
    return (moment if moment.tzinfo else moment.replace(tzinfo=zone)).timestamp()


def seconds_stated(stated: Sequence[str | None], zone: tzinfo | None) -> FloatArray:
    """Return ISO 8601 times in seconds since 1970, and NaN for none. A time with no zone is in the lab's `zone`."""
    seconds = {time: _in_seconds(time, zone) for time in set(stated)}
    return np.fromiter(map(seconds.__getitem__, stated), float, len(stated))


def seconds_taken(stated: Sequence[str | None], zone: tzinfo | None, recorded: float | FloatArray) -> FloatArray:
    """Return when readings were taken: at the times that they state, or else when they were first `recorded`.

    A time is not believed if it is after the recording, or from a clock that was never set.
    """
    seconds = seconds_stated(stated, zone)
    return np.where((seconds >= FIRST_BELIEVED) & (seconds <= recorded), seconds, recorded)


def first_recorded(submission: Any) -> float:
    """Return when a submission's readings were first recorded, in its lot or in another, in seconds since 1970."""
    moment: datetime = submission.first_at or submission.created_at
    return moment.timestamp()


def _outline(submission: Any, seconds: FloatArray, others: Iterable[Others]) -> Outline:
    return {
        "id": submission.id,
        "standard_id": submission.standard_id,
        "earliest": float(seconds.min()),
        "latest": float(seconds.max()),
        "in_order": bool((seconds[1:] >= seconds[:-1]).all()),
        "headings": to_json(sorted({heading for pairs in others for heading, _ in pairs})),
    }


def add_outline(session: Session, submission: Submission, labels: Sequence[Label]) -> FloatArray:
    """Store the outline of a new submission, and return when each of its readings was taken."""
    stated = [label.measured_at for label in labels]
    seconds = seconds_taken(stated, zone_in(session) if any(stated) else None, first_recorded(submission))
    _INSERT(session, **_outline(submission, seconds, filter(None, map(attrgetter("others"), labels))))
    return seconds


def _others_in(stored: str) -> Others:
    """An altered record must not stop an upgrade, after which `audit verify` can name it."""
    try:
        return others_from(json.loads(stored))
    except (ValueError, TypeError):
        return ()


def _outlines_of(session: Session, submissions: Sequence[Any], zone: tzinfo | None) -> list[Outline]:
    query = (
        select(Submission.id, Sample.id, Sample.measured_at, Sample.others)
        .join_from(Submission, Sample, ITS_SAMPLES)
        .where(Submission.id.between(submissions[0].id, submissions[-1].id))
        .where(Sample.measured_at.is_not(None) | Sample.others.is_not(None))
    )
    stated: dict[int, dict[int, str | None]] = defaultdict(dict)
    others: dict[int, set[str]] = defaultdict(set)
    for submission_id, sample_id, time, stored in session.execute(query):
        stated[submission_id][sample_id] = time
        others[submission_id].add(stored or "[]")
    outlines = []
    for submission in submissions:
        sample_ids = range(submission.first_sample_id, submission.first_sample_id + submission.sample_count)
        seconds = seconds_taken(list(map(stated[submission.id].get, sample_ids)), zone, first_recorded(submission))
        outlines.append(_outline(submission, seconds, map(_others_in, others[submission.id])))
    return outlines


def in_groups(submissions: Iterable[Any], samples: int) -> Iterator[list[Any]]:
    """Yield submissions, in their order, in groups of about so many samples. A larger submission is a group alone."""
    group: list[Any] = []
    count = 0
    for submission in submissions:
        if group and (count >= samples or len(group) == _MOST_IN_GROUP or submission.sample_count > samples):
            yield group
            group, count = [], 0
        group.append(submission)
        count += submission.sample_count
    if group:
        yield group


def _true_outlines(session: Session) -> Iterator[list[Outline]]:
    """Yield the outlines of all submissions, in groups, as they follow from the records."""
    query = select(Submission.id, Submission.standard_id, Submission.created_at, Submission.first_at)
    query = query.add_columns(Submission.first_sample_id, Submission.sample_count).order_by(Submission.id)
    zone = zone_in(session)
    for group in in_groups(session.execute(query).all(), _SAMPLES_AT_ONCE):
        yield _outlines_of(session, group, zone)


def rebuild_outlines(session: Session) -> None:
    session.connection().execute(delete(SubmissionOutline))
    for outlines in _true_outlines(session):
        _INSERT.for_each(session, outlines)


def _is_true(stored: Any, right: Outline) -> bool:
    """`in_order` is not compared: times with a zone and times without can change places when the lab's zone does."""
    if stored is None or (stored.standard_id, stored.headings) != (right["standard_id"], right["headings"]):
        return False
    return all(abs(getattr(stored, end) - right[end]) <= ZONE_SLACK for end in ("earliest", "latest"))


def wrongly_outlined(session: Session) -> int | None:
    """Return the id of the first submission whose outline does not agree with its records, or None."""
    for outlines in _true_outlines(session):
        query = select(SubmissionOutline.__table__)
        rows = session.execute(query.where(SubmissionOutline.id.between(outlines[0]["id"], outlines[-1]["id"])))
        stored = {row.id: row for row in rows}
        for outline in outlines:
            if not _is_true(stored.get(outline["id"]), outline):
                return int(outline["id"])
    return None
