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
from huegate.core.metrics.bounds import Bound, Side
from huegate.core.metrics.measure import Measure, build_measure, measure_fields
from huegate.core.metrics.parameters import Scope
from huegate.core.metrics.registry import Metric
from huegate.core.readings.grades import Interval
from huegate.core.readings.setup import ANY_DELTA_E, Calibration
from huegate.core.tolerance.limits import LIMITS, in_line, parse_limits, step_ends
from huegate.core.tolerance.rules import DecisionRule
from huegate.core.tolerance.verdict import CONDITIONAL, NO_LIMIT, Verdict

_MOST_DECIMALS = 8
_BEYOND_ANY_GRADE = 1e6
_HALF = 0.5 + 1e-9


def rounded(numbers: FloatArray, decimals: int) -> FloatArray:
    """Round half away from zero, as a person would: 1.005 gives 1.01 although its binary form is smaller."""
    scale = 10.0**decimals
    result: FloatArray = np.copysign(np.floor(np.abs(numbers) * scale + _HALF), numbers) / scale + 0.0
    return result


def inner_ends(interval: Interval) -> tuple[float, float]:
    """Return the lowest and the highest finite value in an interval, to the most decimals that a limit can have."""
    inset = 0 if interval.closed else 10.0**-_MOST_DECIMALS
    return interval.low + inset, min(interval.high - inset, _BEYOND_ANY_GRADE)


