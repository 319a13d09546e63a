"""The large word over a lot or a sample. People act on it alone, so it says Pass only if nothing overrides that."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from huegate.core.messages import Message, counted, joined, message, verbatim
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.lots.record.parts import Decision, SubmissionSummary, SubmissionView
from huegate.specs.lots.views.lot import LotView
from huegate.specs.lots.views.samples import SampleView


class Headline(NamedTuple):
    """A word that is styled like the verdict in `tone`. Only "Cannot judge" has a `why`.

    A `conditional` verdict lies within the guard band of a limit.
    """

    word: Message
    tone: Verdict = Verdict.CANNOT_JUDGE
    conditional: bool = False
    why: Message | None = None


NOT_READ = Headline(message("headline.not_read", "Not read"))
_IN_ERROR = Headline(message("headline.in_error", "In error"))


def of_verdict(verdict: Verdict, conditional: bool = False) -> Headline:
    return Headline(verdict.word, verdict, conditional)


def commonest_reason(unjudged: Iterable[SampleView]) -> Message | None:
    """Return the words that most of these samples have for why they cannot be judged."""
    counts = Counter(sample.words for sample in unjudged)
    if not counts:
        return None
    words, _count = counts.most_common(1)[0]
    return verbatim(words)


def _count_unjudged(count: int) -> Message:
    phrase = counted(
        "headline.unjudged", "{count} sample cannot be judged", "{count:,} samples cannot be judged", count
    )
    return joined([phrase, "."], "")


def _why_unjudged(lot: LotView, samples_reason: Message | None) -> Message:
    if not lot.submissions:
        return message("headline.no_readings", "Round {number} has no readings.", number=lot.final.number)
    if not any(lot.counts.values()):
        return message("headline.all_void", "No sample counts, because all samples are void.")
    sentences = []
    if unjudged := lot.counts[Verdict.CANNOT_JUDGE]:
        sentences.append(samples_reason or _count_unjudged(unjudged))
    if lot.missing:
        sentences.append(message("headline.missing", "The lot still needs {names}.", names=joined(lot.missing, ", ")))
    return joined(sentences)


def of_lot(lot: LotView, samples_reason: Message | None = None) -> Headline:
    """Return a lot's headline. It asks the database nothing, so a list can show one for each lot.

    `samples_reason` is why the lot's samples cannot be judged. Without it, `why` only counts those samples.
    """
    if lot.in_error:
        return _IN_ERROR
    if lot.withdrawal:
        return Headline(message("headline.withdrawn", "Withdrawn"), Verdict.FAIL)
    if lot.verdict is Verdict.CANNOT_JUDGE:
        return of_verdict(lot.verdict, lot.conditional)._replace(why=_why_unjudged(lot, samples_reason))
    if lot.verdict.acceptable:
        if lot.disposition and not lot.disposition.accepts:
            return Headline(Decision.REJECT.word, Verdict.FAIL)
        if lot.holds:
            return Headline(message("headline.held", "Held"))
        if lot.awaits_choice:  # Some candidates pass, and a reviewer has still to choose one.
            return Headline(message("headline.to_choose", "To choose"))
    return of_verdict(lot.verdict, lot.conditional)


def _is_among(submission: SubmissionView, submissions: Iterable[SubmissionSummary]) -> bool:
    return any(listed.id == submission.id for listed in submissions)


def of_sample(lot: LotView, submission: SubmissionView, sample: SampleView) -> Headline:
    if sample.void:
        return Headline(message("headline.void", "Void"))
    if not _is_among(submission, lot.every_submission):  # It was moved to another lot.
        return _IN_ERROR
    if not _is_among(submission, lot.final.submissions):
        return Headline(message("headline.earlier_round", "Round {number}", number=submission.round))
    headline = of_verdict(sample.result.verdict, sample.result.conditional)
    if sample.result.verdict is Verdict.CANNOT_JUDGE:
        return headline._replace(why=verbatim(sample.words))
    return headline
