"""The lab's signing certificate, which PDF readers show. The newest is in force, and all stay on record."""

from collections.abc import Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from cryptography import x509
from sqlalchemy import select
from sqlalchemy.orm import Session

from huegate.specs.actor import Actor, Role
from huegate.specs.errors import Conflict, NotFound
from huegate.specs.lab.settings import named_lab
from huegate.specs.lots.tables.outcomes import SigningCertificateRow
from huegate.specs.storage import pdf_keys
from huegate.specs.storage.database import Database
from huegate.specs.storage.journal import Journal, changes
from huegate.specs.storage.pdf_keys import Identity

FILE_NAME = "signing-certificate.crt"
_NOTICE = timedelta(days=30)


class SigningCertificate(NamedTuple):
    """`pem` has it and its authorities' certificates, and no key. One that the lab made itself has no `authority`."""

    name: str
    authority: str | None
    expires_at: datetime
    fingerprint: str
    pem: str


def _view(chain: Sequence[x509.Certificate]) -> SigningCertificate:
    certificate = chain[0]
    return SigningCertificate(
        name=pdf_keys.common_name(certificate.subject),
        authority=None if certificate.issuer == certificate.subject else pdf_keys.common_name(certificate.issuer),
        expires_at=certificate.not_valid_after_utc,
        fingerprint=pdf_keys.certificate_fingerprint(certificate),
        pem=pdf_keys.chain_pem(chain),
    )


def _chain_in_force(session: Session) -> list[x509.Certificate]:
    pem = session.scalar(select(SigningCertificateRow.pem).order_by(SigningCertificateRow.id.desc()).limit(1))
    return x509.load_pem_x509_certificates(pem.encode()) if pem else []


def signing_certificate(db: Database) -> SigningCertificate | None:
    with db.read() as session:
        return _view(chain) if (chain := _chain_in_force(session)) else None


def required_signing_certificate(db: Database) -> SigningCertificate:
    if not (found := signing_certificate(db)):
        raise NotFound("the lab has no signing certificate yet. It is made when the first certificate is issued.")
    return found


def _facts(chain: Sequence[x509.Certificate]) -> dict[str, object]:
    if not chain:
        return {}
    view = _view(chain)
    return {
        "name": view.name,
        "authority": view.authority,
        "expires": f"{view.expires_at:%Y-%m-%d}",
        "fingerprint": view.fingerprint,
    }


def _put_in_force(journal: Journal, keys: Path, identity: Identity) -> None:
    old, view = _chain_in_force(journal.session), _view(identity.chain)
    if old != list(identity.chain):
        journal.add(SigningCertificateRow(pem=view.pem))
    summary = f"PDFs are signed as {view.name}, with a certificate from {view.authority or 'the lab itself'}"
    journal.log("key.change", summary, changes(_facts(old), _facts(identity.chain)))
    pdf_keys.keep_key(keys, identity)


def identity_in_force(journal: Journal, keys: Path) -> Identity:
    """Made on first use."""
    if not (chain := _chain_in_force(journal.session)):
        _put_in_force(journal, keys, identity := pdf_keys.self_made(named_lab(journal.session), journal.now))
        return identity
    if cause := pdf_keys.lapse(chain[0], journal.now):
        raise Conflict(f"the lab's signing certificate {cause}. An administrator can change it in the settings.")
    return pdf_keys.kept_identity(keys, chain)


def expiry_warnings(identity: Identity, now: datetime) -> list[str]:
    end = identity.chain[0].not_valid_after_utc
    return [f"The lab's signing certificate expires on {end:%Y-%m-%d}."] * (end - now < _NOTICE)


def make_signing_certificate(db: Database, actor: Actor) -> SigningCertificate:
    """A new key, with a certificate in the lab's present name."""
    with db.write(actor, Role.ADMINISTRATOR) as journal:
        _put_in_force(journal, db.keys, identity := pdf_keys.self_made(named_lab(journal.session), journal.now))
    return _view(identity.chain)


def use_signing_certificate(db: Database, actor: Actor, files: Sequence[bytes], password: str) -> SigningCertificate:
    """The lab's own, as PKCS#12 or PEM."""
    from huegate.specs.certificates.proof.pades import try_signing

    actor.require(Role.ADMINISTRATOR)
    try_signing(identity := pdf_keys.read_identity(files, password, db.clock()))
    with db.write(actor, Role.ADMINISTRATOR) as journal:
        _put_in_force(journal, db.keys, identity)
    return _view(identity.chain)
