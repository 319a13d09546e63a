"""The failed tile checks that put a lot's readings in doubt."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, partial

from sqlalchemy import exists, func, select
from sqlalchemy.orm import Session

from huegate.core.names import name_key
from huegate.specs.instruments.calibrations import register_in
from huegate.specs.instruments.check_timeline import span_of, timeline_in
from huegate.specs.instruments.models import CheckRow
from huegate.specs.instruments.tile_checks import Check, check_in
from huegate.specs.lots.tables.models import COUNTED, IN_FINAL_ROUND, ITS_SAMPLES, Measurement, Sample, Submission
from huegate.specs.lots.tables.outcomes import Void
from huegate.specs.storage.prepared import Prepared

_SUBMITTED = func.coalesce(Submission.first_at, Submission.created_at).label("submitted_at")
TIMES_READ = (
    select(Submission.lot_id, _SUBMITTED, Sample.measured_at, Measurement.serial)
    .join(Measurement, Measurement.submission_id == Submission.id)
    .join(Sample, ITS_SAMPLES & (Sample.measurement_id == Measurement.id))
    .where(COUNTED)
    .distinct()
)
_EVER_FAILED = Prepared(select(CheckRow.instrument).where(~CheckRow.passed).distinct())


def checks_against(session: Session, lot_ids: Sequence[int]) -> dict[int, tuple[Check, ...]]:
    """By lot, those against the samples that decide, though they came after them."""
    if not (keys := {row.instrument for row in _EVER_FAILED(session)}):
        return {}
    deciding = IN_FINAL_ROUND, Measurement.serial.is_not(None), ~exists().where(Void.sample_id == Sample.id)
    rows = session.execute(TIMES_READ.where(Submission.lot_id.in_(lot_ids), *deciding)).all()
    against = defaultdict[int, set[int]](set)
    for instrument in (each for each in register_in(session) if each.key in keys):
        its_rows = (row for row in rows if name_key(row.serial) == name_key(instrument.now.serial))
        if spans := {(row.lot_id, span_of(row.measured_at, instrument.zone, row.submitted_at)) for row in its_rows}:
            timeline = timeline_in(session, instrument.key, min(span.first for _, span in spans), instrument.zone)
            for lot_id, span in spans:
                if mark := timeline.failure(span):
                    against[lot_id].add(mark.id)
    check = cache(partial(check_in, session))
    return {lot_id: tuple(map(check, sorted(ids))) for lot_id, ids in against.items()}
