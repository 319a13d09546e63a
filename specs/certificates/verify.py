"""Checking a certificate with nothing but its file."""

import hashlib
import io
import json
import logging
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from pypdf import PdfReader

from huegate.core.errors import InputError
from huegate.core.metrics.bounds import Side
from huegate.core.tolerance.spec_file import parse_specification
from huegate.core.tolerance.verdict import Verdict, worst
from huegate.specs.audit.recompute import Recomputed, Recorded
from huegate.specs.certificates.content import FORMAT, reading_from
from huegate.specs.certificates.seal import EVIDENCE_FILE, seal_of
from huegate.specs.decisions.manifest import manifest_digest
from huegate.specs.storage.keys import fingerprint

logging.getLogger("pypdf").setLevel(logging.CRITICAL)


@dataclass(frozen=True)
class Checked:
    """`fault` is None for a sound certificate, and `said` is then what it certifies."""

    fault: str | None
    fingerprint: str | None = None
    said: dict[str, object] | None = None
    recomputed: Recomputed = field(default_factory=Recomputed)


def _embedded(pdf: bytes) -> bytes:
    try:
        return PdfReader(io.BytesIO(pdf)).attachments[EVIDENCE_FILE][0]
    except Exception:  # An edited PDF can fail in any way at all.
        return b""


def _inner_fault(evidence: dict[str, Any], again: Recomputed) -> str | None:
    """What does not add up, in evidence that the key did sign."""
    manifest, samples = evidence["manifest"], evidence["samples"]
    if not evidence["signatures"] or any(s["digest"] != manifest_digest(manifest) for s in evidence["signatures"]):
        return "the signatures on it are not for these records"
    if len(samples) != sum(submission["samples"] for submission in manifest["submissions"]):
        return "it does not hold all the samples that were signed"
    specifications = {
        submission["id"]: parse_specification(submission["specification"]) for submission in manifest["submissions"]
    }
    software = {submission["id"]: submission["software"] for submission in manifest["submissions"]}
    for sample in samples:
        sides = [Side[word.upper()] if word else 0 for word in sample.get("bounds", ())]
        recorded = Recorded(
            software=software[sample["submission"]],
            lot=manifest["lot"],
            ids=[sample["id"]],
            names=[sample["name"]],
            verdicts=[sample["verdict"]],
            values=np.array([sample["values"]], dtype=np.float64),
            sides=np.array([sides]) if sides else None,
        )
        again.check(specifications[sample["submission"]], reading_from(sample["reading"]), recorded)
        if again.fault:
            return again.fault
    voided = {void["sample"] for void in manifest["voids"]}
    if (verdict := worst(Verdict(s["verdict"]) for s in samples if s["id"] not in voided)) != manifest["verdict"]:
        return f"the lot is recorded as {manifest['verdict']}, but its samples give {verdict}"
    return None


def verify_certificate(pdf: bytes, expected: str | None = None) -> Checked:
    """`expected` is the fingerprint of the lab's key. Without it, a sound file may be anybody's."""
    if b"%PDF-" not in pdf[:1024]:
        raise InputError("this is not a PDF.")
    if (seal := seal_of(pdf)) is None:
        return Checked("it has no seal: it is a draft, or was saved again by another program, or is not from Huegate")
    key, embedded = fingerprint(seal.key), _embedded(pdf)
    if hashlib.sha256(embedded).hexdigest() != seal.evidence_sha256:
        return Checked("its evidence was changed or damaged after it was issued", key)
    if not seal.holds:
        return Checked("its pages, or something else in the file, were changed after it was issued", key)
    if expected not in (None, key):
        return Checked(f"it was sealed with the key {key}, not with {expected}", key)
    try:
        evidence = json.loads(embedded)
        if evidence["format"] not in range(1, FORMAT + 1):
            raise InputError(f"its evidence is in format {evidence['format']}. Upgrade Huegate to check it.")
        if fault := _inner_fault(evidence, again := Recomputed()):
            return Checked(fault, key)
        manifest = evidence["manifest"]
        said = {
            "number": evidence["number"],
            "replaces": evidence["replaces"],
            "lab": evidence["lab"]["name"],
            "issued_at": evidence["issued_at"],
            **{part: manifest[part] for part in ("lot", "standard", "verdict")},
            "disposition": manifest["disposition"]["decision"],
            "samples": len(evidence["samples"]),
            "voided": len(manifest["voids"]),
            **{part: evidence.get(part) for part in ("skipped_rows", "rejected_files")},
            "signed_by": ", ".join(signature["name"] for signature in evidence["signatures"]),
        }
    except (KeyError, TypeError, ValueError, IndexError):
        return Checked("its evidence is not in Huegate's format", key)
    return Checked(None, key, said, again)
