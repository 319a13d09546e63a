"""Every declared field of a lot goes in by each way, and comes out at each place."""

import csv
import io
import json

import pytest
from sqlalchemy import select

from huegate.core.formats.options import ReadOptions
from huegate.core.readings.lot_fields import LOT_FIELDS
from huegate.specs.audit.verify import verify
from huegate.specs.decisions.moves import move
from huegate.specs.insight.search import search
from huegate.specs.lots.facts import given_facts
from huegate.specs.lots.intake.routing import Upload
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.lots.intake.submit import submit
from huegate.specs.lots.tables.models import RetryKey
from huegate.specs.lots.views.queries import find_lot
from huegate.specs.papers.parts import lot_facts
from records import GOOD, ME, enter, lightness, standard

TEXTS = {
    field.key: f"{710 + number} kg" if field.parser else f"Zürich {710 + number}"
    for number, field in enumerate(LOT_FIELDS)
}
FLAGS = [word for field in LOT_FIELDS for word in (field.flag, TEXTS[field.key])]
WHERE = {"standard": "T-1", "lot": "L1"}


@pytest.fixture(autouse=True)
def with_standard(lab):
    standard(lab)


def texts_of(db, name="L1"):
    return {field.key: text for field, text in find_lot(db, name).facts.stated}


def test_submit_and_watch_take_every_field(lab, huegate, write, tmp_path):
    huegate("submit", write("a.csv", GOOD), "--standard", "T-1", "--lot", "L1", *FLAGS)
    (tmp_path / "in").mkdir()
    write("in/b.csv", lightness(50.4))
    huegate("watch", tmp_path / "in", "--once", "--settle", 0, "--standard", "T-1", "--lot", "L2", *FLAGS)
    assert texts_of(lab, "L1") == texts_of(lab, "L2") == TEXTS
    assert verify(lab).fault is None


def test_the_form_takes_every_field(lab, client):
    form = client.get("/check").text
    assert all(f'name="{key}"' in form for key in TEXTS)
    assert client.post("/check", data=WHERE | TEXTS | {"source": "paste", "pasted": GOOD}).status_code == 303
    assert texts_of(lab) == TEXTS


def test_the_api_takes_gives_and_describes_every_field(lab, caller):
    call = caller("line")
    call("POST", "/submissions", 201, json=WHERE | TEXTS | {"samples": [{"lab": [50.3, 20, 10]}]})
    call("POST", "/submissions", 201, data=WHERE | TEXTS | {"lot": "L2", "file": (io.BytesIO(GOOD.encode()), "a.csv")})
    for lot_id in (1, 2):
        assert TEXTS.items() <= call("GET", f"/lots/{lot_id}", 200).json.items()
    schemas = call("GET", "/openapi.json", 200).json["components"]["schemas"]
    assert all(TEXTS.keys() <= schemas[name]["properties"].keys() for name in ("Lot", "JsonSamples", "FileSamples"))


@pytest.mark.parametrize("field", LOT_FIELDS, ids=lambda field: field.key)
def test_each_heading_of_a_field_gives_its_value(lab, field):
    for number, heading in enumerate((field.headings or field.key).split(",")):
        lot = enter(lab, f"name,L,a,b,{heading.strip()}\nP,50.2,20,10,{TEXTS[field.key]}\n", f"L{number}")
        assert lot.facts.stated == [(field, TEXTS[field.key])], heading


@pytest.mark.parametrize("field", LOT_FIELDS, ids=lambda field: field.key)
def test_rows_that_disagree_give_no_value_and_a_note(lab, field):
    heading = (field.headings or field.key).split(",")[0]
    lot = enter(lab, f"name,L,a,b,{heading}\nP,50.2,20,10,5 kg\nQ,50.3,20,10,6 kg\n")
    assert not lot.facts.stated
    assert "lot.field_differs" in [note.code for note in lot.submissions[0].notes]


def test_every_field_is_shown(lab, client, huegate):
    lot = enter(lab, GOOD, **TEXTS)
    page, shown = client.get("/lots/1").text, huegate("lot", "show", "L1").stdout
    assert TEXTS.items() <= json.loads(huegate("lot", "show", "L1", "--format", "json").stdout).items()
    (exported,) = csv.DictReader(io.StringIO(client.get("/lots/export/csv").data.decode("utf-8-sig")))
    on_papers = dict(lot_facts(lot))
    for field in LOT_FIELDS:
        text = TEXTS[field.key]
        assert text in page
        assert f"{field.label}: {text}" in shown
        assert exported.get(field.key) == (text if field.exported else None)
        assert (text in on_papers.get(field.label, "")) == field.on_papers
        assert bool(search(lab, text).lots) == field.searched


@pytest.mark.parametrize("field", [field for field in LOT_FIELDS if field.filters], ids=lambda field: field.key)
def test_every_list_filters_by_a_field(lab, client, caller, huegate, field):
    enter(lab, GOOD, "Wanted", **TEXTS)
    enter(lab, lightness(50.4), "Unrelated")
    query = {field.key: TEXTS[field.key].upper()}
    page = client.get("/lots", query_string=query).text
    assert f'name="{field.key}"' in page
    for listed in (
        page,
        caller("line")("GET", "/lots", 200, query_string=query).text,
        huegate("lot", "list", field.flag, query[field.key]).stdout,
    ):
        assert "Wanted" in listed
        assert "Unrelated" not in listed


def test_a_move_takes_the_fields_to_a_new_lot_only(lab):
    move(lab, ME, enter(lab, GOOD, **TEXTS).id, Destination(lot="New"), "Wrong lot")
    assert texts_of(lab, "New") == TEXTS
    enter(lab, lightness(50.4), "Old")
    move(lab, ME, find_lot(lab, "New").id, Destination(lot="Old"), "Wrong lot again")
    assert texts_of(lab, "Old") == {}


def test_a_request_has_the_digest_that_was_stored_before_fields_were_declared(lab):
    to = Destination("T-1", "L1", facts=given_facts(customer="Acme", size="500 kg"))
    submit(lab, ME, [Upload("a.csv", GOOD.encode())], to, ReadOptions(), retry_key="k")
    with lab.read() as session:
        assert (
            session.scalar(select(RetryKey.request))
            == "581b9cc6d88e7684ac5061468aef7205ed25a0ac580d43675e10c2815af07321"
        )
