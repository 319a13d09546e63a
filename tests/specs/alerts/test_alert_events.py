"""Which events a write causes, and for whom. Nothing is sent here."""

import subprocess
import sys
from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta

import pytest
from gate import drop, move_file, prepare, reject, releases, watch
from mills import mill, mill_sends
from receivers import Clock
from sqlalchemy import delete, select
from tiles import baseline, check, register, tiles

from huegate.core.errors import InputError
from huegate.core.messages import Message
from huegate.specs.actor import Role
from huegate.specs.alerts import noticing, wording
from huegate.specs.alerts.events import event_in
from huegate.specs.alerts.models import WaitingEvent
from huegate.specs.alerts.sending.jobs import look_for_events
from huegate.specs.alerts.service import add_alert, change_own_alert, remove_alert
from huegate.specs.audit.verify import verify
from huegate.specs.decisions.dispositions import decide, withdraw
from huegate.specs.decisions.signing import MEANINGS, sign
from huegate.specs.decisions.voids import void
from huegate.specs.errors import Conflict, Forbidden
from huegate.specs.instruments.register import parse_instrument, save_instrument
from huegate.specs.lots.intake.linking import link_to_sources
from huegate.specs.lots.summaries import upkeep
from huegate.specs.people.accounts import change_account
from huegate.specs.standards.service import save_standards
from huegate.specs.storage.database import Database
from records import GOOD, ME, PASSWORD, enter, lightness, person, release, send, standard
from support import spec

ON_S1 = "name,serial,L,a,b\nP,S1,{},20,10\n".format


@pytest.fixture
def bench(lab):
    add_alert(prepare(lab), ME, "mailto:lab@example.org", ["all"])
    return lab


def taken(db):
    """The number of the alert and the event of each row of the outbox, which is then emptied."""
    with db.transaction(writing=True) as connection:
        rows = connection.execute(select(WaitingEvent.alert, WaitingEvent.event).order_by(WaitingEvent.id)).all()
        connection.execute(delete(WaitingEvent))
    return [(alert, event_in(event)) for alert, event in rows]


def news(db):
    return [f"{event.type} {event.facts.get('lot', '')}".strip() for _, event in taken(db)]


def test_a_lot_is_told_when_it_comes_to_fail_and_whenever_new_readings_fail(db):
    add_alert(prepare(db), ME, "mailto:lab@example.org", ["fail"])
    send(db, GOOD)
    assert news(db) == []
    send(db, lightness(50.1, 53))
    ((_, event),) = taken(db)
    assert (event.title.code, event.title) == ("event.lot_failed", "Lot L1 of T-1 fails")
    assert event.details == ("1 reading of 2 fails in lot.csv.", "Cause: too light.")
    send(db, lightness(50.1, 53))  # The same file again.
    send(db, lightness(50.3, name="Q"))
    decide(db, ME, 1, "concession", "Agreed")
    assert news(db) == []
    send(db, lightness(54, name="R"))
    assert news(db) == ["lot.failed L1"]
    assert not verify(db).fault


def test_a_new_round_a_void_and_a_move_tell_only_of_new_fails(bench):
    enter(bench, lightness(53, 54))
    enter(bench, lightness(50.1), "L2")
    void(bench, ME, 1, "Scratched")
    assert news(bench) == ["lot.failed L1"]
    move_file(bench, "L1", None, "L2")
    assert news(bench) == ["lot.failed L2"]
    enter(bench, lightness(52), "L2", adjusted="Tinted")
    assert news(bench) == ["lot.failed L2"]
    enter(bench, lightness(50.2), "L2", adjusted="Tinted again")
    assert news(bench) == []


def test_a_sample_that_fails_only_when_its_parts_are_joined_is_told(bench):
    ratio = 'metric = "formula"; name = "Ratio"; expression = \'test("Gloss") / L\'; max = 1.8'
    save_standards(bench, ME, [spec('metric = "de76"; max = 1', ratio, code="T-2")], "Agreed")
    enter(bench, lightness(50.1), code="T-2")
    assert news(bench) == []
    assert enter(bench, "name,Gloss\nP1,95\n", code="T-2").verdict == "fail"
    assert news(bench) == ["lot.failed L1"]


