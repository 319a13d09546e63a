"""Shipments of a released lot. The readings are simulated."""

import json
from contextlib import suppress
from datetime import date

import pytest
from gate import prepare, releases
from sqlalchemy import select
from sqlalchemy.exc import DBAPIError

from huegate.core.errors import InputError
from huegate.core.readings.amounts import Amount
from huegate.specs.actor import Role
from huegate.specs.audit.recompute import recompute
from huegate.specs.audit.verify import verify
from huegate.specs.certificates.issued import certificates_of, stored_pdf
from huegate.specs.certificates.public import issued_as
from huegate.specs.decisions.dispositions import decide, withdraw
from huegate.specs.errors import Conflict, Forbidden, NotFound
from huegate.specs.insight.search import search
from huegate.specs.lots.record.shipments import Delivery
from huegate.specs.lots.tables.shipments import ShipmentRow
from huegate.specs.lots.views.listing import LotFilter, list_lots
from huegate.specs.lots.views.queries import get_lot
from huegate.specs.papers.audit_report import audit_report, report_file
from huegate.specs.papers.lot_record import lot_record
from huegate.specs.shipments.quantities import size_warnings, total_shipped
from huegate.specs.shipments.service import cancel, ship
from papers import text_of
from records import ME, certify, enter, lightness, person, release, row_counts, tamper

ALPHA = Delivery("Alpha Foods", "PO-4471", "24 t", "WX 11 AAA")
BETA = Delivery("Beta Snacks", "SO-9932", "18000 kg", "KL 22 BBB")


def tank(db, **facts):
    enter(prepare(db), lightness(50.2), **facts)
    assert releases(db)
    return db


def public(db, certificate_id):
    return issued_as(db, stored_pdf(db, certificate_id).pdf)


def test_each_shipment_has_a_certificate_that_replaces_none_and_is_replaced_by_none(db):
    first = ship(tank(db), person(db, "otto", Role.OPERATOR), 1, ALPHA).shipment
    certify(db, 1, reason="Typo", customer="Gamma")
    second = ship(db, person(db, "vera", Role.REVIEWER), 1, BETA).shipment
    assert [(own.id, own.replaces_id) for own in certificates_of(db, 1)] == [(1, None), (3, 1)]
    assert (first.certificate_id, second.certificate_id) == (2, 4)
    assert [public(db, number).replaced for number in (1, 2, 3, 4)] == [True, False, False, False]

    cancel(db, ME, 1, first.id, "Wrong truck")
    withdraw(db, ME, 1, "Complaint")
    assert [public(db, number).cancelled for number in (1, 2, 3, 4)] == [False, True, False, False]
    assert all(public(db, number).withdrawn for number in (1, 2, 3, 4))
    assert [shipment.delivery for shipment in get_lot(db, 1).shipments] == [ALPHA, BETA]
    assert (verify(db).fault, recompute(db).fault) == (None, None)
    record = text_of(lot_record(db, 1))
    assert all(text in record for text in ("Alpha Foods", "SO-9932", "Wrong truck", second.certificate_number))
    report = report_file(audit_report(db, date(2000, 1, 1), date(2999, 1, 1)), "json")
    assert [row["action"] for row in json.loads(report)["shipments"]] == ["ship", "ship", "cancel_shipment"]
    with pytest.raises(DBAPIError, match="cannot be changed"), db.engine.begin() as connection:
        connection.execute(ShipmentRow.__table__.delete())


def test_only_a_lot_that_the_gate_lets_through_is_shipped(lab):
    def refusal(lot_id):
        before = row_counts(lab)
        with pytest.raises(Conflict) as refused:
            ship(lab, ME, lot_id, ALPHA)
        assert row_counts(lab) == before
        return str(refused.value)

    enter(prepare(lab), lightness(50.2))
    assert "is not released" in refusal(1)
    decide(lab, ME, 1, "accept", "")
    assert "is not released" in refusal(1)
    release(lab, 1, "accept")
    with suppress(Conflict):
        enter(lab, lightness(54))
    assert "is held" in refusal(1)
    withdraw(lab, ME, 1, "Complaint")
    assert "withdrawn" in refusal(1)
    release(lab, enter(lab, lightness(50.3), "Rejected").id, "reject")
    assert "rejected" in refusal(2)
    assert "has not passed" in refusal(enter(lab, lightness(53), "Conceded").id)
    release(lab, 3, "concession")
    assert ship(lab, ME, 3, ALPHA).shipment.delivery == ALPHA
    with pytest.raises(Forbidden):
        ship(lab, person(lab, "vic", Role.VIEWER, Role.MANAGER), 3, BETA)
    with pytest.raises(NotFound, match="lot L1 has no shipment 1"):
        cancel(lab, ME, 1, 1, "Of another lot")
    tamper(lab, "UPDATE shipments SET quantity = '1 t'")
    assert "shipment 1 was changed" in refusal(3)


