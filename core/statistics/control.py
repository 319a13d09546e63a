"""Control charts of individual values, run rules and process capability."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from huegate.core.arrays import FloatArray

FEWEST_POINTS = 8
_D2 = 1.128  # The mean range of two normal values, in standard deviations.


def short_term_sigma(values: FloatArray) -> float:
    """From the mean moving range, which a drift hardly inflates."""
    return float(np.abs(values[1:] - values[:-1]).sum() / (len(values) - 1) / _D2)


class Control(NamedTuple):
    """`signals` gives the first rule that each point, by its index, breaks."""

    center: float
    lower: float | None
    upper: float
    signals: dict[int, str]


class _Rule(NamedTuple):
    """A point breaks it if it is `beyond` so many sigma, as `needed` are `among` the last so many.

    With `steps`, that is said of each point's step from the one before.
    """

    words: str
    beyond: float
    needed: int
    among: int
    steps: bool = False


# Nelson's rules 1, 5, 2 and 3, each with the sign of its side.
_RULES = [
    (sign, rule)
    for sign, side, going in ((1, "above", "rising"), (-1, "below", "falling"))
    for rule in (
        _Rule(f"{side} the control limit", beyond=3, needed=1, among=1),
        _Rule(f"two of three far {side} the mean", beyond=2, needed=2, among=3),
        _Rule(f"nine in a row {side} the mean", beyond=0, needed=9, among=9),
        _Rule(f"six in a row {going}", beyond=0, needed=5, among=5, steps=True),
    )
]
_LONGEST_RULE = 9


def _spread(values: FloatArray) -> float | None:
    return sigma if len(values) >= FEWEST_POINTS and (sigma := short_term_sigma(values)) > 1e-12 else None


def control(values: FloatArray, *, only_upward: bool = False) -> Control | None:
    """Limits at three sigma, and the run rules. None where there are too few points, or no spread.

    A ΔE has no lower limit, and only a rise is bad news: it is `only_upward`.
    """
    if not (sigma := _spread(values)):
        return None
    center, signals = float(values.mean()), dict[int, str]()
    z = (values - center) / sigma
    for sign, rule in _RULES:
        if sign > 0 or not only_upward:
            hits = sign * (np.diff(z, prepend=z[0]) if rule.steps else z) > rule.beyond
            broken = hits & (np.convolve(hits, np.ones(rule.among))[: len(hits)] >= rule.needed)
            signals = dict.fromkeys(np.flatnonzero(broken).tolist(), rule.words) | signals
    return Control(
        center, None if only_upward else center - 3 * sigma, center + 3 * sigma, dict(sorted(signals.items()))
    )


def newest_signal(values: FloatArray, *, only_upward: bool = False) -> str | None:
    """What `control` says of the last point, in a tenth of the time."""
    if not (sigma := _spread(values)):
        return None
    z = ((values[-_LONGEST_RULE:] - values.sum() / len(values)) / sigma).tolist()
    steps = [after - before for before, after in pairwise(z)]
    for sign, rule in _RULES:
        latest = (steps if rule.steps else z)[-rule.among :]
        is_hit = (sign > 0 or not only_upward) and sign * latest[-1] > rule.beyond
        if is_hit and sum(sign * each > rule.beyond for each in latest) >= rule.needed:
            return rule.words
    return None


class Capability(NamedTuple):
    """Cp needs both limits. Cp and Cpk use the short-term sigma, and Ppk the overall one."""

    cp: float | None
    cpk: float
    ppk: float


def capability(values: FloatArray, low: float | None, high: float | None) -> Capability | None:
    if (low is None and high is None) or not (sigma := _spread(values)):
        return None
    mean = float(values.mean())
    room = min(np.inf if high is None else high - mean, np.inf if low is None else mean - low)
    cp = None if low is None or high is None else (high - low) / (6 * sigma)
    return Capability(cp, room / (3 * sigma), room / (3 * float(values.std(ddof=1))))
