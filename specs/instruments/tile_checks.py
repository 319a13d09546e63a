"""An instrument's tile baselines, and the checks against them."""

import json
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, tzinfo

from sqlalchemy import ColumnElement, select, tuple_
from sqlalchemy.orm import Session

from huegate.core.errors import InputError
from huegate.core.fields import clean
from huegate.core.statistics.tiles import Baseline, Outcome, baseline_of, check_tiles
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.actor import Actor, Role
from huegate.specs.errors import Conflict, NotFound
from huegate.specs.instruments.calibrations import History, register_in, registered, taken_on
from huegate.specs.instruments.check_timeline import Span, timeline_in
from huegate.specs.instruments.models import BaselineRow, CheckRow
from huegate.specs.instruments.register import Instrument
from huegate.specs.instruments.tile_files import TileFile
from huegate.specs.lab.zone import time_text
from huegate.specs.storage.base import to_json
from huegate.specs.storage.database import Database
from huegate.specs.storage.journal import changes
from huegate.specs.storage.paging import PAGE_SIZE, Page, numeric_cursor, page_of

_SITTING = timedelta(hours=2)
_RETRY = timedelta(minutes=10)


@dataclass(frozen=True)
class BaselineView:
    id: int
    baseline: Baseline
    reason: str
    file_name: str
    created_at: datetime
    created_by: str

    def document(self) -> dict[str, object]:
        tiles = [{"tile": each.label, "lab": each.lab, "limit": each.limit} for each in self.baseline.targets]
        return {"id": self.id, "method": self.baseline.method, "tiles": tiles}


@dataclass(frozen=True)
class Check:
    """`notes` are for whoever has just recorded it."""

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
    notes: tuple[str, ...] = ()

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
    """Newest first."""
    return list(
        session.scalars(select(BaselineRow).where(BaselineRow.instrument == key).order_by(BaselineRow.id.desc()))
    )


def list_baselines(db: Database, serial: str) -> list[BaselineView]:
    """Newest first."""
    with db.read() as session:
        return [_baseline(row) for row in _baseline_rows(session, registered(session, serial).key)]


def _terms(baseline: Baseline) -> dict[str, object]:
    tiles = {
        f"tile {target.label}": {"lab": [round(axis, 3) for axis in target.lab], "limit": target.limit}
        for target in baseline.targets
    }
    return {"method": baseline.method, **tiles}


def save_baseline(
    db: Database, actor: Actor, serial: str, file: TileFile, limits: str, formula: str = "de2000", reason: str = ""
) -> BaselineView:
    """`limits` is written `0.3`, or `0.3; Green=0.5`. Checks that are on record stay as they were judged."""
    baseline = baseline_of(file.readings, limits, formula)
    with db.write(actor, Role.MANAGER) as journal:
        instrument = taken_on(journal.session, serial, file.readings)
        old = [_terms(_baseline(row).baseline) for row in _baseline_rows(journal.session, instrument.key)[:1]]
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
        details = {"reason": row.reason, **changes(old[0] if old else {}, _terms(baseline))}
        journal.log("instrument.baseline", f"{instrument.now}: baseline {row.id}", details)
        return _baseline(row)


def _read_during(file: TileFile, zone: tzinfo | None, now: datetime) -> Span:
    """A file that gives today's date and no time is taken as read now. Instruments count whole seconds."""
    now = now.replace(microsecond=0)
    spans = [Span(now, now) if span.last == now else span for span in file.spans(zone, now)]
    return Span(min(span.first for span in spans), max(span.last for span in spans))


def _check_time(file: TileFile, baselines: list[BaselineRow], zone: tzinfo | None, now: datetime) -> Span:
    """A baseline's own readings are as old as it is."""
    ends = [span.last for span in file.spans(zone, now)]
    if max(ends) - min(ends) > _SITTING:
        raise InputError(
            f"{file.name} has readings from {time_text(min(ends), zone)} to {time_text(max(ends), zone)}. "
            "A check is one sitting: give a file with its readings alone."
        )
    span = _read_during(file, zone, now)
    for row in baselines:
        if row.fingerprint == file.fingerprint and (not file.stated_time or row.content == file.content):
            span = Span(min(span.first, row.read_at), min(span.last, row.read_at))
    return span


def _recorded_before(session: Session, file: TileFile) -> list[CheckRow]:
    """Rounded values can come again by chance, so with another time they are another check."""
    alike = session.scalars(select(CheckRow).where(CheckRow.fingerprint == file.fingerprint).order_by(CheckRow.id))
    return [
        row
        for row in alike
        if file.stated_time in (None, row.stated_time) or not row.stated_time or row.content == file.content
    ]


