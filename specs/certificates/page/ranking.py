"""Which samples are the worst."""

from collections.abc import Sequence

import numpy as np

from huegate.core.arrays import FloatArray, IntArray
from huegate.core.metrics.bounds import Bound
from huegate.core.tolerance.criterion import Criterion
from huegate.specs.certificates.content import Part
from huegate.specs.lots.views.samples import SampleView


def overshoot(criterion: Criterion, numbers: FloatArray, sides: IntArray) -> FloatArray:
    """How far each value is past its limits, as a share of what they allow. A bound lies just past its number.

    A word that passes is near no limit.
    """
    limits = [criterion.line[key] for key in ("min", "max") if key in criterion.line]
    allowed = (limits[1] - limits[0]) / 2 if len(limits) == 2 else abs(limits[0])
    shares = criterion.excess(numbers + sides * 10.0 ** -(criterion.decimals + 1)) / (allowed or 1)
    return np.where(np.isnan(numbers) | (bool(criterion.accepted) & (shares <= 0)), -np.inf, shares)


def _furthest(samples: Sequence[SampleView]) -> FloatArray:
    """Of samples that one version judged."""
    shares = []
    for outcomes in zip(*(sample.result.outcomes for sample in samples), strict=True):
        if (criterion := outcomes[0].criterion).critical:
            values = [outcome.value for outcome in outcomes]
            sides = np.array([value.side if isinstance(value, Bound) else 0 for value in values])
            shares.append(overshoot(criterion, np.array(values, float), sides))
    return np.asarray(np.max(shares, axis=0))


def worst_first(parts: Sequence[Part]) -> list[SampleView]:
    """By verdict, and then by the deciding value that is furthest out. Void samples come last."""
    shares = [
        pair for _, samples in parts if samples for pair in zip(samples, _furthest(samples).tolist(), strict=True)
    ]
    shares.sort(key=lambda pair: (bool(pair[0].void), -pair[0].result.verdict.rank, -pair[1]))
    return [sample for sample, _ in shares]