def test_a_release_its_hold_its_return_and_its_withdrawal_are_each_told_once(bench):
    add_alert(bench, ME, "mailto:dock@example.org", ["release"])
    enter(bench, lightness(50.1))
    assert releases(bench)
    person(bench, "rolf")
    sign(bench, "test", "rolf", PASSWORD, 1, MEANINGS[0])
    with pytest.raises(Conflict):
        enter(bench, lightness(54))
    decide(bench, ME, 1, "accept", "Those readings were of another lot")
    withdraw(bench, ME, 1, "A complaint")
    rows = taken(bench)
    assert [event.title for alert, event in rows if alert == 1] == [
        "Lot L1 of T-1 is released",
        "Lot L1 of T-1 is held after its release",
        "Lot L1 of T-1 is released again",
        "The release of lot L1 of T-1 is withdrawn",
    ]
    assert [event.type for alert, event in rows if alert == 2] == ["lot.released", "lot.released", "lot.withdrawn"]


def test_a_signed_rejection_is_no_release(bench):
    release(bench, enter(bench, lightness(50.1)).id, "reject")
    release(bench, enter(bench, lightness(53), "L2").id)
    titles = [event.title for _, event in taken(bench)]
    assert titles == ["Lot L2 of T-1 fails", "Lot L2 of T-1 is released by concession"]


def test_a_hold_that_comes_down_from_an_ancestor_is_told(bench):
    for name, value, source in [("Base", 50.1, None), ("Tint", 50.2, "Base"), ("Can", 50.3, "Tint")]:
        lot = enter(bench, lightness(value), name)
        with bench.write(ME) as journal:
            link_to_sources(journal, lot, [source] if source else [])
    assert news(bench) == []
    reject(bench, "Base")
    assert sorted(news(bench)) == ["lot.held Can", "lot.held Tint"]
    enter(bench, lightness(50.4, name="Q"), "Can")
    assert news(bench) == []


def test_holds_by_a_tile_check_are_told_though_a_kill_left_them_to_be_worked_out(bench, monkeypatch):
    monkeypatch.setattr(upkeep, "STALE_AT_ONCE", 2)
    register(bench)
    baseline(bench)
    check(bench)
    for number, name in enumerate("ABC"):
        enter(bench, ON_S1(50 + number / 10), name)
    with monkeypatch.context() as killed:
        killed.setattr(Database, "renew_stale_summaries", lambda _: None)
        check(bench, tiles(green=2))
    assert sorted(news(bench)) == ["lot.held B", "lot.held C", "tile_check.failed"]
    look_for_events(bench)
    assert news(bench) == ["lot.held A"]
    register(bench, uncertainty="0.1")  # This marks every held lot as stale.
    assert news(bench) == []


def test_a_lot_that_was_held_before_the_alert_is_not_told_as_new(lab):
    enter(prepare(lab), lightness(50.1))
    reject(lab)
    assert enter(lab, lightness(50.2)).awaits_reason
    add_alert(lab, ME, "mailto:lab@example.org", ["hold"])
    enter(lab, lightness(50.3, name="Q"))
    assert news(lab) == []


def test_a_watched_folder_tells_of_fails_and_of_rejected_files(bench, tmp_path):
    (folder := tmp_path / "drop").mkdir()
    for name, content in [("L1__a.csv", lightness(53)), ("L1__b.csv", "name,L,a,b\nP,x,y,z\n"), ("junk.csv", "?")]:
        drop(folder, name, content)
        watch(bench, folder)
    events = [event for _, event in taken(bench)]
    assert [(event.type, event.facts.get("file")) for event in events] == [
        ("lot.failed", None),
        ("file.rejected", "L1__b.csv"),
        ("file.rejected", "junk.csv"),
    ]
    assert all(isinstance(event.details[0].parameters["reason"], Message) for event in events[1:])