@pytest.mark.parametrize(
    ("given", "error"),
    [
        (Delivery(" "), "the customer is missing"),
        (Delivery("Alpha", quantity="a lot"), "the quantity must be one number"),
        (Delivery("Alpha", quantity="24,000 kg"), "could mean 24000 or 24"),
        (Delivery("Alpha", vehicle="x" * 999), "the vehicle is longer than"),
    ],
)
def test_a_bad_entry_is_refused(lab, given, error):
    with pytest.raises(InputError, match=error):
        ship(lab, ME, 1, given)


@pytest.mark.parametrize(
    ("size", "quantities", "total", "codes"),
    [
        (Amount(42, "t"), ["24 t", "18000 kg"], "42 t", []),
        (Amount(0.3, "t"), ["0.1 t", "0.2 t"], "0.3 t", []),
        (Amount(42, "t"), ["24 t", "18001 kg"], "42.001 t", ["more_than_size"]),
        (Amount(1000, "kg"), ["2000 lb"], "907.18474 kg", []),  # A pound is 0.45359237 kg.
        (Amount(42, "t"), ["24 t", "20000 L"], None, ["other_unit"]),
        (Amount(42, "t"), ["50", "", "43 t"], None, ["more_than_size", "other_unit"]),
        (None, ["24 t", "500 kg"], "24.5 t", []),
    ],
)
def test_quantities_are_added_in_the_unit_of_the_size(size, quantities, total, codes):
    deliveries = [Delivery("Alpha", quantity=quantity) for quantity in quantities]
    found = total_shipped(size, deliveries)
    assert (found and str(found)) == total
    assert [warning.code for warning in size_warnings(size, deliveries)] == [f"shipment.{code}" for code in codes]


def test_a_cancelled_shipment_does_not_count_and_lists_find_the_others(lab):
    def warnings(delivery):
        return [warning.code for warning in ship(lab, ME, 1, delivery).warnings if warning.code.startswith("shipment")]

    def listed(**only):
        return [lot.name for lot in list_lots(lab, LotFilter(**only)).items]

    tank(lab, size="42 t", customer="Own Ltd")
    enter(lab, lightness(50.4), "L2", customer="Beta Snacks")
    assert warnings(ALPHA) == []
    assert warnings(ALPHA) == ["shipment.more_than_size", "shipment.repeated"]
    cancel(lab, ME, 1, 2, "Entered twice")
    assert warnings(BETA) == []
    with pytest.raises(Conflict, match="cancelled already"):
        cancel(lab, ME, 1, 2, "Again")
    cancel(lab, ME, 1, 1, "Did not leave")
    assert listed(fields={"customer": "beta snacks"}) == ["L2", "L1"]
    assert (listed(fields={"customer": "Own Ltd"}), listed(fields={"customer": "Alpha Foods"})) == (["L1"], [])
    assert (listed(shipment="kl 22"), listed(shipment="9932"), listed(shipment="Own")) == (["L1"], ["L1"], [])
    assert [[lot.name for lot in search(lab, text).lots] for text in ("alpha", "so-99", "bbb")] == [["L1"]] * 3
    with lab.read() as session:
        assert len(session.scalars(select(ShipmentRow)).all()) == 3


def test_a_withdrawn_source_stops_its_blend_and_lists_who_has_had_that(lab, huegate, write):
    tank(lab)
    huegate("submit", write("blend.csv", lightness(50.3)), "--standard", "T-1", "--lot", "Blend", "--from", "L1")
    assert releases(lab, "Blend")
    ship(lab, ME, 2, ALPHA)
    assert "Alpha Foods" not in huegate("lot", "show", "L1").stdout
    assert "Alpha Foods" in huegate("lot", "withdraw", "L1", "--reason", "Complaint").stdout
    with pytest.raises(Conflict, match="held"):
        ship(lab, ME, 2, BETA)


def test_a_second_trucks_readings_are_refused_with_the_way_to_ship(lab):
    with pytest.raises(Conflict, match="huegate lot ship"):
        enter(tank(lab), lightness(50.3), customer="Beta Snacks")
