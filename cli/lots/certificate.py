"""`huegate certificate`, `verify` and `key`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from huegate.cli import options as shared
from huegate.cli.lots import shipments
from huegate.cli.lots.printing import confirm_unprintable
from huegate.cli.output import note, print_json, print_lists, write_file
from huegate.core.errors import located
from huegate.core.formats.read import load_bytes
from huegate.core.messages import message
from huegate.specs.actor import system_user
from huegate.specs.certificates import drafts, service
from huegate.specs.certificates import signing as signer
from huegate.specs.certificates.content import Details
from huegate.specs.certificates.drafts import unprintable
from huegate.specs.certificates.issued import Certificate, certificates_of, stored_pdf
from huegate.specs.certificates.language import check_language
from huegate.specs.errors import Conflict
from huegate.specs.lots.views.queries import find_lot
from huegate.specs.storage.keys import FILE_NAME, expected_fingerprint, fingerprint, lab_key, public_bytes, public_pem
from huegate.specs.storage.location import data_folder
from huegate.specs.storage.pdf_keys import Locked

if TYPE_CHECKING:
    from huegate.specs.certificates.proof.verify import CertificateCheck


def _refuse_new_details(issued: Certificate, given: Details) -> None:
    """Refuse details that differ from the certificate's. The language is compared when the file is fetched."""
    if any(new and new != old for new, old in zip(given._replace(language=""), issued.details, strict=True)):
        raise Conflict(
            message(
                "certificate.never_changes",
                "certificate {number} is issued, and never changes. Use --amend REASON to replace it. "
                "For another delivery of the lot, use: huegate lot ship",
                number=issued.number,
            )
        )


@click.command()
@shared.lot
@shared.supplier
@click.option("-o", "--output", type=shared.PATH, required=True)
@click.option("--customer", default="", help="By default, the lot's, or else the standard's.")
@click.option("--order", default="", help="By default, the lot's.")
@click.option("--item", default="", help="By default, the standard's product or name.")
@click.option("--received", default="", metavar="DATE", help="When the item came in.")
@click.option("--remarks", default="")
@shared.language
@click.option("--amend", "reason", default="", metavar="REASON", help="Issue a certificate that replaces the last.")
@click.option("--draft", is_flag=True, help="Only a draft, even if the lot is signed.")
@click.option("--shipment", type=shipments.SHIPMENT_NUMBER, metavar="NUMBER", help="Write that shipment's again.")
def certificate(
    lot: str, code: str | None, supplier: str | None, output: Path, draft: bool, shipment: int | None, **details: str
) -> None:
    """Write a lot's certificate: a draft until the lot is signed; then it is issued once, and stored."""
    db, given = shared.database(), Details(**details)
    view = find_lot(db, lot, code, supplier)
    if shipment:
        if draft or any(given._replace(language="")):
            raise click.UsageError("A shipment's certificate never changes. Cancel the shipment, and ship again.")
        shipments.write_certificate(db, view, shipment, output, given.language)
        return
    issued, told = certificates_of(db, view.id), []
    if draft or not (view.closed or given.reason):
        printed = drafts.draft(db, system_user(), view.id, given)
        note("This is a draft." if view.closed else "This is a draft. It can be issued once the lot is signed.")
    elif issued and not given.reason:
        _refuse_new_details(issued[-1], given)
        printed = stored_pdf(db, issued[-1].id, given.language)
        note(f"Certificate {issued[-1].number}, as it was issued.")
    else:
        if given.language or not issued:
            check_language(db, given.language)
        told = unprintable(db, view.id, given)
        confirm_unprintable(told)
        made, printed = service.issue(db, system_user(), view.id, given)
        note(f"Issued certificate {made.number}.")
    note(*(warning for warning in printed.warnings if warning not in told))
    write_file(output, printed.pdf)


def _print_valid(checked: "CertificateCheck", *, key_checked: bool) -> None:
    click.echo("VALID: the file is as it was issued, and every verdict follows from its readings.")
    for field, value in (checked.said or {}).items():
        if value:
            click.echo(f"  {field.replace('_', ' ')}: {value}")
    if key_checked:
        click.echo(f"  key: {checked.fingerprint}, as expected")
    else:
        click.echo(f"  key: {checked.fingerprint}")
        click.echo("Anyone can make a key: compare this fingerprint with the lab's, or use --key.")
    print_lists(checked.recomputed.reports)


@click.command()
@click.argument("file", type=shared.PATH)
@click.option("--key", help="The lab's fingerprint, or a file with its public key.")
@shared.table_or_json
def verify(file: Path, key: str | None, form: str) -> None:
    """Check a certificate's seal and signature, and judge its samples again. No database is needed."""
    from huegate.specs.certificates.proof.verify import verify_certificate

    pdf = load_bytes(file)
    expected = None if key is None else expected_fingerprint(key)
    with located(file.name):
        checked = verify_certificate(pdf, expected)
    if form == "json":
        print_json(
            {
                "valid": checked.fault is None,
                "fault": checked.fault,
                "draft": checked.draft,
                "fingerprint": checked.fingerprint,
                "key_checked": bool(key),
                **(checked.said or {}),
                "corrections": checked.recomputed.corrections,
            }
        )
    elif checked.fault:
        click.echo(f"NOT VALID: {checked.fault}.")
    else:
        _print_valid(checked, key_checked=bool(key))
    click.get_current_context().exit(1 if checked.fault else 0)


@click.command()
@click.option("-o", "--output", type=shared.PATH, help="Write the public key, for customers.")
def key(output: Path | None) -> None:
    """Print the fingerprint of the key that seals the lab's certificates."""
    private = lab_key(data_folder())
    note(f"The private key is {data_folder() / FILE_NAME}. Back it up, and keep it secret.")
    click.echo(fingerprint(public_bytes(private)))
    if output:
        write_file(output, public_pem(private))


def _print_signer(certificate: signer.SigningCertificate, form: str) -> None:
    if form == "json":
        print_json(certificate._asdict() | {"expires_at": certificate.expires_at.isoformat()})
        return
    authority = certificate.authority or "the lab itself"
    click.echo(f"PDFs are signed as {certificate.name}, with a certificate from {authority}.")
    click.echo(f"  expires: {certificate.expires_at:%Y-%m-%d}\n  SHA-256: {certificate.fingerprint}")


@click.group()
def signing() -> None:
    """Keep the certificate with which PDFs are signed. PDF readers show it."""


@signing.command()
@click.option("-o", "--output", type=shared.PATH, help="Write it as PEM, for customers. It holds no key.")
@shared.table_or_json
def show(output: Path | None, form: str) -> None:
    """Show the one in force. It is made on first use."""
    db = shared.database()
    in_force = signer.signing_certificate(db) or signer.make_signing_certificate(db, system_user())
    _print_signer(in_force, form)
    if output:
        write_file(output, in_force.pem.encode())


@signing.command()
@shared.files
@shared.table_or_json
def use(files: tuple[Path, ...], form: str) -> None:
    """Sign with the lab's own: a PKCS#12 file, or PEM files with its key and its authorities.

    Their password is asked for, or read from standard input, if they have one.
    """
    db, contents = shared.database(), list(map(load_bytes, files))
    try:
        certificate = signer.use_signing_certificate(db, system_user(), contents, "")
    except Locked:
        certificate = signer.use_signing_certificate(
            db, system_user(), contents, shared.password("Password of the file")
        )
    _print_signer(certificate, form)


@signing.command()
@shared.table_or_json
def new(form: str) -> None:
    """Make a new one in the lab's name. What was issued before stays valid."""
    _print_signer(signer.make_signing_certificate(shared.database(), system_user()), form)
