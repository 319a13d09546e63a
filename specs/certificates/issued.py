"""The certificates that are on record."""

import io
import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple
from zipfile import ZipFile

from sqlalchemy import select
from sqlalchemy.orm import Session, defer

from huegate.core.messages import Message, joined, message
from huegate.core.messages.controls import FIELD_OF_FLAG, control
from huegate.specs.certificates.content import Details
from huegate.specs.errors import Conflict, NotFound
from huegate.specs.lab.languages import language_name, parse_language
from huegate.specs.lots.tables.models import Lot
from huegate.specs.lots.tables.outcomes import CertificateRow, language_in
from huegate.specs.lots.tables.shipments import OF_NO_SHIPMENT
from huegate.specs.storage.database import Database


@dataclass(frozen=True)
class Certificate:
    id: int
    lot_id: int
    number: str
    details: Details
    language: str
    replaces_id: int | None
    created_at: datetime
    created_by: str


class Printed(NamedTuple):
    """A PDF, and what its maker should know about it."""

    name: str
    pdf: bytes
    warnings: tuple[Message, ...] = ()


def certificate_of(row: CertificateRow) -> Certificate:
    return Certificate(
        id=row.id,
        lot_id=row.lot_id,
        number=row.number,
        details=Details(**json.loads(row.details))._replace(language=language_in(row.details)),
        language=language_in(row.details),
        replaces_id=row.replaces_id,
        created_at=row.created_at,
        created_by=row.created_by,
    )


def certificates_in(session: Session, lot_id: int) -> list[Certificate]:
    query = select(CertificateRow).where(CertificateRow.lot_id == lot_id, OF_NO_SHIPMENT).order_by(CertificateRow.id)
    return [certificate_of(row) for row in session.scalars(query.options(defer(CertificateRow.pdf)))]


def certificates_of(db: Database, lot_id: int) -> list[Certificate]:
    """Return a lot's own certificates, oldest first. Each replaces the one before. Shipments' are not among them."""
    with db.read() as session:
        return certificates_in(session, lot_id)


def _stored(session: Session, certificate_id: int) -> CertificateRow:
    row = session.get(CertificateRow, certificate_id)
    if row is None:
        raise NotFound(message("certificate.not_found", "there is no certificate {id}.", id=certificate_id))
    return row


def _refuse_other_language(session: Session, row: CertificateRow, asked: str) -> None:
    issued_in = language_in(row.details)
    if asked.strip() in ("", issued_in) or parse_language(session, asked) == issued_in:
        return
    fault = message(
        "certificate.other_language",
        "certificate {number} is issued in {language}, and never changes.",
        number=row.number,
        language=language_name(issued_in),
    )
    if session.scalar(select(CertificateRow.id).where(CertificateRow.id == row.id, OF_NO_SHIPMENT)):
        way_out = message(
            "certificate.amend_for_language",
            "For another language, amend the certificate: give a reason with {flag}.",
            flag=control("--amend", FIELD_OF_FLAG["reason"]),
        )
    else:
        way_out = message("certificate.ship_for_language", "For another language, cancel the shipment and ship again.")
    raise Conflict(joined([fault, way_out]))


def stored_pdf(db: Database, certificate_id: int, asked_language: str = "") -> Printed:
    """Return a certificate as it was issued. Refuse it if it is not in the language that was asked for."""
    with db.read() as session:
        row = _stored(session, certificate_id)
        _refuse_other_language(session, row, asked_language)
        return Printed(f"{row.number}.pdf", row.pdf)


def file_name(certificate: Certificate, lot_name: str) -> str:
    """Return a name for the certificate's file in a folder or an archive. Any file system accepts the name."""
    return "-".join([certificate.number, *re.findall(r"\w+", lot_name[:50])]) + ".pdf"


def archive(db: Database, certificate_ids: Sequence[int]) -> bytes:
    """Return a zip file of these certificates, as they were issued."""
    file = io.BytesIO()
    with db.read() as session, ZipFile(file, "w") as packed:
        for certificate_id in dict.fromkeys(certificate_ids):
            row = _stored(session, certificate_id)
            packed.writestr(file_name(certificate_of(row), session.get_one(Lot, row.lot_id).name), row.pdf)
    return file.getvalue()
