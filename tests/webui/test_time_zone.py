"""At 20:00 UTC on 1 March 2026 it is 05:00 the next day in Tokyo, and 15:00 in New York."""

from datetime import UTC, date, datetime

import pytest

from huegate.specs.lab.settings import change_settings, get_settings
from huegate.specs.lab.zone import today_in_lab
from huegate.specs.lots.views.history import Window, history_in
from records import ME, send, standard


@pytest.fixture
def evening(lab):
    lab.clock = lambda: datetime(2026, 3, 1, 20, tzinfo=UTC)
    standard(lab)
    send(lab)


def test_tz_is_the_default_and_the_labs_own_zone_comes_before_it(lab, client, evening, monkeypatch):
    monkeypatch.setenv("TZ", "Asia/Tokyo")  # Without tzset, so the C library does not know of it, as on Windows.
    assert (today_in_lab(lab), "2026-03-02 05:00 JST" in client.get("/lots").text) == (date(2026, 3, 2), True)
    change_settings(lab, ME, {"time_zone": "america/new york"})
    assert get_settings(lab).time_zone == "America/New_York"
    assert (today_in_lab(lab), "2026-03-01 15:00 EST" in client.get("/lots").text) == (date(2026, 3, 1), True)


@pytest.mark.parametrize(("zone", "day"), [("Asia/Tokyo", 2), ("America/New_York", 1)])
def test_a_day_begins_in_the_labs_zone(lab, evening, zone, day):
    change_settings(lab, ME, {"time_zone": zone})
    days = [date(2026, 3, number) for number in (1, 2)]
    with lab.read() as session:
        assert [each.day for each in days if len(history_in(session, 1, Window(each, each)).sample_ids)] == [day]


@pytest.mark.parametrize(("zone", "hint"), [("Berlin", "Europe/Berlin"), ("../../etc/passwd", "Asia/Tokyo")])
def test_what_is_no_zone_is_refused(huegate, zone, hint):
    assert f"such as {hint}" in huegate("settings", f"time_zone={zone}", status=2).stderr
