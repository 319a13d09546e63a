"""Finding the texts of a certificate that no font can print. Nothing is laid out, so a long queue stays quick."""

import json
from collections.abc import Iterator, Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from huegate.core.messages import Message
from huegate.core.readings.calibration import Calibration
from huegate.core.readings.others import others_from
from huegate.core.tolerance.specification import Specification
from huegate.specs.certificates.content import Details, is_for_customer
from huegate.specs.lab.settings import settings_in
from huegate.specs.lots.record.shipments import Delivery
from huegate.specs.lots.record.submissions import SubmissionSummary
from huegate.specs.lots.tables.models import Measurement, Sample
from huegate.specs.lots.views.lot import LotView
from huegate.specs.pdf.missing_fonts import font_warnings
from huegate.specs.standards.queries import version_by_id


def _of_standard(spec: Specification) -> Iterator[str]:
    yield from (spec.code, spec.name)
    for criterion in spec.criteria:
        yield from (criterion.measure.name, criterion.measure.unit, criterion.terms)


def _of_instruments(session: Session, submissions: Sequence[SubmissionSummary]) -> Iterator[str]:
    settings = Measurement.instrument, Measurement.serial, Measurement.aperture, Measurement.uv, Measurement.backing
    of_lot = Measurement.submission_id.in_([submission.id for submission in submissions])
    for calibration, *stated in session.execute(select(Measurement.calibration, *settings).where(of_lot).distinct()):
        yield from filter(None, stated)
        if calibration:
            yield from Calibration.parse(json.loads(calibration)).lines


def _of_samples(session: Session, lot: LotView, submission: SubmissionSummary, spec: Specification) -> Iterator[str]:
    """Yield the names of the certified samples, and their results that are words."""
    tests = [measure for measure in spec.inputs if measure.is_test]
    in_submission = Sample.id.between(submission.samples[0], submission.samples[-1])
    for sample_id, name, others in session.execute(select(Sample.id, Sample.name, Sample.others).where(in_submission)):
        if lot.division and lot.division.holds_back(sample_id):
            continue
        if lot.approved and sample_id not in lot.approved.sample_ids:
            continue
        yield name
        if tests and others:
            cells = others_from(json.loads(others))
            yield from (test.text_read(cells) or "" for test in tests)


def _of_any_certificate(session: Session, lot: LotView, details: Details) -> Iterator[str]:
    """Yield the texts of people and files that both a lot's own certificate and a shipment's print."""
    settings = settings_in(session)
    yield from (settings.lab_name, settings.lab_address, lot.name, lot.supplier or "")
    yield from (signature.full_name for signature in lot.signatures)
    yield from (moved.created_by for moved in lot.moved_from_final)
    yield from _of_instruments(session, lot.submissions)
    for submission in lot.submissions:
        spec = version_by_id(session, submission.version_id).specification
        yield from (details.customer or lot.facts.customer or spec.customer, details.item or spec.product)
        yield from _of_standard(spec)
        yield submission.measured_by
        yield from filter(is_for_customer, submission.notes)
        yield from (void.created_by for void in submission.voids)
        if not lot.has_too_many_readings:
            yield from _of_samples(session, lot, submission, spec)


def _of_own_certificate(lot: LotView, details: Details) -> Iterator[str]:
    """Yield the reasons, remarks and names of files, which a shipment's certificate leaves out."""
    yield from (details.remarks, details.reason, details.order or lot.facts.order or "")
    yield from (file.file_name for file in lot.rejected)
    if lot.decided and not lot.division:
        yield lot.decided.reason
    for submission in lot.submissions:
        yield from (void.reason for void in submission.voids)
        if submission.skipped_rows:
            yield submission.file_name


def unprintable_on_lots(session: Session, lots: Sequence[LotView], details: Details, signer: str = "") -> list[Message]:
    """Return a warning if no font can print some text of these lots' certificates. `signer` is a full name."""
    texts = [signer]
    for lot in lots:
        texts += [*_of_any_certificate(session, lot, details), *_of_own_certificate(lot, details)]
    return font_warnings(texts)


def unprintable_on_shipment(session: Session, lot: LotView, delivery: Delivery) -> list[Message]:
    """Return a warning if no font can print some text of the certificate for this delivery."""
    return font_warnings([*delivery, *_of_any_certificate(session, lot, Details(customer=delivery.customer))])
