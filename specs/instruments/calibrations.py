"""What the register says of the instrument that took a reading, as things stood on the day it was taken."""

import math
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, datetime, tzinfo
from functools import cached_property

import numpy as np
from sqlalchemy.orm import Session

from huegate.core.errors import InputError, unknown
from huegate.core.names import called
from huegate.core.readings.batch import Batch
from huegate.core.readings.collection import Placed, Readings
from huegate.core.readings.setup import Calibration, Cover, Setup
from huegate.specs.instruments.check_timeline import span_of, timeline_in
from huegate.specs.instruments.models import InstrumentRow
from huegate.specs.instruments.profile_choice import Approved, approved_in, correction_for, in_force, profiled_in
from huegate.specs.instruments.register import Instrument, instrument_of, not_registered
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
        return self.calibrations[-1]

    @property
    def name(self) -> str:
        """Return the instrument's present name with its serial number, such as "Bench (S1)"."""
        return str(self.now)

    def add(self, entry: Instrument, entered_at: datetime) -> None:
        """An entry corrects those that give the same date of calibration, or a later one."""
        entered_on = entered_at.astimezone(self.zone).date()
        was_in_service = not self.calibrations or self.now.in_service
        if was_in_service and not entry.in_service:
            self.absences.append((entered_on, date.max))
        elif entry.in_service and not was_in_service:
            self.absences[-1] = (self.absences[-1][0], entered_on)
        self.calibrations = [*(old for old in self.calibrations if old.calibrated_on < entry.calibrated_on), entry]

    def on(self, day: date) -> Calibration:
        """While it is out of service, its earlier readings are in doubt too."""
        then = next((each for each in reversed(self.calibrations) if each.calibrated_on <= day), self.calibrations[0])
        problem = replace(then, in_service=self.now.in_service).problem(day)
        for left, back in self.absences:
            if left <= day < back and not problem:
                problem = f"{self.now} was out of service from {left} to {back}"
        return Calibration(
            uncertainty=then.uncertainty,
            problem=problem,
            instrument=str(self.now),
            calibrated_on=str(then.calibrated_on) if then.calibrated_on <= day else None,
        )

    @cached_property
    def profiles(self) -> list[Approved]:
        return approved_in(self.session, self.key, self.zone)

    def covers(self, times: Collection[str | None], now: datetime) -> dict[str | None, Cover | None]:
        """The check behind a reading of each of these times."""
        spans = {time: span_of(time, self.zone, now) for time in times}
        timeline = timeline_in(self.session, self.key, min(span.first for span in spans.values()), self.zone)
        return {time: timeline.cover(span) for time, span in spans.items()}


def register_in(session: Session) -> list[History]:
    rows = _ENTRIES(session)
    zone = zone_in(session) if rows else None
    histories = {key: History(session, key, zone) for key in dict.fromkeys(row.key for row in rows)}
    for row in rows:
        histories[row.key].add(instrument_of(row), row.created_at)
    return list(histories.values())


def _with_serial(register: Sequence[History], serial: str | None) -> History | None:
    return the_one(serial, register, lambda known: known.now.serial) if serial else None


def _chosen(register: Sequence[History], serial: str) -> History:
    if (found := _with_serial(register, serial)) is None:
        raise unknown("instrument", serial, [known.now.serial for known in register])
    return found


def registered(session: Session, serial: str) -> History:
    register = register_in(session)
    if (found := _with_serial(register, serial)) is None:
        raise not_registered(serial, [known.now for known in register])
    return found


def taken_on(session: Session, serial: str, readings: Readings) -> History:
    """The instrument of this serial number, unless the readings name another."""
    chosen, register = registered(session, serial), register_in(session)
    for _, batch in readings.batches:
        instrument_for(register, batch.setup, chosen, readings.source)
    return chosen


def instrument_for(register: Sequence[History], setup: Setup, chosen: History | None, source: str) -> History | None:
    """The one that the file names, if it is registered. The one `chosen` serves only where the file names no other."""
    in_file = _with_serial(register, setup.serial or setup.instrument)
    if chosen is None:
        return in_file
    if setup.serial or in_file:
        fits = in_file is not None and in_file.key == chosen.key
    else:
        namesakes = called(setup.instrument or "", register, lambda known: known.now.name)
        fits = not namesakes or any(each.key == chosen.key for each in namesakes)
    if not fits:
        named = str(in_file.now) if in_file else setup.serial or setup.instrument
        raise InputError(f"{source} was measured on {named}, not on {chosen.now}.")
    return chosen


def _day(time: str | None, zone: tzinfo | None) -> str:
    """The lab's day of an ISO 8601 time. One that names no zone is the lab's own."""
    if time and len(time) > len("2026-01-01T00:00") and (moment := datetime.fromisoformat(time)).tzinfo:
        with suppress(OverflowError, OSError, ValueError):  # At the ends of the calendar.
            return moment.astimezone(zone).date().isoformat()
    return (time or "")[:10]


