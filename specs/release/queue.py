"""The lots that wait for a signature, with what a signer must see of each."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from huegate.core.messages import Message
from huegate.core.tolerance.judging.judge import sides_of
from huegate.core.tolerance.judging.results import Outcome
from huegate.core.tolerance.verdict import CONDITIONAL, NO_LIMIT
from huegate.specs.actor import Actor
from huegate.specs.certificates.content import MOST_SAMPLES, sample_count
from huegate.specs.certificates.page.ranking import overshoot
from huegate.specs.lab.settings import settings_in
from huegate.specs.lots.record.parts import SubmissionView
from huegate.specs.lots.tables.models import Result
from huegate.specs.lots.tables.packing import unpack
from huegate.specs.lots.views.listing import LotFilter, list_lots
from huegate.specs.lots.views.loading import lot_view
from huegate.specs.lots.views.lot import LotView
from huegate.specs.lots.views.queries import submission_view
from huegate.specs.lots.views.samples import sample_views
from huegate.specs.release.service import obstacle
from huegate.specs.storage.database import Database
from huegate.specs.storage.paging import Page

AT_ONCE = 100


class Worst(NamedTuple):
    """The deciding value with the worst verdict, and of those the one furthest towards or past its limit."""

    sample: str
    label: str
    outcome: Outcome

    @property
    def text(self) -> str:
        criterion = self.outcome.criterion
        unit = f" {criterion.measure.unit}" * bool(criterion.measure.unit and self.outcome.text is None)
        return f"{self.label}: {self.outcome.shown}{unit} ({criterion.limit_text})"


class Waiting(NamedTuple):
    """With an `obstacle`, this person cannot release the lot."""

    lot: LotView
    worst: Worst | None
    obstacle: Message | None

    @property
    def flags(self) -> list[Message]:
        """How the lot deviates from the standard in force."""
        codes = ("flagged", "standard_revised", "standard_retired")
        return [exception.message for exception in self.lot.exceptions if exception.code in codes]


class _Place(NamedTuple):
    rank: int
    share: float
    sample_id: int
    column: int
    submission: SubmissionView


def _worst_places(session: Session, lot: LotView, submission: SubmissionView) -> Iterator[_Place]:
    """One for each deciding criterion, among the samples that count."""
    span = Result.id.between(submission.samples[0], submission.samples[-1])
    voided, approved = {void.sample_id for void in submission.voids}, lot.approved
    found = session.execute(select(Result.id, Result.ranks, Result.numbers).where(span).order_by(Result.id))
    if not (rows := [r for r in found if r.id not in voided and (not approved or r.id in approved.sample_ids)]):
        return
    marked = np.frombuffer(b"".join(row.ranks for row in rows), "u1").reshape(len(rows), -1).astype(np.intp)
    numbers, sides = unpack([row.numbers for row in rows])[:, 3:], sides_of(marked)
    ranks = np.where(marked % CONDITIONAL == NO_LIMIT, -1, marked % CONDITIONAL)
    for column, criterion in enumerate(submission.version.specification.criteria):
        if criterion.critical:
            shares = overshoot(criterion, numbers[:, column], sides[:, column])
            if ranks[row := np.lexsort((shares, ranks[:, column]))[-1], column] >= 0:
                yield _Place(int(ranks[row, column]), float(shares[row]), rows[row].id, column, submission)


def _worst(session: Session, lot: LotView, submissions: list[SubmissionView]) -> Worst | None:
    places = [place for submission in submissions for place in _worst_places(session, lot, submission)]
    if not places:
        return None
    place = max(places, key=lambda each: (each.rank, each.share))
    (sample,) = sample_views(session, place.submission, limit=1, after=place.sample_id - 1)
    outcome, spec = sample.result.outcomes[place.column], place.submission.version.specification
    measure = outcome.criterion.measure
    light = spec.label(outcome.criterion).removeprefix(measure.label)
    return Worst(sample.name, f"{measure.name}{' (estimate)' * outcome.estimate}{light}", outcome)


def _waiting(session: Session, lot: LotView, signer: Actor) -> Waiting:
    listed = lot.submissions if sample_count(lot) <= MOST_SAMPLES else ()
    submissions = [submission_view(session, submission.id) for submission in listed]
    return Waiting(
        lot=lot, worst=_worst(session, lot, submissions), obstacle=obstacle(lot, settings_in(session), signer)
    )


def queue(db: Database, signer: Actor, after: str | None = None, size: int = AT_ONCE) -> Page[Waiting]:
    """Every lot that is not signed, the one last added to first."""
    with db.one_view(), db.read() as session:
        page = list_lots(db, LotFilter(unsigned=True), after, size)
        return Page([_waiting(session, lot, signer) for lot in page.items], page.after)


def as_queued(db: Database, signer: Actor, lot_id: int) -> Waiting:
    """Any lot, whether it waits or not."""
    with db.one_view(), db.read() as session:
        return _waiting(session, lot_view(session, lot_id), signer)
