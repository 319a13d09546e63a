"""What a file itself says of its samples, held against their verdicts.

A sample that passes here while its file says otherwise may have been read from the wrong columns.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from huegate.core.arrays import FloatArray, IntArray
from huegate.core.color import differences
from huegate.core.readings.batch import Batch, Kind
from huegate.core.readings.collection import NOTICEABLE, Claim, Doubt, Readings
from huegate.core.readings.colors import Colors
from huegate.core.tolerance.specification import Specification
from huegate.core.tolerance.verdict import Verdict

Ranks = Callable[[Batch], IntArray]  # The ranks of the verdicts that other readings would get.
_USUAL_LIMIT = 1.0
_WAY_OUT = "Check that the right columns and the right standard were taken."


def _largest_differences(spec: Specification, readings: Readings) -> FloatArray:
    """Each sample's difference from the reference by whichever usual formula makes most of it; or else NaN."""
    found = np.full(len(readings), np.nan)
    if spec.reference_lab is None:
        return found
    reference = np.array(spec.reference_lab)
    for rows, batch in readings.batches:
        first = (
            replace(batch, values=batch.repeats.values[batch.repeats.starts], repeats=None) if batch.repeats else batch
        )
        lab = Colors(first, spec.conditions, {}).lab_or_nan()
        formulas = (
            differences.distance(reference, lab),
            differences.cmc(reference, lab, l=1, c=1),
            differences.ciede2000(reference, lab, kL=1, kC=1, kH=1),
        )
        found[rows] = np.max(formulas, axis=0)
    return found


def _against(claim: Claim, others: tuple[Claim, ...], ours: float, limit: float) -> str | None:
    """Why a passing sample is in doubt, given this ΔE or this failure."""
    if claim.delta_e is not None:
        wrong = claim.delta_e > max(limit, 1.1 * ours + NOTICEABLE) and not np.isnan(ours)
        return f"gives a difference of {claim.delta_e:.2f}, and its reading gives {ours:.2f} at most" if wrong else None
    # A difference that bears our reading out shows that the file only has a tighter tolerance.
    stated = [other.delta_e for other in others if other.delta_e is not None]
    tighter = stated and NOTICEABLE <= max(stated) <= 1.1 * ours + NOTICEABLE
    return None if tighter else "says that it fails"


def _of_claims(spec: Specification, readings: Readings, ranks: IntArray, ranks_of: Ranks) -> Iterator[Doubt]:
    passing = np.flatnonzero(ranks <= Verdict.MARGINAL.rank).tolist()
    ours = _largest_differences(spec, readings).tolist()
    most = max(ours)
    limits = [c.max for c in spec.criteria if c.critical and c.max and c.measure.metric.group == "Differences"]
    limit, others = min(limits, default=_USUAL_LIMIT), []
    for row in passing:
        label = readings.labels[row]
        for claim in label.claims:
            if claim.lab:
                others.append((label, claim))
            elif not (claim.of_some and len(passing) < len(readings)) and (
                cause := _against(claim, label.claims, most if claim.of_some else ours[row], limit)
            ):
                yield Doubt(label.line, f'"{label.name}" would pass, but "{claim.part}" {cause}', _WAY_OUT, claim.part)
    if others:
        theirs = ranks_of(Batch(Kind.LAB, np.array([claim.lab for _, claim in others]), conditions=spec.conditions))
        for label, claim in (others[index] for index in np.flatnonzero(theirs == Verdict.FAIL.rank).tolist()):
            cause = f'"{label.name}" would pass, but fails by the values that the file gives for it in {claim.part}'
            if claim.of_some:
                yield Doubt(0, f'the values in "{claim.part}" fail against {spec.code}', _WAY_OUT, claim.part)
            else:
                yield Doubt(label.line, cause, "Measure it again.", claim.part)


def doubts_about(spec: Specification, readings: Readings, ranks: IntArray, ranks_of: Ranks) -> list[Doubt]:
    """The first doubt that each part of the file raises."""
    angles = sorted(
        {batch.setup.angle or "" for _, batch in readings.batches if not batch.setup.mismatch(spec.setup)} - {""}
    )
    if len(angles) > 1 and readings.format not in ("", "arrays"):
        cause = (
            f"its readings are at several angles ({', '.join(angles)}), and {spec.code} does not say which is its own"
        )
        return [Doubt(0, cause, "Give the standard its viewing angle.")]
    found: dict[str, Doubt] = {}
    for doubt in _of_claims(spec, readings, ranks, ranks_of) if readings.claimed else ():
        found.setdefault(doubt.part, doubt)
    return list(found.values())
