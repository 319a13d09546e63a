"""The queue, labels and the signing certificate, in pages and the API."""

import html
import io
import re
import subprocess
import sys
from zipfile import ZipFile

import pytest

from huegate.specs.certificates.issued import certificates_of, stored_pdf
from huegate.specs.decisions.voids import void
from huegate.specs.lab.settings import change_settings, get_settings
from huegate.specs.lots.codes import lot_code
from huegate.specs.lots.views.queries import get_lot
from papers import as_pkcs12, from_an_authority, text_of
from records import GOOD, ME, PASSWORD, enter, lightness, row_counts, send, standard, token


@pytest.fixture
def lots(lab):
    standard(lab)
    change_settings(lab, ME, {"lab_name": "Test lab"})
    return [enter(lab, lightness(value), lot=name) for name, value in (("<i>A", 50.1), ("B", 50.2), ("C", 53))]


def ticks(page, ending=""):
    return re.findall(rf'name="lot" value="([^"]+)"[^>]*{ending}>', page.text)


def test_the_queue_shows_what_a_signer_must_see(lab, client, lots):
    enter(lab, lightness(53, 54, 55), lot="D")
    enter(lab, lightness(50.4, 58), lot="D", adjusted="More black")
    void(lab, ME, 8, "A hair")
    send(lab, GOOD + "Torn,1\n", lot="D", skip_bad_rows=True)
    page = client.get("/release")
    shown = ("ΔE*ab: 0.40 (at most 1.00)", "More black", "A hair", "1 row skipped", "round before had 3", "not passed")
    assert [words for words in shown if words not in page.text] == []
    assert ([tick.partition(":")[0] for tick in ticks(page)], ticks(page, "checked")) == (["4", "2", "1"], [])
    assert "<i>" not in page.text
    assert ticks(client.get("/release?lot=2"), "checked") == [f"2:{lots[1].state}"]
    assert [client.get(f"/release?lot={lot}").status_code for lot in ("3", "99", "x")] == [200, 404, 422]


def test_a_lot_that_changed_loses_its_tick_and_is_left_out(lab, client, lots):
    ticked = ticks(client.get("/release"))
    enter(lab, lightness(50.9), lot="B")
    refused = client.post("/release", data={"lot": ticked, "password": "guess"})
    assert (refused.status_code, ticks(refused, "checked")) == (403, ticked[1:])
    done = client.post("/release", data={"lot": [*ticked, f"3:{lots[2].state}"], "password": PASSWORD})
    assert [words in done.text for words in ("1 lot is released", "B has changed", "not passed")] == [True] * 3
    assert "has changed" in client.post("/release", data={"lot": "2", "password": PASSWORD}).text
    assert client.post("/release", data={"password": PASSWORD}).status_code == 422
    assert [get_lot(lab, lot.id).closed for lot in lots] == [True, False, False]


def test_the_certificates_download_together(lab, client, lots):
    done = client.post("/release", data={"lot": ticks(client.get("/release")), "password": PASSWORD})
    packed = ZipFile(io.BytesIO(client.get(html.unescape(re.search(r'"(/certificates.zip[^"]+)', done.text)[1])).data))
    first, second = (certificates_of(lab, lot_id)[0].number for lot_id in (2, 1))
    assert packed.namelist() == [f"{first}-B.pdf", f"{second}-i-A.pdf"]
    assert packed.read(packed.namelist()[0]) == stored_pdf(lab, 1).pdf
    again = client.get(re.search(r'data-address="([^"]+)', done.text)[1] + "-3").text
    assert ("2 lots are released" in again, "/certificates.zip?ids=1-2" in again) == (True, True)
    assert [client.get(f"/certificates.zip?ids={ids}").status_code for ids in ("", "1-9")] == [422, 404]


def test_a_label_and_its_code_in_the_search_box(client, lots):
    assert "HOLD" in text_of(client.get("/lots/2/label.pdf?size=62x29").data)
    assert client.get("/lots/2/label.pdf?size=9").status_code == 422
    assert client.get(f"/search?q={lot_code(2, lots[1].tag)}").location == "/lots/2"


def test_the_api_releases_as_the_page_does(app, lab, lots):
    client, headers = app.test_client(), {"Authorization": f"Bearer {token(lab)}"}

    def get(path):
        return client.get(f"/api/v1{path}", headers=headers)

    def post(password):
        return client.post("/api/v1/releases", json={"password": password, "lots": asked}, headers=headers)

    waiting = get("/release-queue").json["waiting"]
    assert [(each["worst"]["shown"], bool(each["obstacle"])) for each in waiting[:2]] == [
        ("3.00", True),
        ("0.20", False),
    ]
    asked = [{"id": 1, "seen": waiting[2]["lot"]["state"]}, {"id": 2, "seen": "stale"}, {"id": 3}, {"id": 99}]
    assert (post("guess").status_code, get("/signing-certificate").status_code) == (403, 404)
    done = post(PASSWORD).json
    assert [each["lot"] for each in done["left_out"]] == ["B", "C", None]
    assert get(f"/certificates/{done['released'][0]['certificate']['id']}").data == stored_pdf(lab, 1).pdf
    assert "RELEASED" in text_of(get("/lots/1/label?size=a6").data)
    assert get("/signing-certificate").json["name"] == "Test lab"


def test_an_administrator_brings_a_signing_certificate(lab, client, lots):
    def bring(password, **more):
        file = io.BytesIO(as_pkcs12(*from_an_authority(**more), password=" sesame"))
        return client.post(
            "/settings/signing", data={"source": "file", "file": (file, "a.p12"), "file_password": password}
        )

    before = row_counts(lab)
    assert "password is missing or wrong" in bring("guess").text
    assert "expired on" in bring(" sesame", days=(-9, -1)).text
    assert (client.post("/settings/signing", data={"source": "file"}).status_code, row_counts(lab)) == (422, before)
    assert bring(" sesame").status_code == 303
    assert "Test CA" in client.get("/settings").text
    assert client.get("/certificates/signing-certificate.crt").data.count(b"BEGIN CERTIFICATE") == 2
    client.post("/settings/signing", data={"source": "new"})
    assert "The lab itself" in client.get("/settings").text


def test_the_paper_and_the_public_address_are_checked(lab, client):
    def save(**form):
        return client.post("/settings", data={"idle_minutes": 30, "password_days": 0} | form).status_code

    wrong = ("lab.example", "http://lab.example", "https://lab.example/x", "https://a@lab.example", "javascript:x")
    assert {save(paper="A3"), *(save(public_address=address) for address in wrong)} == {422}
    assert save(paper="letter", public_address="https://Lab.example/", public_page="on") == 303
    settings = get_settings(lab)
    assert (settings.paper, settings.public_address, settings.public_page) == ("Letter", "https://lab.example", True)


def test_the_server_starts_without_the_pdf_tools():
    heavy = {"pyhanko", "asn1crypto", "fpdf", "pypdf", "segno", "barcode", "aiohttp"}
    code = f"import sys, huegate.webui.serving.server, huegate.cli.lots.lot; print(*{heavy} & sys.modules.keys())"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "\n"
