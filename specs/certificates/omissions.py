"""The uncertainties that a certificate states, and what ISO/IEC 17025 asks for that it would lack."""

import json
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from huegate.core.messages import Message, message
from huegate.core.readings.calibration import Calibration
from huegate.specs.instruments.register import coverage_factor_of
from huegate.specs.lab.settings import Settings
from huegate.specs.lots.tables.models import Measurement, Sample
from huegate.specs.lots.views.lot import LotView


class Uncertainty(NamedTuple):
    """An instrument's expanded uncertainty U, by metric. `coverage_factor` is None if the register gives none."""

    instrument: str
    by_metric: Mapping[str, float]
    coverage_factor: float | None


def uncertainties_of(session: Session, lot: LotView) -> list[Uncertainty]:
    """Return the uncertainties that were recorded with the samples that the lot's certificate covers."""
    query = select(Measurement.serial, Measurement.calibration).where(
        Measurement.submission_id.in_([submission.id for submission in lot.submissions]),
        Measurement.calibration.is_not(None),
    )
    if lot.approved:
        of_approved = select(Sample.measurement_id).where(Sample.id.in_(lot.approved.sample_ids))
        query = query.where(Measurement.id.in_(of_approved))
    uncertainties = []
    for serial, stored in dict.fromkeys(session.execute(query.order_by(Measurement.id)).all()):
        calibration = Calibration.parse(json.loads(stored or "{}"))
        if not calibration.uncertainty:
            continue
        factor = coverage_factor_of(session, serial, calibration.uncertainty) if serial else None
        uncertainty = Uncertainty(calibration.instrument or serial or "", calibration.uncertainty, factor)
        if uncertainty not in uncertainties:
            uncertainties.append(uncertainty)
    return uncertainties


def _no_factor(instrument: str) -> Message:
    return message(
        "certificate.no_coverage_factor",
        "the certificate states the uncertainty of {instrument} without its coverage factor. "
        "Enter the factor in the register of instruments.",
        instrument=instrument,
    ).as_warning()


def _no_address() -> Message:
    at_command = message(
        "certificate.no_address",
        'the certificate does not have the lab\'s address. Set it with: huegate settings lab_address="…"',
    )
    on_page = message(
        "certificate.no_address_on_page",
        "the certificate does not have the lab's address. An administrator can enter it in the settings.",
    )
    return at_command.on_page(on_page).as_warning()


def omissions(settings: Settings, uncertainties: Iterable[Uncertainty]) -> list[Message]:
    """Return warnings for the issuer about what the certificate lacks. They are not printed on the certificate."""
    without_factor = (uncertainty.instrument for uncertainty in uncertainties if uncertainty.coverage_factor is None)
    warnings = [_no_factor(instrument) for instrument in dict.fromkeys(without_factor)]
    if not settings.lab_address:
        warnings.append(_no_address())
    return warnings