def test_drift_is_told_before_a_lot_fails(bench):
    for number, step in enumerate([0.1, -0.1] * 5 + [-0.05, 0.0, 0.05, 0.1, 0.15]):
        send(bench, lightness(50 + step), f"L{number}")
    ((_, event),) = taken(bench)
    assert (event.type, "six in a row rising" in event.details[0]) == ("standard.drifting", True)


def test_a_suppliers_readings_are_told_when_they_are_sent_and_not_when_they_are_moved(bench):
    mill_sends(bench, mill(bench), lightness(50.1))
    assert [event.title for _, event in taken(bench)] == ["Mill A sent readings for lot M1 of T-1"]
    move_file(bench, "M1", None, "M2")
    assert "supplier.submitted M2" not in news(bench)


def test_each_due_date_is_told_once_to_each_alert(bench):
    clock, today = Clock(bench), date.today()

    def calibrate(days):
        save_instrument(
            bench, ME, parse_instrument("S1", "Bench", "2020-01-01", str(today + timedelta(days)), "", True)
        )

    calibrate(10)
    save_standards(bench, ME, [replace(spec('metric = "de76"; max = 1', code="T-2"), review_by=today + timedelta(45))])
    assert news(bench) == ["calibration.due"]
    calibrate(200)
    for days, expected in [(0, []), (20, ["review.due"]), (40, []), (120, ["calibration.due"]), (100, [])]:
        clock.move(days=days)
        look_for_events(bench)
        assert news(bench) == expected
    add_alert(bench, ME, "mailto:late@example.org", ["due"], ["T-1"])
    assert [(alert, event.type) for alert, event in taken(bench)] == [(2, "calibration.due")]


def test_people_choose_events_and_standards_and_only_an_administrator_gives_an_address(lab):
    standard(prepare(lab), code="T-2")
    vera = person(lab, "vera", Role.VIEWER)
    change_own_alert(lab, vera, "vera", topics=["fail"], standards=["t-2"])
    for login, given in [("vera", {"address": "vera@example.org"}), ("rita", {"topics": ["fail"]})]:
        with pytest.raises(Forbidden):
            change_own_alert(lab, vera, login, **given)
    with pytest.raises(Forbidden):
        add_alert(lab, vera, "mailto:vera@example.org", ["fail"])
    send(lab, lot="Before", code="T-2")
    change_own_alert(lab, ME, "vera", address="vera@example.org")
    send(lab, lot="Other")
    send(lab, lot="Hers", code="T-2")
    assert news(lab) == ["lot.failed Hers"]


def test_a_removed_alert_a_deactivated_account_and_a_supplier_get_nothing(bench):
    person(bench, "vera", Role.VIEWER)
    change_own_alert(bench, ME, "vera", address="vera@example.org", topics=["all"])
    supplier = mill(bench)
    for actor in (ME, supplier):
        with pytest.raises((Conflict, Forbidden)):
            change_own_alert(bench, actor, "mill", topics=["fail"])
    send(bench)
    remove_alert(bench, ME, 1)
    change_account(bench, ME, "vera", active=False)
    send(bench, lot="L2")
    assert news(bench) == []


def test_an_event_is_stored_with_its_write_or_not_at_all_and_never_fails_it(bench, monkeypatch):
    def fail(*_):
        raise InputError("planted")

    with monkeypatch.context() as patch, suppress(InputError):
        patch.setattr(noticing, "_follow_settings", fail)  # It runs after the events are in the outbox.
        send(bench)
    assert news(bench) == []
    monkeypatch.setattr(wording, "lot_failed", fail)
    assert send(bench).verdict == "fail"


def test_a_passing_post_does_not_ask_for_the_alerts(bench, monkeypatch):
    monkeypatch.setattr(noticing, "alerts_that_are_on", None)
    assert send(bench, GOOD).verdict == "pass"


def test_a_write_loads_no_library_for_mail_or_http():
    heavy = {"smtplib", "http.client", "cryptography.x509"}
    code = f"import sys, huegate.specs.after_write, huegate.specs.alerts.noticing; print(*{heavy} & sys.modules.keys())"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split() == []
