"""The register of instruments."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from huegate.core.errors import InputError, unknown
from huegate.core.fields import as_date, as_number, checked_name, given_twice
from huegate.core.messages import Message, joined, message
from huegate.core.messages.controls import control
from huegate.core.metrics.registry import METRICS, find_metric
from huegate.core.names import name_key
from huegate.core.readings.calibration import ANY_DELTA_E
from huegate.specs.actor import Actor, Role
from huegate.specs.errors import NotFound
from huegate.specs.instruments.models import InstrumentRow
from huegate.specs.storage.base import to_json
from huegate.specs.storage.database import Database
from huegate.specs.storage.journal import Journal, changes
from huegate.specs.storage.names import key_in, the_one

_LEAST_FACTOR, _GREATEST_FACTOR = 1, 20  # Wide enough for Student's t at 95%. A confidence level, such as 95, is not.
# A comma parts two entries only between a digit and a letter. Elsewhere it is a decimal comma.
_BETWEEN_UNCERTAINTIES = r";|(?<=\d)\s*,(?=\s*[^\W\d])"


@dataclass(frozen=True)
class Instrument:
    """An entry in the register.

    `uncertainty` is the expanded uncertainty U by metric. The value under "de" serves ΔE and its parts.
    `coverage_factor` is k, the number of standard uncertainties in each U.
    """

    serial: str
    name: str
    calibrated_on: date
    due_on: date
    uncertainty: dict[str, float]
    in_service: bool = True
    coverage_factor: float | None = None

    def __str__(self) -> str:
        return f"{self.name} ({self.serial})"

    @property
    def uncertainty_text(self) -> str:
        """Return the uncertainty as it is typed at the command: `0.15; lovibond_red=0.1`."""
        return "; ".join(
            f"{value:g}" if metric == ANY_DELTA_E else f"{metric}={value:g}"
            for metric, value in self.uncertainty.items()
        )

    @property
    def uncertainty_words(self) -> Message:
        return uncertainty_in_words(self.uncertainty)

    @property
    def coverage_factor_text(self) -> str:
        return "" if self.coverage_factor is None else f"{self.coverage_factor:g}"

    @property
    def coverage_warning(self) -> Message | None:
        """Return a warning if the entry has an uncertainty without its coverage factor."""
        if not self.uncertainty or self.coverage_factor is not None:
            return None
        return message(
            "instrument.no_coverage_factor",
            "the uncertainty of {instrument} has no coverage factor, so certificates cannot state one. "
            "Set {field} to the k of the instrument's calibration certificate, which is usually 2.",
            instrument=str(self),
            field=control("--coverage-factor", message("field.coverage_factor", "Coverage factor")),
        ).as_warning()

    def problem(self, day: date) -> Message | None:
        """Return why this entry does not cover a reading of this day, or None if it does."""
        if not self.in_service:
            return message("instrument.out_of_service", "{instrument} is out of service", instrument=str(self))
        if day < self.calibrated_on:
            return message(
                "instrument.not_yet_calibrated",
                "{instrument} has no calibration on record before {date}",
                instrument=str(self),
                date=self.calibrated_on,
            )
        if day > self.due_on:
            return message(
                "instrument.overdue",
                "the calibration of {instrument} was due on {date}",
                instrument=str(self),
                date=self.due_on,
            )
        return None

    def document(self) -> dict[str, object]:
        return vars(self) | {"calibrated_on": str(self.calibrated_on), "due_on": str(self.due_on)}


def uncertainty_in_words(by_metric: Mapping[str, float]) -> Message:
    """Return the uncertainty for reading: "ΔE 0.15, Lovibond red 0.1"."""
    labels: dict[str, str] = {name: metric.label for name, metric in METRICS.items()}
    labels[ANY_DELTA_E] = "ΔE"
    parts = [
        message("instrument.uncertainty_of", "{metric} {value:g}", metric=labels.get(metric, metric), value=value)
        for metric, value in by_metric.items()
    ]
    return joined(parts, ", ")


def _metric_called(text: str) -> str:
    """Return the name of the metric that has this name or label. Without a text, it is any ΔE."""
    if not text:
        return ANY_DELTA_E
    with_this_label = [name for name, metric in METRICS.items() if name_key(metric.label) == name_key(text)]
    if len(with_this_label) == 1 and text not in METRICS:
        return with_this_label[0]
    return find_metric(text).name


def _parse_uncertainty(text: str) -> dict[str, float]:
    by_metric = {}
    for part in re.split(_BETWEEN_UNCERTAINTIES, text):
        if not part.strip():
            continue
        metric, _, number = part.rpartition("=")
        value = as_number(number, message("instrument.an_uncertainty", "an uncertainty"))
        if value <= 0:
            raise InputError(message("instrument.uncertainty_not_positive", "an uncertainty must be above zero."))
        key = _metric_called(metric.strip())
        if key in by_metric:
            raise given_twice(metric.strip() or message("instrument.an_uncertainty", "an uncertainty"))
        by_metric[key] = value
    return by_metric


def _parse_coverage_factor(text: str, uncertainty: Mapping[str, float]) -> float | None:
    if not text.strip():
        return None
    factor = as_number(text, message("instrument.the_coverage_factor", "the coverage factor"))
    if not _LEAST_FACTOR <= factor <= _GREATEST_FACTOR:
        raise InputError(
            message(
                "instrument.coverage_factor_range",
                "the coverage factor must be from {least} to {greatest}, not {factor:g}. For about 95%, it is 2.",
                least=_LEAST_FACTOR,
                greatest=_GREATEST_FACTOR,
                factor=factor,
            )
        )
    if not uncertainty:
        raise InputError(
            message("instrument.factor_alone", "a coverage factor belongs to an uncertainty. Give both, or neither.")
        )
    return factor


def parse_instrument(
    serial: str,
    name: str,
    calibrated_on: str,
    due_on: str,
    uncertainty: str,
    in_service: bool,
    coverage_factor: str = "",
) -> Instrument:
    """Return the entry that these texts give.

    `uncertainty` is written `0.15`, or `0.15; lovibond_35y_red=0.1`. A metric's label serves as its name.
    """
    by_metric = _parse_uncertainty(uncertainty)
    calibrated = as_date(calibrated_on, message("instrument.the_calibration_date", "the date of calibration"))
    due = as_date(due_on, message("instrument.the_due_date", "the due date"))
    if due < calibrated:
        raise InputError(message("instrument.due_too_early", "the next calibration cannot be due before the last."))
    return Instrument(
        serial=checked_name(serial, message("instrument.the_serial", "the serial number")),
        name=checked_name(name, message("instrument.the_name", "the name")),
        calibrated_on=calibrated,
        due_on=due,
        uncertainty=by_metric,
        in_service=in_service,
        coverage_factor=_parse_coverage_factor(coverage_factor, by_metric),
    )


def instrument_of(row: InstrumentRow) -> Instrument:
    return Instrument(
        serial=row.serial,
        name=row.name,
        calibrated_on=date.fromisoformat(row.calibrated_on),
        due_on=date.fromisoformat(row.due_on),
        uncertainty=json.loads(row.uncertainty),
        in_service=row.in_service,
        coverage_factor=row.coverage_factor,
    )


def instruments_in(session: Session) -> list[Instrument]:
    """Return each instrument's newest entry, the one next due first."""
    newest = select(func.max(InstrumentRow.id)).group_by(InstrumentRow.key)
    query = select(InstrumentRow).where(InstrumentRow.id.in_(newest)).order_by(InstrumentRow.due_on)
    return [instrument_of(row) for row in session.scalars(query)]


