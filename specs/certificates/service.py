"""Drafting, issuing and amending certificates."""

import hashlib
import io
import json
import re
import secrets
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from importlib import import_module
from pathlib import Path
from typing import NamedTuple
from zipfile import ZipFile

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from sqlalchemy import select
from sqlalchemy.orm import Session, defer

from huegate.core.fields import as_date, clean
from huegate.core.messages import message
from huegate.specs.actor import Actor, Role
from huegate.specs.certificates.content import Content, Details, parts_of, refuse_in_error
from huegate.specs.certificates.public import address_of
from huegate.specs.certificates.signing import expiry_warnings, identity_in_force
from huegate.specs.decisions.manifest import manifest, manifest_digest
from huegate.specs.decisions.seals import checked_digest
from huegate.specs.errors import Conflict, NotFound
from huegate.specs.lab.settings import logo_in, named_lab, settings_in, store_settings
from huegate.specs.lab.zone import zone_in
from huegate.specs.lots.tables.models import Lot
from huegate.specs.lots.tables.outcomes import CertificateRow
from huegate.specs.lots.views.loading import lot_view
from huegate.specs.lots.views.lot import LotView
from huegate.specs.storage.base import to_json
from huegate.specs.storage.database import Database
from huegate.specs.storage.journal import Journal, chain_head, changes
from huegate.specs.storage.keys import fingerprint, lab_key, public_bytes
from huegate.specs.storage.pdf_keys import Identity

_NUMBER_SIGNS = "23456789BCDFGHJKMNPQRSTVWXZ"  # None looks like another, and without vowels they spell no word.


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


def _stored(session: Session, certificate_id: int) -> CertificateRow:
    if not (row := session.get(CertificateRow, certificate_id)):
        raise NotFound(f"there is no certificate {certificate_id}.")
    return row


def stored_pdf(db: Database, certificate_id: int) -> Printed:
    with db.read() as session:
        row = _stored(session, certificate_id)
        return Printed(f"{row.number}.pdf", row.pdf)


def file_name(certificate: Certificate, lot_name: str) -> str:
    """Among others, in a folder or an archive. Any file system takes it."""
    return "-".join([certificate.number, *re.findall(r"\w+", lot_name[:50])]) + ".pdf"


def archive(db: Database, certificate_ids: Sequence[int]) -> bytes:
    """A zip file of these certificates, as they were issued."""
    with db.read() as session, ZipFile(file := io.BytesIO(), "w") as packed:
        for number in dict.fromkeys(certificate_ids):
            row = _stored(session, number)
            packed.writestr(file_name(_view(row), session.get_one(Lot, row.lot_id).name), row.pdf)
    return file.getvalue()


def _content(session: Session, lot: LotView, details: Details, now: datetime, by: str) -> Content:
    """That of a draft."""
    parts = parts_of(session, lot)
    spec, given = parts[-1].submission.version.specification, Details(*(clean(text)[:600] for text in details))
    details = given._replace(
        customer=given.customer or lot.facts.customer or spec.customer,
        order=given.order or lot.facts.order or "",
        item=given.item or spec.product or spec.name,
        received=given.received and str(as_date(given.received, "the date of receipt")),
    )
    return Content(
        number=None,
        replaces=None,
        issued_at=now,
        issued_by=by,
        details=details,
        settings=settings_in(session),
        logo=logo_in(session),
        lot=lot,
        parts=parts,
        manifest=manifest(session, lot),
        chain=chain_head(session),
        address=None,
    )


def draft(db: Database, actor: Actor, lot_id: int, details: Details) -> Printed:
    """Marked as a draft on every page. It has no seal, and is not stored."""
    from huegate.specs.certificates.page.layout import lay_out

    with db.read() as session:
        content = _content(session, lot_view(session, lot_id), details, db.clock(), actor.name)
    document = lay_out(content)
    return Printed(f"{content.lot.name} draft.pdf", bytes(document.output()), document.warnings)


def _check_key(journal: Journal, on_this_computer: str) -> None:
    """Customers know the lab by its key, so certificates are not issued with another one by accident."""
    if known := settings_in(journal.session).key_fingerprint:
        if known != on_this_computer:
            raise Conflict(
                f"the lab's key is {known}, and this computer has {on_this_computer}. Copy the lab's signing.key here, "
                "or change the setting key_fingerprint."
            )
    else:
        store_settings(journal, {"key_fingerprint": on_this_computer})


def _check_signed(content: Content, checked: str) -> None:
    """`checked` is the digest of the records whose seals were checked."""
    if {checked} != {manifest_digest(content.manifest), *(signature.digest for signature in content.lot.signatures)}:
        raise Conflict(f"lot {content.lot.name} is not as it was signed. Run huegate audit verify.")


