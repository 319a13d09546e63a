"""Adding the signature that PDF readers show (PAdES B-B). No time server and no authority is asked."""

import asyncio
import hashlib
import io
import warnings
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

from asn1crypto import keys, x509
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from cryptography.utils import CryptographyDeprecationWarning

from huegate.core.errors import InputError
from huegate.core.messages import message
from huegate.specs.certificates.proof.pdf_signature import Signer, frame_digest, signed_bytes, with_signature
from huegate.specs.storage.pdf_keys import Identity, certificate_fingerprint

with warnings.catch_warnings(action="ignore", category=CryptographyDeprecationWarning):  # It imports DSA.
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.sign.fields import SigSeedSubFilter
    from pyhanko.sign.general import SigningError
    from pyhanko.sign.signers import PdfSignatureMetadata, PdfSigner, SimpleSigner
    from pyhanko_certvalidator.registry import SimpleCertificateStore

_SPARE = 64  # Bytes; the length of an ECDSA signature varies.


class Pades:
    """Signs in two steps, so that the file can be sealed in between. `signer` is for the evidence."""

    def __init__(self, identity: Identity) -> None:
        chain = [x509.Certificate.load(certificate.public_bytes(Encoding.DER)) for certificate in identity.chain]
        key = keys.PrivateKeyInfo.load(identity.key.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption()))
        store = SimpleCertificateStore.from_certs(chain)  # type: ignore[no-untyped-call]
        self._hanko = SimpleSigner(chain[0], key, store)
        trial = self._cms(b"")
        self._room = len(trial) + _SPARE
        self.signer = Signer(certificate=certificate_fingerprint(identity.chain[0]), frame=frame_digest(trial))

    def _cms(self, content: bytes) -> bytes:
        """Return the CMS message that signs this content."""
        signing = self._hanko.async_sign(hashlib.sha256(content).digest(), "sha256", use_pades=True)
        with ThreadPoolExecutor(1) as apart:  # The caller's thread may have an event loop of its own, as in a notebook.
            return bytes(apart.submit(asyncio.run, signing).result().dump())

    def prepared(self, pdf: bytes, now: datetime, reason: str) -> bytes:
        """Return the file in its final length, with zeros in the signature's place."""
        facts = PdfSignatureMetadata("Lab", md_algorithm="sha256", reason=reason, subfilter=SigSeedSubFilter.PADES)
        session = PdfSigner(facts, self._hanko).init_signing_session(IncrementalPdfFileWriter(io.BytesIO(pdf)))
        session.system_time = now
        file = io.BytesIO()
        to_be_signed = session.prepare_tbs_document(None, bytes_reserved=2 * self._room)  # Two digits a byte.
        to_be_signed.digest_tbs_document(output=file)
        return file.getvalue()

    def signed(self, prepared: bytes) -> bytes:
        return with_signature(prepared, self._cms(signed_bytes(prepared)))


def try_signing(identity: Identity) -> None:
    try:
        Pades(identity)
    except (SigningError, ValueError, TypeError, KeyError, NotImplementedError) as error:
        raise InputError(
            message("signing.cannot_sign", "that certificate cannot sign PDFs: {cause}.", cause=str(error))
        ) from None
