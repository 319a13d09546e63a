"""What goes into a certificate, and its evidence: the same facts, for a program to check."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from huegate.core.color.conditions import Conditions
from huegate.core.metrics.bounds import bound_word
from huegate.core.readings.batch import Batch, Kind, Repeats
from huegate.core.readings.setup import Calibration, Setup
from huegate.core.tolerance.rules import Policy
from huegate.specs.lab.settings import Settings
from huegate.specs.lots.samples import SampleView
from huegate.specs.lots.views import LotView, SubmissionView

FORMAT = 2


class Details(NamedTuple):
    """What the issuer says. An amendment has a `reason`."""

    customer: str = ""
    item: str = ""
    received: str = ""
    remarks: str = ""
    reason: str = ""


@dataclass(frozen=True)
class Content:
    """A draft has no `number`."""

    number: str | None
    replaces: str | None
    issued_at: datetime
    issued_by: str
    details: Details
    settings: Settings
    logo: bytes
    lot: LotView
    parts: Sequence[tuple[SubmissionView, Sequence[SampleView]]]
    manifest: dict[str, Any]
    chain: tuple[int, str]
    fingerprint: str


def _listed(array: np.ndarray | None) -> Any:
    return None if array is None else array.tolist()


def _reading(reading: Batch) -> dict[str, Any]:
    said = {
        "kind": reading.kind.value,
        "wavelengths": _listed(reading.wavelengths),
        "values": _listed(reading.repeats.values if reading.repeats else reading.values),
        "averaged": reading.repeats is not None,
        "conditions": reading.conditions and [reading.conditions.illuminant, reading.conditions.observer],
        "path_length": reading.path_length,
        "setup": reading.setup.stated(),
        "over_black": _listed(reading.over_black),
        "correction": _listed(reading.correction),
        "bandpass": reading.bandpass,
        "calibration": reading.calibration and reading.calibration.document(),
    }
    return {key: value for key, value in said.items() if value}


def reading_from(said: dict[str, Any]) -> Batch:
    """The batch of one that `_reading` wrote."""
    values = np.array(said["values"], dtype=np.float64)
    repeats = Repeats(values, np.array([len(values)])) if said.get("averaged") else None
    over_black, correction = (
        np.array(said[key], dtype=np.float64) if key in said else None for key in ("over_black", "correction")
    )
    return Batch(
        Kind(said["kind"]),
        repeats.means() if repeats else values,
        np.array(said.get("wavelengths", []), dtype=np.float64),
        Conditions(*said["conditions"]) if "conditions" in said else None,
        said.get("path_length"),
        Setup(**said.get("setup", {})),
        repeats,
        over_black,
        correction,
        said.get("bandpass", False),
        Calibration.parse(said["calibration"]) if "calibration" in said else None,
    )


def _format(content: Content) -> int:
    """Format 1 wherever release 0.1.0 can check it.

    It knows no bounds, no limits that go round a circle, and nothing of an instrument's checks, profile or dates.
    """
    for submission, samples in content.parts:
        policy = submission.version.specification.policy
        if policy.checked_within_hours or policy.on_unchecked != Policy().on_unchecked:
            return FORMAT
        if any(sample.reading.calibration and sample.reading.calibration.instrument for sample in samples):
            return FORMAT
    outcomes = (outcome for _, samples in content.parts for sample in samples for outcome in sample.result.outcomes)
    return FORMAT if any(bound_word(o.value) or o.criterion.measure.metric.period for o in outcomes) else 1


def evidence(content: Content) -> dict[str, Any]:
    samples = [
        {
            "id": sample.id,
            "submission": submission.id,
            "name": sample.name,
            "measured_at": sample.measured_at,
            "reading": _reading(sample.reading),
            "verdict": sample.result.verdict.value,
            "conditional": sample.result.conditional,
            "values": [outcome.value for outcome in sample.result.outcomes],
            "bounds": [bound_word(outcome.value) for outcome in sample.result.outcomes],
        }
        for submission, views in content.parts
        for sample in views
    ]
    signatures = [
        {
            "name": s.full_name,
            "login": s.created_by,
            "meaning": s.meaning,
            "at": s.created_at.isoformat(),
            "digest": s.digest,
        }
        for s in content.lot.signatures
    ]
    return {
        "format": _format(content),
        "number": content.number,
        "replaces": content.replaces,
        "issued_at": content.issued_at.isoformat(),
        "issued_by": content.issued_by,
        "lab": {"name": content.settings.lab_name, "address": content.settings.lab_address},
        "details": content.details._asdict(),
        "manifest": content.manifest,
        "samples": samples,
        "skipped_rows": content.lot.skipped_rows,
        "rejected_files": len(content.lot.rejected),
        "signatures": signatures,
        "audit_chain": {"entry": content.chain[0], "hash": content.chain[1]},
    }
