"""Issuing and amending certificates."""

import hashlib
import secrets
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from huegate.core.fields import clean
from huegate.core.messages import joined, message
from huegate.core.messages.words import gettext as _
from huegate.core.messages.words import language
from huegate.specs.actor import Actor, Role
from huegate.specs.certificates.content import Content, Details, refuse_in_error
from huegate.specs.certificates.drafts import draft_content, filled_from
from huegate.specs.certificates.issued import Certificate, Printed, certificate_of, certificates_in
from huegate.specs.certificates.omissions import omissions
from huegate.specs.certificates.public import address_of
from huegate.specs.certificates.signing import expiry_warnings, identity_in_force
from huegate.specs.decisions.manifest import manifest_digest
from huegate.specs.decisions.seals import checked_digest, not_as_signed
from huegate.specs.errors import Conflict
from huegate.specs.lab.settings import named_lab, settings_in, store_settings
from huegate.specs.lab.zone import zone_in
from huegate.specs.lots.tables.outcomes import CertificateRow
from huegate.specs.lots.views.loading import lot_view
from huegate.specs.lots.views.lot import LotView
from huegate.specs.storage.base import to_json
from huegate.specs.storage.database import Database
from huegate.specs.storage.journal import Journal, chain_head, changes
from huegate.specs.storage.keys import fingerprint, lab_key, public_bytes
from huegate.specs.storage.pdf_keys import Identity

_NUMBER_SIGNS = "23456789BCDFGHJKMNPQRSTVWXZ"  # None looks like another, and without vowels they spell no word.


def _check_key(journal: Journal, on_this_computer: str) -> None:
    """Refuse any key but the lab's, by which customers know the lab. The first key that is used becomes the lab's."""
    known = settings_in(journal.session).key_fingerprint
    if not known:
        store_settings(journal, {"key_fingerprint": on_this_computer})
    elif known != on_this_computer:
        fault = message(
            "certificate.other_key",
            "the lab's key is {known}, and this computer has {other}.",
            known=known,
            other=on_this_computer,
        )
        remedy = message(
            "certificate.copy_key", "Copy the lab's signing.key here, or change the setting key_fingerprint."
        )
        on_page = message("certificate.copy_key_on_page", "Ask whoever runs the server to put the lab's key back.")
        raise Conflict(joined([fault, remedy.on_page(on_page)]))


def _check_signed(content: Content, checked: str) -> None:
    """Refuse a manifest that is not the one that was signed, and whose records were checked under that digest."""
    digests = [manifest_digest(content.manifest), *(signature.digest for signature in content.lot.signatures)]
    if any(digest != checked for digest in digests):
        raise Conflict(not_as_signed(content.lot.name))


def _amended(earlier: Certificate | None, details: Details) -> Details:
    """Return the details for a certificate that replaces `earlier`. What an amendment leaves empty stays as it was."""
    has_reason = bool(clean(details.reason))
    if earlier is None:
        if has_reason:
            raise Conflict(message("certificate.none_to_amend", "there is no certificate to amend."))
        return details
    if not has_reason:
        raise Conflict(
            message(
                "certificate.issued_already",
                "certificate {number} is issued already. An amendment needs a reason.",
                number=earlier.number,
            )
        )
    return filled_from(details._replace(language=details.language.strip()), earlier.details)


def _printed(content: Content, key: Ed25519PrivateKey, identity: Identity) -> Printed:
    """Return the PDF with its evidence, its seal and its PDF signature.

    The seal is made while the place of the PDF signature is still empty. That signature then covers the seal.
    """
    from huegate.specs.certificates.page.layout import lay_out
    from huegate.specs.certificates.proof.evidence import evidence
    from huegate.specs.certificates.proof.pades import Pades
    from huegate.specs.certificates.proof.seal import EVIDENCE_FILE, SEAL_FILE, blank_seal, sealed

    document, pades = lay_out(content), Pades(identity)
    proof = to_json(evidence(content, pades.signer)).encode()
    document.embed_file(bytes=proof, basename=EVIDENCE_FILE, compress=True)
    document.embed_file(bytes=blank_seal(key, proof), basename=SEAL_FILE, compress=False)
    with language(content.language):
        reason = _("Issued as certificate {number}").format(number=content.number)
    prepared = pades.prepared(bytes(document.output()), content.issued_at, reason)
    warnings = (
        *document.warnings,
        *expiry_warnings(identity, content.issued_at),
        *omissions(content.settings, content.uncertainties),
    )
    return Printed(f"{content.number}.pdf", pades.signed(sealed(prepared, key)), warnings)


