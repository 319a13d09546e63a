import io
import json
import re
import zlib

import pytest
from PIL import Image
from pypdf import PdfReader, PdfWriter

from huegate.core.color import differences
from huegate.specs.certificates.issued import stored_pdf
from huegate.specs.certificates.proof.verify import verify_certificate
from huegate.specs.errors import Conflict
from papers import pages_of
from records import PASSWORD, certify, release, send, standard, tamper
from support import EXAMPLES, curve, table


@pytest.fixture
def issued(db):
    standard(db)
    release(db, send(db).lot_id)
    return certify(db, 1).pdf


def test_from_a_draft_to_an_amendment(huegate, write, lab, tmp_path):
    def certificate(*arguments, status=0):
        huegate("certificate", "L1", "-o", tmp_path / "c.pdf", *arguments, status=status)
        return (tmp_path / "c.pdf").read_bytes()

    huegate("standard", "import", EXAMPLES / "blue.toml")
    send(lab, table({f"Panel {n}": curve() for n in range(60)}), code="BLUE-204")
    drafted = pages_of(certificate())
    assert len(drafted) > 1
    assert all("DRAFT" in page for page in drafted)
    assert "it is a draft" in huegate("verify", tmp_path / "c.pdf", status=1).stdout

    Image.new("RGB", (300, 100), "grey").save(tmp_path / "logo.jpg")
    huegate("settings", "lab_name=Test lab", "lab_address=1 Test Street", "--logo", tmp_path / "logo.jpg")
    huegate("user", "add", "rita", "--name", "Rita Ελληνικά Жук", input=PASSWORD + "\n")
    huegate("lot", "decide", "L1", "concession", "--reason", "Agreed by phone")
    huegate("lot", "sign", "L1", "--as", "rita", input=PASSWORD + "\n")
    first = certificate("--customer", "Acme {nb} **Ltd**", "--received", "2026-01-02")
    number = json.loads(huegate("verify", tmp_path / "c.pdf", "--format", "json").stdout)["number"]
    text = pages_of(first)
    assert all(f"Certificate {number}" in page and "DRAFT" not in page for page in text)
    listed = (
        "Test lab",
        "1 Test Street",
        "Acme {nb} **Ltd**",
        "2026-01-02",
        "BLUE-204 version 1",
        "ASTM E308",
        "Simple acceptance",
        "Agreed by phone",
    )
    assert [
        item
        for item in (*listed, "Rita Ελληνικά Жук", "only to the items tested", "End of certificate")
        if item not in " ".join(text)
    ] == []

    assert certificate() == first
    certificate("--customer", "Another", status=2)
    assert (
        f"replaces certificate {number}. Reason: Wrong name"
        in pages_of(certificate("--customer", "Another", "--amend", "Wrong name"))[0]
    )
    assert stored_pdf(lab, 1).pdf == first

    huegate("key", "-o", tmp_path / "lab.pem")
    assert "as expected" in huegate("verify", tmp_path / "c.pdf", "--key", tmp_path / "lab.pem").stdout
    assert "not with 0000" in huegate("verify", tmp_path / "c.pdf", "--key", "0" * 32, status=1).stdout
    assert "not a PDF" in huegate("verify", write("x.pdf", "text"), status=2).stderr


def test_one_changed_figure_on_the_page_fails(issued):
    assert verify_certificate(issued).fault is None
    writer = PdfWriter(io.BytesIO(issued), incremental=True)
    page = writer.pages[0]
    contents = page.get_contents()
    codes = {
        match[2]: match[1]
        for font in page["/Resources"]["/Font"].values()
        for match in re.finditer(rb"<(\w{4})> <(\w{4})>", font["/ToUnicode"].get_data())
        if "Bold" in font["/BaseFont"]
    }
    old, new = (
        b"".join(bytes.fromhex(codes[b"%04X" % ord(c)].decode()) for c in figure) for figure in ("3.00", "0.30")
    )
    contents.set_data(
        contents.get_data().replace(
            *(figure.replace(b"\\", b"\\\\").replace(b"(", b"\\(").replace(b")", b"\\)") for figure in (old, new))
        )
    )
    page.replace_contents(contents)
    writer.write(edited := io.BytesIO())
    assert ("✗ 3.00" in pages_of(issued)[0], "✗ 0.30" in pages_of(edited.getvalue())[0]) == (True, True)
    assert "its pages" in verify_certificate(edited.getvalue()).fault


