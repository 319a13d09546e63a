"""The lots that a failed tile check puts in doubt."""

from dataclasses import dataclass
from datetime import UTC, datetime

from sqlalchemy import ColumnElement
from sqlalchemy.orm import Session

from huegate.specs.instruments.calibrations import History, registered
from huegate.specs.instruments.check_timeline import Mark, span_of, timeline_in
from huegate.specs.instruments.tile_checks import Check, check_in
from huegate.specs.lots.gate.failed_checks import TIMES_READ
from huegate.specs.lots.tables.models import Measurement, Submission
from huegate.specs.lots.views.loading import lot_views
from huegate.specs.lots.views.lot import LotView
from huegate.specs.storage.database import Database
from huegate.specs.storage.names import spellings

_EVER = datetime(1970, 1, 2, tzinfo=UTC)
MOST_LOTS = 500


@dataclass(frozen=True)
class Suspects:
    """The `lots` that were measured on the instrument between the passed checks `since` and `until`.

    `since` or `until` is None if no check passed before or after the failed one. `unnamed` are the lots of that time
    whose readings name no instrument. Each list has only the newest `MOST_LOTS`, and `more` counts the rest.
    """

    failed: bool
    since: Mark | None
    until: Mark | None
    lots: list[LotView]
    unnamed: list[LotView]
    more: int

    def document(self) -> dict[str, object]:
        def brief(lots: list[LotView]) -> list[dict[str, object]]:
            return [{"id": lot.id, "lot": lot.name, "standard": lot.code, "verdict": lot.verdict.value} for lot in lots]

        return {"lots": brief(self.lots), "lots_of_no_instrument": brief(self.unnamed), "more_lots": self.more}


def _lot_ids(
    session: Session, instrument: History, since: Mark | None, until: Mark | None, where: ColumnElement[bool]
) -> set[int]:
    """Return the ids of the lots that have a reading between the two checks which meets the condition `where`.

    A reading without a time was taken when it was first submitted.
    """
    start = since.checked_at if since else _EVER
    ids = set()
    for row in session.execute(TIMES_READ.where(Submission.created_at >= start, where)):
        span = span_of(row.measured_at, instrument.zone, row.submitted_at)
        # The checks' times are in whole seconds.
        after_next_pass = until is not None and span.first.replace(microsecond=0) > until.checked_at
        if span.last >= start and not after_next_pass:
            ids.add(row.lot_id)
    return ids


def _suspects(session: Session, check: Check) -> Suspects:
    instrument = registered(session, check.instrument.serial)
    since, until = timeline_in(session, instrument.key, _EVER, instrument.zone).passes_around(check.id)
    serials = spellings(session, Measurement.serial, instrument.now.serial)
    on_instrument = _lot_ids(session, instrument, since, until, Measurement.serial.in_(serials))
    on_no_instrument = _lot_ids(session, instrument, since, until, Measurement.serial.is_(None))
    named = sorted(on_instrument, reverse=True)
    unnamed = sorted(on_no_instrument - on_instrument, reverse=True)
    return Suspects(
        failed=True,
        since=since,
        until=until,
        lots=lot_views(session, named[:MOST_LOTS]),
        unnamed=lot_views(session, unnamed[:MOST_LOTS]),
        more=len(named[MOST_LOTS:]) + len(unnamed[MOST_LOTS:]),
    )


def suspects_of(db: Database, check_id: int) -> Suspects:
    """Return the lots that a check puts in doubt. A check that passed puts no lot in doubt."""
    with db.read() as session:
        check = check_in(session, check_id)
        if check.passed:
            return Suspects(failed=False, since=None, until=None, lots=[], unnamed=[], more=0)
        return _suspects(session, check)
