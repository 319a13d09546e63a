"""Whether a certificate's evidence adds up: each verdict from its reading, and the lot's from its samples."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from huegate.core.metrics.bounds import Side
from huegate.core.names import name_key
from huegate.core.readings.batch import Batch
from huegate.core.readings.collection import Readings
from huegate.core.tolerance.files.spec_file import parse_specification
from huegate.core.tolerance.judging.judge import judge
from huegate.core.tolerance.judging.lot_tests import Coverage, coverage, lacking, missing
from huegate.core.tolerance.specification import Specification
from huegate.core.tolerance.verdict import BY_RANK, Verdict, worst
from huegate.specs.audit.recompute import Recomputed, Recorded
from huegate.specs.certificates.proof.evidence import reading_from
from huegate.specs.decisions.manifest import manifest_digest


class _Counted(NamedTuple):
    name: str
    verdict: Verdict
    coverage: Coverage | None


def _needs(spec: Specification) -> Coverage | None:
    """Return the coverage of no samples. It names the tests that are taken once for the lot."""
    return coverage(spec, np.empty((0, len(spec.criteria)), np.intp))


def _coverage(spec: Specification, reading: Batch) -> Coverage | None:
    needs = _needs(spec)
    return judge(spec, Readings.of([reading])).coverage if needs else needs


def _verdict_of(samples: Sequence[_Counted], needed: Sequence[Coverage] = ()) -> Verdict:
    names = missing([*needed, *(sample.coverage for sample in samples)])
    return lacking(worst(sample.verdict for sample in samples), names)


def _lot_verdict(manifest: dict[str, Any], samples: Sequence[_Counted], specs: Sequence[Specification]) -> Verdict:
    """Return the lot's verdict. The evidence holds only the approved candidate; with none, the best counts."""
    if not manifest.get("candidates"):
        return _verdict_of(samples, list(filter(None, map(_needs, specs))))
    by_name: dict[str, list[_Counted]] = {}
    for sample in samples:
        by_name.setdefault(name_key(sample.name), []).append(sample)
    return min(map(_verdict_of, by_name.values()), key=BY_RANK.index, default=Verdict.CANNOT_JUDGE)


def _recorded(sample: dict[str, Any], lot: str, software: str) -> Recorded:
    sides = [Side[word.upper()] if word else 0 for word in sample.get("bounds", ())]
    return Recorded(
        software=software,
        lot=lot,
        ids=[sample["id"]],
        names=[sample["name"]],
        verdicts=[sample["verdict"]],
        values=np.array([sample["values"]], dtype=np.float64),
        sides=np.array([sides]) if sides else None,
    )


def _holdings_fault(evidence: dict[str, Any]) -> str | None:
    """Return the fault if the evidence does not hold exactly what was signed."""
    manifest, samples = evidence["manifest"], evidence["samples"]
    if {signature["digest"] for signature in evidence["signatures"]} != {manifest_digest(manifest)}:
        return "the signatures on it are not for these records"
    approved = manifest["disposition"].get("sample")
    accounted_for = len({sample["id"] for sample in samples})
    if approved:
        accounted_for += evidence["samples_of_other_candidates"]
    if accounted_for != sum(submission["samples"] for submission in manifest["submissions"]):
        return "it does not hold all the samples that were signed"
    if approved and {name_key(sample["name"]) for sample in samples} != {name_key(approved)}:
        return f'its samples are not those of the approved candidate, "{approved}"'
    return None


def evidence_fault(evidence: dict[str, Any], again: Recomputed) -> str | None:
    """Return what does not add up. `again` collects the corrections since the samples were judged."""
    if fault := _holdings_fault(evidence):
        return fault
    manifest, counted = evidence["manifest"], []
    submissions = {submission["id"]: submission for submission in manifest["submissions"]}
    specs = {number: parse_specification(listed["specification"]) for number, listed in submissions.items()}
    voided = {void["sample"] for void in manifest["voids"]}
    for sample in evidence["samples"]:
        spec, reading = specs[sample["submission"]], reading_from(sample["reading"])
        again.check(spec, reading, _recorded(sample, manifest["lot"], submissions[sample["submission"]]["software"]))
        if again.fault:
            return again.fault
        if sample["id"] not in voided:
            counted.append(_Counted(sample["name"], Verdict(sample["verdict"]), _coverage(spec, reading)))
    verdict = _lot_verdict(manifest, counted, list(specs.values()))
    if verdict != manifest["verdict"]:
        return f"the lot is recorded as {manifest['verdict']}, but its samples give {verdict}"
    if manifest["disposition"]["decision"] == "accept" and not verdict.acceptable:
        return "the lot is accepted with no concession, but it has not passed"
    return None