def test_changed_evidence_fails(issued):
    evidence = PdfReader(io.BytesIO(issued)).attachments["evidence.json"][0]
    edited = issued.replace(zlib.compress(evidence), zlib.compress(evidence.replace(b"53.0", b"50.3")))
    assert edited != issued
    assert "its evidence was changed" in verify_certificate(edited).fault


def test_a_sealed_verdict_that_does_not_follow_from_its_reading_fails(lab, monkeypatch):
    standard(lab)
    with monkeypatch.context() as faulty:
        faulty.setattr(differences, "distance", lambda standard, sample: 0 * sample[:, 0])
        release(lab, send(lab).lot_id, "accept")
    assert "but its reading gives" in verify_certificate(certify(lab, 1).pdf).fault


def test_corrected_readings_verify(lab, huegate):
    huegate("standard", "import", EXAMPLES / "white-paint.toml")
    release(lab, send(lab, (EXAMPLES / "white-paint-lot.csv").read_text(), code="TT-P-23a").lot_id)
    assert verify_certificate(certify(lab, 1).pdf).said["verdict"] == "fail"


def test_altered_records_or_another_key_are_not_certified(lab):
    standard(lab)
    release(lab, send(lab).lot_id)
    certify(lab, 1)
    key = (lab.keys / "signing.key").read_bytes()
    (lab.keys / "signing.key").unlink()
    with pytest.raises(Conflict, match="the lab's key is"):
        certify(lab, 1, reason="Typo")
    (lab.keys / "signing.key").write_bytes(key)
    tamper(lab, "UPDATE results SET verdict = 'pass'")
    with pytest.raises(Conflict, match="not as it was signed"):
        certify(lab, 1, reason="Typo")


def test_the_audit_report_in_each_form(huegate, lab, tmp_path):
    standard(lab, head='illuminant = "D65"\nobserver = 10\nreview_by = 2020-01-01')
    release(lab, send(lab, lot="=A1").lot_id)
    send(lab, lot="L2")
    huegate("lot", "void", "4", "--reason", "Dust")
    huegate("instrument", "set", "A1", "--name", "Old", "--calibrated", "2019-01-01", "--due", "2020-01-01")
    report = json.loads(huegate("audit", "report").stdout)
    assert (report["pass_rates"][0]["pass_rate_percent"], report["chain"][:6]) == (50, "Intact")
    assert [
        len(report[key])
        for key in ("failures", "concessions", "voids", "standard_changes", "overdue_reviews", "overdue_calibrations")
    ] == [1, 1, 1, 2, 1, 1]
    assert json.loads(huegate("audit", "report", "--to", "2020-06-01").stdout)["lots"] == []
    for name in ("r.pdf", "r.xlsx"):
        huegate("audit", "report", "-o", tmp_path / name)
    assert "The customer agrees" in pages_of((tmp_path / "r.pdf").read_bytes())[0]
    assert (tmp_path / "r.xlsx").read_bytes()[:2] == b"PK"
    huegate("audit", "checkpoint", "-o", tmp_path / "kept.txt")
    huegate("audit", "verify", "--checkpoint", tmp_path / "kept.txt")
    assert len(json.loads(huegate("audit", "export", "--lot", "L2").stdout)["entries"]) == 2


def test_the_selftest_passes_and_can_fail(huegate, monkeypatch):
    assert "PASSED" in huegate("selftest").stdout
    monkeypatch.setattr(differences, "ciede2000", lambda standard, sample, **_: differences.distance(standard, sample))
    assert re.search(r"CIEDE2000.*FAIL", huegate("selftest", status=1).stdout)
