"""The page that needs no account."""

import io
import shutil
import time
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

from huegate.specs.lab.settings import change_settings
from huegate.specs.storage.database import Database
from huegate.specs.storage.location import sqlite_url
from huegate.webui.app import create_app
from huegate.webui.pages.public import FROM_EACH
from huegate.webui.serving import incoming
from huegate.webui.serving.rate import Rate
from papers import codes_on
from processes import serving
from records import ME, certify, enter, lightness, release, row_counts, standard
from support import ROOT

ON = {"public_page": True, "public_address": "https://lab.example"}


def checked(client, file):
    return client.post("/verify", data={"file": (io.BytesIO(file), "c.pdf")})


def test_it_does_not_exist_until_it_is_switched_on(app, lab):
    standard(lab)
    release(lab, enter(lab, lightness(50.2)).id)
    change_settings(lab, ME, {"public_address": ON["public_address"]})
    pdf, client = certify(lab, 1).pdf, app.test_client()
    answers = [client.get("/nothing"), client.get("/verify"), client.get("/verify/signing-certificate.crt")]
    assert len({(answer.status_code, answer.text) for answer in (*answers, checked(client, pdf))}) == 1
    assert codes_on(pdf) == []


def test_the_code_and_the_file_say_that_it_was_issued_and_when_it_is_replaced(db):
    standard(db)
    change_settings(db, ME, ON)
    enter(db, lightness(55), lot="<b>L")
    release(db, enter(db, lightness(50.2), lot="<b>L", adjusted="More umber", customer="Buyer").id, "accept")
    pdf, client = certify(db, 1).pdf, create_app(db).test_client()
    (address,) = codes_on(pdf)
    path, before = address.removeprefix(ON["public_address"]), row_counts(db)
    page = client.get(path)
    assert [words in page.text for words in ("issued this certificate", "&lt;b&gt;L", "Accepted")] == [True] * 3
    assert [word for word in ("More umber", "ound", "Buyer", "rita", "/lots") if word in page.text] == []
    assert "Set-Cookie" not in page.headers
    assert "This lab issued this file" in checked(client, pdf).text
    for other in (pdf + b" ", pdf[:-1] + b"x", b"", b"%PDF-"):
        assert "did not issue" in checked(client, other).text
    wrong = (
        "/verify",
        "/verify?c=",
        "/verify?c=%00",
        "/verify?c=" + "A" * 22,
        path[:-1],
        path.swapcase().replace("/VERIFY?C", "/verify?c"),
    )
    assert len({(answer.status_code, answer.text) for answer in map(client.get, wrong)}) == 1
    assert (b"BEGIN CERTIFICATE" in client.get("/verify/signing-certificate.crt").data, row_counts(db)) == (
        True,
        before,
    )
    amended = certify(db, 1, reason="Typo").pdf
    assert ["has been replaced" in page.text for page in (client.get(path), checked(client, pdf))] == [True, True]
    assert "has not been replaced" in checked(client, amended).text


def test_a_certificate_of_the_first_release_is_known_by_its_file(tmp_path):
    folder = shutil.copytree(ROOT / "tests/released/0.1.0", tmp_path / "old")
    with closing(Database(sqlite_url(folder / "lab.db"), upgrade=True)) as db:
        change_settings(db, ME, ON)
        client, pdf = create_app(db).test_client(), (folder / "certificate.pdf").read_bytes()
        assert "This lab issued this file" in checked(client, pdf).text
        assert "did not issue" in checked(client, pdf[:-1] + b"x").text
        assert "Check a certificate</h1>" in client.get("/verify?c=").text


def test_it_is_limited_in_rate(app, lab, monkeypatch):
    change_settings(lab, ME, ON)
    client = app.test_client()
    assert [client.get("/verify").status_code for _ in range(FROM_EACH + 1)] == [200] * FROM_EACH + [429]
    assert (checked(client, b"x").headers["Retry-After"], client.get("/health").status_code) == ("60", 200)
    assert client.get("/verify", environ_base={"REMOTE_ADDR": "127.0.0.2"}).status_code == 200
    now = time.monotonic()
    monkeypatch.setattr(time, "monotonic", lambda: now + 61)
    assert client.get("/verify").status_code == 200


def test_many_addresses_together_are_limited_too():
    rate = Rate(each=2, together=3)
    assert list(map(rate.allows, "aaabc")) == [True, True, False, True, False]


def test_a_large_file_is_refused_before_it_is_sent(app, lab):
    change_settings(lab, ME, ON)
    claimed = {"CONTENT_LENGTH": str(incoming.PUBLIC_BYTES + 1)}
    answer = app.test_client().post(
        "/verify", content_type="multipart/form-data; boundary=x", environ_overrides=claimed
    )
    assert (answer.status_code, "up to 20 MB" in answer.text) == (413, True)
    with serving("serve") as address, closing(HTTPConnection(urlsplit(address).netloc, timeout=10)) as connection:
        connection.putrequest("POST", "/verify")
        connection.putheader("Content-Length", claimed["CONTENT_LENGTH"])
        connection.endheaders()
        assert connection.getresponse().status == 413
