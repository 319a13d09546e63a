"""The language of certificates and other papers. The readings are simulated, and the labs' catalogues are made up."""

import html
import io
import json
import re

import pytest
from pypdf import PdfReader

from huegate.core.errors import InputError
from huegate.core.messages.words import Language, language
from huegate.specs.actor import Role
from huegate.specs.audit.trail import Filter, trail
from huegate.specs.certificates.content import Details
from huegate.specs.certificates.drafts import draft
from huegate.specs.certificates.issued import certificates_of, stored_pdf
from huegate.specs.certificates.page import layout
from huegate.specs.certificates.proof.verify import verify_certificate
from huegate.specs.lab.models import OwnCatalogue
from huegate.specs.lab.settings import change_settings
from huegate.specs.lots.views.queries import get_lot
from huegate.specs.pdf import fonts
from huegate.specs.pdf.column_widths import widest_word, with_room_for
from huegate.specs.pdf.document import Document
from huegate.specs.pdf.line_breaks import broken_into_lines, length_in_print
from huegate.specs.people.language_choice import choose_language
from papers import pages_of, text_of
from records import ME, PASSWORD, enter, lightness, person, release, standard

TITLES = {"fr": "Certificat de couleur", "it": "Certificato di colore", "ja": "測色証明書"}


def add_language(lab, code, words):
    entries = [f'msgid ""\nmsgstr "Language: {code}\\nContent-Type: text/plain; charset=utf-8\\n"']
    entries += [f'msgid "{english}"\nmsgstr "{own}"' for english, own in words.items()]
    with lab.write(ME) as journal:
        journal.add(OwnCatalogue(name=code, content="\n\n".join(entries).encode()))
        journal.log("settings.change", code)


@pytest.fixture
def passed(lab):
    """A French lab with a lot that has passed."""
    for code, title in TITLES.items():
        add_language(lab, code, {"Certificate of color measurement": title})
    standard(lab)
    change_settings(lab, ME, {"lab_name": "Test lab", "language": "fr"})
    enter(lab, lightness(50.25), lot="1.200", customer="Buyer")


def language_of(pdf):
    return PdfReader(io.BytesIO(pdf)).root_object["/Lang"]


def test_a_certificate_has_the_labs_language_and_not_its_signers_and_its_evidence_is_english(lab, passed, signed_in):
    client = signed_in("rita", Role.REVIEWER)
    choose_language(lab, ME, "rita", "it")
    assert re.search('value="fr" selected', client.get("/release").text)
    client.post("/release", data={"lot": f"1:{get_lot(lab, 1).state}", "password": PASSWORD})
    pdf = stored_pdf(lab, 1).pdf
    text = text_of(pdf)
    assert (language_of(pdf), TITLES["fr"] in text, "50,25 20,00 10,00 +0,25" in text) == ("fr", True, True)
    assert set(re.findall(r"(?<![\d.])\d+\.\d+(?![\d.])|\d{4}-\d\d-\d\d", text)) == {"1.200"}
    evidence = PdfReader(io.BytesIO(pdf)).attachments["evidence.json"][0].decode()
    assert (json.loads(evidence)["details"]["language"], re.findall(r"\d\d/\d\d/|50,25", evidence)) == ("fr", [])
    assert verify_certificate(pdf).fault is None
    (issued,) = (entry for entry in trail(lab, Filter(lot_id=1)).items if entry.action == "certificate.issue")
    assert issued.details["changes"]["language"]["new"] == "fr"
    assert language_of(client.get("/lots/1/label.pdf").data) == "it"


def test_an_issued_certificate_changes_its_language_only_by_an_amendment(lab, passed, huegate, tmp_path):
    def written(*options):
        huegate("certificate", "1.200", "-o", tmp_path / "c.pdf", *options)
        return language_of((tmp_path / "c.pdf").read_bytes())

    release(lab, 1, "accept")
    assert [written("--language", "IT"), written(), written("--language", "it")] == ["it"] * 3
    refused = huegate("certificate", "1.200", "-o", tmp_path / "no.pdf", "--language", "fr", status=2).stderr
    assert ("in Italiano" in refused, "--amend" in refused, (tmp_path / "no.pdf").exists()) == (True, True, False)
    assert [written("--amend", "A typing error"), written("--amend", "Asked for", "--language", "en")] == ["it", "en"]


