"""An instrument's tile baselines, and the checks against them."""

import json
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, tzinfo

from sqlalchemy import select, tuple_
from sqlalchemy.orm import Session

from huegate.core.errors import InputError
from huegate.core.fields import as_number, clean
from huegate.core.messages import Message, message
from huegate.core.statistics.tiles import Baseline, Outcome, baseline_of, check_tiles
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.actor import Actor, Role
from huegate.specs.errors import Conflict, NotFound
from huegate.specs.instruments.calibrations import History, history_of, register_in, registered, taken_on
from huegate.specs.instruments.check_timeline import Span, timeline_in
from huegate.specs.instruments.models import BaselineRow, CheckRow
from huegate.specs.instruments.register import Instrument
from huegate.specs.instruments.tile_files import TileFile
from huegate.specs.lab.zone import time_text
from huegate.specs.storage.base import to_json
from huegate.specs.storage.database import Database
from huegate.specs.storage.journal import changes
from huegate.specs.storage.paging import PAGE_SIZE, Page, numeric_cursor, page_of

_SITTING = timedelta(hours=2)  # The longest time from a check's first reading to its last.
_RETRY = timedelta(minutes=10)  # Within this time, the same readings are taken for a request that was sent twice.
_COLDEST, _WARMEST = -40, 60  # °C


@dataclass(frozen=True)
class BaselineView:
    id: int
    baseline: Baseline
    reason: str
    file_name: str
    created_at: datetime
    created_by: str

    def document(self) -> dict[str, object]:
        tiles = [{"tile": target.label, "lab": target.lab, "limit": target.limit} for target in self.baseline.targets]
        return {"id": self.id, "method": self.baseline.method, "tiles": tiles}


@dataclass(frozen=True)
class Check:
    """A tile check on record. `notes` are for the person who has just recorded it, and are not stored."""

    id: int
    instrument: Instrument
    baseline_id: int
    checked_at: datetime
    temperature: float | None
    passed: bool
    outcome: Outcome
    file_name: str
    created_at: datetime
    created_by: str
    notes: tuple[Message, ...] = ()

    @property
    def verdict(self) -> Verdict:
        return Verdict.PASS if self.passed else Verdict.FAIL

    def document(self) -> dict[str, object]:
        return {
            "id": self.id,
            "serial": self.instrument.serial,
            "verdict": self.verdict.value,
            "checked_at": self.checked_at.isoformat(),
            "temperature": self.temperature,
            "baseline_id": self.baseline_id,
            "method": self.outcome.method,
            "tiles": [vars(tile) | {"passed": tile.passed} for tile in self.outcome.tiles],
            "reasons": self.outcome.reasons,
            "notes": self.notes,
            "created_by": self.created_by,
        }


def _baseline(row: BaselineRow) -> BaselineView:
    return BaselineView(
        id=row.id,
        baseline=Baseline.parse(json.loads(row.document)),
        reason=row.reason,
        file_name=row.file_name,
        created_at=row.created_at,
        created_by=row.created_by,
    )


def _check(row: CheckRow, instrument: History) -> Check:
    return Check(
        id=row.id,
        instrument=instrument.now,
        baseline_id=row.baseline_id,
        checked_at=row.checked_at,
        temperature=row.temperature,
        passed=row.passed,
        outcome=Outcome.parse(json.loads(row.document)),
        file_name=row.file_name,
        created_at=row.created_at,
        created_by=row.created_by,
    )


def _baseline_rows(session: Session, key: str) -> list[BaselineRow]:
    """Return the rows of an instrument's baselines, newest first."""
    return list(
        session.scalars(select(BaselineRow).where(BaselineRow.instrument == key).order_by(BaselineRow.id.desc()))
    )


def list_baselines(db: Database, serial: str) -> list[BaselineView]:
    """Return an instrument's baselines, newest first."""
    with db.read() as session:
        return [_baseline(row) for row in _baseline_rows(session, registered(session, serial).key)]


def _terms(baseline: Baseline) -> dict[str, object]:
    """Return what the audit trail compares between two baselines."""
    tiles = {
        f"tile {target.label}": {"lab": [round(axis, 3) for axis in target.lab], "limit": target.limit}
        for target in baseline.targets
    }
    return {"method": baseline.method, **tiles}


