"""Exceptions from what reviewers decided: rejections, under any name that the readings have had, and withdrawals."""

from collections.abc import Iterator
from typing import NamedTuple

from huegate.core.messages import Message, message
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.lots.gate.context import Arrival, GateContext
from huegate.specs.lots.gate.exception import LotException, holding_if, shown
from huegate.specs.lots.record.lot import LotRecord
from huegate.specs.lots.record.parts import FIRST_ROUND, Disposition, RoundView, SubmissionSummary


class _Rejection(NamedTuple):
    """A rejection that was made in the lot `made_in`. `readings` are the rejected submissions, as they are here."""

    disposition: Disposition
    made_in: LotRecord
    readings: set[int]


def _rejected_and_later(lot: LotRecord, rejection: Disposition) -> tuple[set[int], set[int]]:
    """Return the ids of the submissions that were the lot's final round at its rejection, and of the later ones.

    Readings that followed are of the rejected material too, unless it had failed and was changed before them.
    """
    places = {submission.id: lot_round.place for lot_round in lot.rounds for submission in lot_round.submissions}
    places |= {moved.submission.id: moved.place for moved in lot.moved if moved.created_at >= rejection.created_at}
    before = [
        submission for submission in lot.submissions_ever[: rejection.submission_count] if submission.id in places
    ]
    place = max((places[submission.id] for submission in before), default=FIRST_ROUND)
    rejected = [submission for submission in before if places[submission.id] == place]
    had_failed = any(submission.counts[Verdict.FAIL] for submission in rejected)
    later = {
        submission.id
        for submission in lot.submissions_ever[rejection.submission_count :]
        if not had_failed or places.get(submission.id) == place
    }
    return {submission.id for submission in rejected}, later


def _lives_of(submission: SubmissionSummary, context: GateContext) -> list[Arrival]:
    """Return the submission, and each submission that its readings were before a move."""
    lives = [Arrival(submission.lot_id, submission.id)]
    for life in lives:  # The list grows as it is read.
        lives += [earlier for earlier in context.arrivals.get(life.submission_id, ()) if earlier not in lives]
    return lives


def _rejections(lot: LotRecord, context: GateContext) -> Iterator[_Rejection]:
    """Yield the lot's own rejections, and those that its readings had in other lots."""
    became: dict[Arrival, set[int]] = {}
    for submission in lot.submissions_ever:
        for life in _lives_of(submission, context):
            became.setdefault(life, set()).add(submission.id)
    for lot_id in sorted({life.lot_id for life in became}):
        made_in = context.record(lot_id)
        for disposition in made_in.dispositions:
            if disposition.accepts:
                continue
            rejected, later = _rejected_and_later(made_in, disposition)
            if lot_id == lot.id or any(Arrival(lot_id, number) in became for number in rejected | later):
                readings = {here for number in rejected for here in became.get(Arrival(lot_id, number), ())}
                yield _Rejection(disposition, made_in, readings)


def _failed_on(lot_round: RoundView, readings: set[int]) -> bool:
    """Return whether the round fails, and one of these submissions makes it fail."""
    failing = {submission.id for submission in lot_round.submissions if submission.counts[Verdict.FAIL]}
    return lot_round.verdict is Verdict.FAIL and not failing.isdisjoint(readings)


def _is_answered_by_a_change(lot: LotRecord, rejection: _Rejection) -> bool:
    """Return whether the rejected readings had failed, and the material was changed after the rejection.

    Readings that had passed were rejected for something that readings do not show, such as grit.
    """
    start = lot.final.start
    if start is None or start.first_at < rejection.disposition.created_at:
        return False
    return any(_failed_on(lot_round, rejection.readings) for lot_round in lot.rounds[:-1])


def _words(lot: LotRecord, rejection: _Rejection, answered: bool) -> Message:
    person, reason = rejection.disposition.created_by, rejection.disposition.reason
    if answered:
        what = message("rejection.of_failed_round", "an earlier round, which had failed")
    elif rejection.made_in.id == lot.id:
        what = message("rejection.of_lot", "this lot")
    else:
        name, code = rejection.made_in.name, rejection.made_in.code
        what = message("rejection.of_other_name", "this material as lot {lot} of {code}", lot=name, code=code)
    return message("exception.rejection", "{person} rejected {what}: {reason}", person=person, what=what, reason=reason)


def rejections(lot: LotRecord, context: GateContext) -> Iterator[LotException]:
    if not lot.dispositions and not any(submission.id in context.arrivals for submission in lot.submissions_ever):
        return
    for rejection in sorted(_rejections(lot, context), key=lambda rejection: rejection.disposition.id):
        answered, disposition = _is_answered_by_a_change(lot, rejection), rejection.disposition
        yield LotException(
            _words(lot, rejection, answered),
            holding_if(not answered),
            event=(disposition.id,),
            since=disposition.created_at,
            rejection=disposition,
        )


def reviews(lot: LotRecord, context: GateContext) -> Iterator[LotException]:
    for review in lot.reviews:
        said = {"person": review.created_by, "reason": review.reason}
        if review.withdrawn:
            yield LotException(message("exception.withdrawn", "{person} withdrew the release: {reason}", **said))
        else:
            yield shown(
                message("exception.accepted_again", "{person} accepted the released lot again: {reason}", **said)
            )
