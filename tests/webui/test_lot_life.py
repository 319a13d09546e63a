"""Rounds, typed grades and tests, moves and suppliers, by the pages and the API."""

import csv
import io

import pytest

from huegate.specs.lots.views.listing import list_lots
from huegate.specs.lots.views.queries import get_lot
from huegate.specs.standards.service import save_standards
from records import ME, enter, lightness, standard
from support import spec

OIL = (
    'metric = "lovibond_red"; max = 3',
    'metric = "lovibond_yellow"; max = 30',
    'metric = "test"; name = "Appearance"; accept = ["Clear"]',
    'metric = "test"; name = "Moisture"; unit = "%"; max = 0.1; per = "lot"',
)
TANK = {"typed_grade:lovibond": "2.5R 25Y", "typed_test:Appearance": "clear", "lot_test:Moisture": "0,05"}


@pytest.mark.parametrize(
    ("changed", "verdict"),
    [
        ({}, "pass"),
        ({"typed_grade:lovibond": "3.1R 25Y"}, "fail"),
        ({"typed_test:Appearance": "Not clear"}, "fail"),
        ({"lot_test:Moisture": "0.11"}, "fail"),
        ({"typed_grade:lovibond": "2.5R"}, "cannot_judge"),
        ({"typed_cell": "1 in"}, "cannot_judge"),
        ({"typed_test:Appearance": ""}, "cannot_judge"),
        ({"lot_test:Moisture": ""}, "cannot_judge"),
        ({"lot_test:Moisture": "low"}, "cannot_judge"),
    ],
)
def test_a_typed_tank_passes_only_with_all_that_its_standard_asks(client, lab, changed, verdict):
    save_standards(lab, ME, [spec(*OIL, reference="")])
    form = {"standard": "T-1", "lot": "Tank 1", "source": "typed", "typed_kind": "none", "typed_name": "Top"}
    page = client.post("/check", data=form | TANK | changed, follow_redirects=True)
    assert page.status_code == 200, page.text
    assert get_lot(lab, 1).verdict == verdict


def test_the_api_takes_a_lot_through_rounds_and_a_move(caller, lab):
    standard(lab)
    standard(lab, code="T-2", limit=0.1)
    call = caller("line")

    def post(value, status=201, **more):
        body = {"standard": "T-1", "lot": "B-1", "samples": [{"name": "P", "lab": [value, 20, 10]}], **more}
        return call("POST", "/submissions", status, json=body).json

    assert post(53, size="500 kg", supplier="Mill")["verdict"] == "fail"
    assert call("GET", "/lots/1/advice", 200).json["additions"] == []
    post(50.5, 422, added=["Black=some"])
    assert post(50.5, added=["Black=40 g"])["lot_verdict"] == "pass"
    assert [each["verdict"] for each in call("GET", "/lots/1", 200).json["rounds"]] == ["fail", "pass"]
    (mill,) = call("GET", "/suppliers", 200).json["suppliers"]
    assert (mill["first_time_right"], mill["passed_in_the_end"], mill["rounds_per_lot"]) == (0, 1, 2)
    moved = call("POST", "/lots/1/moves", 201, json={"to_standard": "T-2", "reason": "Wrong standard"}).json
    assert [each["verdict"] for each in moved["rounds"]] == ["fail", "fail"]
    assert call("GET", "/lots/1/record", 200).data.startswith(b"%PDF")


def test_the_list_is_filtered_and_exported_alike(client, lab):
    standard(lab)
    enter(lab, lightness(53), "B-5002", supplier="Mill", customer="=Acme")
    enter(lab, lightness(50.2), "B-5003", supplier="Mill")
    enter(lab, lightness(54), "B-6000", supplier="Works")
    for query in ("verdict=fail&supplier=Mill", "customer=%3Dacme", "q=5002"):
        page = client.get(f"/lots?{query}").text
        assert [lot.name for lot in list_lots(lab).items if lot.name in page] == ["B-5002"]
        (row,) = csv.DictReader(io.StringIO(client.get(f"/lots/export/csv?{query}").data.decode("utf-8-sig")))
        assert (row["lot"], row["customer"]) == ("B-5002", "'=Acme")


def test_two_spellings_of_a_supplier_are_counted_as_one(client, lab):
    standard(lab)
    enter(lab, lightness(53), "B-1", supplier="Mill & Co")
    enter(lab, lightness(50.2), "B-2", supplier="Mill and Co")
    assert client.post("/suppliers/edit", data={"name": "Mill and Co", "same_as": "Mill & Co"}).status_code == 303
    page = client.get("/suppliers/one", query_string={"name": "Mill & Co"}).text
    assert all(words in page for words in ("B-1", "B-2", "50%"))


def test_the_grid_says_that_a_column_without_a_role_is_kept(client, lab):
    standard(lab)
    form = {"standard": "T-1", "lot": "L1", "source": "paste", "pasted": "name,L,a,b,Oven\nP,50.2,20,10,North\n"}
    page = client.post("/check/preview", data=form).text
    assert '<option value="unused" selected>kept as text</option>' in page
