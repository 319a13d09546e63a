"""Holds and withdrawals, at the command, in the API and on the pages. The readings are simulated."""

import json

import pytest
from gate import prepare, releases

from huegate.specs.actor import Role
from huegate.specs.decisions.dispositions import decide
from huegate.specs.decisions.moves import move
from huegate.specs.errors import Conflict
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.lots.views.queries import get_lot
from records import ME, PASSWORD, enter, lightness


@pytest.fixture
def held(lab):
    """Lot 1 was rejected and then got a reading. Lot 2 was released, and then got a failing reading."""
    decide(prepare(lab), ME, enter(lab, lightness(50.1), "Grit").id, "reject", "<b>Grit</b>")
    enter(lab, lightness(50.2), "Grit")
    enter(lab, lightness(50.3), "Out")
    assert releases(lab, "Out")
    with pytest.raises(Conflict):
        enter(lab, lightness(53), "Out")
    return lab


def test_the_command_shows_holds_before_the_password_and_clears_them(held, huegate, write):
    submit = "submit", write("more.csv", lightness(50.4)), "--standard", "T-1", "--lot", "Grit", "--format", "json"
    answer = json.loads(huegate(*submit).stdout)
    assert (answer["lot_verdict"], answer["lot_releasable"]) == ("pass", False)
    assert (answer["files"][0]["lot_releasable"], answer["files"][0]["lot_disposition"]) == (False, "reject")
    for command, status in (("release", 1), ("sign", 2)):
        said = huegate("lot", command, "Grit", "--as", "rita", input=PASSWORD, status=status).stderr
        assert "rejected this lot: <b>Grit</b>" in said.partition("Password")[0]
    listed = json.loads(huegate("lot", "list", "--held", "--format", "json").stdout)["lots"]
    holds = {lot["lot"]: lot["holds"] for lot in listed}
    assert (len(holds), "rejected this lot: <b>Grit</b>" in holds["Grit"], bool(holds["Out"])) == (2, True, True)
    assert "Cleared for lot Out" in huegate("lot", "accept", "Grit", "Out", "--reason", "Looked into").stderr
    huegate("lot", "release", "Grit", "--as", "rita", input=PASSWORD)
    huegate("lot", "withdraw", "Out", "--reason", "Complaint")
    lot = json.loads(huegate("lot", "show", "Out", "--format", "json").stdout)
    assert (lot["withdrawn"], lot["releasable"], lot["disposition"]["decision"]) == (True, False, "reject")


def test_the_api_gives_exceptions_and_takes_reasons(held, caller):
    call, operator = caller("ada"), caller("otto", Role.OPERATOR)
    lots = call("GET", "/lots?held=true", 200).json["lots"]
    assert [[(item["code"], item["holds"]) for item in lot["exceptions"]] for lot in lots] == [
        [("late_readings", True)],
        [("rejection", True)],
    ]
    body = {"reason": "Looked into", "lots": [{"id": lot["id"], "seen": lot["state"]} for lot in lots]}
    operator("POST", "/acceptances", 403, json=body)
    assert [lot["releasable"] for lot in call("POST", "/acceptances", 201, json=body).json["lots"]] == [True, True]
    call("POST", "/lots/2/withdrawal", 409, json={"reason": "Complaint", "seen": lots[0]["state"]})
    operator("POST", "/lots/2/withdrawal", 403, json={"reason": "Complaint"})
    assert call("POST", "/lots/2/withdrawal", 201, json={"reason": "Complaint"}).json["withdrawn"]


def test_the_pages_show_holds_and_only_a_reviewer_clears_them(held, client, signed_in):
    for path in ("/lots/1", "/lots/1/decide", "/lots/1/sign", "/lots/held", "/release"):
        assert "rejected this lot: &lt;b&gt;Grit" in client.get(path).text, path
    assert client.get("/incidents/1/file").text == lightness(53)
    form = {"lot": [f"{number}:{get_lot(held, number).state}" for number in (1, 2)], "reason": "Looked into"}
    assert signed_in("otto", Role.OPERATOR).post("/lots/held", data=form).status_code == 403
    assert client.post("/lots/held", data=form).status_code == 303
    assert "No lot is held" in client.get("/lots/held").text


def test_a_lot_with_a_round_that_has_no_readings_has_its_pages(lab, client):
    enter(prepare(lab), lightness(50.1))
    enter(lab, lightness(55), added=["White=5 kg"])
    move(lab, ME, 1, Destination(lot="Other"), "Wrong panel", submission_id=2)
    for path in [
        "/",
        "/lots",
        "/release",
        "/bench?all=1",
        "/suppliers",
        "/lots/export/csv",
        "/samples/1",
        "/search?q=L1",
    ]:
        assert client.get(path).status_code == 200, path
    for path in ("", "/adjust", "/decide", "/sign", "/move", "/record.pdf", "/export/csv", "/shades"):
        assert client.get(f"/lots/1{path}").status_code < 500, path
    assert "Measure it again" in client.get("/lots/1").text


def test_the_signer_is_warned_before_the_password_that_the_lab_has_no_address(lab, client, huegate):
    enter(prepare(lab), lightness(50.1))
    assert "does not have the lab" in client.get("/release").text
    said = huegate("lot", "release", "L1", "--as", "rita", input=PASSWORD).stderr
    assert "does not have the lab" in said.partition("Password")[0]
