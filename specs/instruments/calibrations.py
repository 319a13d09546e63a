"""What the register says of the instrument that took a reading, as things stood on the day it was taken."""

import math
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, datetime, tzinfo
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np
from sqlalchemy.orm import Session

from huegate.core.errors import InputError
from huegate.core.messages import Audience, Message, message
from huegate.core.names import called
from huegate.core.readings.batch import Batch
from huegate.core.readings.calibration import Calibration, Cover
from huegate.core.readings.collection import Placed, Readings
from huegate.core.readings.setup import Setup
from huegate.specs.errors import NotFound
from huegate.specs.instruments.check_timeline import span_of, timeline_in
from huegate.specs.instruments.models import InstrumentRow
from huegate.specs.instruments.profile_choice import Approved, approved_in, correction_for, in_force, profiled_in
from huegate.specs.instruments.register import Instrument, instrument_of, unknown_instrument
from huegate.specs.lab.zone import day_of, zone_in
from huegate.specs.storage.database import Database
from huegate.specs.storage.names import the_one
from huegate.specs.storage.prepared import Lookup

_ENTRIES = Lookup(InstrumentRow)


@dataclass
class History:
    """One instrument's calibrations, oldest first, and the days on which it left service and came back.

    Its checks and profiles are looked up in `session`, and only when they are asked for.
    """

    session: Session
    key: str
    zone: tzinfo | None
    calibrations: list[Instrument] = field(default_factory=list)
    absences: list[tuple[date, date]] = field(default_factory=list)

    @property
    def now(self) -> Instrument:
        """Return the newest entry."""
        return self.calibrations[-1]

    @property
    def name(self) -> str:
        """Return the instrument's present name with its serial number, such as "Bench (S1)"."""
        return str(self.now)

    def add(self, entry: Instrument, entered_at: datetime) -> None:
        """Add the register's next entry. It replaces the entries with the same date of calibration, or a later one."""
        entered_on = entered_at.astimezone(self.zone).date()
        was_in_service = not self.calibrations or self.now.in_service
        if was_in_service and not entry.in_service:
            self.absences.append((entered_on, date.max))
        elif entry.in_service and not was_in_service:
            self.absences[-1] = (self.absences[-1][0], entered_on)
        earlier = [old for old in self.calibrations if old.calibrated_on < entry.calibrated_on]
        self.calibrations = [*earlier, entry]

    def _entry_on(self, day: date) -> Instrument:
        """Return the last calibration up to this day. For a day before all of them, return the first."""
        for entry in reversed(self.calibrations):
            if entry.calibrated_on <= day:
                return entry
        return self.calibrations[0]

    def _absence_on(self, day: date) -> Message | None:
        for left, back in self.absences:
            if left <= day < back:
                return message(
                    "instrument.was_out_of_service",
                    "{instrument} was out of service from {left} to {back}",
                    instrument=self.name,
                    left=left,
                    back=back,
                )
        return None

    def on(self, day: date) -> Calibration:
        """Return the calibration of this day. While the instrument is out of service, earlier days are in doubt too."""
        entry = self._entry_on(day)
        problem = replace(entry, in_service=self.now.in_service).problem(day)
        return Calibration(
            uncertainty=entry.uncertainty,
            problem=problem or self._absence_on(day),
            instrument=self.name,
            calibrated_on=str(entry.calibrated_on) if entry.calibrated_on <= day else None,
        )

    @cached_property
    def profiles(self) -> list[Approved]:
        return approved_in(self.session, self.key, self.zone)

    def covers(self, times: Collection[str | None], now: datetime) -> dict[str | None, Cover | None]:
        """Return, for each of these times, the tile check that stood behind a reading taken then."""
        spans = {time: span_of(time, self.zone, now) for time in times}
        timeline = timeline_in(self.session, self.key, min(span.first for span in spans.values()), self.zone)
        return {time: timeline.cover(span) for time, span in spans.items()}


def register_in(session: Session) -> list[History]:
    """Return the history of every registered instrument."""
    rows = _ENTRIES(session)
    zone = zone_in(session) if rows else None
    histories: dict[str, History] = {}
    for row in rows:
        if row.key not in histories:
            histories[row.key] = History(session, row.key, zone)
        histories[row.key].add(instrument_of(row), row.created_at)
    return list(histories.values())


def history_of(session: Session, key: str) -> History:
    """Return the history of the instrument that a stored check or profile names by its key."""
    return next(history for history in register_in(session) if history.key == key)