def _is_retry(session: Session, earlier: CheckRow, baseline: BaselineRow, now: datetime) -> bool:
    later = select(CheckRow.id).where(CheckRow.instrument == earlier.instrument, CheckRow.id > earlier.id).limit(1)
    return earlier.baseline_id == baseline.id and now - earlier.created_at < _RETRY and not session.scalar(later)


def _notes(session: Session, row: CheckRow, instrument: History, now: datetime) -> tuple[str, ...]:
    cover = timeline_in(session, row.instrument, now, instrument.zone).cover(Span(now, now))
    if cover and cover.number != row.id:
        return (f"These readings are older than {cover}, which {'passed' if cover.passed else 'failed'} and stands.",)
    if now - row.checked_at > _SITTING:
        return (
            f"These readings are from {time_text(row.checked_at, instrument.zone)}, and the check counts from then.",
        )
    return ()


def record_check(db: Database, actor: Actor, serial: str, file: TileFile, temperature: float | None = None) -> Check:
    """It is judged by the baseline that was in force when the tiles were read. `temperature` is in °C."""
    if temperature is not None and not -40 <= temperature <= 60:
        raise InputError(f"the temperature must be from -40 to 60 °C, not {temperature:g}.")
    with db.write(actor, Role.OPERATOR, Role.MANAGER) as journal:
        session = journal.session
        instrument = taken_on(session, serial, file.readings)
        if not (baselines := _baseline_rows(session, instrument.key)):
            raise Conflict(f"{instrument.now} has no tile baseline yet. A manager must record one first.")
        span = _check_time(file, baselines, instrument.zone, journal.now)
        baseline = next((row for row in baselines if row.read_at <= span.last), baselines[-1])
        for earlier in (row for row in _recorded_before(session, file) if row.instrument == instrument.key):
            known = f"are on record as tile check {earlier.id} of {time_text(earlier.checked_at, instrument.zone)}"
            if not _is_retry(session, earlier, baseline, journal.now):
                raise Conflict(f"the readings in {file.name} {known}. Read the tiles again.")
            return replace(_check(earlier, instrument), notes=(f"These readings {known}. Nothing was added.",))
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
        summary = f"{instrument.now}: tile check {row.id} {'passed' if row.passed else 'failed'}"
        journal.log("instrument.check", summary, {"file": file.name, "reasons": outcome.reasons})
        return replace(_check(row, instrument), notes=_notes(session, row, instrument, journal.now))


def check_in(session: Session, check_id: int) -> Check:
    if (row := session.get(CheckRow, check_id)) is None:
        raise NotFound(f"there is no tile check {check_id}.")
    return _check(row, next(each for each in register_in(session) if each.key == row.instrument))


def get_check(db: Database, check_id: int) -> Check:
    with db.read() as session:
        return check_in(session, check_id)


def list_checks(db: Database, serial: str | None, after: str | None = None, size: int = PAGE_SIZE) -> Page[Check]:
    """Of one instrument, or of all. The one last read first."""
    with db.read() as session:
        instruments = {each.key: each for each in register_in(session)}
        where: list[ColumnElement[bool]] = [CheckRow.instrument == registered(session, serial).key] if serial else []
        if (cursor := numeric_cursor(after)) and (last := session.get(CheckRow, cursor)):
            where.append(tuple_(CheckRow.checked_at, CheckRow.id) < (last.checked_at, last.id))
        query = select(CheckRow).where(*where).order_by(CheckRow.checked_at.desc(), CheckRow.id.desc())
        checks = [_check(row, instruments[row.instrument]) for row in session.scalars(query.limit(size + 1))]
        return page_of(checks, [check.id for check in checks], size)


def standing_checks_in(session: Session, now: datetime) -> dict[str, Check]:
    """By serial number, the check that speaks for each instrument now: its last, or a failure recorded since."""
    found = {}
    for instrument in register_in(session):
        if mark := timeline_in(session, instrument.key, now, instrument.zone).standing(now):
            found[instrument.now.serial] = _check(session.get_one(CheckRow, mark.id), instrument)
    return found


def standing_checks(db: Database) -> dict[str, Check]:
    with db.read() as session:
        return standing_checks_in(session, db.clock())


def failed_checks_in(session: Session, now: datetime) -> list[Check]:
    """Of the instruments in service that have not passed since."""
    return [
        each for each in standing_checks_in(session, now).values() if not each.passed and each.instrument.in_service
    ]
