"""The lab's Ed25519 seal on a PDF, over pages and evidence alike.

The seal is an attachment of fixed size, left uncompressed. The file is signed with zeros in the place of
the signature, which is then written over them. Seal 1 covers every byte. Seal 2 is for a file that then gets a PDF
signature, and covers every byte with zeros in that one's place too.
"""

import hashlib
import re
from typing import NamedTuple

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from huegate.specs.certificates.proof.pdf_signature import gap_in, with_signature
from huegate.specs.storage.keys import is_signed, public_bytes

EVIDENCE_FILE, SEAL_FILE = "evidence.json", "seal.txt"
_BLANK = b"0" * 128
_SEAL = re.compile(
    rb"HUEGATE SEAL (?P<kind>[12])\nkey (?P<key>[0-9a-f]{64})\nevidence (?P<evidence>[0-9a-f]{64})\n"
    rb"signature (?P<signature>[0-9a-f]{128})\n"
)


class Seal(NamedTuple):
    key: bytes
    evidence_sha256: str
    holds: bool
    needs_pdf_signature: bool


def blank_seal(key: Ed25519PrivateKey, evidence: bytes) -> bytes:
    head = f"HUEGATE SEAL 2\nkey {public_bytes(key).hex()}\nevidence {hashlib.sha256(evidence).hexdigest()}\nsignature "
    return head.encode() + _BLANK + b"\n"


def _with_digits(pdf: bytes, seal: re.Match[bytes], digits: bytes) -> bytes:
    return pdf[: seal.start("signature")] + digits + pdf[seal.end("signature") :]


def sealed(pdf: bytes, key: Ed25519PrivateKey) -> bytes:
    """Return the PDF with its blank seal signed."""
    (seal,) = _SEAL.finditer(pdf)
    return _with_digits(pdf, seal, key.sign(pdf).hex().encode())


def seal_of(pdf: bytes) -> Seal | None:
    seal = _SEAL.search(pdf)
    if seal is None:
        return None
    key, signature = bytes.fromhex(seal["key"].decode()), bytes.fromhex(seal["signature"].decode())
    covered = _with_digits(pdf, seal, _BLANK)
    needs_pdf_signature = seal["kind"] == b"2"
    if needs_pdf_signature and gap_in(covered):
        covered = with_signature(covered, b"")
    return Seal(
        key=key,
        evidence_sha256=seal["evidence"].decode(),
        holds=is_signed(key, signature, covered),
        needs_pdf_signature=needs_pdf_signature,
    )