def _with_serial(register: Sequence[History], serial: str | None) -> History | None:
    return the_one(serial, register, lambda known: known.now.serial) if serial else None


def _required(register: Sequence[History], serial: str, error: type[InputError]) -> History:
    instrument = _with_serial(register, serial)
    if instrument is None:
        raise error(unknown_instrument(serial, [known.now for known in register]))
    return instrument


def registered(session: Session, serial: str) -> History:
    """Return the history of the instrument with this serial number."""
    return _required(register_in(session), serial, NotFound)


def taken_on(session: Session, serial: str, readings: Readings) -> History:
    """Return the instrument with this serial number. Refuse readings that name another instrument."""
    register = register_in(session)
    chosen = _required(register, serial, NotFound)
    for _, batch in readings.batches:
        instrument_for(register, batch.setup, chosen, readings.source)
    return chosen


def instrument_for(register: Sequence[History], setup: Setup, chosen: History | None, source: str) -> History | None:
    """Return the instrument that the user has `chosen`, or else the registered instrument that the file names.

    The choice is refused if the file names another instrument.
    """
    in_file = _with_serial(register, setup.serial or setup.instrument)
    if chosen is None:
        return in_file
    if setup.serial or in_file:
        fits = in_file is not None and in_file.key == chosen.key
    else:
        namesakes = called(setup.instrument or "", register, lambda known: known.now.name)
        fits = not namesakes or any(namesake.key == chosen.key for namesake in namesakes)
    if not fits:
        raise InputError(
            message(
                "instrument.other_in_file",
                "{file} was measured on {named}, not on {chosen}.",
                file=source,
                named=in_file.name if in_file else (setup.serial or setup.instrument),
                chosen=chosen.name,
            )
        )
    return chosen


def _day_text(time: str | None, zone: tzinfo | None) -> str:
    """Return the lab's day of an ISO 8601 time, or "" without a time. A time with no zone is in the lab's zone."""
    if not time:
        return ""
    may_have_zone = len(time) > len("2026-01-01T00:00")
    if may_have_zone:
        moment = datetime.fromisoformat(time)
        if moment.tzinfo:
            with suppress(OverflowError, OSError, ValueError):  # At the ends of the calendar.
                return moment.astimezone(zone).date().isoformat()
    return time[: len("2026-01-01")]


class _CalibrationsOfBatch:
    """The distinct calibrations, each with its profile, that the readings of one batch have."""

    def __init__(self, instrument: History, batch: Batch, today: date) -> None:
        self._instrument, self._batch, self._today = instrument, batch, today
        self._place_by_day: dict[str, int] = {}
        self.distinct: list[Calibration] = []

    def _on(self, day: date) -> Calibration:
        calibration = self._instrument.on(day)
        if day > self._today and not calibration.problem:  # A clock that is ahead cannot reach a future calibration.
            calibration = self._instrument.on(self._today)
        profile, uncorrected = correction_for(self._batch, self._instrument.profiles, day)
        return calibration._replace(profile=profile, uncorrected=uncorrected)

    def place_at(self, time: str | None) -> int:
        """Return the place in `distinct` of the calibration at this time. A reading without a time is today's."""
        day = _day_text(time, self._instrument.zone)
        if day not in self._place_by_day:
            calibration = self._on(date.fromisoformat(day) if day else self._today)
            if calibration not in self.distinct:
                self.distinct.append(calibration)
            self._place_by_day[day] = self.distinct.index(calibration)
        return self._place_by_day[day]


class _CoverKind(NamedTuple):
    """What readings must have in common to share one record of their tile check."""

    check_id: int
    doubt: str | None
    too_old: bool


def _kind_of(cover: Cover | None, within_hours: float | None) -> _CoverKind | None:
    if cover is None:
        return None
    return _CoverKind(cover.number, cover.doubt, too_old=cover.hours > (within_hours or math.inf))


