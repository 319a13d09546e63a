"""A criterion: a measure and the limits that it is held to."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import cast

import numpy as np

from huegate.core.arrays import BoolArray, FloatArray, IntArray
from huegate.core.color.circle import turns_towards
from huegate.core.messages import Message, counted, joined, message, verbatim
from huegate.core.metrics.bounds import Bound, Range, Side
from huegate.core.metrics.measure import Measure
from huegate.core.metrics.registry import DIFFERENCES
from huegate.core.readings.calibration import ANY_DELTA_E, Calibration
from huegate.core.tolerance.keys import key_name
from huegate.core.tolerance.limits import LIMITS, in_line, step_ends
from huegate.core.tolerance.rounding import MOST_DECIMALS, inner_ends, rounded, rounded_number, value_text
from huegate.core.tolerance.rules import DecisionRule
from huegate.core.tolerance.verdict import CONDITIONAL, NO_LIMIT, Marks, Verdict, mark_of


def _either(choices: list[str]) -> Message:
    """Return the choices with "or" between them."""
    text = verbatim(choices[0])
    for choice in choices[1:]:
        text = message("criterion.either", "{first} or {second}", first=text, second=choice)
    return text


def _rounded_to(decimals: int) -> Message:
    if not decimals:
        return message("criterion.rounded_to_whole", "rounded to a whole number")
    return counted("criterion.rounded", "rounded to {count} decimal", "rounded to {count} decimals", decimals)


def _worst_rank(marks: Marks) -> int:
    """Return the worst of some verdicts, marked conditional if any of them is."""
    worst = int(marks.verdict.max())
    return worst + CONDITIONAL if marks.conditional.any() else worst


@dataclass(frozen=True, eq=False)
class Criterion:
    """Limits are inclusive, and apply to the value rounded to `decimals`, or to its half step.

    Only a `critical` criterion decides a verdict. An `exact` one does not round: a formula with no `decimals` is
    one, and see `as_read`.
    """

    measure: Measure
    decimals: int
    critical: bool = True
    min: float | None = None
    warn_min: float | None = None
    warn_max: float | None = None
    max: float | None = None
    guard: float | None = None
    exact: bool = False

    @cached_property
    def as_read(self) -> "Criterion":
        """This criterion for values that were read, which are judged unrounded. A formula is rounded as ever."""
        return self if self.measure.terms else replace(self, exact=True)

    @cached_property
    def accepted(self) -> tuple[str, ...]:
        """The words that pass a test whose results are words."""
        return cast(tuple[str, ...], self.measure.parameters.get("accept") or ())

    @property
    def limited(self) -> bool:
        return self.min is not None or self.max is not None

    def show(self, value: float | None) -> str:
        """Return a value as it is reported under this criterion."""
        if value is not None and self.accepted:
            return self._show_words(value)
        decimals = self.decimals
        if value is not None and (self.exact or self.measure.is_test or self.measure.only_as_read):
            decimals = self._telling_decimals(value)
        return value_text(self.measure.metric, value, decimals)

    def _telling_decimals(self, value: float) -> int:
        """Return the decimals for an unrounded value: five digits, or more where it would look equal to a limit."""
        _, _, fraction = np.format_float_positional(value, 5, fractional=False, trim="-").partition(".")
        decimals, judged = max(self.decimals, len(fraction)), rounded_number(value, MOST_DECIMALS)
        if judged not in self.line.values():
            while decimals < MOST_DECIMALS and rounded_number(value, decimals) in self.line.values():
                decimals += 1
        return decimals

    def _show_words(self, value: float) -> str:
        """An accepted word has the value 1, and any other word 0. A mean of several is the share that was accepted."""
        if value == 1:
            return self.limit_text
        return message("criterion.other_word", "other") if value == 0 else f"{value:.0%}"

    @cached_property
    def limit_text(self) -> Message:
        """Such as "at most 1.00". It is empty where there is no limit."""
        if self.accepted:
            return _either(list(self.accepted))
        if not self.limited:
            return verbatim("")
        if self.min is None:
            return message("criterion.at_most", "at most {max}", max=self.show(self.max))
        if self.max is None:
            return message("criterion.at_least", "at least {min}", min=self.show(self.min))
        return message("criterion.from_to", "{min} to {max}", min=self.show(self.min), max=self.show(self.max))

    @property
    def warning_text(self) -> Message:
        """Such as "over 0.80". It is empty where there is no warning level."""
        levels: list[str] = []
        if self.warn_min is not None:
            levels.append(message("criterion.warn_under", "under {level}", level=self.show(self.warn_min)))
        if self.warn_max is not None:
            levels.append(message("criterion.warn_over", "over {level}", level=self.show(self.warn_max)))
        return _either(levels) if levels else verbatim("")

    @cached_property
    def terms(self) -> Message:
        """The limits, the warning levels, the guard band and the role, in one line."""
        parts = [self.limit_text] if self.limited else []
        if self.warning_text:
            parts.append(message("criterion.warning", "warning {levels}", levels=self.warning_text))
        if self.measure.metric.unrounded and not self.exact:
            parts.append(_rounded_to(self.decimals))
        if self.guard:
            parts.append(message("criterion.guard_band", "guard band {width:g}", width=self.guard))
        if not self.critical:
            parts.append(message("criterion.for_information", "for information"))
        return joined(parts, "; ")

    def _uncertainty(self, calibration: Calibration | None) -> float | None:
        """Return the instrument's uncertainty for this metric. One that is given in ΔE serves all of CIELAB."""
        if calibration is None:
            return None
        metric = self.measure.metric
        if metric.name in calibration.uncertainty:
            return calibration.uncertainty[metric.name]
        if metric.group == DIFFERENCES or metric.name in ("L", "a", "b", "C"):
            return calibration.uncertainty.get(ANY_DELTA_E)
        return None

    def guard_band(self, calibration: Calibration | None) -> float | None:
        """Return the criterion's own guard band, or else the instrument's uncertainty, rounded up to its decimals."""
        if self.accepted:
            return 0.0
        width = self._uncertainty(calibration) if self.guard is None else self.guard
        if width is None:
            return None
        scale = 10.0 ** (MOST_DECIMALS if self.exact or self.measure.is_test else self.decimals)
        return math.ceil(width * scale - 1e-9) / scale

    @cached_property
    def line(self) -> dict[str, float]:
        """The limits that are given, by key. They are in rising order even where they span the zero of a circle."""
        metric = self.measure.metric
        limits: dict[str, float] = {key: getattr(self, key) for key in LIMITS if getattr(self, key) is not None}
        if metric.half_steps:
            limits = step_ends(limits, metric.half_steps)
        return {key: round(limit, MOST_DECIMALS) for key, limit in in_line(limits, metric.period).items()}

    @cached_property
    def middle(self) -> float | None:
        """On a circular scale, the place on `line` that values are brought near to.

        A lone limit within the first turn has the scale's zero for its other end, so values stay as they are.
        """
        period = self.measure.metric.period
        if not period or not self.limited:
            return None
        ends = [self.line[key] for key in ("min", "max") if key in self.line]
        if len(ends) == 1 and 0 <= ends[0] <= period:
            return None
        return sum(ends) / len(ends)

    @property
    def wide_arc(self) -> Message | None:
        """A warning, where limits on a circular scale may accept more than their author meant."""
        period = self.measure.metric.period
        if not period or not self.limited:
            return None
        low, high = self.line.get("min", 0), self.line.get("max", period)
        ends_at_zero = self.middle is None
        if not ends_at_zero and not period / 2 < high - low < period:
            return None
        example = message("criterion.across_zero", "min = {low}, max = 5", low=period - 5).on_page(
            message(
                "criterion.across_zero_on_page",
                "{min} {low} and {max} 5",
                min=key_name("min"),
                low=period - 5,
                max=key_name("max"),
            )
        )
        return message(
            "criterion.wide_arc",
            "{label} goes round in a circle, and its limits accept all from {low:g} up to {high:g}. "
            "To go across zero instead, write them like {example}.",
            label=self.measure.label,
            low=low,
            high=high,
            example=example,
        )

    def on_line(self, numbers: FloatArray) -> FloatArray:
        """Return values as they are compared with `line`: on a circle, moved by whole turns towards the limits."""
        period, middle = self.measure.metric.period, self.middle
        if not period or middle is None:
            return numbers
        return np.round(numbers + turns_towards(middle, numbers, period), 10)

    def _ends(self, *, warning: bool = False) -> tuple[float, float]:
        """Return the lower and upper limit on `line`. With `warning`, a warning level takes the place of its limit."""
        low, high = self.line.get("min", -np.inf), self.line.get("max", np.inf)
        if warning:
            return self.line.get("warn_min", low), self.line.get("warn_max", high)
        return low, high

    def excess(self, numbers: FloatArray, *, warning: bool = False) -> FloatArray:
        """Return how far each value is past the limits, or past the warning levels. It is negative inside them."""
        low, high = self._ends(warning=warning)
        placed = self.on_line(numbers)
        # Callers allow half a decimal for rounding, which the ends of half steps already hold.
        allowed = 0.5 * 10.0**-self.decimals if self.measure.metric.half_steps else 0
        return np.maximum(placed - high, low - placed) + allowed

    @property
    def places(self) -> int:
        """The decimals to which values are compared with `line`."""
        return MOST_DECIMALS if self.exact or self.measure.metric.half_steps else self.decimals

    def _outside(self, values: FloatArray, widened_by: float = 0, *, warning: bool = False) -> BoolArray:
        """Return whether each value is outside the limits, once they are moved outward by `widened_by`."""
        low, high = self._ends(warning=warning)
        return (values < round(low - widened_by, self.places)) | (values > round(high + widened_by, self.places))

    def _ranked(self, values: FloatArray, rule: DecisionRule, width: float) -> IntArray:
        ranks = np.full(len(values), Verdict.PASS.rank if self.limited else NO_LIMIT)
        ranks[self._outside(values, warning=True)] = Verdict.MARGINAL.rank
        ranks[self._outside(values, -width if rule is DecisionRule.GUARDED else 0)] = Verdict.FAIL.rank
        if rule is DecisionRule.FOUR_WAY:
            within_guard_band = self._outside(values, -width) & ~self._outside(values, width)
            ranks[within_guard_band] += CONDITIONAL
        return ranks

    def ranks(self, numbers: FloatArray, rule: DecisionRule = DecisionRule.SIMPLE, width: float = 0) -> IntArray:
        """Return the rank of each value's verdict, under a decision rule with a guard band of `width`."""
        ranks = self._ranked(self.on_line(rounded(numbers, self.places)), rule, width)
        ranks[~np.isfinite(numbers)] = Verdict.CANNOT_JUDGE.rank
        return ranks

    def bound_rank(self, bound: Bound, rule: DecisionRule = DecisionRule.SIMPLE, width: float = 0) -> int:
        """Return the rank that holds for every value that the bound allows; of a pass and a marginal, the worse."""
        if isinstance(bound, Range):
            return self._range_rank(bound, rule, width)
        if bound.interval:
            return self.as_read._rank_between(*inner_ends(bound.interval), rule, width)
        end = rounded_number(bound, self.places)
        furthest = np.inf if bound.side is Side.OVER else min(self.measure.metric.floor, end)
        at_both_ends = Marks(self._ranked(np.array([end, furthest]), rule, width))
        if not at_both_ends.failed.any():
            return _worst_rank(at_both_ends)
        if not self._starts_past_limit(bound, width if rule is DecisionRule.GUARDED else 0):
            return Verdict.CANNOT_JUDGE.rank
        # The value is not the bound itself, unless the scale has nothing beyond the bound.
        nearest = end if furthest == end else round(end + bound.side * 10.0**-self.places, self.places)
        return int(self._ranked(np.array([nearest]), rule, width)[0])

    def _starts_past_limit(self, bound: Bound, guard_band: float) -> bool:
        """Return whether the bound is on or past the limit that it points to, once that is drawn in by a guard band."""
        limit = self.max if bound.side is Side.OVER else self.min
        return limit is not None and round(bound.side * (bound - limit) + guard_band, MOST_DECIMALS) >= 0

    def _range_rank(self, known: Range, rule: DecisionRule, width: float) -> int:
        """A range fails if all its values do but for an end that it cannot reach. To pass, its ends must pass too."""
        inner_rank = self._rank_between(*known.inner, rule, width)
        if mark_of(inner_rank).verdict is Verdict.FAIL:
            return inner_rank
        return self._rank_between(known.low, known.high, rule, width)

    def telling_end(self, known: Range, rank: int) -> Bound:
        """Return the end of a range that says most about the verdict of this rank."""
        low, high = self._ends()
        leans_high = low == -np.inf or (high < np.inf and known.low + known.high > low + high)
        failed = mark_of(rank).verdict is Verdict.FAIL
        return known.end(Side.OVER if leans_high == failed else Side.UNDER)

    def _rank_between(self, low: float, high: float, rule: DecisionRule, width: float) -> int:
        # Values can pass between two ends that fail. They then begin at a limit, or at the edge of its guard band.
        lower_limit, _ = self._ends()
        values = np.clip([low, high, lower_limit, lower_limit + width], low, high)
        marks = Marks(self._ranked(rounded(values, self.places), rule, width))
        if marks.failed.any() and not marks.failed.all():
            return Verdict.CANNOT_JUDGE.rank
        return _worst_rank(marks)
