"""The lab's signature on a PDF. It covers every byte of the file, so pages and evidence alike.

The seal is an attachment of fixed size, left uncompressed. The file is signed with zeros in the place of
the signature, which is then written over them.
"""

import hashlib
import re
from typing import NamedTuple

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

from huegate.specs.storage.keys import is_signed, public_bytes

EVIDENCE_FILE, SEAL_FILE = "evidence.json", "seal.txt"
_BLANK = b"0" * 128
_SEAL = re.compile(rb"HUEGATE SEAL 1\nkey ([0-9a-f]{64})\nevidence ([0-9a-f]{64})\nsignature ([0-9a-f]{128})\n")


class Seal(NamedTuple):
    key: bytes
    evidence_sha256: str
    holds: bool


def blank_seal(key: Ed25519PrivateKey, evidence: bytes) -> bytes:
    head = f"HUEGATE SEAL 1\nkey {public_bytes(key).hex()}\nevidence {hashlib.sha256(evidence).hexdigest()}\nsignature "
    return head.encode() + _BLANK + b"\n"


def _with_signature(pdf: bytes, seal: re.Match[bytes], signature: bytes) -> bytes:
    return pdf[: seal.start(3)] + signature + pdf[seal.end(3) :]


def sealed(pdf: bytes, key: Ed25519PrivateKey) -> bytes:
    """A PDF that holds a blank seal, signed."""
    (seal,) = _SEAL.finditer(pdf)
    return _with_signature(pdf, seal, key.sign(pdf).hex().encode())


def seal_of(pdf: bytes) -> Seal | None:
    if not (seal := _SEAL.search(pdf)):
        return None
    key, signature = bytes.fromhex(seal[1].decode()), bytes.fromhex(seal[3].decode())
    return Seal(key, seal[2].decode(), is_signed(key, signature, _with_signature(pdf, seal, _BLANK)))