def list_instruments(db: Database) -> list[Instrument]:
    with db.read() as session:
        return instruments_in(session)


def find_instrument(register: Sequence[Instrument], serial: str | None) -> Instrument | None:
    return the_one(serial, register, lambda known: known.serial) if serial else None


def unknown_instrument(serial: str, register: Sequence[Instrument]) -> Message:
    """Return a message that no instrument has this serial number. It offers the nearest one."""
    noun = message("instrument.noun", "instrument")
    return unknown(noun, serial, [known.serial for known in register]).message


def get_instrument(db: Database, serial: str) -> Instrument:
    register = list_instruments(db)
    instrument = find_instrument(register, serial)
    if instrument is None:
        raise NotFound(unknown_instrument(serial, register))
    return instrument


def coverage_factor_of(session: Session, serial: str, uncertainty: Mapping[str, float]) -> float | None:
    """Return the factor of the instrument's newest entry that states exactly this uncertainty and a factor.

    Readings store their instrument's uncertainty without its factor, so a factor that is added later serves them too.
    """
    key = key_in(session, InstrumentRow.key, serial)
    entries = (
        select(InstrumentRow)
        .where(InstrumentRow.key == key, InstrumentRow.coverage_factor.is_not(None))
        .order_by(InstrumentRow.id.desc())
    )
    for entry in session.scalars(entries).all():
        if json.loads(entry.uncertainty) == dict(uncertainty):
            return entry.coverage_factor
    return None


def store_instrument(journal: Journal, instrument: Instrument, reason: str = "") -> None:
    """Add an entry to the register, unless the instrument's newest entry says the same."""
    old = find_instrument(instruments_in(journal.session), instrument.serial)
    if old == instrument:
        return
    columns = instrument.document() | {
        "uncertainty": to_json(instrument.uncertainty),
        "key": key_in(journal.session, InstrumentRow.key, instrument.serial),
    }
    journal.add(InstrumentRow(**columns))
    details = changes(old.document() if old else {}, instrument.document())
    if reason:
        details["reason"] = reason
    journal.log("instrument.save", str(instrument), details)


def save_instrument(db: Database, actor: Actor, instrument: Instrument) -> None:
    """Register an instrument, or record what has changed, such as a new calibration."""
    with db.write(actor, Role.MANAGER) as journal:
        store_instrument(journal, instrument)
