"""`huegate lot ship` and `huegate lot cancel-shipment`."""

from pathlib import Path
from tempfile import TemporaryFile

import click

from huegate.cli import options as shared
from huegate.cli.lots.printing import confirm_unprintable
from huegate.cli.output import note, print_json, write_file
from huegate.core.errors import InputError
from huegate.specs.actor import system_user
from huegate.specs.certificates.issued import certificates_of, stored_pdf
from huegate.specs.certificates.language import check_language
from huegate.specs.lots.record.shipments import Delivery, Shipment
from huegate.specs.lots.views.lot import LotView
from huegate.specs.lots.views.queries import find_lot
from huegate.specs.shipments import service
from huegate.specs.shipments.onward import onward_shipments
from huegate.specs.shipments.quantities import total_shipped
from huegate.specs.storage.database import Database

SHIPMENT_NUMBER = click.IntRange(1, 10**17)


def _line(shipment: Shipment) -> str:
    line = (
        f"Shipment {shipment.id}: {shipment.delivery} "
        f"({shipment.created_by}, {shipment.created_at:%F %R} UTC; certificate {shipment.certificate_number})"
    )
    return f"{line} CANCELLED: {shipment.cancellation.reason}" if shipment.cancellation else line


def _shipment_lines(db: Database, lot: LotView) -> list[str]:
    """Return a line for each shipment. For a lot that is held or withdrawn, the lines say who must be told."""
    lines = list(map(_line, lot.shipments))
    if total := total_shipped(lot.facts.size, lot.deliveries):
        lines.append(f"Shipped in all: {total}")
    if not (lot.holds or lot.withdrawal):
        return lines
    for certificate in certificates_of(db, lot.id):
        if certificate.details.customer:
            delivery = Delivery(certificate.details.customer, certificate.details.order)
            lines.append(f"The lot's own certificate {certificate.number}: {delivery}")
    lines += [f"In {product.title}: {_line(shipment)}" for product, shipment in onward_shipments(db, lot.id)]
    return ["Who has had this lot:", *(f"  {line}" for line in lines)] if lines else []


def print_shipments(db: Database, lot: LotView) -> None:
    for line in _shipment_lines(db, lot):
        click.echo(line)


def _require_writable(file: Path) -> None:
    if file.is_dir():
        raise InputError(f"{file}: this is a folder. Name a file. Nothing was shipped.")
    try:
        with file.open("ab") if file.exists() else TemporaryFile(dir=file.parent):
            return
    except OSError as error:
        raise InputError(f"{file}: cannot be written ({error.strerror}). Nothing was shipped.") from None


def write_certificate(db: Database, lot: LotView, shipment_id: int, output: Path, language: str) -> None:
    """Write a shipment's certificate again, and say if it no longer stands."""
    shipment = service.shipment_of(lot, shipment_id)
    printed = stored_pdf(db, shipment.certificate_id, language)
    note(f"Certificate {shipment.certificate_number}, as it was issued.")
    if shipment.cancellation:
        note("Warning: This shipment is cancelled.")
    if not lot.released:
        note(f"Warning: Lot {lot.name} is now {'withdrawn' if lot.withdrawal else 'held'}.")
    write_file(output, printed.pdf)


@click.command()
@shared.lot
@shared.supplier
@click.option("--customer", required=True)
@click.option("--order", default="")
@click.option("--quantity", default="", metavar="AMOUNT", help='Such as "24 t".')
@click.option("--vehicle", default="", help="The truck, wagon or container.")
@click.option("-o", "--output", type=shared.PATH, help="Write the shipment's certificate here.")
@shared.language
@shared.table_or_json
def ship(
    lot: str, code: str | None, supplier: str | None, output: Path | None, language: str, form: str, **delivery: str
) -> None:
    """Record a shipment of a released lot, with a certificate of its own.

    To write that certificate again: huegate certificate LOT --shipment NUMBER -o FILE
    """
    db = shared.database()
    view = find_lot(db, lot, code, supplier)
    if output:
        _require_writable(output)
    service.check_gate(view)
    check_language(db, language)
    told = service.unprintable(db, view.id, Delivery(**delivery))
    confirm_unprintable(told)
    shipment, warnings, _ = service.ship(db, system_user(), view.id, Delivery(**delivery), language=language)
    if form == "json":
        print_json(shipment.document() | {"warnings": warnings})
    else:
        click.echo(f"Lot {view.name} is shipped. {_line(shipment)}")
    note(*(warning for warning in warnings if warning not in told))
    if output:
        write_file(output, stored_pdf(db, shipment.certificate_id).pdf)


@click.command("cancel-shipment")
@shared.lot
@click.argument("shipment", type=SHIPMENT_NUMBER)
@shared.supplier
@shared.reason
def cancel_shipment(lot: str, code: str | None, supplier: str | None, shipment: int, reason: str) -> None:
    """Cancel the shipment with this number, and its certificate. Both stay on record."""
    db = shared.database()
    view = find_lot(db, lot, code, supplier)
    service.cancel(db, system_user(), view.id, shipment, reason)
    number = service.shipment_of(view, shipment).certificate_number
    click.echo(f"Shipment {shipment} is cancelled. Tell whoever has certificate {number}.")


COMMANDS = (ship, cancel_shipment)
