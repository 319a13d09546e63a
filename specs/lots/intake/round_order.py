"""Whether readings can be from after a change to the material. History is never inferred against a fail."""

from datetime import datetime, time, timedelta
from typing import Any, NamedTuple

from sqlalchemy import Select, exists, func, select
from sqlalchemy.orm import Session

from huegate.core.messages import Message, message
from huegate.core.readings.collection import Label, Readings
from huegate.specs.lots.change_words import denies_a_change, is_known_change
from huegate.specs.lots.copies import marked
from huegate.specs.lots.facts import Change
from huegate.specs.lots.intake.rounds import LotSoFar
from huegate.specs.lots.intake.routing import Judged
from huegate.specs.lots.tables import packing
from huegate.specs.lots.tables.models import COUNTED, IN_FINAL_ROUND, ITS_SAMPLES, Sample, Submission
from huegate.specs.lots.tables.outcomes import Void

# Some file systems keep times to 2 s, and files that are copied together get the same time.
_SAME_MOMENT = timedelta(seconds=2)
_DATE_LENGTH = len("2026-01-01")


def _earlier_samples(lot_id: int, *columns: Any, new_round: bool) -> Select[*tuple[Any, ...]]:
    """Return a query of the samples from before a change: that of a new round, or else that of the present round."""
    query = select(*columns).select_from(Submission).join(Sample, ITS_SAMPLES)
    query = query.where(Submission.lot_id == lot_id, COUNTED)
    return query if new_round else query.where(~IN_FINAL_ROUND)


def is_before(one: str, other: str) -> bool:
    """Return whether one time of a file is certainly earlier than another. A time may lack its zone, or be a date."""
    first, second = datetime.fromisoformat(one), datetime.fromisoformat(other)
    if bool(first.tzinfo) != bool(second.tzinfo):
        return (second.date() - first.date()).days > 1
    if min(len(one), len(other)) > _DATE_LENGTH:
        return first < second
    return first.date() < second.date()


def last_time_read(session: Session, lot_id: int, *, new_round: bool) -> str | None:
    """Return the latest time that a file gives for a reading from before the change."""
    query = _earlier_samples(lot_id, func.max(Sample.measured_at), new_round=new_round)
    latest: str | None = session.scalar(query.where(~exists().where(Void.sample_id == Sample.id)))
    return latest


def read_before(readings: Readings, latest: str | None) -> Label | None:
    """Return the first of the readings that is dated before `latest`."""
    dated = (label for label in readings.labels if label.measured_at)
    return next((label for label in dated if latest and is_before(label.measured_at or "", latest)), None)


def all_read_after(readings: Readings, latest: str | None) -> bool:
    return latest is not None and all(
        label.measured_at and is_before(latest, label.measured_at) for label in readings.labels
    )


class Twin(NamedTuple):
    """A reading from before the change that has the very values of a new one. `time` is given if they share it too."""

    name: str
    time: str | None


def earlier_twin(session: Session, lot_id: int, judged: Judged, *, new_round: bool) -> Twin | None:
    time_of: dict[bytes, str | None] = {}
    for *_, times, blobs, _ in packing.sample_rows(judged.judgement, 1, 1):
        time_of.update(zip(blobs, times, strict=True))
    query = _earlier_samples(lot_id, Sample.name, Sample.reading, Sample.measured_at, new_round=new_round)
    twins = session.execute(query.where(Sample.reading.in_(marked(time_of))).order_by(Sample.id)).all()
    for name, reading, read_at in twins:
        if read_at and read_at == time_of[reading] and datetime.fromisoformat(read_at).time() != time.min:
            return Twin(name, read_at)
    return Twin(twins[0].name, None) if twins else None


def _waited_with_present_round(session: Session, lot_id: int, so_far: LotSoFar, file_time: datetime) -> bool:
    """Return whether a watched file may be older than a file of the present round, though it was taken later."""
    query = select(Submission.file_time, Submission.created_at).where(Submission.lot_id == lot_id)
    present = session.execute(query.where(COUNTED, IN_FINAL_ROUND)).all()
    # A change needs a reading before it, so a lot's only file is the older of two that came together.
    margin = -_SAME_MOMENT if len(present) == 1 and not so_far.later_rounds else _SAME_MOMENT
    return any(row.file_time and file_time <= min(row.file_time + margin, row.created_at) for row in present)


def doubt_about_new_round(
    session: Session, lot_id: int, so_far: LotSoFar, judged: Judged, change: Change
) -> Message | None:
    """Return why a new round may not be the lot's last round, or may be no round at all."""
    readings, file_time = judged.judgement.readings, judged.facts.file_time
    unclear = not is_known_change(change.adjusted) if judged.facts.by_file else denies_a_change(change.adjusted)
    if unclear and not change.added:
        return message(
            "exception.change_not_known",
            '{file} began a round with "{text}". Huegate cannot tell whether that is a change to the material.',
            file=readings.source,
            text=change.adjusted,
        )
    if not judged.facts.by_file or all_read_after(readings, last_time_read(session, lot_id, new_round=True)):
        return None
    if any(change.same_as(start.change) for start in so_far.later_rounds):
        return message(
            "exception.earlier_change",
            "The order of the rounds is not known: {file} states the change of an earlier round.",
            file=readings.source,
        )
    if file_time and _waited_with_present_round(session, lot_id, so_far, file_time):
        return message(
            "exception.files_in_doubt",
            "The order of the rounds is not known: {file} is not clearly newer than the files of the round before.",
            file=readings.source,
        )
    return None
