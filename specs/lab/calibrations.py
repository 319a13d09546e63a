"""What the register says of the instrument that took a reading, as things stood on the day it was taken."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, datetime, tzinfo

import numpy as np
from sqlalchemy.orm import Session

from huegate.core.errors import InputError, unknown
from huegate.core.names import called
from huegate.core.readings.collection import Placed, Readings
from huegate.core.readings.setup import Calibration, Setup
from huegate.specs.lab.instruments import Instrument, instrument_of
from huegate.specs.lab.models import InstrumentRow
from huegate.specs.lab.zone import zone_in
from huegate.specs.storage.database import Database
from huegate.specs.storage.names import the_one
from huegate.specs.storage.prepared import Lookup

_ENTRIES = Lookup(InstrumentRow)


@dataclass
class History:
    """One instrument's calibrations, oldest first, and the days on which it left service and came back."""

    zone: tzinfo | None
    calibrations: list[Instrument] = field(default_factory=list)
    absences: list[tuple[date, date]] = field(default_factory=list)

    @property
    def now(self) -> Instrument:
        return self.calibrations[-1]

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
                problem = f"{self.now.name} ({self.now.serial}) was out of service from {left} to {back}"
        return Calibration(uncertainty=then.uncertainty, problem=problem)


def register_in(session: Session) -> list[History]:
    histories: defaultdict[str, History] = defaultdict(lambda: History(zone=zone_in(session)))
    for row in _ENTRIES(session):
        histories[row.key].add(instrument_of(row), row.created_at)
    return list(histories.values())


def get_register(db: Database) -> list[History]:
    with db.read() as session:
        return register_in(session)


def _with_serial(register: Sequence[History], serial: str | None) -> History | None:
    return the_one(serial, register, lambda known: known.now.serial) if serial else None


def _instrument(register: Sequence[History], setup: Setup, chosen: History | None, source: str) -> History | None:
    """The one that the file names, if it is registered. The one `chosen` serves only where the file names no other."""
    own = _with_serial(register, setup.serial or setup.instrument)
    if chosen is None:
        return own
    if setup.serial or own:
        fits = own is chosen
    else:
        namesakes = called(setup.instrument or "", register, lambda known: known.now.name)
        fits = not namesakes or chosen in namesakes
    if not fits:
        named = f"{own.now.name} ({own.now.serial})" if own else setup.serial or setup.instrument
        raise InputError(f"{source} was measured on {named}, not on {chosen.now.name} ({chosen.now.serial}).")
    return chosen


def _day(time: str | None, zone: tzinfo | None) -> str:
    """The lab's day of an ISO 8601 time. One that names no zone is the lab's own."""
    if time and len(time) > len("2026-01-01T00:00") and (moment := datetime.fromisoformat(time)).tzinfo:
        with suppress(OverflowError, OSError, ValueError):  # At the ends of the calendar.
            return moment.astimezone(zone).date().isoformat()
    return (time or "")[:10]


def _by_calibration(readings: Readings, placed: Placed, instrument: History, today: date) -> Iterator[Placed]:
    """A batch, cut where its readings were taken under different calibrations. One without a date is from today."""
    rows, batch = placed
    days = [_day(readings.labels[row].measured_at, instrument.zone) for row in rows.tolist()]
    states: list[Calibration] = []
    number_of = {}
    for text in dict.fromkeys(days):
        day = date.fromisoformat(text) if text else today
        state = instrument.on(day)
        if day > today and not state.problem:  # A clock that is ahead cannot reach a calibration that is to come.
            state = instrument.on(today)
        if state not in states:
            states.append(state)
        number_of[text] = states.index(state)
    setup = batch.setup._replace(instrument=batch.setup.instrument or instrument.now.name, serial=instrument.now.serial)
    numbers = np.array([number_of[text] for text in days])
    for number, state in enumerate(states):
        within = np.flatnonzero(numbers == number) if len(states) > 1 else slice(None)
        yield Placed(rows[within], replace(batch.take(within), setup=setup, calibration=state))


def with_calibration(
    readings: Readings,
    register: Sequence[History],
    serial: str | None,
    today: date,
    now: datetime,
    within_hours: float | None = None,
) -> Readings:
    """The readings with the state of their instrument. `serial` is the user's choice, for a file that names none."""
    chosen = _with_serial(register, serial)
    if serial and not chosen:
        raise unknown("instrument", serial, [known.now.serial for known in register])
    batches: list[Placed] = []
    for placed in readings.batches:
        instrument = _instrument(register, placed.batch.setup, chosen, readings.source)
        batches += _by_calibration(readings, placed, instrument, today) if instrument else [placed]
    return replace(readings, batches=batches)
