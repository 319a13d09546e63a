"""The key and the X.509 certificate with which PDFs are signed. The key lives in a file, never in the database."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import Encoding, pkcs12

from huegate.core.errors import InputError
from huegate.specs.errors import Conflict, StorageError
from huegate.specs.storage.location import secret_file

PrivateKey = rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey
_LIFE = timedelta(days=7305)
_CURVES = (ec.SECP256R1, ec.SECP384R1, ec.SECP521R1)
_LARGEST_FILE, _LONGEST_CHAIN = 200_000, 10
_PEM_KEY = re.compile(rb"-----BEGIN ([A-Z ]*)PRIVATE KEY-----.*?-----END \1PRIVATE KEY-----", re.DOTALL)
_UNREADABLE = (ValueError, TypeError, UnsupportedAlgorithm, x509.InvalidVersion, x509.DuplicateExtension)


class Locked(InputError):
    """A file may open with another password."""


class Identity(NamedTuple):
    """`chain` has the certificate of the `key`, and then any of its authorities."""

    key: PrivateKey
    chain: Sequence[x509.Certificate]


def certificate_fingerprint(certificate: x509.Certificate) -> str:
    """Its SHA-256, as PDF readers show it."""
    return certificate.fingerprint(hashes.SHA256()).hex()


def chain_pem(chain: Sequence[x509.Certificate]) -> str:
    return "".join(certificate.public_bytes(Encoding.PEM).decode() for certificate in chain)


def common_name(name: x509.Name) -> str:
    given = name.get_attributes_for_oid(x509.NameOID.COMMON_NAME)
    return str(given[0].value) if given else name.rfc4514_string()


def self_made(lab_name: str, now: datetime) -> Identity:
    key, short = ec.generate_private_key(ec.SECP256R1()), lab_name.encode()[:64].decode(errors="ignore")
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, short)])
    usage = x509.KeyUsage(
        digital_signature=True,
        content_commitment=True,
        key_encipherment=False,
        data_encipherment=False,
        key_agreement=False,
        key_cert_sign=False,
        crl_sign=False,
        encipher_only=False,
        decipher_only=False,
    )
    builder = (
        x509.CertificateBuilder(name, name, key.public_key(), x509.random_serial_number())
        .not_valid_before(now - timedelta(days=1))
        .not_valid_after(now + _LIFE)
        .add_extension(usage, critical=True)
        .add_extension(x509.BasicConstraints(ca=False, path_length=None), critical=True)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
    )
    return Identity(key, [builder.sign(key, hashes.SHA256())])


def lapse(certificate: x509.Certificate, now: datetime) -> str | None:
    """Why it cannot sign at this time."""
    if now > certificate.not_valid_after_utc:
        return f"expired on {certificate.not_valid_after_utc:%Y-%m-%d}"
    if now < certificate.not_valid_before_utc:
        return f"is not valid before {certificate.not_valid_before_utc:%Y-%m-%d}"
    return None


def _pem_key(pem: bytes, password: str) -> object:
    locked = b"ENCRYPTED" in pem
    try:
        return serialization.load_pem_private_key(pem, password.encode() if locked else None)
    except _UNREADABLE:
        if locked:
            raise Locked("the private key cannot be opened: its password is missing or wrong.") from None
        raise InputError("the private key is damaged, or of an unknown kind.") from None


def _contents(file: bytes, password: str) -> tuple[list[object], list[x509.Certificate]]:
    """The keys and the certificates in one file."""
    if len(file) > _LARGEST_FILE:
        raise InputError("that file is too large to be a signing certificate.")
    with suppress(*_UNREADABLE):
        if b"-----BEGIN " in file:
            certificates = x509.load_pem_x509_certificates(file) if b"BEGIN CERTIFICATE-" in file else []
            return [_pem_key(found[0], password) for found in _PEM_KEY.finditer(file)], certificates
        with suppress(ValueError):
            return [], [x509.load_der_x509_certificate(file)]
        key, first, others = pkcs12.load_key_and_certificates(file, password.encode() or None)
        return [key] if key else [], [first, *others] if first else others
    if file.startswith(b"\x30"):  # As all of ASN.1's sequences do.
        raise Locked("the file cannot be opened: its password is missing or wrong, or it is not PKCS#12.")
    raise InputError("the file is damaged, or is neither PKCS#12 (.p12 or .pfx) nor PEM.")


def _usable_key(keys: Sequence[object]) -> PrivateKey:
    if len(keys) != 1:
        raise InputError(f"there must be one private key with the certificate, and there are {len(keys) or 'none'}.")
    key = keys[0]
    if isinstance(key, rsa.RSAPrivateKey) and key.key_size >= 2048:
        return key
    if isinstance(key, ec.EllipticCurvePrivateKey) and isinstance(key.curve, _CURVES):
        return key
    raise InputError("that key cannot sign PDFs. It must be RSA of 2048 bits or more, or P-256, P-384 or P-521.")


def _may_sign(certificate: x509.Certificate) -> bool:
    usages = (each.value for each in certificate.extensions if isinstance(each.value, x509.KeyUsage))
    return all(usage.digital_signature or usage.content_commitment for usage in usages)


def read_identity(files: Sequence[bytes], password: str, now: datetime) -> Identity:
    """From a PKCS#12 file, or from PEM files that hold a key and its certificates between them."""
    contents = [_contents(file, password) for file in files]
    key = _usable_key([key for keys, _ in contents for key in keys])
    chain = list(dict.fromkeys(certificate for _, certificates in contents for certificate in certificates))
    if len(chain) > _LONGEST_CHAIN:
        raise InputError(f"there are {len(chain)} certificates. Give only the lab's, and those of its authorities.")
    try:
        of_key = [certificate for certificate in chain if certificate.public_key() == key.public_key()]
        signs = all(map(_may_sign, of_key))
        named = all(common_name(each.subject) and common_name(each.issuer) for each in of_key)
    except _UNREADABLE:
        raise InputError("a certificate is damaged, or of an unknown kind.") from None
    if len(of_key) != 1:
        raise InputError(f"there must be one certificate for the private key, and there are {len(of_key) or 'none'}.")
    if not named:
        raise InputError("that certificate does not name its holder and its issuer.")
    if not signs:
        raise InputError("that certificate is not for signing: its key usage allows no digital signature.")
    if cause := lapse(of_key[0], now):
        raise InputError(f"that certificate {cause}.")
    return Identity(key, [*of_key, *(certificate for certificate in chain if certificate not in of_key)])


def key_file(folder: Path, certificate: x509.Certificate) -> Path:
    return folder / f"pdf-{certificate_fingerprint(certificate)[:16]}.key"


def keep_key(folder: Path, identity: Identity) -> None:
    pem = identity.key.private_bytes(Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    secret_file(key_file(folder, identity.chain[0]), lambda: pem)
    kept_identity(folder, identity.chain)


def kept_identity(folder: Path, chain: Sequence[x509.Certificate]) -> Identity:
    if not (path := key_file(folder, chain[0])).exists():
        raise Conflict(
            f"the key of the lab's signing certificate is not on this computer. Copy {path.name} into {folder}, "
            "or have an administrator change the signing certificate."
        )
    with suppress(OSError, *_UNREADABLE):
        key = serialization.load_pem_private_key(path.read_bytes(), None)
        if isinstance(key, PrivateKey) and key.public_key() == chain[0].public_key():
            return Identity(key, chain)
    raise StorageError(f"{path} is not the key of the lab's signing certificate. Restore it from its backup.")