def _split_by_calibration(
    readings: Readings, placed: Placed, instrument: History, today: date, now: datetime, within_hours: float | None
) -> Iterator[Placed]:
    """Yield a batch in parts, each with one calibration, profile and check. A check that runs out begins a new part."""
    rows, batch = placed
    times = [readings.labels[row].measured_at for row in rows.tolist()]
    calibrations = _CalibrationsOfBatch(instrument, batch, today)
    covers = instrument.covers(dict.fromkeys(times), now)

    parts: dict[tuple[int, _CoverKind | None], list[str | None]] = {}
    for time, cover in covers.items():
        parts.setdefault((calibrations.place_at(time), _kind_of(cover, within_hours)), []).append(time)
    part_of_time = {time: part for part, its_times in enumerate(parts.values()) for time in its_times}
    part_of_row = np.array([part_of_time[time] for time in times])

    setup = batch.setup._replace(instrument=batch.setup.instrument or instrument.now.name, serial=instrument.now.serial)
    for part, ((place, _), its_times) in enumerate(parts.items()):
        its_covers = filter(None, (covers[time] for time in its_times))
        longest_cover = max(its_covers, key=lambda cover: cover.hours, default=None)
        calibration = calibrations.distinct[place]._replace(check=longest_cover)
        its_rows = np.flatnonzero(part_of_row == part) if len(parts) > 1 else slice(None)
        yield Placed(rows[its_rows], replace(batch.take(its_rows), setup=setup, calibration=calibration))


def _profile_note(calibration: Calibration, instrument: History) -> Message | None:
    if calibration.profile:
        return message(
            "profile.note_corrected",
            "Readings of {instrument} are corrected by its {profile}.",
            instrument=instrument.name,
            profile=calibration.profile.label,
        )
    if calibration.uncorrected:
        return message(
            "profile.note_not_corrected", "not corrected, since {reason}.", reason=calibration.uncorrected
        ).as_warning()
    if in_force(instrument.profiles):
        return message(
            "profile.note_too_early",
            "readings of {instrument} from before its profile are not corrected.",
            instrument=instrument.name,
        ).as_warning()
    return None


def _check_note(check: Cover | None, instrument: History) -> Message | None:
    if check and not check.passed:
        return message(
            "tile_check.note_failed", "{instrument} failed {check}.", instrument=instrument.name, check=check.label
        ).as_warning()
    if check and check.doubt:
        return message("tile_check.note_doubt", "{doubt}.", doubt=check.doubt).as_warning()
    return None


def _notes(calibration: Calibration | None, instrument: History) -> list[Message]:
    """Return what a person must be told about the profile and the tile check, whatever the standard asks for."""
    if calibration is None:
        return []
    notes = _profile_note(calibration, instrument), _check_note(calibration.check, instrument)
    return [note for note in notes if note]


def _notes_on_unnamed(register: Sequence[History]) -> list[Message]:
    """Return a warning for readings that name no instrument, if they may have missed an instrument's profile."""
    profiled = profiled_in(register[0].session) if register else set()
    names = [
        instrument.name
        for instrument in register
        if instrument.key in profiled and instrument.now.in_service and in_force(instrument.profiles)
    ]
    if not names:
        return []
    warning = message(
        "profile.note_no_instrument",
        "readings that name no instrument are not corrected. If they are from {instruments}, they need a correction.",
        instruments=reduce(_either, names),
    )
    return [warning.as_warning()]


def _either(first: str, second: str) -> str:
    return message("instrument.either", "{first} or {second}", first=first, second=second)


def with_calibration(
    readings: Readings,
    register: Sequence[History],
    serial: str | None,
    today: date,
    now: datetime,
    within_hours: float | None = None,
) -> Readings:
    """Return the readings with their instrument's calibration, tile check and profile, and with notes on these.

    `serial` is the user's choice, for a file that names no instrument. `within_hours` is how recent a check the
    standard asks for. The register's session must still be open.
    """
    chosen = _required(register, serial, InputError) if serial else None
    batches: list[Placed] = []
    notes: list[Message] = []
    for placed in readings.batches:
        instrument = instrument_for(register, placed.batch.setup, chosen, readings.source)
        if instrument is None:
            batches.append(placed)
            continue
        for part in _split_by_calibration(readings, placed, instrument, today, now, within_hours):
            batches.append(part)
            notes += _notes(part.batch.calibration, instrument)
    if not all(batch.setup.serial for _, batch in batches):
        notes += _notes_on_unnamed(register)
    for_customer = [note.shown_to(Audience.CUSTOMER) for note in dict.fromkeys(notes)]
    return replace(readings, batches=batches, notes=(*readings.notes, *for_customer))


def as_registered(
    db: Database, files: Sequence[Readings], serial: str | None, within_hours: float | None = None
) -> list[Readings]:
    """Return each file's readings `with_calibration`, for a command that reads files itself."""
    with db.read() as session:
        register, now = register_in(session), db.clock()
        today = day_of(session, now)
        return [with_calibration(readings, register, serial, today, now, within_hours) for readings in files]
