"""A verdict in plain words."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache
from typing import NamedTuple, cast

import numpy as np

from huegate.core.color.conditions import Conditions
from huegate.core.errors import Unavailable
from huegate.core.metrics.bounds import Bound, Side
from huegate.core.readings.batch import Batch
from huegate.core.tolerance.criterion import Criterion, rounded, shown
from huegate.core.tolerance.direction import direction, listed, way
from huegate.core.tolerance.judge import Outcome, SampleResult
from huegate.core.tolerance.rules import DecisionRule
from huegate.core.tolerance.specification import Lab, Specification, finite_lab
from huegate.core.tolerance.verdict import Verdict

_PALE_OR_DARK = ("too pale", "too dark")
# What a value means under its limits, and over them.
_MEANINGS = {
    "C": ("too dull", "too saturated"),
    **dict.fromkeys(("L", "Y", "hunter_L", "munsell_value", "saybolt"), ("too dark", "too light")),
    **dict.fromkeys(("gardner", "astm_color", "astm_color_d6045", "union", "pt_co", "srm", "ebc"), _PALE_OR_DARK),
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
_COLOR_AXES = ("da", "db", "dC", "dH")
_OF_COLOR_ALONE = (*_COLOR_AXES, "nbs_dH", "nbs_dS", "judd_distance", "macadam_steps", "fading", "yellowing")


def _amount(outcome: Outcome) -> str:
    value, criterion = outcome.value, outcome.criterion
    if not isinstance(value, Bound):
        return criterion.show(value)
    if criterion.measure.metric.name == "saybolt":
        return f"{'lighter' if value.side is Side.OVER else 'darker'} than {shown(float(value), 0, signed=True)}"
    return f"{value.side.word} {criterion.show(float(value))}"


def _match(criterion: Criterion) -> float:
    """The value of a sample that is just like the standard."""
    return 100 if criterion.measure.metric.name == "strength" else 0


@lru_cache(maxsize=256)
def _excludes_match(criterion: Criterion, *, warning: bool = False) -> bool:
    """Whether the sample is meant to differ from the standard."""
    return bool(criterion.excess(np.array([_match(criterion)], dtype=np.float64), warning=warning)[0] > 0)


def _needs_a_match(outcome: Outcome) -> bool:
    """Whether being just like the standard would cure this outcome, so that the direction from it is of use."""
    criterion = outcome.criterion
    return (
        criterion.measure.needs_reference
        and not _excludes_match(criterion, warning=outcome.verdict is not Verdict.FAIL)
        and _is_over(outcome) == ((outcome.value or 0) > _match(criterion))
    )


def _is_over(outcome: Outcome) -> bool:
    """Whether the upper limit is the one that was passed."""
    criterion, prefix = outcome.criterion, "" if outcome.verdict is Verdict.FAIL else "warn_"
    low, high = (criterion.line.get(prefix + key) for key in ("min", "max"))
    if low is None or high is None:
        return low is None
    value = float(criterion.on_line(np.asarray(outcome.value)))
    if isinstance(outcome.value, Bound):
        return value >= high if outcome.value.side is Side.OVER else value > high
    return value > (low + high) / 2


def _advice(outcome: Outcome, sample: Lab | None, *, over: bool) -> str:
    """What a passed limit means, or which way to go, where the direction from the standard would not say."""
    measure = outcome.criterion.measure
    if measure.metric.name in _MEANINGS:
        return _MEANINGS[measure.metric.name][over] * (outcome.verdict is Verdict.FAIL)
    if _needs_a_match(outcome):
        return ""
    if sample and (axis := _AXES.get(measure.metric.name)):
        return f"it needs to be {way(axis, sample, up=not over)}"
    if measure.needs_reference and measure.metric.signed:
        return f"it needs to be {'lower' if over else 'higher'}"
    return "it needs to differ more from the standard" * (measure.needs_reference and not over)


def _excess(spec: Specification, outcome: Outcome, sample: Lab | None) -> str:
    criterion, value, failed = outcome.criterion, outcome.value or 0.0, outcome.verdict is Verdict.FAIL
    over, head = _is_over(outcome), f"{spec.label(criterion)} is {_amount(outcome)}"
    limit = criterion.show(getattr(criterion, ("" if failed else "warn_") + ("max" if over else "min")))
    if failed and criterion.measure.metric.name == "xy_polygon" and over and value > 0:
        return f"It is outside the region in x, y and Y, by {criterion.show(value).lstrip('+')}"
    inside = criterion.excess(rounded(np.array([value]), criterion.decimals), warning=not failed)[0] <= 0
    if isinstance(outcome.value, Bound):
        place = (
            f"{'so past' if failed else 'which may be past'} its {'limit' if failed else 'warning level'} of {limit}"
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


def _unjudged(spec: Specification, outcomes: list[Outcome]) -> list[str]:
    names: dict[str | None, list[str]] = {}
    for outcome in outcomes:
        names.setdefault(outcome.reason, []).append(spec.label(outcome.criterion))
    return [f"{listed(labels)} cannot be judged: {reason}." for reason, labels in names.items()]


class _View(NamedTuple):
    """How a criterion looks at the pair: under `light`; as it changes from `first`; or about an offset `center`."""

    light: Conditions
    first: Conditions | None = None
    center: tuple[float, ...] | None = None


@lru_cache(maxsize=256)
def _view(criterion: Criterion) -> _View:
    measure = criterion.measure
    if isinstance(against := measure.parameters.get("against"), Conditions):
        return _View(replace(against, observer=measure.conditions.observer), first=measure.conditions)
    center = cast(tuple[float, ...], measure.parameters.get("center", ()))
    return _View(measure.conditions, center=center if any(center) else None)


def _leads(criteria: list[Criterion]) -> tuple[str, ...]:
    """The axes of which one should be named first: those that these criteria limit."""
    names = [criterion.measure.metric.name for criterion in criteria]
    if "dL" in names or "nbs_dL" in names:
        return ("dL",)
    for name in names:
        if name in _COLOR_AXES:  # With the pair that stands in for it, where the words are of the other kind.
            return (name, *(("dC", "dH") if name in ("da", "db") else ("da", "db")))
    return _COLOR_AXES if all(name in _OF_COLOR_ALONE for name in names) else ("dL", *_COLOR_AXES)


class _Explainer:
    def __init__(self, spec: Specification) -> None:
        self.spec = spec
        self._standard_under = cache(lambda light: self._lab(spec.reference, light, "standard"))
        deciding = [c for c in spec.criteria if c.critical and c.measure.needs_reference]
        # Where the lab wants an offset, lighter than the standard need not be too light.
        self._aims_off = any(_excludes_match(criterion) or _view(criterion).center for criterion in deciding)

    def _lab(self, reading: Batch | None, light: Conditions, role: str) -> Lab | None:
        try:
            return finite_lab(self.spec.colors(reading, {}, role).under(light).lab[0].tolist()) if reading else None
        except Unavailable:
            return None

    def _sample_under(self, result: SampleResult, light: Conditions) -> Lab | None:
        if light == self.spec.conditions:
            return result.lab
        return self._lab(result.batch.row(result.row), light, "sample") if result.batch else None

    def _direction(self, result: SampleResult, view: _View, causes: list[Outcome]) -> str:
        """From the standard to the sample, for the criteria that want the two alike."""
        criteria = [outcome.criterion for outcome in causes if _needs_a_match(outcome)]
        standard = self._standard_under(view.light) if criteria else None
        if not standard or not (sample := self._sample_under(result, view.light)):
            return ""
        offset, frame = view.center, "{} than the center of the tolerance" if view.center else "{}"
        if view.first:
            before, now = self._standard_under(view.first), self._sample_under(result, view.first)
            offset = before and now and tuple(np.subtract(now, before))
            frame = f"from {view.first.illuminant} to {view.light.illuminant} it turns {{}} than the standard does"
        elif view.light != self.spec.conditions:
            other = view.light if view.light.illuminant == self.spec.conditions.illuminant else view.light.illuminant
            frame = f"under {other} it is {frame}"
        aim = finite_lab(np.add(standard, offset).tolist()) if offset else standard
        too = result.verdict is Verdict.FAIL and not self._aims_off and not view.first
        words = aim and direction(aim, sample, too=too, leads=_leads(criteria))
        return frame.replace("{}", words) if words else ""

    def _passed(self, result: SampleResult, deciding: list[Outcome]) -> str:
        standard = self._standard_under(self.spec.conditions)
        parts = [f"{self.spec.label(o.criterion)} is {_amount(o)}" for o in deciding if isinstance(o.value, Bound)]
        parts += filter(None, [standard and result.lab and direction(standard, result.lab)])
        return f"Within tolerance: {'; '.join(parts)}." if parts else "Within tolerance."

    def _sentences(self, result: SampleResult) -> list[str]:
        deciding = [outcome for outcome in result.outcomes if outcome.criterion.critical]
        if result.verdict is Verdict.PASS:
            return [self._passed(result, deciding)]
        by_view: dict[_View, list[Outcome]] = {}
        for outcome in deciding:
            if outcome.verdict is result.verdict and outcome.verdict is not Verdict.CANNOT_JUDGE:
                by_view.setdefault(_view(outcome.criterion), []).append(outcome)
        sentences = []
        for view, causes in by_view.items():
            sample = self._sample_under(result, view.light) if any(map(_has_axis, causes)) else None
            words = self._direction(result, view, causes)
            sentences.append(
                "; ".join(_excess(self.spec, o, sample) for o in causes) + (f": {words}." if words else ".")
            )
        return sentences + _unjudged(self.spec, [o for o in deciding if o.verdict is Verdict.CANNOT_JUDGE])

    def __call__(self, result: SampleResult) -> str:
        marks = ["Conditional: it is within the guard band of a limit."] * result.conditional
        return " ".join([*self._sentences(result), *marks, *(f"Flagged: {flag}." for flag in result.flags)])


def _has_axis(outcome: Outcome) -> bool:
    return outcome.criterion.measure.metric.name in _AXES


def explainer(spec: Specification) -> Callable[[SampleResult], str]:
    """A function that puts any result under `spec` into plain words."""
    return _Explainer(spec)
