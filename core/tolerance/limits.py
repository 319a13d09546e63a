"""A criterion's limits: as they are written, and laid along a line."""

from decimal import Decimal
from itertools import combinations
from typing import TypeVar

from huegate.core.errors import InputError
from huegate.core.fields import Fields, as_decimal
from huegate.core.metrics.registry import Metric

LIMITS = ("min", "warn_min", "warn_max", "max")
N = TypeVar("N", float, Decimal)


def in_line(limits: dict[str, N], period: int | None) -> dict[str, N]:
    """On a circular scale, the limits as they are met going round from `min`: 355 to 5 is 355 to 365."""
    if not period or "min" not in limits or "max" not in limits:
        return limits
    low, high = limits["min"], limits["max"]

    def onward(limit: N) -> N:
        return limit if low <= limit <= high else low + ((limit - low) % period + period) % period

    return {key: onward(limit) for key, limit in limits.items()}


def _warning_levels(warn: Decimal, limits: dict[str, Decimal], period: int | None) -> dict[str, Decimal]:
    if "warn_min" in limits or "warn_max" in limits:
        raise InputError("give warn, or warn_min and warn_max, but not both.")
    if len(limits) < 2:
        return {"warn_min" if "min" in limits else "warn_max": warn}
    doubled_middle = sum(in_line(limits, period).values())
    if doubled_middle % (2 * period) if period else doubled_middle:
        raise InputError("the limits are lopsided, so give warn_min and warn_max in place of warn.")
    return {"warn_min": -abs(warn), "warn_max": abs(warn)}


def parse_limits(fields: Fields, metric: Metric) -> dict[str, Decimal]:
    limits = {key: as_decimal(fields[key], key) for key in LIMITS if key in fields}
    if metric.usual_max is not None:
        limits.setdefault("max", Decimal(metric.usual_max))
    if metric.period and any(abs(limit) > 10**9 for limit in limits.values()):
        raise InputError(f"{metric.name} runs from 0 to {metric.period}.")
    if "warn" in fields:
        limits |= _warning_levels(as_decimal(fields["warn"], "warn"), limits, metric.period)
    for side in ("min", "max"):
        if f"warn_{side}" in limits and side not in limits:
            raise InputError(f"a warning level needs its limit, {side}.")
    line = in_line(limits, metric.period)
    # Limits that were swapped by mistake would let nearly every hue pass.
    if (
        metric.period
        and line.get("max") != limits.get("max")
        and not 0 < line["max"] - line["min"] <= metric.period / 2
    ):
        raise InputError(
            f"min ({limits['min']}) is above max ({limits['max']}), and they are not near each other across zero. Swap "
            f"them, or if the long way round is meant, write max = {limits['max'] + metric.period}."
        )
    for lower, upper in combinations([key for key in LIMITS if key in limits], 2):
        if line[lower] > line[upper]:
            if line != limits:
                raise InputError(
                    f"going round from min, {upper} ({limits[upper]}) comes before {lower} ({limits[lower]})."
                )
            raise InputError(f"{lower} ({limits[lower]}) is above {upper} ({limits[upper]}).")
    return limits
