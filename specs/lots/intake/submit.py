"""Judging files for a lot, and recording them all or none."""

import hashlib
import json
from collections.abc import Callable, Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from huegate.core.errors import InputError
from huegate.core.fields import clean
from huegate.core.formats.options import Progress, ReadOptions, no_progress
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.actor import Actor, Role
from huegate.specs.errors import Conflict
from huegate.specs.lab.zone import day_of
from huegate.specs.lots.facts import LotFacts
from huegate.specs.lots.intake.recording import Receipt, record
from huegate.specs.lots.intake.routing import Judged, Upload, reader_of, route
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.lots.tables.models import RetryKey
from huegate.specs.lots.views.lot_status import standing_of
from huegate.specs.standards.nearest import mix_ups
from huegate.specs.storage.base import to_json
from huegate.specs.storage.database import Database


def plan(
    db: Database, uploads: Sequence[Upload], to: Destination, options: ReadOptions, progress: Progress = no_progress
) -> list[Judged]:
    """What `submit` would record."""
    with db.read() as session:
        today = day_of(session, now := db.clock())
        readers = ((upload, reader_of(upload, options, session, progress)) for upload in uploads)
        parts = [part for upload, read in readers for part in route(upload, to, options, session, today, read, now)]
    if not parts:
        raise InputError("the file holds standards only, and no sample to judge.")
    return parts


def _earlier_answer(session: Session, actor: Actor, key: str, request: str) -> list[Receipt] | None:
    earlier = session.scalar(select(RetryKey).where(RetryKey.created_by == actor.name, RetryKey.key == key))
    if earlier and earlier.request != request:
        raise Conflict(f'the idempotency key "{key}" was used for another request.')
    if earlier is None:
        return None
    return [
        Receipt(**kept | {"verdict": Verdict(kept["verdict"]), "standing": standing_of(session, kept["lot_id"])})
        for kept in json.loads(earlier.receipts)
    ]


def submit(
    db: Database,
    actor: Actor,
    uploads: Sequence[Upload],
    to: Destination,
    options: ReadOptions,
    progress: Progress = no_progress,
    *,
    retry_key: str | None = None,
    heed: Callable[[Sequence[str]], None] | None = None,
) -> list[Receipt]:
    """Judge the files, and record all of them or none. A `retry_key` that was used before gets the same receipts.

    `heed` is given any warning of the wrong standard before anything is recorded, and may refuse.
    """
    key, request = clean(retry_key or ""), ""
    if key:
        where = {name: value for name, value in vars(to).items() if value != LotFacts()}  # As 0.1.0 wrote it.
        request = hashlib.sha256(
            to_json([where, options.chosen(), [hashlib.sha256(u.content).hexdigest() for u in uploads]]).encode()
        ).hexdigest()
        with db.read() as session:
            if earlier := _earlier_answer(session, actor, key, request):
                return earlier
    parts = plan(db, uploads, to, options, progress)  # Before the write lock, so that other writers need not wait.
    if heed and (warnings := mix_ups(part.judgement for part in parts)):
        heed(warnings)
    with db.write(actor, Role.OPERATOR) as journal:
        if key and (earlier := _earlier_answer(journal.session, actor, key, request)):
            return earlier
        receipts = record(journal, parts, options, progress)
        if key:
            kept = [vars(receipt) | {"standing": None} for receipt in receipts]  # It may be another by the retry.
            journal.add(RetryKey(key=key, request=request, receipts=to_json(kept)))
            journal.log("lot.retry_key", f"Idempotency key {key}")
        return receipts
