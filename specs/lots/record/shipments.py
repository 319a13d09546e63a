"""A lot's shipments, as they are on record."""

from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from huegate.core.fields import Document
from huegate.core.messages import Message, joined
from huegate.core.readings.others import as_read


class Delivery(NamedTuple):
    """Who gets how much of a lot, and on what. A text that was not given is empty."""

    customer: str
    order: str = ""
    quantity: str = ""
    vehicle: str = ""

    @property
    def names(self) -> list[str]:
        """The texts by which a person looks for the shipment."""
        return [name for name in (self.customer, self.order, self.vehicle) if name]

    @property
    def quantity_shown(self) -> str:
        return as_read(self.quantity)

    @property
    def shown(self) -> Message:
        return joined(filter(None, self._replace(quantity=self.quantity_shown)), ", ")

    def __str__(self) -> str:
        return str(self.shown)

    def document(self) -> Document:
        return {key: text or None for key, text in self._asdict().items()}


class Cancellation(NamedTuple):
    reason: str
    created_at: datetime
    created_by: str

    def document(self) -> Document:
        return {"reason": self.reason, "by": self.created_by, "at": self.created_at.isoformat()}


@dataclass(frozen=True)
class Shipment:
    id: int
    lot_id: int
    delivery: Delivery
    certificate_id: int
    certificate_number: str
    language: str  # That of its certificate.
    cancellation: Cancellation | None
    created_at: datetime
    created_by: str

    def document(self) -> Document:
        return {
            "id": self.id,
            "lot_id": self.lot_id,
            **self.delivery.document(),
            "certificate_id": self.certificate_id,
            "certificate": self.certificate_number,
            "language": self.language,
            "cancelled": self.cancellation.document() if self.cancellation else None,
            "by": self.created_by,
            "at": self.created_at.isoformat(),
        }
