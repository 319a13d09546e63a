"""Recording and cancelling shipments."""

import json
from collections.abc import Collection, Sequence
from typing import NamedTuple

from sqlalchemy.orm import Session

from huegate.core.fields import checked_name, clean
from huegate.core.messages import Message, joined, message
from huegate.core.names import name_key, new_key
from huegate.core.readings.amounts import parse_amount
from huegate.core.readings.lot_fields import CUSTOMER, ORDER
from huegate.specs.actor import Actor, Role
from huegate.specs.certificates import service as certificates
from huegate.specs.certificates.content import Content, Details
from huegate.specs.certificates.for_shipment import for_shipment, names_still_given
from huegate.specs.certificates.issued import Certificate
from huegate.specs.certificates.language import paper_language
from huegate.specs.certificates.other_names import OtherNames, names_on_record
from huegate.specs.certificates.printed_texts import unprintable_on_shipment
from huegate.specs.decisions.acting import lot_to_act_on
from huegate.specs.decisions.manifest import manifest_digest
from huegate.specs.decisions.seals import checked_digest
from huegate.specs.errors import Conflict, NotFound
from huegate.specs.jobs.pause import paused_since
from huegate.specs.lots.intake.retries import earlier_answer, keep_answer
from huegate.specs.lots.record.shipment_queries import shipments_by_lot
from huegate.specs.lots.record.shipments import Delivery, Shipment
from huegate.specs.lots.tables.shipments import ShipmentCancellation, ShipmentRow
from huegate.specs.lots.views.loading import lot_view
from huegate.specs.lots.views.lot import LotView
from huegate.specs.shipments.quantities import QUANTITY, size_warnings
from huegate.specs.standards.service import required_reason
from huegate.specs.storage.database import Database
from huegate.specs.storage.journal import Journal, changes

ROLES = (Role.OPERATOR, Role.REVIEWER)
_VEHICLE = message("shipment.the_vehicle", "the vehicle")


class Shipped(NamedTuple):
    """`duplicate` means that an earlier request with the same key recorded the shipment."""

    shipment: Shipment
    warnings: Sequence[str]
    duplicate: bool = False


class Unconfirmed(Conflict):
    """Nothing was shipped, because the person has not yet seen these `warnings`."""

    def __init__(self, warnings: Sequence[Message]) -> None:
        self.warnings = warnings
        super().__init__(joined(warnings))


def _checked(given: Delivery) -> Delivery:
    customer = checked_name(given.customer, CUSTOMER.noun)
    new_key(customer, CUSTOMER.noun)  # It refuses a name that cannot be seen.
    return Delivery(
        customer=customer,
        order=checked_name(given.order, ORDER.noun) if clean(given.order) else "",
        quantity=str(parse_amount(given.quantity, QUANTITY)) if clean(given.quantity) else "",
        vehicle=checked_name(given.vehicle, _VEHICLE) if clean(given.vehicle) else "",
    )


def check_gate(lot: LotView) -> None:
    """Refuse a lot unless it is released, and is neither held nor withdrawn."""
    if lot.released:
        return
    obstacle = lot.obstacle or message("shipment.not_released", "it is not released. A reviewer must release it first.")
    raise Conflict(message("shipment.refused", "lot {lot} cannot be shipped: {why}", lot=lot.name, why=obstacle))


def check_not_paused(session: Session) -> None:
    """Refuse to ship after a restore, which may have lost a lot's hold, its withdrawal or an earlier shipment."""
    if paused_since(session):
        fault = message(
            "shipment.paused",
            "shipping is paused, because the lab was restored from a backup. An administrator must first confirm "
            "what may have been lost.",
        )
        way_out = message("shipment.paused_command", "The command is: huegate db confirm-restore")
        raise Conflict(joined([fault, way_out]).on_page(fault))


def shipment_of(lot: LotView, shipment_id: int) -> Shipment:
    for shipment in lot.shipments:
        if shipment.id == shipment_id:
            return shipment
    raise NotFound(message("shipment.not_found", "lot {lot} has no shipment {id}.", lot=lot.name, id=shipment_id))


def _repeats(lot: LotView, delivery: Delivery) -> list[Message]:
    """Return a warning if the delivery is on record already, as after a command that was run twice."""
    keys = list(map(name_key, delivery))
    for shipment in reversed(lot.shipments):
        if not shipment.cancellation and list(map(name_key, shipment.delivery)) == keys:
            same = message(
                "shipment.repeated",
                "Shipment {id} has the same customer, order, quantity and vehicle. Is this one entered twice?",
                id=shipment.id,
            )
            return [same.as_warning()]
    return []


def _pieces_to_leave(lot: LotView) -> list[Message]:
    if lot.division is None:
        return []
    said = message(
        "shipment.part_only",
        "only part of this lot is released. Do not load {names}.",
        names=lot.division.held_in_words,
    )
    return [said.as_warning()]