def _amended(earlier: Certificate | None, details: Details) -> Details:
    """What an amendment leaves open stays as it was."""
    if bool(earlier) != bool(clean(details.reason)):
        raise Conflict(
            f"certificate {earlier.number} is issued already. An amendment needs a reason."
            if earlier
            else "there is no certificate to amend."
        )
    return Details(*(new or old for new, old in zip(details, earlier.details, strict=True))) if earlier else details


def _printed(content: Content, key: Ed25519PrivateKey, identity: Identity) -> Printed:
    """The seal goes over the file with the PDF signature's place still empty, and that signature over the seal."""
    from huegate.specs.certificates.page.layout import lay_out
    from huegate.specs.certificates.proof.evidence import evidence
    from huegate.specs.certificates.proof.pades import Pades
    from huegate.specs.certificates.proof.seal import EVIDENCE_FILE, SEAL_FILE, blank_seal, sealed

    document, pades = lay_out(content), Pades(identity)
    proof = to_json(evidence(content, pades.signer)).encode()
    document.embed_file(bytes=proof, basename=EVIDENCE_FILE, compress=True)
    document.embed_file(bytes=blank_seal(key, proof), basename=SEAL_FILE, compress=False)
    prepared = pades.prepared(bytes(document.output()), content.issued_at, f"Issued as certificate {content.number}")
    warnings = (*document.warnings, *expiry_warnings(identity, content.issued_at))
    return Printed(f"{content.number}.pdf", pades.signed(sealed(prepared, key)), warnings)


def _new_number(journal: Journal) -> str:
    """Return a number such as 2026-00012-K7QM4X.

    After a restore, or on a copy of the database, the running number comes again. The random part keeps the two apart.
    """
    year = journal.now.astimezone(zone_in(journal.session)).year
    random_part = "".join(secrets.choice(_NUMBER_SIGNS) for _ in range(6))
    return f"{year}-{journal.next_id(CertificateRow):05}-{random_part}"


def _check_gate(lot: LotView, earlier: Certificate | None) -> None:
    """A lot that is held gets no first certificate. An amendment is allowed, since it says that the lot is held."""
    if lot.withdrawal:
        raise Conflict(
            message("certificate.withdrawn", "lot {lot} is withdrawn, so it gets no certificate.", lot=lot.name)
        )
    if lot.awaits_reason and not earlier:
        raise Conflict(
            message(
                "certificate.held",
                "lot {lot} is held, so it gets no certificate until a reviewer accepts it again. {holds}",
                lot=lot.name,
                holds=lot.holds_in_words,
            )
        )


def load_tools() -> None:
    """They are slow to import, so this is done before the write lock is taken."""
    for name in ("page.layout", "proof.pades"):
        import_module(f"huegate.specs.certificates.{name}")


def record_certificate(
    journal: Journal, keys: Path, lot_id: int, details: Details, checked: str
) -> tuple[Certificate, Printed]:
    """`checked` is the digest of the lot's records, whose seals were checked."""
    session, key, token = journal.session, lab_key(keys), secrets.token_urlsafe(16)
    refuse_in_error(lot := lot_view(session, lot_id), "certificate")
    if not lot.closed:
        raise Conflict(f"lot {lot.name} is not signed, so it can have only a draft.")
    named_lab(session)
    earlier = next(reversed(_of_lot(session, lot_id)), None)
    details = _amended(earlier, details)
    _check_gate(lot, earlier)
    _check_key(journal, fingerprint(public_bytes(key)))
    content = _content(session, lot, details, journal.now, journal.actor.name)
    _check_signed(content, checked)
    number = _new_number(journal)
    content = replace(
        content,
        number=number,
        replaces=earlier.number if earlier else None,
        address=address_of(content.settings, token),
    )
    printed, stated = _printed(content, key, identity_in_force(journal, keys)), content.details._asdict()
    row = CertificateRow(
        lot_id=lot_id,
        number=number,
        replaces_id=earlier.id if earlier else None,
        details=to_json(stated),
        pdf=printed.pdf,
        token=token,
        sha256=hashlib.sha256(printed.pdf).hexdigest(),
    )
    journal.add(row)
    journal.log(
        "certificate.amend" if earlier else "certificate.issue",
        f"Certificate {number} for lot {lot.name}" + (f", replacing {earlier.number}" if earlier else ""),
        changes(earlier.details._asdict() if earlier else {}, stated),
        standard_id=lot.standard_id,
        lot_id=lot_id,
    )
    return _view(row), printed


def issue(db: Database, actor: Actor, lot_id: int, details: Details) -> tuple[Certificate, Printed]:
    """Issue the certificate of a signed lot. If it has one, this is an amendment, and needs `details.reason`."""
    actor.require(Role.REVIEWER)
    checked = checked_digest(db, lot_id)
    load_tools()
    with db.write(actor, Role.REVIEWER) as journal:
        return record_certificate(journal, db.keys, lot_id, details, checked)
