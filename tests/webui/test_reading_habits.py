"""The lab's usual date order, and the export of what the list of standards shows."""

import json

from huegate.specs.lab.settings import get_settings
from records import standard

DATED = "name,date,L,a,b\nP1,03/04/2020,50,20,10\n"


def test_the_usual_date_order_serves_measure_and_submit(huegate, write, lab):
    standard(lab)
    file = write("lot.csv", DATED)
    assert "--date-order" in huegate("submit", file, "--standard", "T-1", "--lot", "A", status=2).stderr
    assert "dmy (day first)" in huegate("settings", "date_order=ymd", status=2).stderr
    huegate("settings", "date_order=DMY")
    measured = huegate("measure", file, "--format", "json")
    assert json.loads(measured.stdout)["samples"][0]["measured_at"].startswith("2020-04-03")
    assert "Dates were read day first" in huegate("submit", file, "--standard", "T-1", "--lot", "A").stderr


def test_the_settings_page_stores_the_date_order(lab, client):
    form = {"lab_name": "Lab", "idle_minutes": "30", "password_days": "0", "date_order": "mdy"}
    client.post("/settings", data=form)
    assert get_settings(lab).date_order == "mdy"
    assert '<option value="mdy" selected>' in client.get("/settings").text


def test_export_follows_the_lists_search(huegate, write, client):
    huegate("import", write("a.csv", "Code,Name,L,a,b,dE limit\nP-1,Moss,38,-16,12,1\nP-2,Sun,80,8,75,1\n"))
    assert "/standards/export/csv?q=moss" in client.get("/standards?q=moss").text
    found, everything = (client.get(f"/standards/export/csv{query}").text for query in ("?q=moss", ""))
    assert ("P-1" in found, "P-2" in found, "P-2" in everything) == (True, False, True)
