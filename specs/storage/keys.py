"""The lab's Ed25519 key. It lives in a file, never in the database, so access to one does not give the other."""

import hashlib
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from huegate.core.errors import InputError
from huegate.core.messages import message
from huegate.specs.errors import StorageError
from huegate.specs.storage.location import secret_file

FILE_NAME = "signing.key"
_FINGERPRINT_BYTES = 16


def _new_key() -> bytes:
    form = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    return Ed25519PrivateKey.generate().private_bytes(*form)


@lru_cache(maxsize=4)
def _loaded(pem: bytes) -> object:
    return serialization.load_pem_private_key(pem, None)


def lab_key(folder: Path) -> Ed25519PrivateKey:
    """Return the key in the data folder. It is made on first use."""
    try:
        key = _loaded(secret_file(folder / FILE_NAME, _new_key))
    except (ValueError, TypeError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, Ed25519PrivateKey):
        raise StorageError(
            message(
                "key.not_ed25519", "{path} is not an Ed25519 key. Restore it from its backup.", path=folder / FILE_NAME
            )
        )
    return key


def public_bytes(key: Ed25519PrivateKey) -> bytes:
    return key.public_key().public_bytes_raw()


def public_pem(key: Ed25519PrivateKey) -> bytes:
    return key.public_key().public_bytes(serialization.Encoding.PEM, serialization.PublicFormat.SubjectPublicKeyInfo)


def fingerprint(public: bytes) -> str:
    """Return the first 128 bits of the key's SHA-256, in groups that can be read out."""
    return hashlib.sha256(public).digest()[:_FINGERPRINT_BYTES].hex("-", 2)


def expected_fingerprint(given: str) -> str:
    """Return the fingerprint that a user means by a fingerprint in any spacing, or by the path of a public key."""
    with suppress(ValueError):
        digits = bytes.fromhex(given.replace("-", "").replace(":", ""))
        if len(digits) == _FINGERPRINT_BYTES:
            return digits.hex("-", 2)
    try:
        key = serialization.load_pem_public_key(Path(given).read_bytes())
    except (OSError, ValueError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, Ed25519PublicKey):
        raise InputError(
            message(
                "key.not_a_fingerprint",
                '"{given}" is neither a key\'s fingerprint nor a file with an Ed25519 public key.',
                given=given,
            )
        )
    return fingerprint(key.public_bytes_raw())


def is_signed(public: bytes, signature: bytes, content: bytes) -> bool:
    try:
        Ed25519PublicKey.from_public_bytes(public).verify(signature, content)
    except (InvalidSignature, ValueError):
        return False
    return True
