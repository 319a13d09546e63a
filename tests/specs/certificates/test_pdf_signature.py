"""The signature that PDF readers show, and the lab's signing certificate."""

import io
import json
import socket
import subprocess
import sys
from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, ed25519, rsa
from cryptography.hazmat.primitives.serialization import Encoding
from pypdf import PdfReader, PdfWriter

from huegate.core.errors import InputError
from huegate.specs.actor import Role
from huegate.specs.audit.trail import trail
from huegate.specs.audit.verify import verify
from huegate.specs.certificates import signing
from huegate.specs.certificates.proof.pades import Pades
from huegate.specs.certificates.proof.pdf_signature import Signer, gap_in, signed_as, with_signature
from huegate.specs.certificates.proof.verify import verify_certificate
from huegate.specs.errors import Conflict, Forbidden
from huegate.specs.storage import pdf_keys
from papers import as_pem, as_pkcs12, from_an_authority, pdfsig
from records import ME, certify, person, release, row_counts, send, standard

VALID = "Signature is Valid"


@pytest.fixture
def issued(lab):
    standard(lab)
    release(lab, send(lab).lot_id)
    return certify(lab, 1).pdf


def changed(pdf, place):
    """A digit stays a digit, so that the change is not caught merely as bad syntax."""
    return pdf[:place] + (b"2" if pdf[place] == ord("1") else b"1") + pdf[place + 1 :]


def is_refused(pdf):
    try:
        return verify_certificate(pdf).fault is not None
    except InputError:
        return True


def test_pdfsig_finds_the_total_document_signed_until_a_byte_changes(issued, write):
    said = pdfsig(write("c.pdf", issued))
    assert [words for words in (VALID, "Total document signed", "ETSI.CAdES", "Test lab") if words not in said] == []
    assert "Digest Mismatch" in pdfsig(write("c.pdf", changed(issued, issued.index(b"stream") + 40)))


def test_a_changed_byte_is_caught_in_every_region(issued):
    gap, seal = gap_in(issued), issued.index(b"HUEGATE SEAL")
    places = [
        *range(0, len(issued), 997),
        *range(seal, seal + 300, 13),
        *range(gap.start - 90, gap.start + 3, 3),
        *range(gap.stop - 3, gap.stop + 90, 3),
        *range(len(issued) - 30, len(issued)),
    ]
    assert [place for place in places if not is_refused(changed(issued, place))] == []
    assert is_refused(issued[: gap.start] + issued[gap].lower() + issued[gap.stop :])
    assert is_refused(issued + b"\n")


def test_every_byte_of_the_signature_and_its_padding_counts(issued):
    signer = Signer(**json.loads(PdfReader(io.BytesIO(issued)).attachments["evidence.json"][0])["pdf_signer"])
    assert signed_as(issued, signer) == "Test lab"
    places = range(*gap_in(issued).indices(len(issued)))[1::2]
    assert [place for place in places if signed_as(changed(issued, place), signer)] == []


def test_a_signature_cannot_be_stripped_or_replaced_or_followed_by_a_revision(lab, issued, write):
    now, unsigned = datetime.now(UTC), issued[: issued.index(b"%%EOF") + 6]
    assert "were changed" in verify_certificate(unsigned).fault
    assert "PDF signature was changed, replaced or removed" in verify_certificate(with_signature(issued, b"")).fault
    assert is_refused(unsigned.replace(b"SEAL 2", b"SEAL 1"))

    namesake = Pades(pdf_keys.self_made("Test lab", now)).signed(with_signature(issued, b""))
    assert VALID in pdfsig(write("c.pdf", namesake))
    assert "PDF signature was changed" in verify_certificate(namesake).fault

    def turned(pdf):
        writer = PdfWriter(io.BytesIO(pdf), incremental=True)
        writer.pages[0].rotate(180)
        writer.write(edited := io.BytesIO())
        return edited.getvalue()

    assert "were changed" in verify_certificate(turned(issued)).fault
    chain = x509.load_pem_x509_certificates(signing.signing_certificate(lab).pem.encode())
    own = Pades(pdf_keys.kept_identity(lab.keys, chain))
    signed_again = own.signed(own.prepared(turned(unsigned), now, "Again"))
    assert VALID in pdfsig(write("c.pdf", signed_again))
    assert "were changed" in verify_certificate(signed_again).fault