def test_a_shipment_has_its_own_language(lab, passed, caller, huegate, tmp_path):
    release(lab, 1, "accept")
    call = caller("line", Role.OPERATOR)
    call("POST", "/lots/1/shipments", 422, json={"customer": "Acme", "language": "xx"})
    shipped = call("POST", "/lots/1/shipments", 201, json={"customer": "Buyer", "quantity": "2.5 t", "language": "it"})
    pdf = stored_pdf(lab, 1).pdf
    assert (shipped.json["language"], language_of(pdf), "2,5 t" in text_of(pdf)) == ("it", "it", True)
    call("GET", "/certificates/1?language=fr", 409)
    again = "certificate", "1.200", "--shipment", "1", "-o", tmp_path / "c.pdf", "--language"
    assert "cancel the shipment" in huegate(*again, "fr", status=2).stderr
    huegate(*again, "it")
    assert language_of(call("GET", "/lots/1/label").data) == "fr"
    assert language_of(call("GET", "/lots/1/record?language=en").data) == "en"


def test_a_form_tells_the_language_that_the_customer_had_last(lab, passed, signed_in):
    release(lab, 1, "accept")
    client = signed_in("vera", Role.REVIEWER)
    assert client.post("/lots/1/certificate", data={"language": "it"}).status_code == 303
    assert 'value="it" selected' in client.get("/lots/1/certificate").text
    form = client.get("/lots/1/ship").text
    assert ('value="fr" selected' in form, "The last certificate for Buyer was in Italiano." in form) == (True, True)
    change_settings(lab, ME, {"language": "fr_CA"})  # No list offers this region.
    assert 'value="fr_CA" selected' in client.get("/lots/1/ship").text


def test_a_language_that_no_font_prints_is_refused_before_the_password(lab, passed, huegate, signed_in, monkeypatch):
    monkeypatch.setattr(fonts, "_candidates", list)
    monkeypatch.setattr(fonts, "_PACKAGES_OF_EXTRA", ())
    person(lab, "wei", Role.REVIEWER)
    refused = huegate("lot", "release", "1.200", "--as", "wei", "--language", "ja", input=PASSWORD, status=2).stderr
    assert ('pip install ".[fonts]"' in refused, "Password" in refused) == (True, False)
    change_settings(lab, ME, {"language": "ja"})
    client = signed_in("rita", Role.REVIEWER)
    page = html.unescape(client.get("/release").text)
    assert page.index("No font has the characters of 日本語") < page.index('type="password"')
    client.post("/release", data={"lot": f"1:{get_lot(lab, 1).state}", "password": PASSWORD})
    assert (get_lot(lab, 1).signatures, certificates_of(lab, 1)) == ((), [])
    with language(Language("ja", letters="測")), pytest.raises(InputError, match="No font"):
        Document("Any paper")


def test_a_translation_is_condensed_to_stay_on_one_page(lab, passed, monkeypatch):
    add_language(lab, "fr", {"End of certificate": "fin " * 1600})
    assert len(pages_of(draft(lab, ME, 1, Details()).pdf)) == 1
    monkeypatch.setattr(layout, "_CONDENSED", ())
    assert len(pages_of(draft(lab, ME, 1, Details()).pdf)) == 2


def test_a_chinese_line_neither_begins_with_closing_punctuation_nor_breaks_a_number():
    text = "样品的色差为 10.25，超出了容差（上限）。结果不合格。"
    for room in range(12, 30):
        lines = broken_into_lines(text, room, length_in_print).split("\n")
        assert "".join(lines).replace(" ", "") == text.replace(" ", "")
        assert [line for line in lines if line[0] in "，。）" or line[-1] == "（" or length_in_print(line) > room] == []
        assert any("10.25" in line for line in lines)
    assert broken_into_lines("结果不合格 L1", 8, length_in_print) == "结果不合\n格 L1"


def test_a_column_is_widened_for_a_long_word_and_not_for_a_digest():
    assert widest_word(["Die Entscheidungsregel", "0a1b" * 16], len) == 18
    assert with_room_for([3, 3], [1, 3], 40) == pytest.approx([10, 30])
    assert with_room_for([18, 3], [1, 3], 40) == pytest.approx([18, 22])
