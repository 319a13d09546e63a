"""Control charts of individual values, run rules and process capability."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from huegate.core.arrays import FloatArray
from huegate.core.messages import Message, message

FEWEST_POINTS = 8
_D2 = 1.128  # The mean range of two normal values, in standard deviations.


def short_term_sigma(values: FloatArray) -> float:
    """Return the standard deviation as the mean moving range estimates it. A drift hardly inflates this."""
    return float(np.abs(values[1:] - values[:-1]).sum() / (len(values) - 1) / _D2)


class Control(NamedTuple):
    """A control chart's lines. `signals` has, by the index of a point, the first rule that the point breaks."""

    center: float
    lower: float | None
    upper: float
    signals: dict[int, Message]


class _Rule(NamedTuple):
    """A run rule.

    A point is a hit if it lies more than `beyond` sigma from the mean, on the rule's `side`. A hit breaks the rule if
    there are `needed` hits `among` the last so many points. With `steps`, a point's step from the one before counts.
    """

    words: Message
    side: int
    beyond: float
    needed: int
    among: int
    steps: bool = False


_UP, _DOWN = 1, -1
# Nelson's rules 1, 5, 2 and 3, for each side.
_UPWARD_RULES = (
    _Rule(message("control.above_limit", "above the control limit"), _UP, beyond=3, needed=1, among=1),
    _Rule(message("control.far_above", "two of three far above the mean"), _UP, beyond=2, needed=2, among=3),
    _Rule(message("control.run_above", "nine in a row above the mean"), _UP, beyond=0, needed=9, among=9),
    _Rule(message("control.rising", "six in a row rising"), _UP, beyond=0, needed=5, among=5, steps=True),
)
_RULES = (
    *_UPWARD_RULES,
    _Rule(message("control.below_limit", "below the control limit"), _DOWN, beyond=3, needed=1, among=1),
    _Rule(message("control.far_below", "two of three far below the mean"), _DOWN, beyond=2, needed=2, among=3),
    _Rule(message("control.run_below", "nine in a row below the mean"), _DOWN, beyond=0, needed=9, among=9),
    _Rule(message("control.falling", "six in a row falling"), _DOWN, beyond=0, needed=5, among=5, steps=True),
)
_LONGEST_RULE = 9


def _usable_sigma(values: FloatArray) -> float | None:
    """Return the short-term sigma, or None if the points are too few or do not vary."""
    if len(values) < FEWEST_POINTS:
        return None
    sigma = short_term_sigma(values)
    return sigma if sigma > 1e-12 else None


def control(values: FloatArray, *, only_upward: bool = False) -> Control | None:
    """Return limits at three sigma, and the points that break a run rule. Return None if there is no usable sigma.

    A ΔE is `only_upward`: it has no lower limit, and only a rise is bad news.
    """
    sigma = _usable_sigma(values)
    if sigma is None:
        return None
    center = float(values.mean())
    scores = (values - center) / sigma
    steps = np.diff(scores, prepend=scores[0])
    signals: dict[int, Message] = {}
    for rule in _UPWARD_RULES if only_upward else _RULES:
        hits = rule.side * (steps if rule.steps else scores) > rule.beyond
        recent_hits = np.convolve(hits, np.ones(rule.among))[: len(hits)]
        for index in np.flatnonzero(hits & (recent_hits >= rule.needed)).tolist():
            signals.setdefault(index, rule.words)
    lower = None if only_upward else center - 3 * sigma
    return Control(center, lower, center + 3 * sigma, dict(sorted(signals.items())))


def newest_signal(values: FloatArray, *, only_upward: bool = False) -> Message | None:
    """Return the rule that the last point breaks, as `control` would, but in a tenth of the time."""
    sigma = _usable_sigma(values)
    if sigma is None:
        return None
    scores = ((values[-_LONGEST_RULE:] - values.sum() / len(values)) / sigma).tolist()
    steps = [after - before for before, after in pairwise(scores)]
    for rule in _UPWARD_RULES if only_upward else _RULES:
        latest = (steps if rule.steps else scores)[-rule.among :]
        is_hit = rule.side * latest[-1] > rule.beyond
        if is_hit and sum(rule.side * score > rule.beyond for score in latest) >= rule.needed:
            return rule.words
    return None


class Capability(NamedTuple):
    """Process capability indices. Cp needs both limits. Cp and Cpk use the short-term sigma, Ppk the overall one."""

    cp: float | None
    cpk: float
    ppk: float


def capability(values: FloatArray, low: float | None, high: float | None) -> Capability | None:
    """Return the capability within these limits, or None if there is no limit or no usable sigma."""
    sigma = _usable_sigma(values)
    if sigma is None or (low is None and high is None):
        return None
    mean = float(values.mean())
    room_above = np.inf if high is None else high - mean
    room_below = np.inf if low is None else mean - low
    room = min(room_above, room_below)
    cp = None if low is None or high is None else (high - low) / (6 * sigma)
    return Capability(cp, room / (3 * sigma), room / (3 * float(values.std(ddof=1))))