def shown(value: float, decimals: int, *, signed: bool = False) -> str:
    """The text of the very number that limits are applied to. A bound has its sign, as in "< 1.0"."""
    scale = 10.0**decimals  # As in `rounded`, which takes ten times as long over one number.
    number = math.copysign((abs(value) * scale + _HALF) // 1, value) / scale + 0.0
    text = f"{number:{'+' if signed and number else ''}.{decimals}f}"
    return f"{value.side.sign} {text}" if isinstance(value, Bound) else text


def value_text(metric: Metric, value: float | None, decimals: int | None = None, *, plus: bool = True) -> str:
    """A metric's value as it is reported: "+0.25", "< 1.0", "4-5" or "186 grayish blue"."""
    if value is None:
        return "–"
    if isinstance(value, Bound) and value.interval:
        return value.interval.text
    if metric.half_steps:
        whole, half = divmod(2 + bisect_right(metric.half_steps, round(value, _MOST_DECIMALS)), 2)
        return f"{whole}-{whole + 1}" if half else str(whole)
    if metric.names:
        return f"{round(value)} {metric.names(round(value))}".strip()
    return shown(value, metric.decimals if decimals is None else decimals, signed=metric.signed and plus)


@dataclass(frozen=True, eq=False)
class Criterion:
    """Limits are inclusive, and apply to the value rounded to `decimals` or its half step. A critical one decides.

    A value that was read is held against the criterion `as_read`, which is `exact`.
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
        return replace(self, exact=True)

    @property
    def accepted(self) -> tuple[str, ...]:
        """The words that pass a test whose results are words."""
        return cast(tuple[str, ...], self.measure.parameters.get("accept") or ())

    @property
    def limited(self) -> bool:
        return self.min is not None or self.max is not None

    def show(self, value: float | None) -> str:
        if value is not None and self.accepted:
            return {1.0: self.limit_text, 0.0: "other"}.get(value, f"{value:.0%}")
        decimals = self.decimals
        if value is not None and (self.measure.is_test or self.measure.only_as_read):
            decimals = max(decimals, len(np.format_float_positional(value, 5, fractional=False).partition(".")[2]))
        return value_text(self.measure.metric, value, decimals)

    @property
    def limit_text(self) -> str:
        if self.accepted:
            return " or ".join(self.accepted)
        low, high = self.show(self.min), self.show(self.max)
        if self.min is None:
            return "" if self.max is None else f"at most {high}"
        return f"at least {low}" if self.max is None else f"{low} to {high}"

    @property
    def warning_text(self) -> str:
        levels = (("under", self.warn_min), ("over", self.warn_max))
        return " or ".join(f"{side} {self.show(level)}" for side, level in levels if level is not None)

    @property
    def terms(self) -> str:
        """The limits and the role, in a line."""
        parts = [
            self.limit_text,
            self.warning_text and f"warning {self.warning_text}",
            self.guard and f"guard band {self.guard:g}",
        ]
        return "; ".join(str(part) for part in [*parts, "" if self.critical else "for information"] if part)

    def guard_band(self, calibration: Calibration | None) -> float | None:
        """Its own, or else the instrument's uncertainty; rounded up to its decimals."""
        if self.accepted:
            return 0.0
        metric, known = self.measure.metric, calibration.uncertainty if calibration else {}
        in_delta_e = metric.group == "Differences" or metric.name in ("L", "a", "b", "C")
        width = (
            self.guard
            if self.guard is not None
            else known.get(metric.name, known.get(ANY_DELTA_E) if in_delta_e else None)
        )
        decimals = _MOST_DECIMALS if self.measure.is_test else self.decimals
        return None if width is None else math.ceil(width * 10**decimals - 1e-9) / 10**decimals

    @cached_property
    def line(self) -> dict[str, float]:
        """The limits that it has, in rising order even where they span the zero of a circular scale."""
        written: dict[str, float] = {key: limit for key in LIMITS if (limit := getattr(self, key)) is not None}
        if half_steps := self.measure.metric.half_steps:
            written = step_ends(written, half_steps)
        return {key: round(at, _MOST_DECIMALS) for key, at in in_line(written, self.measure.metric.period).items()}

    @cached_property
    def middle(self) -> float | None:
        """On a circular scale, the place on `line` that values are brought near to.

        A lone limit within the first turn has the scale's zero for its other end, so values stay as they are.
        """
        period, ends = self.measure.metric.period, [self.line[key] for key in ("min", "max") if key in self.line]
        if not period or not ends or (len(ends) == 1 and 0 <= ends[0] <= period):
            return None
        return sum(ends) / len(ends)

    @property
    def wide_arc(self) -> str | None:
        """A warning, where limits on a circular scale may accept more than their author meant."""
        period = self.measure.metric.period
        if not period or not self.limited or (self.middle is not None and len(self.line.keys() & {"min", "max"}) < 2):
            return None
        low, high = self.line.get("min", 0), self.line.get("max", period)
        if self.middle is not None and not period / 2 < high - low < period:
            return None
        return (
            f"{self.measure.label} goes round in a circle, and its limits accept all from {low:g} up to {high:g}. "
            f"To go across zero instead, write them like min = {period - 5}, max = 5."
        )

    def on_line(self, numbers: FloatArray) -> FloatArray:
        """Values as they are held against `line`."""
        period, middle = self.measure.metric.period, self.middle
        if not period or middle is None:
            return numbers
        return np.round(numbers + turns_towards(middle, numbers, period), 10)

    def excess(self, numbers: FloatArray, *, warning: bool = False) -> FloatArray:
        """How far each value is past the limits, or past the warning levels where it has any. Negative inside."""
        low, high = self.line.get("min", -np.inf), self.line.get("max", np.inf)
        if warning:
            low, high = self.line.get("warn_min", low), self.line.get("warn_max", high)
        placed = self.on_line(numbers)
        # Callers allow half a decimal for rounding, which the ends of half steps already hold.
        allowed = 0.5 * 10.0**-self.decimals if self.measure.metric.half_steps else 0
        return np.maximum(placed - high, low - placed) + allowed

    @property
    def _places(self) -> int:
        """The decimals to which values are held against `line`."""
        return _MOST_DECIMALS if self.exact or self.measure.metric.half_steps else self.decimals

    def _outside_by(self, value: FloatArray, width: float, prefix: str = "") -> BoolArray:
        """Whether each value is outside the limits, once they are widened by `width`."""
        low, high = self.line.get(f"{prefix}min", -np.inf), self.line.get(f"{prefix}max", np.inf)
        return (value < round(low - width, self._places)) | (value > round(high + width, self._places))

    def _ranked(self, value: FloatArray, rule: DecisionRule, width: float) -> IntArray:
        ranks = np.full(len(value), Verdict.PASS.rank if self.limited else NO_LIMIT)
        ranks[self._outside_by(value, 0, "warn_")] = Verdict.MARGINAL.rank
        ranks[self._outside_by(value, -width if rule is DecisionRule.GUARDED else 0)] = Verdict.FAIL.rank
        if rule is DecisionRule.FOUR_WAY:
            ranks[self._outside_by(value, -width) & ~self._outside_by(value, width)] += CONDITIONAL
        return ranks

    def ranks(self, numbers: FloatArray, rule: DecisionRule = DecisionRule.SIMPLE, width: float = 0) -> IntArray:
        """The rank of each value's verdict, under a decision rule with a guard band of `width`."""
        ranks = self._ranked(self.on_line(rounded(numbers, self._places)), rule, width)
        ranks[~np.isfinite(numbers)] = Verdict.CANNOT_JUDGE.rank
        return ranks

    def _interval_rank(self, interval: Interval, rule: DecisionRule, width: float) -> int:
        """Return the rank that holds all through an interval; of a pass and a marginal, the worse."""
        low, high = inner_ends(interval)
        # A verdict changes only at a limit or at the edge of its guard band, so these values stand for all the others.
        edges = [limit + shift for limit in self.line.values() for shift in (-width, 0, width)]
        ranks = self.as_read.ranks(np.clip([low, high, *edges], low, high), rule, width)
        fails = ranks % CONDITIONAL == Verdict.FAIL.rank
        if fails.any() and not fails.all():
            return Verdict.CANNOT_JUDGE.rank
        return int((ranks % CONDITIONAL).max() + (ranks & CONDITIONAL).max())

    def bound_rank(self, bound: Bound, rule: DecisionRule = DecisionRule.SIMPLE, width: float = 0) -> int:
        """The rank that holds wherever past its bound the value lies; of a pass and a marginal, the worse."""
        if bound.interval:
            return self._interval_rank(bound.interval, rule, width)
        end = float(rounded(np.asarray(bound), self._places))
        furthest = np.inf if bound.side is Side.OVER else min(self.measure.metric.floor, end)
        nearest = end if furthest == end else round(end + bound.side * 10.0**-self._places, self._places)
        at_end, at_nearest, at_furthest = self._ranked(np.array([end, nearest, furthest]), rule, width).tolist()
        if Verdict.FAIL.rank not in (at_end % CONDITIONAL, at_furthest % CONDITIONAL):
            return int(max(at_end % CONDITIONAL, at_furthest % CONDITIONAL) + ((at_end | at_furthest) & CONDITIONAL))
        limit = self.max if bound.side is Side.OVER else self.min
        margin = width if rule is DecisionRule.GUARDED else 0
        if limit is not None and round(bound.side * (bound - limit) + margin, _MOST_DECIMALS) >= 0:
            return int(at_nearest)
        return Verdict.CANNOT_JUDGE.rank


def _decimals(fields: Fields, usual: int, limits: dict[str, Decimal]) -> int:
    asked = as_decimal(fields["decimals"], "decimals") if "decimals" in fields else Decimal(usual)
    if asked not in range(_MOST_DECIMALS + 1):
        raise InputError(f"decimals must be a whole number from 0 to {_MOST_DECIMALS}.")
    written = [-int(limit.as_tuple().exponent) for limit in limits.values()]
    if max(written, default=0) > _MOST_DECIMALS:
        raise InputError(f"a limit may have {_MOST_DECIMALS} decimals at most.")
    return max([int(asked), *written])


def _guard(fields: Fields) -> float | None:
    if "guard" in fields and as_decimal(fields["guard"], "guard") < 0:
        raise InputError("guard cannot be below zero.")
    return float(as_decimal(fields["guard"], "guard")) if "guard" in fields else None


def parse_criterion(table: object, scope: Scope) -> Criterion:
    metric, fields = measure_fields(table, [*LIMITS, "warn", "guard", "decimals", "critical"])
    if metric.names:
        raise InputError(f"{metric.name} is a name and not an amount, so it cannot be a criterion.")
    limits = parse_limits(fields, metric)
    if "accept" in fields:
        if limits not in ({}, {"min": 1}) or "guard" in fields:
            raise InputError("a test has limits or words that pass, but not both.")
        limits = {"min": Decimal(1)}
    criterion = Criterion(
        build_measure(metric, fields, scope),
        _decimals(fields, metric.decimals, limits),
        fields.flag("critical", default=True),
        guard=_guard(fields),
        exact=False,
        **{key: float(limit) + 0.0 for key, limit in limits.items()},
    )
    if criterion.critical and metric.information_only:
        raise InputError(f"{metric.name} is for information only, and cannot decide a verdict. Set critical = false.")
    if criterion.critical and not criterion.limited:
        raise InputError(f"{metric.name} has no limit. Give min or max, or set critical = false to report it only.")
    return criterion


def criterion_document(criterion: Criterion, scope: Scope) -> Document:
    """The table that parses back to this criterion, with every parameter spelled out."""
    measure, metric = criterion.measure, criterion.measure.metric
    document: Document = {"metric": metric.name, **measure.written_parameters()}
    for key in ("illuminant", "observer"):
        own = getattr(measure.conditions, key)
        if getattr(metric, key) is None and own != getattr(scope.conditions, key):
            document[key] = own
    for key in LIMITS:
        if (limit := getattr(criterion, key)) is not None and not criterion.accepted:
            document[key] = limit if criterion.decimals else int(limit)
    document |= {} if criterion.guard is None else {"guard": criterion.guard}
    return document | {"decimals": criterion.decimals, "critical": criterion.critical}