def _new_number(journal: Journal) -> str:
    """Return a number such as 2026-00012-K7QM4X.

    After a restore, or on a copy of the database, the running number comes again. The random part keeps the two apart.
    """
    year = journal.now.astimezone(zone_in(journal.session)).year
    random_part = "".join(secrets.choice(_NUMBER_SIGNS) for _place in range(6))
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
    """Import the PDF libraries. That is slow, so it is done before the write lock is taken."""
    for name in ("page.layout", "proof.pades"):
        import_module(f"huegate.specs.certificates.{name}")


def _log_issue(journal: Journal, lot: LotView, issued: Certificate, earlier: Certificate | None) -> None:
    if earlier:
        action, before = "certificate.amend", earlier.details._asdict()
        summary = message(
            "audit.certificate_amended",
            "Certificate {number} for lot {lot}, replacing {earlier}",
            number=issued.number,
            lot=lot.name,
            earlier=earlier.number,
        )
    else:
        action, before = "certificate.issue", {}
        summary = message(
            "audit.certificate_issued", "Certificate {number} for lot {lot}", number=issued.number, lot=lot.name
        )
    journal.log(action, summary, changes(before, issued.details._asdict()), standard_id=lot.standard_id, lot_id=lot.id)


def signed_content(journal: Journal, lot: LotView, details: Details, checked: str) -> Content:
    """Return what a signed lot's certificate says. `checked` is the digest that `checked_digest` gave for the lot."""
    content = draft_content(journal.session, lot, details, journal.now, journal.actor.name)
    _check_signed(content, checked)
    return content


def store_certificate(
    journal: Journal, keys: Path, content: Content, earlier: Certificate | None = None
) -> tuple[Certificate, Printed]:
    """Give the content a number, and seal and store its PDF. The caller writes the audit entry."""
    key, token = lab_key(keys), secrets.token_urlsafe(16)
    named_lab(journal.session)
    _check_key(journal, fingerprint(public_bytes(key)))
    number, settings = _new_number(journal), settings_in(journal.session)  # The first issue sets the lab's key.
    content = replace(
        content,
        number=number,
        replaces=earlier.number if earlier else None,
        settings=settings,
        chain=chain_head(journal.session),
        address=address_of(settings, token),
    )
    printed = _printed(content, key, identity_in_force(journal, keys))
    row = CertificateRow(
        lot_id=content.lot.id,
        number=number,
        replaces_id=earlier.id if earlier else None,
        details=to_json(content.details._asdict()),
        pdf=printed.pdf,
        token=token,
        sha256=hashlib.sha256(printed.pdf).hexdigest(),
    )
    return certificate_of(journal.add(row)), printed


def record_certificate(
    journal: Journal, keys: Path, lot_id: int, details: Details, checked: str
) -> tuple[Certificate, Printed]:
    """Make and store a signed lot's own certificate. `checked` is the digest that `checked_digest` gave for the lot."""
    lot = lot_view(journal.session, lot_id)
    refuse_in_error(lot)
    if not lot.closed:
        raise Conflict(
            message("certificate.not_signed", "lot {lot} is not signed, so it can have only a draft.", lot=lot.name)
        )
    earlier = next(reversed(certificates_in(journal.session, lot_id)), None)
    details = _amended(earlier, details)
    _check_gate(lot, earlier)
    certificate, printed = store_certificate(journal, keys, signed_content(journal, lot, details, checked), earlier)
    _log_issue(journal, lot, certificate, earlier)
    return certificate, printed


def issue(db: Database, actor: Actor, lot_id: int, details: Details) -> tuple[Certificate, Printed]:
    """Issue the certificate of a signed lot. If it has one, this is an amendment, and needs `details.reason`."""
    actor.require(Role.REVIEWER)
    checked = checked_digest(db, lot_id)
    load_tools()
    with db.write(actor, Role.REVIEWER) as journal:
        return record_certificate(journal, db.keys, lot_id, details, checked)