def test_signing_and_verifying_use_no_network(lab, issued, monkeypatch):
    calls = []
    monkeypatch.setattr(socket, "getaddrinfo", lambda *given, **_: calls.append(given))
    monkeypatch.setattr(socket.socket, "connect", lambda *given: calls.append(given))
    signing.use_signing_certificate(lab, ME, [as_pem(*from_an_authority())], "")
    assert (verify_certificate(certify(lab, 1, reason="Typo").pdf).fault, calls) == (None, [])


def test_a_process_that_verifies_first_can_still_sign(issued):
    code = (
        "import sys, datetime; from huegate.specs.certificates.proof.verify import verify_certificate as verify;"
        "pdf = sys.stdin.buffer.read(); assert verify(pdf).fault is None;"
        "from huegate.specs.certificates.proof.pades import Pades;"
        "from huegate.specs.storage.pdf_keys import self_made;"
        "Pades(self_made('Lab', datetime.datetime.now(datetime.UTC))); assert verify(pdf).fault is None"
    )
    done = subprocess.run([sys.executable, "-c", code], input=issued, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")


def test_the_labs_own_certificate_signs_and_older_files_still_verify(lab, issued, huegate, write, tmp_path):
    first = json.loads(huegate("signing", "show", "-o", tmp_path / "lab.crt", "--format", "json").stdout)
    assert first["fingerprint"] == verify_certificate(issued).said["signing_certificate"]
    assert "PRIVATE" not in (tmp_path / "lab.crt").read_text()
    file = write("acme.p12", as_pkcs12(*from_an_authority(rsa.generate_private_key(65537, 2048)), password="sesame"))
    assert "password is missing or wrong" in huegate("signing", "use", file, input="no\n", status=2).stderr
    assert "from Test CA" in huegate("signing", "use", file, input="sesame\n").stdout
    second = certify(lab, 1, reason="Typo").pdf
    assert VALID in pdfsig(write("c.pdf", second))
    key, *chain = from_an_authority(days=(-1, 10))
    huegate(
        "signing",
        "use",
        write("a.key", as_pem(key, password="x")),
        write("a.crt", as_pem(None, *chain[::-1])),
        input="x",
    )
    third = certify(lab, 1, reason="Typo")
    assert "expires on" in third.warnings[0]
    huegate("signing", "new")
    names = [verify_certificate(pdf).said["pdf_signed_as"] for pdf in (issued, second, third.pdf)]
    assert names == ["Test lab", "Acme Ltd", "Acme Ltd"]
    changes = [entry.details["changes"]["fingerprint"] for entry in trail(lab).items if entry.action == "key.change"]
    assert (len(changes), changes[-2]["old"], verify(lab).fault) == (4, first["fingerprint"], None)
    assert b"PRIVATE KEY" not in b"".join(path.read_bytes() for path in lab.keys.glob("huegate.db*"))


def test_an_unusable_certificate_is_refused_and_nothing_is_stored(lab):
    key, certificate, authority = from_an_authority()
    before = row_counts(lab), set(lab.keys.glob("pdf-*"))
    for file, cause in [
        (as_pem(*from_an_authority(days=(-9, -1))), "expired on"),
        (as_pem(*from_an_authority(days=(1, 9))), "not valid before"),
        (as_pem(*from_an_authority(signs=False)), "not for signing"),
        (as_pem(*from_an_authority(ed25519.Ed25519PrivateKey.generate())), "must be RSA"),
        (as_pem(*from_an_authority(rsa.generate_private_key(65537, 1024))), "2048 bits"),
        (as_pem(None, certificate), "one private key"),
        (as_pem(key, authority), "one certificate for the private key"),
        (as_pem(key, certificate, password="sesame"), "password is missing or wrong"),
        (as_pem(key, certificate)[:-90], "damaged"),
        (b"name,L,a,b", "neither PKCS#12"),
        (b"", "neither PKCS#12"),
    ]:
        with pytest.raises(InputError, match=cause):
            signing.use_signing_certificate(lab, ME, [file], "")
    broken_name = certificate.public_bytes(Encoding.DER).replace(b"\x0c\x08Acme", b"\x08\x08Acme")
    with pytest.raises(InputError, match=r"damaged|cannot be opened"):
        signing.use_signing_certificate(lab, ME, [as_pem(key), broken_name], "")
    with pytest.raises(Conflict, match="must name the lab"):
        signing.make_signing_certificate(lab, ME)
    assert (row_counts(lab), set(lab.keys.glob("pdf-*"))) == before
    with pytest.raises(Forbidden):
        signing.use_signing_certificate(lab, person(lab, "rita", Role.REVIEWER), [as_pem(key, certificate)], "")


def test_nothing_is_issued_once_it_has_expired_or_its_key_is_gone(lab, issued):
    signing.use_signing_certificate(lab, ME, [as_pem(*from_an_authority())], "")
    before = row_counts(lab)
    for path in lab.keys.glob("pdf-*.key"):
        path.unlink()
    with pytest.raises(Conflict, match=r"not on this computer\. Copy pdf-"):
        certify(lab, 1, reason="Typo")
    lab.clock = lambda: datetime.now(UTC) + timedelta(400)
    with pytest.raises(Conflict, match="signing certificate expired on"):
        certify(lab, 1, reason="Typo")
    assert row_counts(lab) == before


TLS_SERVER, TLS_CLIENT, TIME_STAMPS = "1.3.6.1.5.5.7.3.1", "1.3.6.1.5.5.7.3.2", "1.3.6.1.5.5.7.3.8"
EMAIL, CODE, DOCUMENTS, ANY_PURPOSE = "1.3.6.1.5.5.7.3.4", "1.3.6.1.5.5.7.3.3", "1.3.6.1.5.5.7.3.36", "2.5.29.37.0"


def meant_for(*purposes):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=lab.example")
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(1), now + timedelta(365))
    usage = x509.ExtendedKeyUsage(map(x509.ObjectIdentifier, purposes))
    return as_pem(key, builder.add_extension(usage, critical=False).sign(key, hashes.SHA256()))


