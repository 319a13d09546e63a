"""The large word over a lot or a sample. People act on it alone, so it says pass only where that pass still counts."""

from typing import NamedTuple

from huegate.core.tolerance.verdict import Verdict
from huegate.specs.lots.record.parts import SubmissionView
from huegate.specs.lots.views.lot import LotView
from huegate.specs.lots.views.samples import SampleView


class Headline(NamedTuple):
    """It has the color and the shape of the verdict `tone`."""

    word: str
    tone: Verdict = Verdict.CANNOT_JUDGE
    conditional: bool = False


def of_verdict(verdict: Verdict, conditional: bool = False) -> Headline:
    return Headline(verdict.word, verdict, conditional)


def of_lot(lot: LotView) -> Headline:
    if lot.in_error:
        return Headline("In error")
    if lot.withdrawal:
        return Headline("Withdrawn", Verdict.FAIL)
    if lot.verdict.acceptable:
        if lot.disposition and not lot.disposition.accepts:
            return Headline("Rejected", Verdict.FAIL)
        if lot.holds:
            return Headline("Held")
        if lot.awaits_choice:
            return Headline("To choose")
    return of_verdict(lot.verdict, lot.conditional)


def of_sample(lot: LotView, submission: SubmissionView, sample: SampleView) -> Headline:
    if sample.void:
        return Headline("Void")
    if all(each.id != submission.id for each in lot.every_submission):
        return Headline("In error")
    if all(each.id != submission.id for each in lot.submissions):
        return Headline(f"Round {submission.round}")
    return of_verdict(sample.result.verdict, sample.result.conditional)
