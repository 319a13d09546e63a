"""Names in other scripts on papers, and what the signer is told where no font has them. The readings are simulated."""

import html
import io
import re

import pytest
from pypdf import PdfReader

from huegate.specs.actor import Role
from huegate.specs.certificates.content import Details
from huegate.specs.certificates.drafts import draft, unprintable
from huegate.specs.certificates.issued import certificates_of
from huegate.specs.decisions.voids import void
from huegate.specs.instruments.register import parse_instrument, save_instrument
from huegate.specs.lab.settings import change_settings
from huegate.specs.lots.views.queries import get_lot
from huegate.specs.pdf import fonts, missing_fonts, plain_codes
from huegate.specs.pdf.direction import arranged
from huegate.specs.pdf.document import Document
from huegate.specs.people.accounts import create_account
from huegate.specs.standards.service import save_standards
from papers import poppler, text_of
from records import ME, PASSWORD, enter, lightness, release, standard
from support import spec

TOLD = "No font can print some characters of “轧-7”. The paper shows codes such as [U+8F67]"


@pytest.fixture
def no_fonts(monkeypatch):
    monkeypatch.setattr(fonts, "_candidates", list)
    monkeypatch.setattr(fonts, "_PACKAGES_OF_EXTRA", ())


@pytest.fixture
def passed(lab, no_fonts):
    standard(lab)
    change_settings(lab, ME, {"lab_name": "Test lab"})
    enter(lab, lightness(50.2), lot="轧-7")


def test_the_extra_prints_six_scripts_and_chinese_in_its_own_face():
    pdf, names = Document("Test"), ["轧机", "한국어", "สีแดง", "रंग", "ہے"]
    for name in names:
        pdf.paragraph(name)
    (page,) = PdfReader(io.BytesIO(pdf.output())).pages
    embedded = {font["/BaseFont"].partition("+")[2] for font in page["/Resources"]["/Font"].values()}
    assert {"NotoSansCJKSC", "NotoSansThai", "NotoSansDevanagari", "NotoSansArabic"} <= embedded
    text = page.extract_text()
    assert (pdf.warnings, "轧机" in text, "한국어" in text) == ((), True, True)
    assert fonts.faces_for("青いタイル")["青"] not in (None, fonts.faces_for("青色")["青"])
    assert missing_fonts.font_warnings([*names, "青いタイル"]) == []


def test_a_number_after_an_arabic_name_stays_whole():
    assert "50.25" in arranged("Agreed with مختبر 50.25")


def test_every_text_that_a_certificate_cannot_print_is_known_before(lab, no_fonts, monkeypatch):
    monkeypatch.setattr(missing_fonts, "_MOST_NAMED", 99)
    criteria = 'metric = "de76"; max = 2', 'metric = "test"; name = "甲"; accept = ["乙"]'
    save_standards(lab, ME, [spec(*criteria, head='illuminant = "D65"\nobserver = 10\nproduct = "丙"')])
    save_instrument(lab, ME, parse_instrument("丁", "戊", "2020-01-02", "2999-01-01", "0.15", True))
    change_settings(lab, ME, {"lab_name": "己", "lab_address": "庚"})
    rows = "name,Serial,L,a,b,甲,Unprinted\n辛,丁,50.2,20,10,壬,密\n癸,丁,50.3,20,10,乙,密\n"
    enter(lab, rows, lot="子", supplier="丑", customer="寅", order="卯")
    void(lab, ME, 2, "辰")
    details = Details(remarks="巳")
    printed = {chr(int(code, 16)) for code in re.findall(r"\[U\+(\w{4})]", text_of(draft(lab, ME, 1, details).pdf))}
    (warning,) = unprintable(lab, 1, details)
    assert set(re.findall("[\u4e00-\u9fff]", warning)) == set("甲乙丙丁戊己庚辛壬癸子丑寅卯辰巳") >= printed
    assert len(printed) > 12


def test_the_pages_tell_the_signer_before_the_password_and_the_paper_says_nothing(lab, passed, signed_in):
    client = signed_in("rita", Role.REVIEWER)
    for address in ("/release", "/lots/1/sign"):
        page = html.unescape(client.get(address).text)
        assert page.index(TOLD) < page.index('type="password"')
        assert "HUEGATE_FONTS" not in page
    assert TOLD in client.get("/lots/1").text
    text = text_of(draft(lab, ME, 1, Details()).pdf)
    assert ("[U+8F67]-7" in text, re.findall("font|Unicode|HUEGATE", text)) == (True, [])


@pytest.mark.parametrize("page", ["certificate", "ship"])
def test_a_typed_name_that_cannot_be_printed_is_confirmed_before_the_issue(lab, passed, signed_in, page):
    client = signed_in("rita", Role.REVIEWER)
    release(lab, 1, "accept", signer="rolf")
    asked = client.post(f"/lots/1/{page}", data={"customer": "客户"})
    assert (asked.status_code, "“客户”" in asked.text) == (409, True)
    assert (certificates_of(lab, 1), get_lot(lab, 1).shipments) == ([], ())
    seen = list(map(html.unescape, re.findall(r'name="warning_seen" value="([^"]*)"', asked.text)))
    assert client.post(f"/lots/1/{page}", data={"customer": "客户", "warning_seen": seen}).status_code == 303


def test_the_commands_say_it_first_and_say_what_to_do(lab, passed, huegate, tmp_path):
    create_account(lab, ME, "wei", "魏 Wei", ["reviewer"], PASSWORD)
    for command in ("release", "sign"):
        refused = huegate("lot", command, "轧-7", "--as", "wei", input="a wrong password\n", status=2).stderr
        assert ("“轧-7”, “魏”" in refused, 'pip install ".[fonts]"' in refused) == (True, True)
    release(lab, 1, "accept")
    output = "-o", tmp_path / "paper.pdf"
    issued = huegate("certificate", "轧-7", *output).stderr
    assert (issued.count(TOLD), issued.index(TOLD) < issued.index("Issued")) == (1, True)
    assert huegate("lot", "ship", "轧-7", "--customer", "Acme").output.startswith(TOLD)
    assert TOLD in huegate("lot", "label", "轧-7", *output).stderr


@pytest.mark.parametrize(
    "text", ["轧机 色差，不合格。＂！", "一⼀ 色"]
)  # The second has two characters with one glyph.
def test_chinese_is_drawn_as_the_library_alone_would_draw_it(text, monkeypatch):
    def picture():
        pdf = Document("Test", paper=(90, 60))
        pdf.paragraph(text, 14)
        return poppler("pdftoppm", "-gray", "-r", "150", "-", pdf=bytes(pdf.output()))

    ours = picture()
    monkeypatch.setattr(plain_codes, "_can_be_renumbered", lambda font: False)
    assert (ours == picture(), ours.startswith(b"P5")) == (True, True)
