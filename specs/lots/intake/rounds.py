"""Which round of a lot new readings belong to."""

import json
from datetime import datetime
from typing import Any

from sqlalchemy import bindparam, exists, func, select
from sqlalchemy.orm import Session

from huegate.core.readings.collection import Label, Readings
from huegate.core.readings.others import others_from
from huegate.specs.errors import Conflict
from huegate.specs.lots.copies import marked
from huegate.specs.lots.facts import Change, LotFacts, change_of, with_file_facts
from huegate.specs.lots.identity import NamedLot
from huegate.specs.lots.intake.routing import Judged
from huegate.specs.lots.tables import packing
from huegate.specs.lots.tables.models import COUNTED, ITS_SAMPLES, Round, Sample, Submission
from huegate.specs.lots.tables.outcomes import Void
from huegate.specs.lots.views.candidates import MOST_CANDIDATES
from huegate.specs.lots.views.lot import REPEATED_READING
from huegate.specs.storage.base import to_json
from huegate.specs.storage.journal import Journal
from huegate.specs.storage.prepared import Prepared

_REPEATED_CHANGE = "It states the same change as the round before, whose readings no longer count."
_LAST = Prepared(
    select(Submission.round_id, Submission.candidates)
    .where(Submission.lot_id == bindparam("lot_id"), COUNTED)
    .order_by(Submission.id.desc())
    .limit(1)
)


def last_counted(session: Session, lot_id: int) -> Any:
    """The `round_id` and `candidates` of the lot's last submission that counts, if it has one."""
    return next(iter(_LAST(session, lot_id=lot_id)), None)


def change_in(session: Session, round_id: int | None) -> Change | None:
    return change_of(session.get_one(Round, round_id)) if round_id else None


def check_purpose(lot: NamedLot, judged: Judged, last: Any) -> None:
    """Samples that must all pass never become alternatives, nor the other way round."""
    if judged.facts.candidates and len(judged.judgement.readings) > MOST_CANDIDATES:
        raise Conflict(f"a file of candidates holds {MOST_CANDIDATES} readings at most.")
    if last and judged.facts.candidates and not last.candidates:
        raise Conflict(f"{lot.title} has samples that all count, so it cannot take candidates. Use a new lot.")
    if last and last.candidates and not judged.facts.candidates:
        raise Conflict(
            f"{lot.title} holds candidates, of which one is approved. If these are more, use --candidates. "
            "Material that must all pass needs a lot of its own."
        )


def is_present_change(session: Session, lot_id: int, round_id: int | None, change: Change) -> bool:
    """Whether the lot's present round has this change. A first round has those that its files' columns stated."""
    if round_id:
        return change.same_as(change_in(session, round_id))
    first_rows = select(Sample.others).join(Submission, Submission.first_sample_id == Sample.id)
    stored = session.scalars(first_rows.where(Submission.lot_id == lot_id, COUNTED).distinct())
    labels = (Label("", others=others_from(json.loads(others))) for others in stored if others)
    return any(change.same_as(with_file_facts(LotFacts(), [label])[0].change) for label in labels)


def _samples_before(lot_id: int, round_id: int | None, *columns: Any) -> Any:
    """Those of the rounds before this one; without one, those of all rounds."""
    query = select(*columns).select_from(Submission).join(Sample, ITS_SAMPLES)
    query = query.where(Submission.lot_id == lot_id, COUNTED)
    return query.where(Submission.round_id.is_distinct_from(round_id)) if round_id else query


def _is_before(one: str, other: str) -> bool:
    """Whether one time of a file is certainly earlier than another."""
    first, second = datetime.fromisoformat(one), datetime.fromisoformat(other)
    if bool(first.tzinfo) != bool(second.tzinfo):
        return (second.date() - first.date()).days > 1
    return first < second if min(len(one), len(other)) > len("2026-01-01") else first.date() < second.date()


def _check_times(session: Session, lot: NamedLot, readings: Readings, round_id: int | None) -> None:
    last_time = _samples_before(lot.id, round_id, func.max(Sample.measured_at))
    if latest := session.scalar(last_time.where(~exists().where(Void.sample_id == Sample.id))):
        for label in readings.labels:
            if label.measured_at and _is_before(label.measured_at, latest):
                raise Conflict(
                    f'{readings.source}: "{label.name}" was read on {label.measured_at}, before the last reading of '
                    f"lot {lot.name} as it was ({latest}), so it cannot show a change made since. Submit only what "
                    "was read after the change. If a clock was wrong, set the column of dates aside."
                )


def check_after_change(session: Session, lot: NamedLot, judged: Judged, round_id: int | None) -> str | None:
    """Refuse readings that were certainly taken before the change of this round, or of a new one.

    Returns a caution if they may have been.
    """
    readings = judged.judgement.readings
    _check_times(session, lot, readings, round_id)
    blocks = packing.sample_rows(judged.judgement, 1, 1)
    times = {blob: time for *_, times, blobs, _ in blocks for time, blob in zip(times, blobs, strict=True)}
    earlier = _samples_before(lot.id, round_id, Sample.name, Sample.reading, Sample.measured_at)
    twins = session.execute(earlier.where(Sample.reading.in_(marked(times))).order_by(Sample.id)).all()
    for name, reading, time in twins:
        if time and time == times[reading] and datetime.fromisoformat(time).time() != datetime.min.time():
            raise Conflict(
                f'{readings.source} has the reading of "{name}" from {time}, which is of an earlier round of lot '
                f"{lot.name}. Measure the material again."
            )
    return f'{REPEATED_READING} "{twins[0].name}" in an earlier round.' if twins else None


def begin_round(journal: Journal, lot: NamedLot, judged: Judged, change: Change, *, repeats: bool) -> Round:
    """It `repeats` if the round before has the same change."""
    cautions = [check_after_change(journal.session, lot, judged, None), _REPEATED_CHANGE * repeats]
    caution = " ".join(filter(None, cautions)) or None
    row = journal.add(
        Round(lot_id=lot.id, adjusted=change.adjusted, added=to_json(change.added_document), caution=caution)
    )
    details = {"reason": str(change)} | ({"caution": caution} if caution else {})
    journal.log("lot.round", f"Lot {lot.name} was adjusted", details, standard_id=lot.standard_id, lot_id=lot.id)
    return row