def save_baseline(
    db: Database, actor: Actor, serial: str, file: TileFile, limits: str, formula: str = "de2000", reason: str = ""
) -> BaselineView:
    """Record a baseline. `limits` is written `0.3`, or `0.3; Green=0.5`. Checks on record keep their verdicts."""
    baseline = baseline_of(file.readings, limits, formula)
    with db.write(actor, Role.MANAGER) as journal:
        instrument = taken_on(journal.session, serial, file.readings)
        earlier = _baseline_rows(journal.session, instrument.key)
        old_terms = _terms(_baseline(earlier[0]).baseline) if earlier else {}
        row = journal.add(
            BaselineRow(
                instrument=instrument.key,
                read_at=_read_during(file, instrument.zone, journal.now).last,
                fingerprint=file.fingerprint,
                reason=clean(reason),
                document=to_json(baseline.document()),
                file_name=file.name,
                content=file.content,
            )
        )
        details = {"reason": row.reason, **changes(old_terms, _terms(baseline))}
        summary = message("baseline.summary", "{instrument}: baseline {id}", instrument=instrument.name, id=row.id)
        journal.log("instrument.baseline", summary, details)
        return _baseline(row)


def _read_during(file: TileFile, zone: tzinfo | None, now: datetime) -> Span:
    """Return when a file's tiles were read. A file that gives today's date and no time is taken as read now."""
    now = now.replace(microsecond=0)  # Instruments count whole seconds.
    spans = [Span(now, now) if span.last == now else span for span in file.spans(zone, now)]
    return Span(min(span.first for span in spans), max(span.last for span in spans))


def _check_time(file: TileFile, baselines: list[BaselineRow], zone: tzinfo | None, now: datetime) -> Span:
    """Return when a check's tiles were read. A baseline's own readings are as old as that baseline."""
    times = [span.last for span in file.spans(zone, now)]
    if max(times) - min(times) > _SITTING:
        raise InputError(
            message(
                "tile_check.several_sittings",
                "{file} has readings from {first} to {last}. A check is one sitting: give a file that has only the "
                "readings of this check.",
                file=file.name,
                first=time_text(min(times), zone),
                last=time_text(max(times), zone),
            )
        )
    span = _read_during(file, zone, now)
    for baseline in baselines:
        if baseline.fingerprint == file.fingerprint and (not file.stated_time or baseline.content == file.content):
            span = Span(min(span.first, baseline.read_at), min(span.last, baseline.read_at))
    return span


def _baseline_at(baselines: list[BaselineRow], moment: datetime) -> BaselineRow:
    """Return the baseline in force at this moment, or else the oldest. `baselines` has the newest first."""
    for baseline in baselines:
        if baseline.read_at <= moment:
            return baseline
    return baselines[-1]


def _recorded_before(session: Session, instrument: History, file: TileFile) -> CheckRow | None:
    """Return the instrument's first check that has this file's readings, or None.

    Rounded values can come again by chance. So the same values at another stated time are another check.
    """
    same_values = select(CheckRow).where(
        CheckRow.fingerprint == file.fingerprint, CheckRow.instrument == instrument.key
    )
    for row in session.scalars(same_values.order_by(CheckRow.id)).all():
        times_differ = file.stated_time and row.stated_time and file.stated_time != row.stated_time
        if not times_differ or row.content == file.content:
            return row
    return None


def _is_retry(session: Session, earlier: CheckRow, baseline: BaselineRow, now: datetime) -> bool:
    """Return whether an earlier check is the instrument's last, was recorded just now, and has this baseline."""
    later = select(CheckRow.id).where(CheckRow.instrument == earlier.instrument, CheckRow.id > earlier.id).limit(1)
    return earlier.baseline_id == baseline.id and now - earlier.created_at < _RETRY and not session.scalar(later)


def _sent_again(earlier: CheckRow, instrument: History) -> Check:
    note = message(
        "tile_check.sent_again",
        "These readings are on record as tile check {number} of {time}. Nothing was added.",
        number=earlier.id,
        time=time_text(earlier.checked_at, instrument.zone),
    )
    return replace(_check(earlier, instrument), notes=(note,))


def _old_readings(earlier: CheckRow, instrument: History, file: TileFile) -> Conflict:
    return Conflict(
        message(
            "tile_check.old_readings",
            "the readings in {file} are on record as tile check {number} of {time}. Read the tiles again.",
            file=file.name,
            number=earlier.id,
            time=time_text(earlier.checked_at, instrument.zone),
        )
    )


def _note_on_age(session: Session, row: CheckRow, instrument: History, now: datetime) -> Message | None:
    """Return a note if a new check's readings are older than another check, or were not taken just now."""
    latest = timeline_in(session, row.instrument, now, instrument.zone).cover(Span(now, now))
    if latest and latest.number != row.id:
        if latest.passed:
            return message(
                "tile_check.older_than_passed",
                "These readings are older than {check}. That check passed, and it still counts.",
                check=latest.label,
            )
        return message(
            "tile_check.older_than_failed",
            "These readings are older than {check}. That check failed, and it still counts.",
            check=latest.label,
        )
    if now - row.checked_at > _SITTING:
        return message(
            "tile_check.counts_from_then",
            "These readings are from {time}, and the check counts from then.",
            time=time_text(row.checked_at, instrument.zone),
        )
    return None


