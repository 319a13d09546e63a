"""The failed tile checks that put a lot's readings in doubt."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, partial
from typing import NamedTuple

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
_DECIDING = TIMES_READ.add_columns(Submission.id.label("submission_id")).where(
    IN_FINAL_ROUND, Measurement.serial.is_not(None), ~exists().where(Void.sample_id == Sample.id)
)
_EVER_FAILED = Prepared(select(CheckRow.instrument).where(~CheckRow.passed).distinct())


class DoubtedReadings(NamedTuple):
    """A failed check, and the last of a lot's submissions that it puts in doubt."""

    check: Check
    submission_id: int


def doubted_readings(session: Session, lot_ids: Sequence[int]) -> dict[int, list[DoubtedReadings]]:
    """Return, for each lot, the failed tile checks that put its final readings in doubt, also those that came later."""
    failed_keys = {row.instrument for row in _EVER_FAILED(session)}
    if not failed_keys:
        return {}
    rows = session.execute(_DECIDING.where(Submission.lot_id.in_(lot_ids))).all()
    last_submission: dict[tuple[int, int], int] = {}
    for instrument in register_in(session):
        own_rows = [row for row in rows if name_key(row.serial) == name_key(instrument.now.serial)]
        if instrument.key not in failed_keys or not own_rows:
            continue
        spans = [span_of(row.measured_at, instrument.zone, row.submitted_at) for row in own_rows]
        timeline = timeline_in(session, instrument.key, min(span.first for span in spans), instrument.zone)
        for row, span in zip(own_rows, spans, strict=True):
            if failure := timeline.failure(span):
                pair = row.lot_id, failure.id
                last_submission[pair] = max(last_submission.get(pair, 0), row.submission_id)
    check_with_id, by_lot = cache(partial(check_in, session)), defaultdict(list)
    for (lot_id, check_id), submission_id in sorted(last_submission.items()):
        by_lot[lot_id].append(DoubtedReadings(check_with_id(check_id), submission_id))
    return by_lot
