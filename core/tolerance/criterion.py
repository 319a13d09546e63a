"""A criterion: a measure and the limits that it is held to."""

import math
from bisect import bisect_right
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from typing import cast

import numpy as np

from huegate.core.arrays import BoolArray, FloatArray, IntArray
from huegate.core.color.circle import turns_towards
from huegate.core.errors import InputError
from huegate.core.fields import Document, Fields, as_decimal
from huegate.core.messages import Message, joined, message, verbatim
from huegate.core.metrics.bounds import Bound, Side
from huegate.core.metrics.measure import Measure, build_measure, measure_fields
from huegate.core.metrics.parameters import Scope
from huegate.core.metrics.registry import DIFFERENCES, Metric
from huegate.core.readings.grades import Interval
from huegate.core.readings.setup import ANY_DELTA_E, Calibration
from huegate.core.tolerance.keys import key_name
from huegate.core.tolerance.limits import LIMITS, Limits, in_line, parse_limits, step_ends
from huegate.core.tolerance.rules import DecisionRule
from huegate.core.tolerance.verdict import CONDITIONAL, NO_LIMIT, Marks, Verdict

_MOST_DECIMALS = 8
_BEYOND_ANY_GRADE = 1e6
_HALF = 0.5 + 1e-9


def rounded(numbers: FloatArray, decimals: int) -> FloatArray:
    """Round half away from zero, as a person would: 1.005 gives 1.01 although its binary form is smaller."""
    scale = 10.0**decimals
    result: FloatArray = np.copysign(np.floor(np.abs(numbers) * scale + _HALF), numbers) / scale
    return result + 0.0  # Adding zero turns -0.0 into 0.0.


def inner_ends(interval: Interval) -> tuple[float, float]:
    """Return the lowest and the highest finite value in an interval, to the most decimals that a limit can have."""
    inset = 0 if interval.closed else 10.0**-_MOST_DECIMALS
    return interval.low + inset, min(interval.high - inset, _BEYOND_ANY_GRADE)


