"""Shipping, among every other operation on lots. The model of the material is in tests/lot_model.py."""

from collections import defaultdict
from contextlib import suppress

import pytest
from lot_model import OPERATIONS, Lab, seeds

from huegate.core.errors import InputError
from huegate.specs.certificates.issued import certificates_of
from huegate.specs.lots.record.shipments import Delivery
from huegate.specs.lots.views.queries import get_lot
from huegate.specs.shipments.service import cancel, ship
from records import ME


class ShippingLab(Lab):
    """Nothing leaves that the model objects to, and no operation loses a shipment or makes it replace a certificate."""

    operations = OPERATIONS | {"measure": 16, "ship": 10, "cancel_shipment": 6, "release": 16, "withdraw": 3}

    def __init__(self, db, folder, seed):
        super().__init__(db, folder, seed)
        self.shipped = defaultdict(dict)  # By lot, whether each customer's shipment still stands.

    def is_signed(self, name):
        with suppress(InputError):
            return self.lot(name).closed
        return False

    def ship(self, name):
        """Signed lots are tried more often, since they may have been held or withdrawn since."""
        name = self.random.choice([name, *(other for other in self.materials if self.is_signed(other))])
        lot, customer = self.lot(name), f"Customer {self.tick()}"
        ship(self.db, ME, lot.id, Delivery(customer))
        assert lot.closed, self.story
        assert not self.materials[name].objections(), self.story
        self.shipped[lot.id][customer] = True

    def cancel_shipment(self, name):
        if shipments := self.lot(name).shipments:
            shipment = self.random.choice(shipments)
            cancel(self.db, ME, shipment.lot_id, shipment.id, "Did not leave")
            self.shipped[shipment.lot_id][shipment.delivery.customer] = False

    def check_every_lot(self):
        super().check_every_lot()
        for lot_id, expected in self.shipped.items():
            shipments = get_lot(self.db, lot_id).shipments
            assert {one.delivery.customer: not one.cancellation for one in shipments} == expected, self.story
            own = {certificate.id for certificate in certificates_of(self.db, lot_id)}
            assert own.isdisjoint(shipment.certificate_id for shipment in shipments), self.story


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(0, 1))
def test_no_order_of_operations_ships_a_bad_lot_or_loses_a_shipment(lab, tmp_path, seed):
    (folder := tmp_path / "watched").mkdir()
    model = ShippingLab(lab, folder, seed)
    model.run(30)
    assert model.shipped, "Nothing was shipped, so nothing was tried."
