"""Exceptions from the instruments that took a lot's final readings: their register, tile checks and profiles."""

import json
from collections.abc import Iterator
from typing import NamedTuple

from huegate.core.messages import message
from huegate.core.names import name_key
from huegate.core.readings.calibration import Calibration
from huegate.specs.instruments.calibrations import History
from huegate.specs.instruments.profile_choice import APPROVED, RETIRED
from huegate.specs.instruments.register import instrument_of
from huegate.specs.lots.gate.context import GateContext
from huegate.specs.lots.gate.exception import LotException, holding_if, shown
from huegate.specs.lots.record.lot import LotRecord
from huegate.specs.lots.record.submissions import SubmissionSummary


class _Use(NamedTuple):
    """A registered instrument, a submission that it measured, and what the register said of the instrument then."""

    instrument: History
    submission: SubmissionSummary
    calibration: Calibration


def _uses(lot: LotRecord, context: GateContext) -> Iterator[_Use]:
    """Yield the uses in the final round, newest first. A submission whose samples are all void has none."""
    by_serial = {name_key(instrument.now.serial): instrument for instrument in context.instruments}
    counting = {submission.id: submission for submission in lot.submissions if any(submission.counts.values())}
    for taken in reversed(context.taken[lot.id] if by_serial else []):
        instrument = by_serial.get(name_key(taken.serial or ""))
        if instrument and taken.calibration and taken.submission_id in counting:
            yield _Use(instrument, counting[taken.submission_id], Calibration.parse(json.loads(taken.calibration)))


def tile_checks(lot: LotRecord, context: GateContext) -> Iterator[LotException]:
    for check, submission_id in context.doubted.get(lot.id, ()):
        said = message(
            "exception.failed_tile_check",
            "The readings are in doubt, since {instrument} failed tile check {number}.",
            instrument=check.instrument.name,
            number=check.id,
        )
        submission = next(submission for submission in lot.submissions if submission.id == submission_id)
        yield LotException(said, event=(check.id, submission_id), since=max(check.created_at, submission.created_at))


def _of_register(lot: LotRecord, use: _Use, context: GateContext) -> LotException | None:
    """Compare what the register said of the day of the readings when they were recorded, and what it says now."""
    instrument, recorded_at = use.instrument, use.submission.measured_at
    entries = [row for row in context.register_rows if row.key == instrument.key]
    earlier_entries = [row for row in entries if row.created_at <= recorded_at]
    if len(earlier_entries) in (0, len(entries)):
        return None
    as_it_was = History(context.session, instrument.key, instrument.zone)
    for row in earlier_entries:
        as_it_was.add(instrument_of(row), row.created_at)
    day = recorded_at.astimezone(instrument.zone).date()
    then, now = as_it_was.on(day), instrument.on(day)
    if now.problem and not then.problem:
        said = message(
            "exception.instrument_in_doubt",
            "The register now puts the readings in doubt: {problem}.",
            problem=now.problem,
        )
        event = (instrument.key, use.submission.id)
        return LotException(said, holding_if(not lot.closed), event, entries[-1].created_at)
    if now.uncertainty != then.uncertainty:
        return shown(
            message(
                "exception.uncertainty_changed",
                "The register now gives {instrument} another uncertainty than the readings were judged with.",
                instrument=str(instrument.now),
            )
        )
    return None


def register(lot: LotRecord, context: GateContext) -> Iterator[LotException]:
    in_service = any(instrument.now.in_service for instrument in context.instruments)
    if in_service and any(taken.calibration is None for taken in context.taken[lot.id]):
        yield shown(message("exception.no_instrument", "Some readings name no instrument of the lab's register."))
    by_words: dict[str, LotException] = {}
    for use in _uses(lot, context):
        if exception := _of_register(lot, use, context):
            by_words.setdefault(exception.message, exception)
    yield from by_words.values()


def _of_profile(lot: LotRecord, use: _Use, number: int, context: GateContext) -> LotException | None:
    key, words = use.instrument.key, {"instrument": str(use.instrument.now), "number": number}
    if fault := context.profile_faults.get((key, number)):
        said = message(
            "exception.faulty_profile",
            "The readings were corrected by profile {number} of {instrument}, which is faulty: {reason}",
            reason=fault.reason,
            **words,
        )
        return LotException(said, event=(fault.id, use.submission.id), since=fault.created_at)
    events = [(its_number, event) for its_key, its_number, event in context.profile_events if its_key == key]
    retirement = next((event for last, event in events if event.status == RETIRED and last >= number), None)
    if retirement:
        said = message(
            "exception.retired_profile",
            "The readings were corrected by profile {number} of {instrument}, which is retired: {reason}",
            reason=retirement.reason,
            **words,
        )
        released_before = lot.released_at is not None and lot.released_at < retirement.created_at
        event = (key, number, use.submission.id)
        return LotException(said, holding_if(not released_before), event, retirement.created_at)
    if any(event.status == APPROVED and later > number for later, event in events):
        return shown(
            message(
                "exception.older_profile",
                "The readings were corrected by profile {number} of {instrument}, which has a newer profile now.",
                **words,
            )
        )
    return None


def profiles(lot: LotRecord, context: GateContext) -> Iterator[LotException]:
    newest_use: dict[tuple[str, int], _Use] = {}
    for use in _uses(lot, context):
        if use.calibration.profile:
            newest_use.setdefault((use.instrument.key, use.calibration.profile.version), use)
    for (_, number), use in newest_use.items():
        if exception := _of_profile(lot, use, number, context):
            yield exception
