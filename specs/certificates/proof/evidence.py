"""A certificate's evidence: what its page says, for a program to check."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from huegate.core.color.conditions import Conditions
from huegate.core.metrics.bounds import bound_word
from huegate.core.metrics.measure import Measure
from huegate.core.readings.batch import Batch, Kind, Repeats
from huegate.core.readings.calibration import Calibration
from huegate.core.readings.grades import CELL, GLASSES, SCALES, title
from huegate.core.readings.others import Others, others_from, unit_under
from huegate.core.readings.setup import Setup
from huegate.core.tolerance.judging.results import SampleResult
from huegate.core.tolerance.specification import Specification
from huegate.specs.certificates.content import Content
from huegate.specs.certificates.proof.pdf_signature import Signer
from huegate.specs.lots.record.decisions import Signature
from huegate.specs.lots.record.submissions import Moved, SubmissionView
from huegate.specs.lots.views.samples import SampleView

FORMAT = 3
_FORMAT_OF_0_2_0 = 2


def _listed(array: np.ndarray | None) -> Any:
    return None if array is None else array.tolist()


def _takes_value(measure: Measure, heading: str) -> bool:
    """Return whether a measure uses the value that a sample came with under this heading."""
    if measure.is_test:
        return unit_under(title(heading), measure.name, measure.unit) is not None
    if heading == CELL:
        return measure.metric.name in GLASSES
    return heading in SCALES and heading == measure.metric.name


def _bears_on_verdict(spec: Specification, kind: Kind, heading: str) -> bool:
    if kind is Kind.NONE and heading in SCALES:  # With no color, any grade shows that a color instrument took part.
        return True
    return any(_takes_value(measure, heading) for measure in spec.inputs)


def _judged_others(specs: Sequence[Specification], reading: Batch) -> Others:
    """Return those of a reading's other columns that bear on a verdict. The rest stay in the lab."""
    return tuple(
        (heading, text)
        for heading, text in reading.others_of()
        if any(_bears_on_verdict(spec, reading.kind, heading) for spec in specs)
    )


def _reading(specs: Sequence[Specification], reading: Batch) -> dict[str, Any]:
    document = {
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
        "others": _judged_others(specs, reading),
    }
    return {key: value for key, value in document.items() if value}


def _array_or_none(document: dict[str, Any], key: str) -> np.ndarray | None:
    return np.array(document[key], dtype=np.float64) if key in document else None


def reading_from(document: dict[str, Any]) -> Batch:
    """Return the reading that `_reading` wrote, as a batch of one."""
    values = np.array(document["values"], dtype=np.float64)
    repeats = Repeats(values, np.array([len(values)])) if document.get("averaged") else None
    return Batch(
        kind=Kind(document["kind"]),
        values=repeats.means() if repeats else values,
        wavelengths=np.array(document.get("wavelengths", []), dtype=np.float64),
        conditions=Conditions(*document["conditions"]) if "conditions" in document else None,
        path_length=document.get("path_length"),
        setup=Setup(**document.get("setup", {})),
        repeats=repeats,
        over_black=_array_or_none(document, "over_black"),
        correction=_array_or_none(document, "correction"),
        bandpass=document.get("bandpass", False),
        calibration=Calibration.parse(document["calibration"]) if "calibration" in document else None,
    ).with_others([others_from(document.get("others", ()))])


def result_document(result: SampleResult) -> dict[str, Any]:
    return {
        "verdict": result.verdict.value,
        "conditional": result.conditional,
        "values": [outcome.value for outcome in result.outcomes],
        "bounds": [bound_word(outcome.value) for outcome in result.outcomes],
    }


def _sample(submission: SubmissionView, sample: SampleView, specs: Sequence[Specification]) -> dict[str, Any]:
    return {
        "id": sample.id,
        "submission": submission.id,
        "name": sample.name,
        "measured_at": sample.measured_at,
        "reading": _reading(specs, sample.reading),
        **result_document(sample.result),
    }


def _samples(content: Content) -> list[dict[str, Any]]:
    """Return every reading with its own result. A part of a sample is judged by the versions of the other parts too."""
    judged_by: dict[int, list[Specification]] = {}
    for sample in content.joined:
        for part in sample.parts:
            judged_by.setdefault(part.id, []).extend({other.spec for other in sample.parts})
    return [
        _sample(submission, reading, judged_by.get(reading.id, [reading.spec]))
        for submission, readings in content.parts
        for reading in readings
    ]


def _joined_sample(sample: SampleView) -> dict[str, Any]:
    return {"name": sample.name, "readings": [part.id for part in sample.parts], **result_document(sample.result)}


def _is_unknown_to_0_2_0(measure: Measure) -> bool:
    """Return whether a measure is a formula, a value at one wavelength, or a test that names its method."""
    names_method = measure.is_test and bool(measure.parameters.get("method"))
    return bool(measure.terms) or "nm" in measure.parameters or names_method


def _format(content: Content) -> int:
    """Return the earliest format that can hold the evidence, so that as many releases as possible can check it."""
    measures = [criterion.measure for part in content.parts for criterion in part.spec.criteria]
    has_newer_key = any(part.spec.partial_release or part.spec.colorants for part in content.parts)
    if content.shipment or content.lot.final.joins or has_newer_key or any(map(_is_unknown_to_0_2_0, measures)):
        return FORMAT
    return _FORMAT_OF_0_2_0


def _signature(signature: Signature) -> dict[str, str]:
    return {
        "name": signature.full_name,
        "login": signature.created_by,
        "meaning": signature.meaning,
        "at": signature.created_at.isoformat(),
        "digest": signature.digest,
    }


def _moved(moved: Moved) -> dict[str, Any]:
    """A move's reason and its file's name may name the other lot, so they are left out."""
    verdicts = {verdict.value: count for verdict, count in moved.submission.recorded.items() if count}
    return {"verdicts": verdicts, "by": moved.created_by, "at": moved.created_at.isoformat()}


def evidence(content: Content, signer: Signer) -> dict[str, Any]:
    """Return the document that is embedded in the certificate. It holds no notes."""
    lot, samples = content.lot, _samples(content)
    document = {
        "format": _format(content),
        "number": content.number,
        "replaces": content.replaces,
        "issued_at": content.issued_at.isoformat(),
        "issued_by": content.issued_by,
        "lab": {"name": content.settings.lab_name, "address": content.settings.lab_address},
        "details": content.details._asdict(),
        "manifest": content.manifest,
        "samples": samples,
        "samples_of_other_candidates": lot.final.reading_count - len(samples) if lot.approved else 0,
        "moved": list(map(_moved, lot.moved_from_final)),
        "skipped_rows": lot.skipped_rows,
        "rejected_files": len(lot.rejected),
        "signatures": list(map(_signature, lot.signatures)),
        "pdf_signer": signer._asdict(),
        "audit_chain": {"entry": content.chain[0], "hash": content.chain[1]},
    }
    if lot.final.joins:
        document["joined_samples"] = list(map(_joined_sample, content.joined))
    if content.shipment:
        document["shipment"] = content.shipment.document()
        document["extract_of"] = lot.signatures[0].digest
    return document
