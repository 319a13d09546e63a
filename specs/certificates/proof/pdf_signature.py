"""The bytes of a PDF's signature, and checking them against what the evidence names. No authority is consulted.

A signature is a CMS message in hexadecimal, padded with zeros, in a gap that it does not itself cover.
"""

import hashlib
import re
from typing import Any, NamedTuple

# `tsp` adds names that signing needs to a table that `cms` freezes on first use.
from asn1crypto import cms, tsp  # noqa: F401
from cryptography import x509
from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa
from cryptography.hazmat.primitives.hashes import SHA256

from huegate.specs.storage.pdf_keys import common_name

_BYTE_RANGE = re.compile(rb"/ByteRange \[0 (\d{1,12}) (\d{1,12}) (\d{1,12})\]")
_HEXADECIMAL = re.compile(rb"[0-9A-F]+")


class Signer(NamedTuple):
    """The SHA-256 of the signing `certificate`, and that of the `frame`: the parts of its messages that never vary."""

    certificate: str
    frame: str


def gap_in(pdf: bytes) -> slice | None:
    """Return where the signature's digits are, if the file has one signature that covers all the rest of it."""
    ranges = _BYTE_RANGE.findall(pdf)
    if len(ranges) != 1:
        return None
    start, end, rest = map(int, ranges[0])
    return slice(start + 1, end - 1) if start + 2 < end and end + rest == len(pdf) else None


def _gap(pdf: bytes) -> slice:
    gap = gap_in(pdf)
    if gap is None:
        raise ValueError("the file has no signature over the whole of it")
    return gap


def signed_bytes(pdf: bytes) -> bytes:
    gap = _gap(pdf)
    return pdf[: gap.start - 1] + pdf[gap.stop + 1 :]


def with_signature(pdf: bytes, message: bytes) -> bytes:
    """Return the file with this CMS message in its gap. An empty message leaves zeros."""
    gap, digits = _gap(pdf), message.hex().upper().encode()
    if len(digits) > gap.stop - gap.start:
        raise ValueError("the signature is longer than its place")
    return pdf[: gap.start] + digits.ljust(gap.stop - gap.start, b"0") + pdf[gap.stop :]


def frame_digest(message: bytes) -> str:
    """Return the digest of all that a CMS message does not itself sign, such as its certificates and algorithms."""
    parsed = cms.ContentInfo.load(message)
    (info,) = parsed["content"]["signer_infos"]
    info["signature"] = info["signature"].native  # The parts around it are then encoded again.
    if parsed.dump() != message:
        raise ValueError("the message is not in DER")
    info["signature"], info["signed_attrs"] = b"", []
    return hashlib.sha256(parsed.dump()).hexdigest()


def _signed_data(pdf: bytes, signer: Signer) -> Any:
    """Return the content of the file's CMS message, if the gap holds nothing else and its frame is the signer's."""
    digits = pdf[_gap(pdf)]
    message = cms.ContentInfo.load(bytes.fromhex(digits.decode())).dump()
    holds_only_message = _HEXADECIMAL.fullmatch(digits) and with_signature(pdf, message) == pdf
    if not holds_only_message or frame_digest(message) != signer.frame:
        raise InvalidSignature
    return cms.ContentInfo.load(message)["content"]


def _check_attributes_signed(certificate: x509.Certificate, info: Any) -> None:
    attributes = b"\x31" + info["signed_attrs"].dump()[1:]  # They are signed under the tag of a SET (RFC 5652, 5.4).
    key, signature = certificate.public_key(), info["signature"].native
    if isinstance(key, rsa.RSAPublicKey):
        key.verify(signature, attributes, padding.PKCS1v15(), SHA256())
    elif isinstance(key, ec.EllipticCurvePublicKey):
        key.verify(signature, attributes, ec.ECDSA(SHA256()))
    else:
        raise InvalidSignature


def _checked_certificate(pdf: bytes, signer: Signer) -> x509.Certificate:
    """Return the signer's certificate. Raise an error unless its key signed the digest of this file."""
    data = _signed_data(pdf, signer)
    encoded = [certificate.dump() for certificate in data["certificates"]]
    by_digest = {hashlib.sha256(der).hexdigest(): der for der in encoded}
    certificate, info = x509.load_der_x509_certificate(by_digest[signer.certificate]), data["signer_infos"][0]
    _check_attributes_signed(certificate, info)
    digests = [
        attribute["values"].native for attribute in info["signed_attrs"] if attribute["type"].native == "message_digest"
    ]
    if digests != [[hashlib.sha256(signed_bytes(pdf)).digest()]]:
        raise InvalidSignature
    return certificate


def signed_as(pdf: bytes, signer: Signer) -> str | None:
    """Return the name on the signer's certificate, if that very certificate signed the whole file."""
    try:
        return common_name(_checked_certificate(pdf, signer).subject)
    except Exception:  # Damaged ASN.1 can fail in any way at all.
        return None