def _prepared(
    journal: Journal, lot: LotView, delivery: Delivery, language: str, checked: str
) -> tuple[Content, list[Message]]:
    """Return what the shipment's certificate will say, and what the person should know before it is issued."""
    whole = certificates.signed_content(journal, lot, Details(language=language), checked)
    others = OtherNames(names_on_record(journal.session, whole), delivery)
    content = for_shipment(whole, delivery, others)
    warnings = [
        *size_warnings(lot.facts.size, [*lot.deliveries, delivery]),
        *_repeats(lot, delivery),
        *_pieces_to_leave(lot),
        *names_still_given(content, others),
    ]
    return content, warnings


def _record(journal: Journal, lot: LotView, delivery: Delivery, certificate: Certificate) -> Shipment:
    row = ShipmentRow(
        lot_id=lot.id,
        certificate_id=certificate.id,
        customer=delivery.customer,
        customer_key=name_key(delivery.customer),
        order_number=delivery.order,
        quantity=delivery.quantity,
        vehicle=delivery.vehicle,
    )
    journal.add(row)
    summary = message(
        "audit.shipped",
        "Lot {lot}: shipment {id} to {delivery}, with certificate {number}",
        lot=lot.name,
        id=row.id,
        delivery=delivery.shown,
        number=certificate.number,
    )
    recorded = changes({}, delivery.document() | {"language": certificate.details.language})
    journal.log("lot.ship", summary, recorded, standard_id=lot.standard_id, lot_id=lot.id)
    return shipments_by_lot(journal.session, [lot.id])[lot.id][-1]


def unprintable(db: Database, lot_id: int, delivery: Delivery) -> list[Message]:
    """Return a warning if no font can print some text of the certificate that `ship` would make."""
    with db.read() as session:
        return unprintable_on_shipment(session, lot_view(session, lot_id), delivery)


def ship(
    db: Database,
    actor: Actor,
    lot_id: int,
    given: Delivery,
    *,
    language: str = "",
    retry_key: str = "",
    warnings_seen: Collection[str] | None = None,
) -> Shipped:
    """Record a shipment of a released lot together with its certificate, in this `language` or else in the lab's.

    A `retry_key` that was used before gets the same shipment, unless the lot may no longer be shipped. If
    `warnings_seen` is given, any other warning on the shipment stops it, as `Unconfirmed`.
    """
    actor.require(*ROLES)
    delivery, key = _checked(given), clean(retry_key)
    with db.read() as session:
        code = paper_language(session, language).code
    request = manifest_digest(["ship", lot_id, *delivery, code if language else ""])
    checked = checked_digest(db, lot_id)
    certificates.load_tools()
    with db.write(actor, *ROLES) as journal:
        lot = lot_to_act_on(journal, lot_id, must_be_open=False)
        check_gate(lot)
        check_not_paused(journal.session)
        if key and (answer := earlier_answer(journal.session, actor, key, request)):
            kept = json.loads(answer)
            return Shipped(shipment_of(lot, kept["shipment"]), kept["warnings"], duplicate=True)
        content, warnings = _prepared(journal, lot, delivery, code, checked)
        if warnings_seen is not None:
            to_confirm = [*warnings, *unprintable_on_shipment(journal.session, lot, delivery)]
            if any(warning not in warnings_seen for warning in to_confirm):
                raise Unconfirmed(to_confirm)
        certificate, printed = certificates.store_certificate(journal, db.keys, content)
        shipment = _record(journal, lot, delivery, certificate)
        warnings += printed.warnings
        if key:
            keep_answer(journal, key, request, {"shipment": shipment.id, "warnings": warnings})
    return Shipped(shipment, warnings)


def cancel(db: Database, actor: Actor, lot_id: int, shipment_id: int, reason: str) -> None:
    """Cancel a shipment that was entered wrongly, or did not leave. It stays on record, with its certificate."""
    reason = required_reason(reason)
    with db.write(actor, *ROLES) as journal:
        lot = lot_to_act_on(journal, lot_id, must_be_open=False)
        shipment = shipment_of(lot, shipment_id)
        if shipment.cancellation:
            raise Conflict(message("shipment.cancelled_already", "shipment {id} is cancelled already.", id=shipment.id))
        journal.add(ShipmentCancellation(shipment_id=shipment.id, lot_id=lot.id, reason=reason))
        summary = message(
            "audit.shipment_cancelled",
            "Lot {lot}: shipment {id} to {delivery} is cancelled, with certificate {number}",
            lot=lot.name,
            id=shipment.id,
            delivery=shipment.delivery.shown,
            number=shipment.certificate_number,
        )
        journal.log("lot.cancel_shipment", summary, {"reason": reason}, standard_id=lot.standard_id, lot_id=lot.id)
