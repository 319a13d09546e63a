"""Loading the shipments of lots."""

from collections import defaultdict
from collections.abc import Collection

from sqlalchemy import select
from sqlalchemy.orm import Session

from huegate.specs.lots.record.shipments import Cancellation, Delivery, Shipment
from huegate.specs.lots.tables.outcomes import CertificateRow, language_in
from huegate.specs.lots.tables.shipments import ShipmentCancellation, ShipmentRow


def _shipment(
    row: ShipmentRow, certificate_number: str, details: str, cancelled: ShipmentCancellation | None
) -> Shipment:
    return Shipment(
        id=row.id,
        lot_id=row.lot_id,
        delivery=Delivery(row.customer, row.order_number, row.quantity, row.vehicle),
        certificate_id=row.certificate_id,
        certificate_number=certificate_number,
        language=language_in(details),
        cancellation=Cancellation(cancelled.reason, cancelled.created_at, cancelled.created_by) if cancelled else None,
        created_at=row.created_at,
        created_by=row.created_by,
    )


def shipments_by_lot(session: Session, lot_ids: Collection[int]) -> dict[int, list[Shipment]]:
    """Return the shipments of these lots, oldest first, with those that were cancelled."""
    by_lot: dict[int, list[Shipment]] = defaultdict(list)
    if not lot_ids:
        return by_lot
    query = (
        select(ShipmentRow, CertificateRow.number, CertificateRow.details, ShipmentCancellation)
        .join(CertificateRow, CertificateRow.id == ShipmentRow.certificate_id)
        .outerjoin(ShipmentCancellation, ShipmentCancellation.shipment_id == ShipmentRow.id)
    )
    for row, number, details, cancelled in session.execute(
        query.where(ShipmentRow.lot_id.in_(lot_ids)).order_by(ShipmentRow.id)
    ):
        by_lot[row.lot_id].append(_shipment(row, number, details, cancelled))
    return by_lot
