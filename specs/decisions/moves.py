"""Putting right a wrong lot or standard. The original files are read and judged again where they belong."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from sqlalchemy import select
from sqlalchemy.orm import Session

from huegate.core.errors import InputError
from huegate.core.formats.options import Expectation, ReadOptions, no_progress
from huegate.core.names import name_key
from huegate.core.readings.collection import Label, Readings
from huegate.specs.actor import Actor, Role
from huegate.specs.decisions.service import lot_to_act_on, record_void
from huegate.specs.errors import Conflict, NotFound
from huegate.specs.lab.zone import day_of
from huegate.specs.lots.facts import Change, Origin
from huegate.specs.lots.identity import meant, namesakes, not_in_error
from huegate.specs.lots.intake.recording import Receipt, as_lot_stands, record
from huegate.specs.lots.intake.rejected_files import OUTSTANDING
from huegate.specs.lots.intake.routing import Judged, reader_of, route
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.lots.tables.models import Move, Rejection
from huegate.specs.lots.views.loading import lot_view
from huegate.specs.lots.views.lot import LotView, SubmissionView
from huegate.specs.lots.views.lot_status import standing_of
from huegate.specs.lots.views.queries import original_file, submission_view
from huegate.specs.lots.views.samples import SampleView, sample_views
from huegate.specs.standards.service import required_reason
from huegate.specs.storage.database import Database
from huegate.specs.storage.digest import columns_of
from huegate.specs.storage.journal import Journal

Place = tuple[str, str, str]


class _Again(NamedTuple):
    """A submission with its samples, and its readings as they are `judged` where they belong."""

    old: SubmissionView
    samples: Sequence[SampleView]
    options: ReadOptions
    judged: Judged


def _place(label: Label) -> Place:
    """Where the file itself sends a row."""
    return name_key(label.lot or ""), name_key(label.standard or ""), name_key(label.supplier or "")


def _own_places(readings: Readings, samples: Sequence[SampleView], lot: LotView) -> set[Place]:
    """Those of the rows that became these samples. The file may hold other lots too."""
    stored = Counter((sample.name, sample.reading.values.tobytes()) for sample in samples)
    rows = [(_place(label), (label.name, batch.values[row].tobytes())) for label, batch, row in readings.each()]
    places = {place for place, reading in rows if reading in stored}
    for field, name in enumerate((lot.name, lot.code, lot.supplier or "")):
        if Counter(reading for place, reading in rows if place in places and reading in stored) != stored:
            places = {place for place in places if place[field] == name_key(name)} or places
    if Counter(reading for place, reading in rows if place in places and reading in stored) != stored:
        raise Conflict(
            f"{readings.source} is not read now as it was when it was recorded, so it cannot be moved. "
            "Submit it to the right lot, and reject this one."
        )
    return places


def _judged_again(db: Database, session: Session, lot: LotView, old: SubmissionView, to: Destination) -> _Again:
    upload, options = original_file(db, old.id), ReadOptions.from_chosen(old.options)
    samples, reader = (
        sample_views(session, old, limit=len(old.samples)),
        reader_of(upload, options, session, no_progress),
    )
    places = _own_places(reader(old.version.specification.expectation), samples, lot)

    @cache
    def own_rows(expectation: Expectation) -> Readings:
        readings = reader(expectation)
        return readings.only([row for row, label in enumerate(readings.labels) if _place(label) in places])

    serials = {sample.reading.setup.serial for sample in samples if sample.reading.calibration}
    origin = Origin(by=old.measured_by, at=old.measured_at)
    to = replace(to, instrument=serials.pop() if len(serials) == 1 else None, facts=old.facts._replace(origin=origin))
    parts = route(upload, to, options, session, day_of(session, origin.at), own_rows, origin.at)
    if len(parts) != 1:
        raise Conflict(f"{upload.name} does not make one lot of {to.standard}, so it cannot be moved.")
    note = f"Moved here from lot {lot.name} of {lot.code}."
    judgement = replace(parts[0].judgement, notes=(*parts[0].judgement.notes, note))
    return _Again(old, samples, options, parts[0]._replace(judgement=judgement))


def _carry_voids(journal: Journal, again: _Again, new: SubmissionView) -> None:
    """A reading that was wrong there is wrong here."""
    if not again.old.voids:
        return
    waiting = [sample for sample in again.samples if sample.void]
    for sample in sample_views(journal.session, new, limit=len(new.samples)):
        twins = (
            old
            for old in waiting
            if old.name == sample.name and np.array_equal(old.reading.values, sample.reading.values)
        )
        if (old := next(twins, None)) and old.void and not sample.void:
            waiting.remove(old)
            record_void(journal, sample.id, old.void.reason, None)


def _carry_rejections(journal: Journal, lot: LotView, target: LotView) -> None:
    """What never reached the lot is missing from the one that it really was."""
    for row in journal.session.scalars(select(Rejection).where(Rejection.lot_id == lot.id, OUTSTANDING)).all():
        there = {"lot_id": target.id, "standard_id": target.standard_id, "rejected_at": journal.now}
        journal.add(Rejection(**columns_of(row) | there))
        summary = f"{row.file_name} was not recorded for lot {target.name}"
        journal.log("file.reject", summary, {"reason": row.reason}, standard_id=target.standard_id, lot_id=target.id)


def _has_readings(session: Session, judged: Judged, source: LotView) -> bool:
    """Whether the lot that the readings go to has some already."""
    lots = meant(namesakes(session, judged.lot, judged.version.standard_id), judged.lot, judged.supplier)
    if source.id in (lot.id for lot in lots):
        raise Conflict(f"the readings are in lot {source.name} of {source.code} already. Name another lot or standard.")
    return bool(not_in_error(session, lots))


def _changes(lot: LotView, chosen: Sequence[int], joins: bool) -> dict[int, Change | None]:
    """For each submission that is moved, the change that it brings: that of its round, if all the round goes."""
    rounds = [each for each in lot.rounds if any(submission.id in chosen for submission in each.submissions)]
    if joins and len(rounds) > 1:
        raise Conflict("the lot has several rounds, and the other has readings of its own. Move one file at a time.")
    whole = [each for each in rounds if all(submission.id in chosen for submission in each.submissions)]
    return {each.submissions[0].id: each.change for each in whole if joins or each is not rounds[0]}


def _move(journal: Journal, lot: LotView, again: _Again, change: Change | None, reason: str) -> Receipt:
    part = again.judged._replace(facts=again.judged.facts._replace(change=change, in_file=False))
    (receipt,) = record(journal, [part], again.options)
    if not receipt.duplicate:
        _carry_voids(journal, again, submission_view(journal.session, receipt.submission_id))
    journal.add(Move(lot_id=lot.id, submission_id=again.old.id, to_submission_id=receipt.submission_id, reason=reason))
    journal.log(
        "lot.move",
        f"{again.old.file_name} ({again.old.verdict.word.lower()}) was moved from lot {lot.name} of {lot.code} "
        f"to lot {receipt.lot} of {receipt.code}",
        {"reason": reason},
        standard_id=lot.standard_id,
        lot_id=lot.id,
    )
    return receipt


def move(
    db: Database,
    actor: Actor,
    lot_id: int,
    to: Destination,
    reason: str,
    *,
    submission_id: int | None = None,
    seen: str | None = None,
) -> list[Receipt]:
    """Move a lot's readings, or one submission's. What `to` leaves open stays as it is."""
    actor.require(Role.OPERATOR, Role.REVIEWER)
    reason = required_reason(reason)
    if not (to.lot or to.standard or to.supplier):
        raise InputError("say where the readings belong, with --to-lot or --to-standard.")
    with db.one_view(), db.read() as session:
        lot = lot_view(session, lot_id)
        chosen = [each.id for each in lot.every_submission if submission_id in (None, each.id)]
        if submission_id and not chosen:
            raise NotFound(f"lot {lot.name} has no submission {submission_id} that counts.")
        to = Destination(standard=to.standard or lot.code, lot=to.lot or lot.name, supplier=to.supplier or lot.supplier)
        planned = [_judged_again(db, session, lot, submission_view(session, each), to) for each in chosen]
    with db.write(actor, Role.OPERATOR, Role.REVIEWER) as journal:
        lot_to_act_on(journal, lot_id, seen)
        lot_to_act_on(journal, lot_id, lot.state)
        changes = _changes(lot, chosen, _has_readings(journal.session, planned[0].judged, lot))
        receipts = [_move(journal, lot, again, changes.get(again.old.id), reason) for again in planned]
        if len(chosen) == len(lot.every_submission):
            _carry_rejections(journal, lot, lot_view(journal.session, receipts[-1].lot_id))
        standing = standing_of(journal.session, receipts[-1].lot_id)
        return [as_lot_stands(receipt, standing) for receipt in receipts]
