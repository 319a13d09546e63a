"""Gauge repeatability and reproducibility, by the analysis of variance of a crossed study."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.errors import Unavailable
from huegate.core.messages import Message, message

POOLED_ABOVE = 0.25  # The p-value from which the interaction counts as error.
SPREAD = 6  # The standard deviations that are compared with the width of a tolerance.
COVERAGE = 2  # Standard deviations in an expanded uncertainty.


class Source(NamedTuple):
    """One line of the analysis of variance."""

    squares: float
    freedom: int

    @property
    def mean(self) -> float:
        return self.squares / self.freedom if self.freedom else 0.0


class Component(NamedTuple):
    """One source of variation, with its standard deviation and its shares."""

    name: Message
    deviation: float
    percent_variation: float
    percent_tolerance: float | None


@dataclass(frozen=True)
class Gauge:
    """The result of a gauge study, as standard deviations in the metric's unit.

    `reproducibility` includes the interaction of operator and part. `tolerance` is the whole width between two limits.
    """

    repeatability: float
    reproducibility: float
    part: float
    sums_of_squares: dict[str, float]
    interaction_p: float | None
    tolerance: float | None

    @property
    def grr(self) -> float:
        return math.hypot(self.repeatability, self.reproducibility)

    @property
    def total(self) -> float:
        return math.hypot(self.grr, self.part)

    @property
    def percent_grr(self) -> float:
        return 100 * self.grr / self.total

    @property
    def percent_tolerance(self) -> float | None:
        return self._of_tolerance(self.grr)

    @property
    def ndc(self) -> int:
        """The number of distinct categories into which the gauge sorts these parts. Parts that look alike make one."""
        return max(1, int(1.41 * self.part / self.grr))

    @property
    def components(self) -> list[Component]:
        deviations = {
            message("gauge.source_grr", "Gauge R&R"): self.grr,
            message("gauge.source_repeatability", "Repeatability"): self.repeatability,
            message("gauge.source_reproducibility", "Reproducibility"): self.reproducibility,
            message("gauge.source_part", "Part to part"): self.part,
        }
        return [
            Component(name, deviation, 100 * deviation / self.total, self._of_tolerance(deviation))
            for name, deviation in deviations.items()
        ]

    def _of_tolerance(self, deviation: float) -> float | None:
        return 100 * SPREAD * deviation / self.tolerance if self.tolerance else None


def _sources(values: FloatArray) -> dict[str, Source]:
    """Return the lines of the two-way analysis of variance."""
    parts, operators, trials = values.shape
    cells = values.mean(axis=2) - values.mean()
    by_part, by_operator = cells.mean(axis=1, keepdims=True), cells.mean(axis=0, keepdims=True)
    effects = {
        "part": (by_part, parts - 1),
        "operator": (by_operator, operators - 1),
        "interaction": (cells - by_part - by_operator, (parts - 1) * (operators - 1)),
        "error": (values - values.mean(axis=2, keepdims=True), parts * operators * (trials - 1)),
    }
    return {
        name: Source(float(np.square(effect).mean() * values.size), freedom)
        for name, (effect, freedom) in effects.items()
    }


def gauge_of(values: FloatArray, tolerance: float | None = None) -> Gauge:
    """Analyze a study whose `values` are indexed by part, operator and trial. A negative variance counts as zero."""
    from scipy.special import fdtrc

    parts, operators, trials = values.shape
    sources = _sources(values)
    error, interaction = sources["error"], sources["interaction"]
    if math.sqrt(error.mean) <= 1e-10 * max(float(np.abs(values).max()), 1):
        raise Unavailable(
            message("gauge.no_spread", "its repeats never differ, so they are copies, or have too few decimals")
        )
    p_value = None
    if interaction.freedom:
        p_value = float(fdtrc(interaction.freedom, error.freedom, interaction.mean / error.mean))
    if p_value is None or p_value > POOLED_ABOVE:
        error = interaction = Source(error.squares + interaction.squares, error.freedom + interaction.freedom)
    of_interaction = max(interaction.mean - error.mean, 0) / trials
    of_operator = max(sources["operator"].mean - interaction.mean, 0) / (parts * trials)
    return Gauge(
        repeatability=math.sqrt(error.mean),
        reproducibility=math.sqrt(of_operator + of_interaction),
        part=math.sqrt(max(sources["part"].mean - interaction.mean, 0) / (operators * trials)),
        sums_of_squares={name: source.squares for name, source in sources.items()},
        interaction_p=p_value,
        tolerance=tolerance,
    )
