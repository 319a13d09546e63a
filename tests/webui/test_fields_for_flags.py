"""A page names a field where the command names a flag or a key. The editor's own cases are in test_editor.py."""

import html
import io
import re

import pytest

from huegate.core.messages.words import in_words
from huegate.core.metrics.registry import METRICS
from huegate.core.tolerance.keys import key_name
from huegate.core.tolerance.rules import Policy
from huegate.specs.standards.service import save_standards
from records import ME, enter, lightness, standard
from support import spec

LOT = {"standard": "T-1", "lot": "L1"}


def upload(client, path, text, name="lot.csv", **fields):
    return client.post(path, data={"file": (io.BytesIO(text.encode()), name), **fields})


def problem(answer):
    assert answer.status_code in (404, 409, 422)
    box = re.search(r'<div class="problem".*?</div>', answer.text, re.DOTALL)[0]
    return html.unescape(re.sub(r"<[^>]+>", "", box))


def spectrum(value):
    return f"name,{','.join(map(str, range(400, 701, 10)))}\nA{f',{value}' * 31}\n"


@pytest.mark.parametrize(
    ("text", "fields", "shown", "opens_options"),
    [
        (spectrum(1.6), LOT, "Set “Scale” to percent or fraction.", True),
        (lightness(50, "x"), LOT, "Fix it, or tick “Skip bad rows”.", True),
        (lightness(50), LOT | {"encoding": "klingon"}, "cp932", False),
        ("name,lot,L,a,b\nA,L1,50,20,10\nB,,50,20,10\n", {"standard": "T-1"}, "“Lot”", False),
        (lightness(50), {"lot": "L1"}, "“Standard”", False),
        ("name,L,a,b,L2,a2,b2\nM,50,20,10,53,21,11\n", LOT, "tick “Set aside", False),
    ],
    ids=["scale", "bad row", "encoding", "lot", "standard", "set aside"],
)
def test_a_refused_file_names_the_field_and_unfolds_it(client, lab, text, fields, shown, opens_options):
    standard(lab)
    answer = upload(client, "/check", text, **fields)
    assert shown in problem(answer)
    assert "--" not in problem(answer)
    assert bool(re.search(r'<details id="reading-options"[^>]* open', answer.text)) == opens_options
    assert ("data-names-option" in answer.text) == opens_options


def test_decisions_name_their_fields(client, lab):
    standard(lab)
    dips = enter(lab, lightness(50.1, 50.2), candidates=True)
    assert "“These are candidates”" in problem(upload(client, "/check", lightness(50.3, name="Q"), **LOT))
    assert "“Candidate”" in problem(client.post("/lots/1/decide", data={"decision": "accept", "seen": dips.state}))
    nowhere = problem(client.post("/lots/1/move", data={"reason": "Wrong", "seen": dips.state}))
    assert ("“Right lot”" in nowhere, "“Right standard”" in nowhere) == (True, True)


def test_a_library_without_limits_names_the_field_for_one(client):
    assert "“Limit”" in problem(upload(client, "/standards/import", "code,L,a,b\nA,50,20,10\n"))


def test_settings_and_dates_name_their_fields(client):
    settings = {"lab_name": "Lab", "time_zone": "UTC", "idle_minutes": "0", "password_days": "0"}
    assert "“Sign out when idle for”" in problem(client.post("/settings", data=settings))
    assert "“From” must be a date" in problem(client.get("/audit?from=soon"))


def test_every_policy_and_every_parameter_of_a_metric_has_a_label():
    keys = [key_name(key) for key in Policy._fields]
    keys += [parameter.control for metric in METRICS.values() for parameter in metric.parameters]
    assert [key for key in keys if not in_words(key, on_page=True).startswith("“")] == []


@pytest.mark.parametrize(
    ("criterion", "shown"),
    [
        ('metric = "L"\nmax = 60\nwarn_max = "x"', "blue.toml: criterion 1: warn_max must be a number"),
        ('metric = "L"', "Give min or max, or set critical = false"),
        ('metric = "cmc"\nmax = 1', "state l and c."),
        ('metric = "de76"\nmax = 1', "de76 compares with a reference"),
        ('metric = "L"\nmax = 60\nguard = 0.1', 'needs decision_rule = "guarded"'),
        ('metric = "lovibond_red"\nmax = 3\nglasses = "Ours"', "Add it first, under “Glasses, scales and lamps”."),
    ],
)
def test_an_error_in_a_specification_file_keeps_the_keys_of_that_file(client, criterion, shown):
    text = f'code = "B"\nilluminant = "D65"\nobserver = 10\n[[criteria]]\n{criterion}\n'
    assert shown in problem(upload(client, "/standards/import", text, "blue.toml"))


def test_users_text_stays_as_it_is(client, lab):
    standard(lab)
    text = problem(upload(client, "/check", lightness(50, "--lot review_by"), "path_length.csv", **LOT))
    assert text.strip().startswith("path_length.csv, line 3")
    assert '"--lot review_by"' in text


def test_lights_have_their_trade_names_and_cells_their_usual_names(client, lab):
    criteria = ('metric = "L"; max = 60; illuminant = "F2"', 'metric = "lovibond_red"; cell = "5.25 in"; max = 3')
    save_standards(lab, ME, [spec(*criteria, head='illuminant = "F11"\nobserver = 10')], "Agreed")
    assert "TL84/10° (F11)" in client.get("/standards").text
    page = client.get("/standards/1").text
    assert [text for text in ("TL84/10° (F11)", "CWF/10° (F2)", "5¼ in") if text not in page] == []
