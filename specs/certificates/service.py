"""Drafting, issuing and amending certificates."""

import json
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session, defer

from huegate.core.fields import as_date, clean
from huegate.specs.actor import Actor, Role
from huegate.specs.certificates.content import Content, Details, parts_of, refuse_in_error
from huegate.specs.certificates.evidence import evidence
from huegate.specs.certificates.seal import EVIDENCE_FILE, SEAL_FILE, blank_seal, sealed
from huegate.specs.decisions.manifest import manifest, manifest_digest
from huegate.specs.decisions.seals import checked_digest
from huegate.specs.errors import Conflict, NotFound
from huegate.specs.lab.settings import logo_in, settings_in, store_settings
from huegate.specs.lab.zone import zone_in
from huegate.specs.lots.loading import lot_view
from huegate.specs.lots.outcomes import CertificateRow
from huegate.specs.storage.base import to_json
from huegate.specs.storage.database import Database
from huegate.specs.storage.journal import Journal, chain_head, changes
from huegate.specs.storage.keys import fingerprint, lab_key, public_bytes


@dataclass(frozen=True)
class Certificate:
    id: int
    lot_id: int
    number: str
    details: Details
    replaces_id: int | None
    created_at: datetime
    created_by: str


class Printed(NamedTuple):
    """A PDF, and what its maker should know about it."""

    name: str
    pdf: bytes
    warnings: tuple[str, ...] = ()


def _view(row: CertificateRow) -> Certificate:
    return Certificate(
        id=row.id,
        lot_id=row.lot_id,
        number=row.number,
        details=Details(**json.loads(row.details)),
        replaces_id=row.replaces_id,
        created_at=row.created_at,
        created_by=row.created_by,
    )


def _of_lot(session: Session, lot_id: int) -> list[Certificate]:
    query = select(CertificateRow).where(CertificateRow.lot_id == lot_id).options(defer(CertificateRow.pdf))
    return [_view(row) for row in session.scalars(query.order_by(CertificateRow.id))]


def certificates_of(db: Database, lot_id: int) -> list[Certificate]:
    """Oldest first. Each replaces the one before."""
    with db.read() as session:
        return _of_lot(session, lot_id)


def stored_pdf(db: Database, certificate_id: int) -> Printed:
    with db.read() as session:
        if not (row := session.get(CertificateRow, certificate_id)):
            raise NotFound(f"there is no certificate {certificate_id}.")
        return Printed(f"{row.number}.pdf", row.pdf)


def _content(
    session: Session,
    lot_id: int,
    details: Details,
    now: datetime,
    by: str,
    number: str | None = None,
    replaces: str | None = None,
) -> Content:
    lot, settings = lot_view(session, lot_id), settings_in(session)
    parts = parts_of(session, lot)
    spec = parts[-1].submission.version.specification
    given = Details(*(clean(text)[:600] for text in details))
    details = given._replace(
        customer=given.customer or lot.facts.customer or spec.customer,
        order=given.order or lot.facts.order or "",
        item=given.item or spec.product or spec.name,
        received=given.received and str(as_date(given.received, "the date of receipt")),
    )
    return Content(
        number=number,
        replaces=replaces,
        issued_at=now,
        issued_by=by,
        details=details,
        settings=settings,
        logo=logo_in(session),
        lot=lot,
        parts=parts,
        manifest=manifest(session, lot),
        chain=chain_head(session),
        fingerprint=settings.key_fingerprint,
    )


def draft(db: Database, actor: Actor, lot_id: int, details: Details) -> Printed:
    """Marked as a draft on every page. It has no seal, and is not stored."""
    from huegate.specs.certificates.layout import lay_out

    with db.read() as session:
        content = _content(session, lot_id, details, db.clock(), actor.name)
    document = lay_out(content)
    return Printed(f"{content.lot.name} draft.pdf", bytes(document.output()), document.warnings)


def _check_key(journal: Journal, own: str) -> None:
    """Customers know the lab by its key, so certificates are not issued with another one by accident."""
    if known := settings_in(journal.session).key_fingerprint:
        if known != own:
            raise Conflict(
                f"the lab's key is {known}, and this computer has {own}. Copy the lab's signing.key here, "
                "or change the setting key_fingerprint."
            )
    else:
        store_settings(journal, {"key_fingerprint": own})


def _check_signed(content: Content, checked: str) -> None:
    """`checked` is the digest of the records whose seals were checked."""
    if {checked} != {manifest_digest(content.manifest), *(signature.digest for signature in content.lot.signatures)}:
        raise Conflict(f"lot {content.lot.name} is not as it was signed. Run huegate audit verify.")


def issue(db: Database, actor: Actor, lot_id: int, details: Details) -> tuple[Certificate, Printed]:
    """Issue the certificate of a signed lot. If it has one, this is an amendment, and needs `details.reason`."""
    from huegate.specs.certificates.layout import lay_out

    actor.require(Role.REVIEWER)
    checked = checked_digest(db, lot_id)
    with db.write(actor, Role.REVIEWER) as journal:
        session, key = journal.session, lab_key(db.keys)
        refuse_in_error(lot := lot_view(session, lot_id), "certificate")
        if not lot.closed:
            raise Conflict(f"lot {lot.name} is not signed, so it can have only a draft.")
        if not settings_in(session).lab_name:
            raise Conflict("a certificate must name the lab. Set lab_name in the settings first.")
        earlier = next(reversed(_of_lot(session, lot_id)), None)
        if bool(earlier) != bool(clean(details.reason)):
            raise Conflict(
                f"certificate {earlier.number} is issued already. An amendment needs a reason."
                if earlier
                else "there is no certificate to amend."
            )
        if earlier:
            details = Details(*(new or old for new, old in zip(details, earlier.details, strict=True)))
        _check_key(journal, fingerprint(public_bytes(key)))
        number = f"{journal.now.astimezone(zone_in(session)):%Y}-{journal.next_id(CertificateRow):05}"
        content = _content(
            session, lot_id, details, journal.now, actor.name, number, earlier.number if earlier else None
        )
        _check_signed(content, checked)
        document, proof = lay_out(content), to_json(evidence(content)).encode()
        document.embed_file(bytes=proof, basename=EVIDENCE_FILE, compress=True)
        document.embed_file(bytes=blank_seal(key, proof), basename=SEAL_FILE, compress=False)
        said, pdf = content.details._asdict(), sealed(bytes(document.output()), key)
        row = journal.add(
            CertificateRow(
                lot_id=lot_id,
                number=number,
                replaces_id=earlier.id if earlier else None,
                details=to_json(said),
                pdf=pdf,
            )
        )
        summary = f"Certificate {number} for lot {lot.name}" + (f", replacing {earlier.number}" if earlier else "")
        changed = changes(earlier.details._asdict() if earlier else {}, said)
        journal.log(
            "certificate.amend" if earlier else "certificate.issue",
            summary,
            changed,
            standard_id=lot.standard_id,
            lot_id=lot_id,
        )
        return _view(row), Printed(f"{number}.pdf", pdf, document.warnings)
