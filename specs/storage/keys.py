"""The lab's Ed25519 key. It lives in a file, never in the database, so access to one does not give the other."""

import hashlib
from functools import lru_cache
from pathlib import Path

from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from huegate.core.errors import InputError
from huegate.specs.errors import StorageError
from huegate.specs.storage.location import secret_file

FILE_NAME = "signing.key"


def _new_key() -> bytes:
    form = serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    return Ed25519PrivateKey.generate().private_bytes(*form)


@lru_cache(maxsize=4)
def _loaded(pem: bytes) -> object:
    return serialization.load_pem_private_key(pem, None)


def lab_key(folder: Path) -> Ed25519PrivateKey:
    """Made on first use."""
    try:
        key = _loaded(secret_file(folder / FILE_NAME, _new_key))
    except (ValueError, TypeError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, Ed25519PrivateKey):
        raise StorageError(f"{folder / FILE_NAME} is not an Ed25519 key. Restore it from its backup.")
    return key


def public_bytes(key: Ed25519PrivateKey) -> bytes:
    return key.public_key().public_bytes_raw()


def public_pem(key: Ed25519PrivateKey) -> bytes:
    return key.public_key().public_bytes(serialization.Encoding.PEM, serialization.PublicFormat.SubjectPublicKeyInfo)


def fingerprint(public: bytes) -> str:
    """The first 128 bits of the key's SHA-256, in groups that can be read out."""
    return hashlib.sha256(public).digest()[:16].hex("-", 2)


def expected_fingerprint(given: str) -> str:
    """From a fingerprint however it is spaced, or from the path of a public key."""
    try:
        if len(digits := bytes.fromhex(given.replace("-", "").replace(":", ""))) == 16:
            return digits.hex("-", 2)
    except ValueError:
        pass
    try:
        key = serialization.load_pem_public_key(Path(given).read_bytes())
    except (OSError, ValueError, UnsupportedAlgorithm):
        key = None
    if not isinstance(key, Ed25519PublicKey):
        raise InputError(f'"{given}" is neither a key\'s fingerprint nor a file with an Ed25519 public key.')
    return fingerprint(key.public_bytes_raw())


def is_signed(public: bytes, signature: bytes, message: bytes) -> bool:
    try:
        Ed25519PublicKey.from_public_bytes(public).verify(signature, message)
    except (InvalidSignature, ValueError):
        return False
    return True
