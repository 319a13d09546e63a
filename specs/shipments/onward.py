"""Who has had a lot's material in the lots that were made from it."""

from typing import NamedTuple

from huegate.specs.lots.identity import NamedLot, lots_where
from huegate.specs.lots.record.links import descendant_ids
from huegate.specs.lots.record.shipment_queries import shipments_by_lot
from huegate.specs.lots.record.shipments import Shipment
from huegate.specs.lots.tables.models import Lot
from huegate.specs.storage.database import Database
from huegate.specs.storage.paging import in_batches


class OnwardShipment(NamedTuple):
    lot: NamedLot
    shipment: Shipment


def onward_shipments(db: Database, lot_id: int) -> list[OnwardShipment]:
    """Return the shipments of every lot that was made from this one, at any depth, oldest first."""
    onward = []
    with db.read() as session:
        for lot_ids in in_batches(sorted(descendant_ids(session, [lot_id]))):
            by_lot = shipments_by_lot(session, lot_ids)
            for lot in lots_where(session, Lot.id.in_(lot_ids)):
                onward += [OnwardShipment(lot, shipment) for shipment in by_lot.get(lot.id, ())]
    return sorted(onward, key=lambda item: item.shipment.id)