def test_a_certificate_that_lists_its_purposes_must_list_one_that_signs_documents(lab):
    for purposes in ([TLS_SERVER], [TLS_SERVER, TLS_CLIENT], [TIME_STAMPS]):
        with pytest.raises(InputError, match=r"not for signing documents.*TLS"):
            signing.use_signing_certificate(lab, ME, [meant_for(*purposes)], "")
    assert signing.signing_certificate(lab) is None
    for purposes in ([TLS_CLIENT, EMAIL], [CODE], [DOCUMENTS], [ANY_PURPOSE], ["1.2.840.113583.1.1.5"]):
        assert signing.use_signing_certificate(lab, ME, [meant_for(*purposes)], "").name == "lab.example"


def test_a_tls_certificate_that_is_in_force_already_warns_and_its_files_verify(lab, issued, monkeypatch):
    with monkeypatch.context() as as_in_an_earlier_release:
        as_in_an_earlier_release.setattr(pdf_keys, "is_for_documents", lambda _: True)
        signing.use_signing_certificate(lab, ME, [meant_for(TLS_SERVER)], "")
    printed = certify(lab, 1, reason="Typo")
    assert "signing.in_force_wrong_purpose" in [getattr(warning, "code", None) for warning in printed.warnings]
    assert verify_certificate(printed.pdf).fault is None


def test_a_file_still_verifies_after_its_signing_certificate_has_expired(lab):
    lab.clock = lambda: datetime.now(UTC) - timedelta(5)
    standard(lab)
    release(lab, send(lab).lot_id)
    signing.use_signing_certificate(lab, ME, [as_pem(*from_an_authority(days=(-9, -1)))], "")
    assert verify_certificate(certify(lab, 1).pdf).fault is None