def rounded_number(value: float, decimals: int) -> float:
    """Round one number as `rounded` does, which would take ten times as long."""
    scale = 10.0**decimals
    return math.copysign((abs(value) * scale + _HALF) // 1, value) / scale + 0.0


def shown(value: float, decimals: int, *, signed: bool = False) -> str:
    """Return the text of the very number that limits are applied to. A bound has its sign, as in "< 1.0"."""
    number = rounded_number(value, decimals)
    text = f"{number:+.{decimals}f}" if signed and number else f"{number:.{decimals}f}"
    return f"{value.side.sign} {text}" if isinstance(value, Bound) else text


def _half_step_text(value: float, half_steps: tuple[float, ...]) -> str:
    steps_above_one = bisect_right(half_steps, round(value, _MOST_DECIMALS))
    grade, has_half = 1 + steps_above_one // 2, steps_above_one % 2 == 1
    return f"{grade}-{grade + 1}" if has_half else str(grade)


def value_text(metric: Metric, value: float | None, decimals: int | None = None, *, plus: bool = True) -> str:
    """Return a metric's value as it is reported: "+0.25", "< 1.0", "L2.5", "4-5" or "186 grayish blue"."""
    if value is None:
        return "–"
    if isinstance(value, Bound) and value.interval:
        return value.interval.text
    if metric.half_steps:
        return _half_step_text(value, metric.half_steps)
    if metric.names:
        return f"{round(value)} {metric.names(round(value))}".strip()
    return shown(value, metric.decimals if decimals is None else decimals, signed=metric.signed and plus)


def _either(choices: list[str]) -> Message:
    """Return the choices with "or" between them."""
    text = verbatim(choices[0])
    for choice in choices[1:]:
        text = message("criterion.either", "{first} or {second}", first=text, second=choice)
    return text


def _worst_rank(marks: Marks) -> int:
    """Return the worst of some verdicts, marked conditional if any of them is."""
    worst = int(marks.verdict.max())
    return worst + CONDITIONAL if marks.conditional.any() else worst


@dataclass(frozen=True, eq=False)
class Criterion:
    """Limits are inclusive, and apply to the value rounded to `decimals`, or to its half step.

    Only a `critical` criterion decides a verdict. An `exact` one does not round: see `as_read`.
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
        """This criterion for values that were read, which are judged unrounded."""
        return replace(self, exact=True)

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
        if value is not None and (self.measure.is_test or self.measure.only_as_read):
            _, _, fraction = np.format_float_positional(value, 5, fractional=False).partition(".")
            decimals = max(decimals, len(fraction))
        return value_text(self.measure.metric, value, decimals)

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
        scale = 10.0 ** (_MOST_DECIMALS if self.measure.is_test else self.decimals)
        return math.ceil(width * scale - 1e-9) / scale

    @cached_property
    def line(self) -> dict[str, float]:
        """The limits that are given, by key. They are in rising order even where they span the zero of a circle."""
        metric = self.measure.metric
        limits: dict[str, float] = {key: getattr(self, key) for key in LIMITS if getattr(self, key) is not None}
        if metric.half_steps:
            limits = step_ends(limits, metric.half_steps)
        return {key: round(limit, _MOST_DECIMALS) for key, limit in in_line(limits, metric.period).items()}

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
    def _places(self) -> int:
        """The decimals to which values are compared with `line`."""
        return _MOST_DECIMALS if self.exact or self.measure.metric.half_steps else self.decimals

    def _outside(self, values: FloatArray, widened_by: float = 0, *, warning: bool = False) -> BoolArray:
        """Return whether each value is outside the limits, once they are moved outward by `widened_by`."""
        low, high = self._ends(warning=warning)
        return (values < round(low - widened_by, self._places)) | (values > round(high + widened_by, self._places))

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
        ranks = self._ranked(self.on_line(rounded(numbers, self._places)), rule, width)
        ranks[~np.isfinite(numbers)] = Verdict.CANNOT_JUDGE.rank
        return ranks

    def bound_rank(self, bound: Bound, rule: DecisionRule = DecisionRule.SIMPLE, width: float = 0) -> int:
        """Return the rank that holds for every value that the bound allows; of a pass and a marginal, the worse."""
        if bound.interval:
            return self._interval_rank(bound.interval, rule, width)
        end = rounded_number(bound, self._places)
        furthest = np.inf if bound.side is Side.OVER else min(self.measure.metric.floor, end)
        at_both_ends = Marks(self._ranked(np.array([end, furthest]), rule, width))
        if not at_both_ends.failed.any():
            return _worst_rank(at_both_ends)
        if not self._starts_past_limit(bound, width if rule is DecisionRule.GUARDED else 0):
            return Verdict.CANNOT_JUDGE.rank
        # The value is not the bound itself, unless the scale has nothing beyond the bound.
        nearest = end if furthest == end else round(end + bound.side * 10.0**-self._places, self._places)
        return int(self._ranked(np.array([nearest]), rule, width)[0])

    def _starts_past_limit(self, bound: Bound, guard_band: float) -> bool:
        """Return whether the bound is on or past the limit that it points to, once that is drawn in by a guard band."""
        limit = self.max if bound.side is Side.OVER else self.min
        return limit is not None and round(bound.side * (bound - limit) + guard_band, _MOST_DECIMALS) >= 0

    def _interval_rank(self, interval: Interval, rule: DecisionRule, width: float) -> int:
        low, high = inner_ends(interval)
        # Values can pass between two ends that fail. They then begin at a limit, or at the edge of its guard band.
        lower_limit, _ = self._ends()
        values = np.clip([low, high, lower_limit, lower_limit + width], low, high)
        marks = Marks(self.as_read.ranks(values, rule, width))
        if marks.failed.any() and not marks.failed.all():
            return Verdict.CANNOT_JUDGE.rank
        return _worst_rank(marks)


def _decimals(fields: Fields, usual: int, limits: Limits) -> int:
    """Return the decimals that are asked for, or else the usual ones; but never fewer than a limit is written with."""
    asked = as_decimal(fields.get("decimals", usual), key_name("decimals"))
    if asked not in range(_MOST_DECIMALS + 1):
        raise InputError(
            message(
                "criterion.bad_decimals",
                "{decimals} must be a whole number from 0 to {most}.",
                decimals=key_name("decimals"),
                most=_MOST_DECIMALS,
            )
        )
    written = max((-int(limit.as_tuple().exponent) for limit in limits.values()), default=0)
    if written > _MOST_DECIMALS:
        raise InputError(
            message("criterion.too_many_decimals", "a limit may have {most} decimals at most.", most=_MOST_DECIMALS)
        )
    return max(int(asked), written)


def _guard(fields: Fields) -> float | None:
    if "guard" not in fields:
        return None
    width = as_decimal(fields["guard"], key_name("guard"))
    if width < 0:
        raise InputError(message("criterion.negative_guard", "{guard} cannot be below zero.", guard=key_name("guard")))
    return float(width)


def _limits(fields: Fields, metric: Metric) -> Limits:
    """Return the table's limits. A test with words that pass has min = 1, which is the value of such a word."""
    limits = parse_limits(fields, metric)
    if "accept" not in fields:
        return limits
    if limits not in ({}, {"min": 1}) or "guard" in fields:
        raise InputError(message("criterion.limits_and_words", "a test has limits or words that pass, but not both."))
    return {"min": Decimal(1)}


def _check_can_decide(criterion: Criterion) -> None:
    name = criterion.measure.metric.mention
    if criterion.measure.metric.information_only:
        raise InputError(
            message(
                "criterion.information_only",
                "{metric} is for information only, and cannot decide a verdict. Set critical = false.",
                metric=name,
            ).on_page(
                message(
                    "criterion.information_only_on_page",
                    "{metric} is for information only, and cannot decide a verdict. Untick “Decides the verdict”.",
                    metric=name,
                )
            )
        )
    if not criterion.limited:
        raise InputError(
            message(
                "criterion.no_limit",
                "{metric} has no limit. Give min or max, or set critical = false to report it only.",
                metric=name,
            ).on_page(
                message(
                    "criterion.no_limit_on_page",
                    "{metric} has no limit. Fill in {max} or {min}, or untick “Decides the verdict” to report it only.",
                    metric=name,
                    max=key_name("max"),
                    min=key_name("min"),
                )
            )
        )


def parse_criterion(table: object, scope: Scope) -> Criterion:
    """Return the criterion that one [[criteria]] table describes."""
    metric, fields = measure_fields(table, [*LIMITS, "warn", "guard", "decimals", "critical"])
    if metric.names:
        raise InputError(
            message(
                "criterion.is_a_name",
                "{metric} is a name and not an amount, so it cannot be a criterion.",
                metric=metric.mention,
            )
        )
    limits = _limits(fields, metric)
    criterion = Criterion(
        build_measure(metric, fields, scope),
        _decimals(fields, metric.decimals, limits),
        fields.flag("critical", default=True),
        guard=_guard(fields),
        exact=False,
        **{key: float(limit) + 0.0 for key, limit in limits.items()},
    )
    if criterion.critical:
        _check_can_decide(criterion)
    return criterion


def criterion_document(criterion: Criterion, scope: Scope) -> Document:
    """Return the table that parses back to this criterion, with every parameter spelled out."""
    measure, metric = criterion.measure, criterion.measure.metric
    document: Document = {"metric": metric.name, **measure.written_parameters()}
    for key in ("illuminant", "observer"):
        own = getattr(measure.conditions, key)
        if getattr(metric, key) is None and own != getattr(scope.conditions, key):
            document[key] = own
    for key in LIMITS:
        limit = getattr(criterion, key)
        if limit is not None and not criterion.accepted:
            document[key] = limit if criterion.decimals else int(limit)
    if criterion.guard is not None:
        document["guard"] = criterion.guard
    return document | {"decimals": criterion.decimals, "critical": criterion.critical}
