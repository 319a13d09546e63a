"""The failed tile checks that put a lot's readings in doubt."""

from sqlalchemy import exists, func, select
from sqlalchemy.orm import Session

from huegate.core.names import name_key
from huegate.specs.lab.calibrations import register_in
from huegate.specs.lab.checks import Check, check_in
from huegate.specs.lab.cover import span_of, timeline_in
from huegate.specs.lots.models import COUNTED, IN_FINAL_ROUND, ITS_SAMPLES, Measurement, Sample, Submission
from huegate.specs.lots.outcomes import Void
from huegate.specs.lots.views import LotView

_SUBMITTED = func.coalesce(Submission.first_at, Submission.created_at).label("submitted_at")
TIMES_READ = (
    select(Submission.lot_id, _SUBMITTED, Sample.measured_at, Measurement.serial)
    .join(Measurement, Measurement.submission_id == Submission.id)
    .join(Sample, ITS_SAMPLES & (Sample.measurement_id == Measurement.id))
    .where(COUNTED)
    .distinct()
)


def checks_against_in(session: Session, lot_id: int) -> list[Check]:
    """Those against the samples that decide, though they came after them."""
    if not (register := register_in(session)):
        return []
    deciding = IN_FINAL_ROUND, Measurement.serial.is_not(None), ~exists().where(Void.sample_id == Sample.id)
    rows, ids = session.execute(TIMES_READ.where(Submission.lot_id == lot_id, *deciding)).all(), set()
    for instrument in register:
        its_rows = (row for row in rows if name_key(row.serial) == name_key(instrument.now.serial))
        if spans := {span_of(row.measured_at, instrument.zone, row.submitted_at) for row in its_rows}:
            timeline = timeline_in(session, instrument.key, min(spans).first, instrument.zone)
            ids |= {mark.id for mark in map(timeline.failure, spans) if mark}
    return [check_in(session, check_id) for check_id in sorted(ids)]


def doubt_text(check: Check) -> str:
    return f"its readings are in doubt, since {check.instrument.name} then failed a tile check"


def open_doubt(session: Session, lot: LotView) -> str | None:
    """In words, a failed check that the disposition in force was not made in view of."""
    made = lot.disposition
    later = (each for each in checks_against_in(session, lot.id) if not (made and made.created_at > each.created_at))
    return next(map(doubt_text, later), None)
