"""What to add to a lot, learnt from the rounds recorded for its standard."""

from collections.abc import Iterator
from itertools import pairwise

from sqlalchemy import select
from sqlalchemy.orm import Session

from huegate.core.advice.additions import Advice, Step, advise
from huegate.core.fields import Document
from huegate.core.names import name_key
from huegate.core.readings.amounts import Amount
from huegate.core.readings.batch import Batch, Kind
from huegate.specs.lots.facts import change_of
from huegate.specs.lots.record.parts import RoundView
from huegate.specs.lots.tables.models import Lot, Round
from huegate.specs.lots.views.loading import lot_views
from huegate.specs.lots.views.lot import LotView
from huegate.specs.lots.views.queries import submission_view
from huegate.specs.lots.views.samples import sample_views
from huegate.specs.standards.queries import get_version
from huegate.specs.storage.database import Database

_MOST_LOTS = 100  # The latest that had something added.
_MOST_READINGS = 200  # Of one round.


def _readings(session: Session, view: RoundView) -> list[Batch]:
    """Those with a color that was judged, or would have been but for another test."""
    readings: list[Batch] = []
    for submission in (submission_view(session, each.id) for each in view.submissions[-_MOST_READINGS:]):
        spec, samples = submission.version.specification, sample_views(session, submission, limit=_MOST_READINGS)
        readings += [
            s.reading
            for s in samples
            if not s.void and s.reading.kind is not Kind.NONE and not spec.objection(s.reading)
        ]
    return readings


def _steps(session: Session, lot: LotView) -> Iterator[Step]:
    """A size holds from the round that gives it. Before that, the lot's first is taken."""
    sizes = [next((s.facts.size for s in reversed(each.submissions) if s.facts.size), None) for each in lot.rounds]
    size = next(filter(None, sizes), None)
    for (before, after), given in zip(pairwise(lot.rounds), sizes[1:], strict=True):
        size = given or size
        if after.change and after.change.added and not lot.facts.candidates:
            yield Step(_readings(session, before), _readings(session, after), after.change.added, size, lot.name)


def advice_for(db: Database, lot: LotView, size: Amount | None = None) -> Advice:
    """Against the standard as it is now."""
    if lot.in_error or lot.closed or lot.facts.candidates:
        state = "was entered in error" if lot.in_error else "is signed" if lot.closed else "holds candidates"
        return Advice(reason=f"The lot {state}, so nothing can be added to it.")
    adjusted = select(Round.lot_id).join(Lot, Lot.id == Round.lot_id).where(Lot.standard_id == lot.standard_id)
    adjusted = adjusted.where(Round.added != "[]").distinct().order_by(Round.lot_id.desc()).limit(_MOST_LOTS)
    with db.one_view(), db.read() as session:
        lots = lot_views(session, session.scalars(adjusted).all()[::-1])
        steps = [step for each in lots for step in _steps(session, each) if step.before and step.after]
        spec, readings = get_version(db, lot.standard_id).specification, _readings(session, lot.final)
    if not readings:
        return Advice(reason="The lot has no measured color that can be judged, so no addition can be worked out.")
    return advise(spec, readings, size or lot.facts.size, steps)


def additions_used(db: Database, standard_id: int) -> list[str]:
    """The names of what was lately added to the standard's lots, so that they can be spelled alike."""
    query = select(Round).join(Lot, Lot.id == Round.lot_id).where(Lot.standard_id == standard_id)
    with db.read() as session:
        rows = session.scalars(query.order_by(Round.id.desc()).limit(200))
        return sorted({name_key(each.name): each.name for row in rows for each in change_of(row).added}.values())


def error_text(advice: Advice) -> str:
    if advice.error is None or advice.error_of_nothing is None:
        return ""
    return (
        f"This is an estimate, in {advice.space}, from {advice.rounds} recorded rounds. Left out one at a time, they "
        f"were predicted to within ΔE2000 {advice.error:.2f} on average; predicting no change gives "
        f"{advice.error_of_nothing:.2f}."
    )


def advice_document(advice: Advice) -> Document:
    return {
        "additions": [addition.document() for addition in advice.additions],
        "estimate": True,
        "error": advice.error,
        "error_of_nothing": advice.error_of_nothing,
        "rounds": advice.rounds,
        "space": advice.space,
        "expected_lab": advice.expected_lab,
        "expected": [
            {"metric": each.criterion.measure.metric.name, "value": each.value, "verdict": each.verdict}
            for each in advice.expected
        ],
        "reason": advice.reason,
        "notes": advice.notes,
    }
