"""A criterion's limits: as they are written, and laid along a line."""

import re
from decimal import Decimal
from itertools import combinations
from typing import TypeVar

from huegate.core.errors import InputError
from huegate.core.fields import Fields, as_decimal
from huegate.core.metrics.registry import Metric
from huegate.core.readings.others import THOUSANDS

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


def _half_step(written: object, key: str) -> Decimal:
    """A grade written as 4, "4-5", "4/5" or 4.5."""
    text = re.sub(r"\s*½", ".5", str(written).strip())
    if (pair := re.fullmatch(r"([1-4])\s*[-‐‑–—−/]\s*([2-5])", text)) and int(pair[2]) == int(pair[1]) + 1:
        return Decimal(f"{pair[1]}.5")
    if not re.fullmatch(r"[1-4]([.,][05]0*)?|5([.,]0+)?", text):
        raise InputError(f'{key} must be a grade from 1 to 5 in half steps, like 4 or "4-5"; not "{written}".')
    return as_decimal(text, key)


def _of_a_test(written: object, key: str) -> Decimal:
    """Unlike a limit on color, this one may well be in thousands."""
    if THOUSANDS.fullmatch(str(written).strip()):
        raise InputError(f'{key} "{written}" may be in thousands or have three decimals. Write it without the comma.')
    return as_decimal(written, key)


def step_ends(limits: dict[str, float], half_steps: tuple[float, ...]) -> dict[str, float]:
    """The unrounded values at which limits in half steps are passed: min = "4-5" reaches down to where 4-5 begins."""
    starts = (-1e9, *half_steps)
    ends = (*(start - 1e-8 for start in half_steps), 5.0)
    return {key: (starts if key.endswith("min") else ends)[round(2 * limit) - 2] for key, limit in limits.items()}


def parse_limits(fields: Fields, metric: Metric) -> dict[str, Decimal]:
    number = _half_step if metric.half_steps else _of_a_test if metric.name == "test" else as_decimal
    limits = {key: number(fields[key], key) for key in LIMITS if key in fields}
    if metric.usual_max is not None:
        limits.setdefault("max", Decimal(metric.usual_max))
    if metric.period and any(abs(limit) > 10**9 for limit in limits.values()):
        raise InputError(f"{metric.name} runs from 0 to {metric.period}.")
    if "warn" in fields:
        limits |= _warning_levels(number(fields["warn"], "warn"), limits, metric.period)
    if metric.half_steps and 1 in (limits.get("min"), limits.get("warn_min")):
        raise InputError("no grade is below 1, so that limit would let everything pass. 5 is the best grade.")
    if metric.half_steps and "max" in limits and "min" not in limits:
        raise InputError("5 is the best grade, so max alone would pass the worst. Give the limit as min.")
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