class _Witness:
    """What an instrument's records say of the readings of one batch."""

    def __init__(self, instrument: History, batch: Batch, today: date) -> None:
        self._instrument, self._batch, self._today = instrument, batch, today
        self._by_day: dict[str, int] = {}
        self.states: list[Calibration] = []

    def _on(self, day: date) -> Calibration:
        state = self._instrument.on(day)
        if day > self._today and not state.problem:  # A clock that is ahead cannot reach a calibration that is to come.
            state = self._instrument.on(self._today)
        profile, uncorrected = correction_for(self._batch, self._instrument.profiles, day)
        return state._replace(profile=profile, uncorrected=uncorrected)

    def number(self, time: str | None) -> int:
        """The place in `states` of the calibration and the profile at this time. A reading without one is today's."""
        if (day := _day(time, self._instrument.zone)) not in self._by_day:
            if (state := self._on(date.fromisoformat(day) if day else self._today)) not in self.states:
                self.states.append(state)
            self._by_day[day] = self.states.index(state)
        return self._by_day[day]


def _by_calibration(
    readings: Readings, placed: Placed, instrument: History, today: date, now: datetime, within_hours: float | None
) -> Iterator[Placed]:
    """A batch, cut where its readings have another calibration, profile or check, or the check's cover runs out."""
    rows, batch = placed
    times = [readings.labels[row].measured_at for row in rows.tolist()]
    witness, covers = _Witness(instrument, batch, today), instrument.covers(dict.fromkeys(times), now)
    groups: dict[tuple[int, object], list[str | None]] = {}
    for time, cover in covers.items():
        kind = cover and (cover.number, cover.doubt, cover.hours > (within_hours or math.inf))
        groups.setdefault((witness.number(time), kind), []).append(time)
    group_of = {time: number for number, members in enumerate(groups.values()) for time in members}
    numbers = np.array([group_of[time] for time in times])
    setup = batch.setup._replace(instrument=batch.setup.instrument or instrument.now.name, serial=instrument.now.serial)
    for number, ((state, _), members) in enumerate(groups.items()):
        oldest = max(filter(None, map(covers.get, members)), key=lambda cover: cover.hours, default=None)
        within = np.flatnonzero(numbers == number) if len(groups) > 1 else slice(None)
        calibration = witness.states[state]._replace(check=oldest)
        yield Placed(rows[within], replace(batch.take(within), setup=setup, calibration=calibration))


def _notes(state: Calibration, instrument: History) -> Iterator[str]:
    """What a person must be told, whatever the standard asks for."""
    if state.profile:
        yield f"Readings of {instrument.now} are corrected by its {state.profile}."
    elif state.uncorrected:
        yield f"Warning: not corrected, since {state.uncorrected}."
    elif in_force(instrument.profiles):
        yield f"Warning: readings of {instrument.now} from before its profile are not corrected."
    if state.check and not state.check.passed:
        yield f"Warning: {instrument.now} failed {state.check}."
    elif state.check and state.check.doubt:
        yield f"Warning: {state.check.doubt}."


def _unnamed(register: Sequence[History]) -> list[str]:
    """For readings that name no instrument, and so may have missed their profile."""
    profiled = profiled_in(register[0].session) if register else set()
    corrected = [history for history in register if history.key in profiled and in_force(history.profiles)]
    names = " or ".join(str(history.now) for history in corrected if history.now.in_service)
    warning = f"Warning: readings that name no instrument are not corrected. If they are from {names}, they need to be."
    return [warning] if names else []


def with_calibration(
    readings: Readings,
    register: Sequence[History],
    serial: str | None,
    today: date,
    now: datetime,
    within_hours: float | None = None,
) -> Readings:
    """The readings with the state of their instrument. `serial` is the user's choice, for a file that names none.

    `within_hours` is how recent a check the standard asks for. The register's session must still be open.
    """
    chosen = _chosen(register, serial) if serial else None
    batches, notes = list[Placed](), list[str]()
    for placed in readings.batches:
        if (instrument := instrument_for(register, placed.batch.setup, chosen, readings.source)) is None:
            batches.append(placed)
            continue
        batches += (parts := list(_by_calibration(readings, placed, instrument, today, now, within_hours)))
        notes += [note for _, batch in parts if batch.calibration for note in _notes(batch.calibration, instrument)]
    if not all(batch.setup.serial for _, batch in batches):
        notes += _unnamed(register)
    return replace(readings, batches=batches, notes=(*readings.notes, *dict.fromkeys(notes)))


def as_registered(
    db: Database, files: Sequence[Readings], serial: str | None, within_hours: float | None = None
) -> list[Readings]:
    """`with_calibration`, for a command that reads files itself."""
    with db.read() as session:
        register, now = register_in(session), db.clock()
        return [with_calibration(each, register, serial, day_of(session, now), now, within_hours) for each in files]
