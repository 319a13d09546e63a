"""In words, how one value passed its limit or its warning level."""

from functools import lru_cache

import numpy as np

from huegate.core.metrics.bounds import Bound, Side
from huegate.core.tolerance.criterion import Criterion, inner_ends, rounded, shown
from huegate.core.tolerance.judging.results import Outcome
from huegate.core.tolerance.reporting.direction import way
from huegate.core.tolerance.rules import DecisionRule
from huegate.core.tolerance.specification import Lab, Specification
from huegate.core.tolerance.verdict import Verdict

_PALE_OR_DARK = ("too pale", "too dark")
# What a value means under its limits, and over them.
_MEANINGS = {
    "C": ("too dull", "too saturated"),
    **dict.fromkeys(("L", "Y", "hunter_L", "munsell_value", "saybolt"), ("too dark", "too light")),
    **dict.fromkeys(("gardner", "astm_color", "astm_color_d6045", "union", "pt_co", "srm", "ebc"), _PALE_OR_DARK),
    **{f"lovibond_{glass}": (f"not {glass} enough", f"too {glass}") for glass in ("red", "yellow", "blue")},
    "strength": ("too weak", "too strong"),
    "opacity": ("too thin", "too opaque"),
    "yellowness": ("not yellow enough", "too yellow"),
    "cct": ("too warm", "too cool"),
}
# The axis of CIELAB along which a metric rises.
_AXES = {
    **{axis: axis for axis in ("dL", "da", "db", "dC", "dH")},
    **{"a": "da", "b": "db", "h": "dH", "munsell_hue": "dH", "nbs_dL": "dL", "nbs_dS": "dC"},
}


def amount(outcome: Outcome) -> str:
    value, criterion = outcome.value, outcome.criterion
    if outcome.text or not isinstance(value, Bound):
        return outcome.shown
    if criterion.measure.metric.name == "saybolt":
        return f"{'lighter' if value.side is Side.OVER else 'darker'} than {shown(float(value), 0, signed=True)}"
    return f"{value.side.word} {criterion.show(float(value))}"


def _match(criterion: Criterion) -> float:
    """The value of a sample that is just like the standard."""
    return criterion.measure.metric.match


@lru_cache(maxsize=256)
def excludes_match(criterion: Criterion, *, warning: bool = False) -> bool:
    """Whether the sample is meant to differ from the standard."""
    return bool(criterion.excess(np.array([_match(criterion)], dtype=np.float64), warning=warning)[0] > 0)


def needs_a_match(outcome: Outcome) -> bool:
    """Whether being just like the standard would cure this outcome, so that the direction from it is of use."""
    criterion = outcome.criterion
    return (
        criterion.measure.needs_reference
        and not excludes_match(criterion, warning=outcome.verdict is not Verdict.FAIL)
        and _is_over(outcome) == ((outcome.value or 0) > _match(criterion))
    )


def _is_over(outcome: Outcome) -> bool:
    """Whether the upper limit is the one that was passed."""
    criterion, prefix = outcome.criterion, "" if outcome.verdict is Verdict.FAIL else "warn_"
    low, high = (criterion.line.get(prefix + key) for key in ("min", "max"))
    if low is None or high is None:
        return low is None
    if isinstance(outcome.value, Bound) and outcome.value.interval:
        return sum(inner_ends(outcome.value.interval)) > low + high
    value = float(criterion.on_line(np.asarray(outcome.value)))
    if isinstance(outcome.value, Bound):
        return value >= high if outcome.value.side is Side.OVER else value > high
    return value > (low + high) / 2


def _advice(outcome: Outcome, sample: Lab | None, *, over: bool) -> str:
    """What a passed limit means, or which way to go, where the direction from the standard would not say."""
    measure = outcome.criterion.measure
    if measure.metric.name in _MEANINGS:
        return _MEANINGS[measure.metric.name][over] * (outcome.verdict is Verdict.FAIL)
    if needs_a_match(outcome):
        return ""
    if sample and (axis := _AXES.get(measure.metric.name)):
        return f"it needs to be {way(axis, sample, up=not over)}"
    if measure.needs_reference and measure.metric.signed:
        return f"it needs to be {'lower' if over else 'higher'}"
    return "it needs to differ more from the standard" * (measure.needs_reference and not over)


def breach(spec: Specification, outcome: Outcome, sample: Lab | None) -> str:
    """Such as "ΔL* is +0.20, under its limit of +0.50 (it needs to be lighter)"."""
    criterion, value, failed = outcome.criterion, outcome.value or 0.0, outcome.verdict is Verdict.FAIL
    label = criterion.measure.name if outcome.text else spec.label(criterion)
    if criterion.accepted:
        return f'{label} is "{outcome.text}", not {criterion.limit_text}'
    unit = criterion.measure.unit if criterion.measure.is_test and amount(outcome)[-1].isdigit() else ""
    over, head = _is_over(outcome), f"{label} is {amount(outcome)} {unit}".strip()
    limit = criterion.show(getattr(criterion, ("" if failed else "warn_") + ("max" if over else "min")))
    if failed and criterion.measure.metric.name == "xy_polygon" and over and value > 0:
        return f"It is outside the region in x, y and Y, by {criterion.show(value).lstrip('+')}"
    held = np.array([value]) if outcome.text else rounded(np.array([value]), criterion.decimals)
    inside = criterion.excess(held, warning=not failed)[0] <= 0
    if isinstance(outcome.value, Bound):
        interval = outcome.value.interval
        certain = failed or (interval and (criterion.excess(np.array(inner_ends(interval)), warning=True) > 0).all())
        place = (
            f"{'so past' if certain else 'which may be past'} its {'limit' if failed else 'warning level'} of {limit}"
        )
        if failed and spec.decision_rule is DecisionRule.GUARDED:
            place = f"so not clear of its limit of {limit} by the guard band"
    elif inside and failed and spec.decision_rule is DecisionRule.GUARDED:
        place = f"within the guard band of its limit of {limit}"
    elif inside:
        return f"{head}, which the release that judged it did not count as {criterion.limit_text}"
    elif criterion.middle is not None and failed:
        place = f"outside its limits of {criterion.limit_text}"
    else:
        place = f"{'over' if over else 'under'} its {'limit' if failed else 'warning level'} of {limit}"
    advice = _advice(outcome, sample, over=over)
    return f"{head}, {place}" + (f" ({advice})" if advice else "")


def has_axis(outcome: Outcome) -> bool:
    """Whether its words depend on the color of the sample."""
    return outcome.criterion.measure.metric.name in _AXES
