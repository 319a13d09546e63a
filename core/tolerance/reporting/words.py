"""A verdict in plain words."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, lru_cache
from typing import NamedTuple, cast

import numpy as np

from huegate.core.color.conditions import Conditions
from huegate.core.errors import Unavailable
from huegate.core.metrics.bounds import Bound
from huegate.core.readings.batch import Batch
from huegate.core.tolerance.criterion import Criterion
from huegate.core.tolerance.judging.results import Outcome, SampleResult
from huegate.core.tolerance.reporting.breach import amount, breach, excludes_match, has_axis, needs_a_match
from huegate.core.tolerance.reporting.direction import direction, listed
from huegate.core.tolerance.specification import Lab, Specification, finite_lab
from huegate.core.tolerance.verdict import Verdict

_COLOR_AXES = ("da", "db", "dC", "dH")
_OF_COLOR_ALONE = (*_COLOR_AXES, "nbs_dH", "nbs_dS", "judd_distance", "macadam_steps", "fading", "yellowing")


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
        self._aims_off = any(excludes_match(criterion) or _view(criterion).center for criterion in deciding)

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
        criteria = [outcome.criterion for outcome in causes if needs_a_match(outcome)]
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
        parts = [f"{self.spec.label(o.criterion)} is {amount(o)}" for o in deciding if isinstance(o.value, Bound)]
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
            sample = self._sample_under(result, view.light) if any(map(has_axis, causes)) else None
            words = self._direction(result, view, causes)
            sentences.append(
                "; ".join(breach(self.spec, o, sample) for o in causes) + (f": {words}." if words else ".")
            )
        return sentences + _unjudged(self.spec, [o for o in deciding if o.verdict is Verdict.CANNOT_JUDGE])

    def __call__(self, result: SampleResult) -> str:
        marks = ["Conditional: it is within the guard band of a limit."] * result.conditional
        return " ".join([*self._sentences(result), *marks, *(f"Flagged: {flag}." for flag in result.flags)])


@lru_cache(maxsize=64)
def explainer(spec: Specification) -> Callable[[SampleResult], str]:
    """A function that puts any result under `spec` into plain words."""
    return _Explainer(spec)
