"""What to add to a lot that fails on color, estimated from the rounds recorded for its standard."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from huegate.core.advice.history import (
    FEWEST_ROUNDS,
    History,
    NoAdvice,
    Step,
    as_lab,
    colors_of,
    dose_of,
    history,
    plain_reading,
    rounds_text,
)
from huegate.core.advice.model import Model, learn
from huegate.core.advice.search import Forecast, Found, Search
from huegate.core.arrays import FloatArray
from huegate.core.readings.amounts import Addition, Amount
from huegate.core.readings.batch import Batch
from huegate.core.readings.collection import Readings
from huegate.core.readings.colors import Notes
from huegate.core.tolerance.judging.judge import Judgement, judge
from huegate.core.tolerance.judging.results import Outcome
from huegate.core.tolerance.reporting.direction import listed
from huegate.core.tolerance.specification import Lab, Specification, finite_lab
from huegate.core.tolerance.verdict import CONDITIONAL, Verdict

__all__ = ["Advice", "Step", "advise"]

_NOT_COLOR = ("test", "opacity", "spread", "repeats")
_FURTHEST, _FAR_BEYOND = 3, 30  # Times the largest dose recorded.
_USEFUL = 0.8  # Of the error of doing nothing. The best of several models beats it slightly by chance alone.
_MOST_SAMPLES = 12


@dataclass(frozen=True)
class Advice:
    """Either `additions`, or the `reason` why there are none. It is an estimate.

    `error` is the leave-one-out mean ΔE2000, and `error_of_nothing` that of predicting no change. `expected_lab` is
    the mean of the samples, and `expected` has each color criterion's outcome for the sample that does worst on it.
    """

    additions: tuple[Addition, ...] = ()
    error: float | None = None
    error_of_nothing: float | None = None
    rounds: int = 0
    space: str = ""
    expected_lab: Lab | None = None
    expected: tuple[Outcome, ...] = ()
    reason: str | None = None
    notes: tuple[str, ...] = ()


def _color_only(spec: Specification, notes: Notes) -> Specification:
    others = [criterion for criterion in spec.criteria if criterion.measure.metric.name in _NOT_COLOR]
    if others:
        labels = listed([spec.label(criterion) for criterion in others])
        notes[f"The advice is about color only, and takes no account of {labels}."] = None
    criteria = tuple(criterion for criterion in spec.criteria if criterion not in others)
    if not any(criterion.critical for criterion in criteria):
        raise NoAdvice("The standard has no limit on color.")
    return replace(spec, criteria=criteria)


def _joined(readings: Sequence[Batch]) -> list[Batch]:
    """Plain readings that were taken alike, as one batch."""
    groups: dict[object, list[Batch]] = {}
    for each in readings:
        key = (each.kind, each.wavelengths.tobytes(), each.path_length, each.setup, repr(each.calibration))
        groups.setdefault(key, []).append(each)
    return [replace(group[0], values=np.vstack([each.values for each in group])) for group in groups.values()]


def _unjudged(judgement: Judgement) -> str | None:
    """The first deciding criterion that some sample cannot be judged on."""
    spec = judgement.specification
    unjudged = (judgement.ranks % CONDITIONAL == Verdict.CANNOT_JUDGE.rank).any(axis=0)
    return next((spec.label(c) for c, lacks in zip(spec.criteria, unjudged, strict=True) if lacks and c.critical), None)


def _failed_lot(spec: Specification, readings: Sequence[Batch], notes: Notes) -> list[Batch]:
    colored = [colors for reading in readings if (colors := colors_of(spec, reading))]
    if not colored:
        raise NoAdvice(f"The lot has no reading with a spectrum, or with L*, a*, b* under {spec.conditions}.")
    if len(colored) < len(readings):
        notes["Readings that have no L*, a*, b* were left out."] = None
    lot = _joined([plain_reading(colors) for colors in colored])
    now = judge(spec, Readings.of(lot))
    if now.acceptable.all():
        raise NoAdvice("The lot already passes on color.")
    if label := _unjudged(now):
        raise NoAdvice(f"The lot cannot be judged on {label}, so there is no telling what would bring it inside.")
    return lot


def _extremes(spec: Specification, lot: list[Batch]) -> list[Batch]:
    """Of a large lot, the samples that lie furthest out: if they come inside, the rest are likely to."""
    if sum(map(len, lot)) <= _MOST_SAMPLES:
        return lot
    now = judge(spec, Readings.of(lot))
    places = np.nan_to_num(np.hstack([now.values, now.lab, now.lab @ [[1, 1, 1, 1], [1, 1, -1, -1], [1, -1, 1, -1]]]))
    rows = np.unique([places.argmin(axis=0), places.argmax(axis=0)])
    return _joined([lot[number].row(row) for number, row in now.readings.places[rows].tolist()])


def _unknown_additions(past: History, model: Model) -> list[str]:
    return [
        f"{addition.name} was used in too few rounds, so what it does is not known"
        if uses < 2
        else f"{addition.name} was used too seldom on its own or in other proportions, so what it does is not known"
        for addition, uses, known in zip(past.latest, model.uses, model.known, strict=True)
        if not known
    ]


def _check_model(past: History, model: Model, notes: Notes) -> None:
    for step, kept in zip(past.steps, model.kept, strict=True):
        if not kept:
            added = ", ".join(map(str, step.additions))
            notes[f"A round of lot {step.lot} ({added}) does not fit the rest, and was left out. Check it."] = None
    unknown = _unknown_additions(past, model)
    if not model.known.any():
        raise NoAdvice(f"There is too little history: {'; '.join(unknown)}.")
    notes.update(dict.fromkeys(f"{words}." for words in unknown))
    if model.checked < FEWEST_ROUNDS:
        raise NoAdvice(
            f"There is too little history for so many additions: the estimate can be checked on "
            f"{rounds_text(model.checked)}, and it takes {FEWEST_ROUNDS}."
        )
    if model.error >= _USEFUL * model.error_of_nothing:
        raise NoAdvice(
            f"The estimate is no better than doing nothing, or hardly: it misses past rounds by ΔE {model.error:.2f}, "
            f"and they changed the color by {model.error_of_nothing:.2f}."
        )


class _Proposer:
    """Turns doses into amounts that can be weighed, and has them judged."""

    def __init__(self, past: History, model: Model, lot: list[Batch], size: Amount | None) -> None:
        self.past, self.model, self.spec = past, model, past.bands.spec
        if past.bands.wavelengths is None:
            lot = [as_lab(self.spec.colors(batch, {})) for batch in lot]
            if label := _unjudged(judge(self.spec, Readings.of(lot))):
                raise NoAdvice(f"{label} needs spectra, and too few of the recorded rounds have them.")
        self.lot, self.forecast = lot, Forecast(past.bands, model)
        self.search = Search(self.forecast, _extremes(self.spec, lot))
        self.latest = [addition for addition, known in zip(past.latest, model.known, strict=True) if known]
        per_unit = np.array([dose_of(Amount(1, addition.amount.unit), size).number for addition in self.latest])
        self.usual_amounts, self.largest = model.usual[model.known] / per_unit, model.largest[model.known]

    def _judged(self, doses: FloatArray) -> Judgement:
        return judge(self.spec, Readings.of([self.forecast.after(batch, doses[None]) for batch in self.lot]))

    def _rounded(self, found: Found, *, warning: bool) -> Iterator[FloatArray]:
        """The amounts to two figures and then more, first without mere traces, where that costs little margin."""
        for figures, trace in ((2, 0.05), (3, 0.05), (3, 1e-3), (4, 1e-4)):
            amounts = np.where(found.doses < trace * found.doses.max(), 0, found.doses) * self.usual_amounts
            amounts = np.array([float(f"{amount:.{figures}g}") for amount in amounts])
            depth = self.search.depths(amounts[None] / self.usual_amounts, warning=warning).min()
            if amounts.any() and (figures == 4 or depth >= found.depth - 0.2 * abs(found.depth)):
                yield amounts

    def _why_not(self) -> str:
        beyond = self.search.smallest(_FAR_BEYOND * self.largest, warning=False)
        over = [
            each.name for each, far in zip(self.latest, beyond.doses > _FURTHEST * self.largest, strict=True) if far
        ]
        if over and self._judged(beyond.doses).acceptable.all():
            return (
                f"It would take far more {listed(over)} than any recorded round has used, "
                "and the estimate cannot be trusted that far."
            )
        unknown = [each.name for each in self.past.latest if each not in self.latest]
        return (
            f"No addition reaches the color: no amount of {listed([each.name for each in self.latest])} is expected "
            f"to bring {'all the samples' if sum(map(len, self.lot)) > 1 else 'the lot'} inside."
        ) + (f" There is too little history to say what {listed(unknown)} would do." if unknown else "")

    def propose(self, notes: Notes) -> tuple[tuple[Addition, ...], Judgement]:
        """It aims inside the warning levels, if it can get there."""
        warns = any(key.startswith("warn") for criterion in self.search.criteria for key in criterion.line)
        for warning in (True, False)[not warns :]:
            found = self.search.smallest(_FURTHEST * self.largest, warning=warning)
            if warning and found.depth <= 0:
                continue
            for amounts in self._rounded(found, warning=warning):
                if (expected := self._judged(doses := amounts / self.usual_amounts)).acceptable.all():
                    self._caution(doses, notes)
                    pairs = zip(self.latest, amounts.tolist(), strict=True)
                    return tuple(Addition(a.name, Amount(n, a.amount.unit)) for a, n in pairs if n), expected
        raise NoAdvice(self._why_not())

    def _caution(self, doses: FloatArray, notes: Notes) -> None:
        if self.search.depths(doses[None], warning=False).min() < self.model.error:
            notes["The expected color is nearer to a limit than the error, so it may take another round."] = None
        if over := [each.name for each, more in zip(self.latest, doses > 1.2 * self.largest, strict=True) if more]:
            notes[f"This is more {listed(over)} than any recorded round has used. Add a part, and measure."] = None


def _worst_outcomes(expected: Judgement) -> tuple[Outcome, ...]:
    criteria = expected.specification.criteria
    rows = [int(np.nan_to_num(c.excess(v)).argmax()) for c, v in zip(criteria, expected.values.T, strict=True)]
    return tuple(expected.result(row).outcomes[column] for column, row in enumerate(rows))


def advise(spec: Specification, readings: Sequence[Batch], size: Amount | None, steps: Sequence[Step]) -> Advice:
    """The smallest additions that are expected to bring all of a lot's `readings` inside. `steps` are oldest first."""
    notes: Notes = {}
    advice = Advice()
    try:
        spec = _color_only(spec, notes)
        lot = _failed_lot(spec, readings, notes)
        past = history(spec, lot, size, steps, notes)
        model = learn(past)
        advice = Advice(rounds=int(model.kept.sum()), space=past.bands.space)
        if model.checked >= FEWEST_ROUNDS:
            advice = replace(advice, error=model.error, error_of_nothing=model.error_of_nothing)
        _check_model(past, model, notes)
        additions, expected = _Proposer(past, model, lot, size).propose(notes)
    except NoAdvice as reason:
        return replace(advice, reason=str(reason), notes=tuple(notes))
    return replace(
        advice,
        additions=additions,
        expected_lab=finite_lab(expected.lab.mean(axis=0).tolist()),
        expected=_worst_outcomes(expected),
        notes=tuple(notes),
    )
