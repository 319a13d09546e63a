"""Which round of a lot new readings belong to."""

from datetime import datetime
from typing import Any

from sqlalchemy import bindparam, exists, func, select
from sqlalchemy.orm import Session

from huegate.specs.errors import Conflict
from huegate.specs.lots import packing
from huegate.specs.lots.candidates import MOST_CANDIDATES
from huegate.specs.lots.copies import marked
from huegate.specs.lots.facts import Change, change_of
from huegate.specs.lots.identity import NamedLot
from huegate.specs.lots.models import COUNTED, ITS_SAMPLES, Round, Sample, Submission
from huegate.specs.lots.outcomes import Void
from huegate.specs.lots.routing import Judged
from huegate.specs.storage.base import to_json
from huegate.specs.storage.journal import Journal
from huegate.specs.storage.prepared import Prepared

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


def _samples_of(lot_id: int, *columns: Any) -> Any:
    return (
        select(*columns).select_from(Submission).join(Sample, ITS_SAMPLES).where(Submission.lot_id == lot_id, COUNTED)
    )


def _is_before(one: str, other: str) -> bool:
    """Whether one time of a file is certainly earlier than another."""
    first, second = datetime.fromisoformat(one), datetime.fromisoformat(other)
    if bool(first.tzinfo) != bool(second.tzinfo):
        return (second.date() - first.date()).days > 1
    return first < second if min(len(one), len(other)) > len("2026-01-01") else first.date() < second.date()


def _check_times(session: Session, lot: NamedLot, judged: Judged) -> None:
    readings = judged.judgement.readings
    standing = _samples_of(lot.id, func.max(Sample.measured_at)).where(~exists().where(Void.sample_id == Sample.id))
    if latest := session.scalar(standing):
        for label in readings.labels:
            if label.measured_at and _is_before(label.measured_at, latest):
                raise Conflict(
                    f'{readings.source}: "{label.name}" was read on {label.measured_at}, before the last reading of '
                    f"lot {lot.name} ({latest}), so it cannot show a change made since. Submit only what was read "
                    "after the change. If a clock was wrong, set the column of dates aside."
                )


def _caution(session: Session, lot: NamedLot, judged: Judged) -> str | None:
    blobs = marked(blob for block in packing.sample_rows(judged.judgement, 1, 1) for blob in block[4])
    name = blobs and session.scalar(_samples_of(lot.id, Sample.name).where(Sample.reading.in_(blobs)).limit(1))
    return f'A reading is exactly that of "{name}" in an earlier round.' if name else None


def begin_round(journal: Journal, lot: NamedLot, judged: Judged, change: Change) -> Round:
    _check_times(journal.session, lot, judged)
    caution = _caution(journal.session, lot, judged)
    row = journal.add(
        Round(lot_id=lot.id, adjusted=change.adjusted, added=to_json(change.added_document), caution=caution)
    )
    details = {"reason": str(change)} | ({"caution": caution} if caution else {})
    journal.log("lot.round", f"Lot {lot.name} was adjusted", details, standard_id=lot.standard_id, lot_id=lot.id)
    return row