def _summary(row: CheckRow, instrument: History) -> Message:
    names = {"instrument": instrument.name, "number": row.id}
    if row.passed:
        return message("tile_check.summary_passed", "{instrument}: tile check {number} passed", **names)
    return message("tile_check.summary_failed", "{instrument}: tile check {number} failed", **names)


def parse_temperature(text: str) -> float:
    return as_number(text, message("tile_check.the_temperature", "the temperature"))


def _require_plausible(temperature: float | None) -> None:
    if temperature is not None and not _COLDEST <= temperature <= _WARMEST:
        raise InputError(
            message(
                "tile_check.temperature_range",
                "the temperature must be from {coldest} to {warmest} °C, not {temperature:g}.",
                coldest=_COLDEST,
                warmest=_WARMEST,
                temperature=temperature,
            )
        )


def _required_baselines(session: Session, instrument: History) -> list[BaselineRow]:
    baselines = _baseline_rows(session, instrument.key)
    if not baselines:
        raise Conflict(
            message(
                "tile_check.no_baseline",
                "{instrument} has no tile baseline yet. A manager must record one first.",
                instrument=instrument.name,
            )
        )
    return baselines


def record_check(db: Database, actor: Actor, serial: str, file: TileFile, temperature: float | None = None) -> Check:
    """Judge the tiles by the baseline in force when they were read, and record the check. `temperature` is in °C."""
    _require_plausible(temperature)
    with db.write(actor, Role.OPERATOR, Role.MANAGER) as journal:
        session = journal.session
        instrument = taken_on(session, serial, file.readings)
        baselines = _required_baselines(session, instrument)
        span = _check_time(file, baselines, instrument.zone, journal.now)
        baseline = _baseline_at(baselines, span.last)
        if earlier := _recorded_before(session, instrument, file):
            if _is_retry(session, earlier, baseline, journal.now):
                return _sent_again(earlier, instrument)
            raise _old_readings(earlier, instrument, file)
        outcome = check_tiles(_baseline(baseline).baseline, file.readings)
        row = journal.add(
            CheckRow(
                instrument=instrument.key,
                baseline_id=baseline.id,
                began_at=span.first,
                checked_at=span.last,
                passed=outcome.passed,
                temperature=None if temperature is None else float(temperature),
                stated_time=file.stated_time,
                fingerprint=file.fingerprint,
                document=to_json(outcome.document()),
                file_name=file.name,
                content=file.content,
            )
        )
        journal.log("instrument.check", _summary(row, instrument), {"file": file.name, "reasons": outcome.reasons})
        note = _note_on_age(session, row, instrument, journal.now)
        return replace(_check(row, instrument), notes=(note,) if note else ())


def check_in(session: Session, check_id: int) -> Check:
    row = session.get(CheckRow, check_id)
    if row is None:
        raise NotFound(message("tile_check.not_found", "there is no tile check {number}.", number=check_id))
    return _check(row, history_of(session, row.instrument))


def get_check(db: Database, check_id: int) -> Check:
    with db.read() as session:
        return check_in(session, check_id)


def list_checks(db: Database, serial: str | None, after: str | None = None, size: int = PAGE_SIZE) -> Page[Check]:
    """Return a page of one instrument's checks, or of all instruments' checks. The check last read comes first."""
    with db.read() as session:
        instruments = {instrument.key: instrument for instrument in register_in(session)}
        query = select(CheckRow).order_by(CheckRow.checked_at.desc(), CheckRow.id.desc())
        if serial:
            query = query.where(CheckRow.instrument == registered(session, serial).key)
        cursor = numeric_cursor(after)
        last_shown = session.get(CheckRow, cursor) if cursor else None
        if last_shown:
            query = query.where(tuple_(CheckRow.checked_at, CheckRow.id) < (last_shown.checked_at, last_shown.id))
        checks = [_check(row, instruments[row.instrument]) for row in session.scalars(query.limit(size + 1))]
        return page_of(checks, [check.id for check in checks], size)


def standing_checks_in(session: Session, now: datetime) -> dict[str, Check]:
    """Return, by serial number, each instrument's check that counts now: its last, or a failure recorded since."""
    by_serial = {}
    for instrument in register_in(session):
        if mark := timeline_in(session, instrument.key, now, instrument.zone).standing(now):
            by_serial[instrument.now.serial] = _check(session.get_one(CheckRow, mark.id), instrument)
    return by_serial


def standing_checks(db: Database) -> dict[str, Check]:
    with db.read() as session:
        return standing_checks_in(session, db.clock())


def failed_checks_in(session: Session, now: datetime) -> list[Check]:
    """Return the failed checks of the instruments in service that have not passed a check since."""
    standing = standing_checks_in(session, now).values()
    return [check for check in standing if not check.passed and check.instrument.in_service]
