"""Which samples are the worst."""

from collections.abc import Sequence

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.metrics.bounds import Bound
from huegate.core.tolerance.criterion import Criterion
from huegate.specs.lots.samples import SampleView


def _overshoot(criterion: Criterion, values: Sequence[float | None]) -> FloatArray:
    """How far each value is past its limits, as a share of what they allow. A bound lies just past its number."""
    step = 10.0 ** -(criterion.decimals + 1)
    numbers = np.array([value + value.side * step if isinstance(value, Bound) else value for value in values], float)
    limits = [criterion.line[key] for key in ("min", "max") if key in criterion.line]
    allowed = (limits[1] - limits[0]) / 2 if len(limits) == 2 else abs(limits[0])
    return np.where(np.isnan(numbers), -np.inf, criterion.excess(numbers) / (allowed or 1))


def worst_first(criteria: Sequence[Criterion], samples: Sequence[SampleView]) -> list[SampleView]:
    """By verdict, and then by the deciding value that is furthest out. Void samples come last."""
    shares = [
        _overshoot(criterion, [sample.result.outcomes[column].value for sample in samples])
        for column, criterion in enumerate(criteria)
        if criterion.critical
    ]
    furthest = dict(zip((sample.id for sample in samples), np.max(shares, axis=0).tolist(), strict=True))
    return sorted(samples, key=lambda sample: (bool(sample.void), -sample.result.verdict.rank, -furthest[sample.id]))
