"""Judging files for a lot, and recording them all or none."""

import hashlib
import json
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from sqlalchemy.orm import Session

from huegate.core.errors import InputError
from huegate.core.fields import clean
from huegate.core.formats.later_questions import asking_once
from huegate.core.formats.options import Progress, ReadOptions, no_progress
from huegate.core.messages import message, verbatim
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.actor import Actor, Outsider, Role
from huegate.specs.lab.zone import day_of
from huegate.specs.lots.facts import LotFacts
from huegate.specs.lots.intake.incidents import writing_readings
from huegate.specs.lots.intake.receipts import Receipt
from huegate.specs.lots.intake.recording import record
from huegate.specs.lots.intake.retries import earlier_answer, keep_answer
from huegate.specs.lots.intake.routing import Judged, Upload, reader_of, route
from huegate.specs.lots.intake.source_names import source_names
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.lots.views.lot_status import lot_status
from huegate.specs.standards.nearest import mix_ups
from huegate.specs.storage.base import to_json
from huegate.specs.storage.database import Database

_WARNINGS = ("drift", "copied", "namesake")


def _objections(parts: Sequence[Judged]) -> list[str]:
    return list(dict.fromkeys(objection for part in parts for objection in part.judgement.readings.objections))


def plan(
    db: Database, uploads: Sequence[Upload], to: Destination, options: ReadOptions, progress: Progress = no_progress
) -> list[Judged]:
    """Return what `submit` would record."""
    parts = []
    with db.read() as session:
        now = db.clock()
        today = day_of(session, now)

        def routed(upload: Upload, chosen: ReadOptions) -> list[Judged]:
            return route(upload, to, chosen, session, today, reader_of(upload, chosen, session, progress), now)

        for upload in uploads:
            parts += asking_once(partial(routed, upload), options, len(upload.content), _objections)
    if not parts:
        raise InputError(message("file.only_standards", "the file holds standards only, and no sample to judge."))
    return parts


def _facts_in_digest(facts: LotFacts) -> list[object]:
    """Return the facts as release 0.2.0 listed them. Fields that it did not have follow, if any were given."""
    later_fields = dict(facts.values)
    released_fields = [later_fields.pop(key, None) for key in ("customer", "order", "size")]
    listed: list[object] = [*released_fields, facts.candidates, facts.change, False, None, False]
    if later_fields:
        listed.append(sorted(later_fields.items()))
    return listed


def _request_digest(uploads: Sequence[Upload], to: Destination, options: ReadOptions, sources: Sequence[str]) -> str:
    """Return the digest that tells a retry from another request. It is the one that earlier releases stored."""
    where: dict[str, Any] = {name: value for name, value in vars(to).items() if name != "facts"}
    if to.facts != LotFacts():
        where["facts"] = _facts_in_digest(to.facts)
    if sources:
        where["made_from"] = sources
    files = [hashlib.sha256(upload.content).hexdigest() for upload in uploads]
    return hashlib.sha256(to_json([where, options.chosen(), files]).encode()).hexdigest()


def _kept_receipt(session: Session, kept: dict[str, Any]) -> Receipt:
    """Return a receipt that was stored with its key. Only the API retries, and it gives warnings in English."""
    fields: dict[str, Any] = kept | {name: verbatim(kept[name]) for name in _WARNINGS if kept.get(name)}
    fields["remarks"] = [verbatim(remark) for remark in kept.get("remarks", ())]
    fields["verdict"] = Verdict(kept["verdict"])
    fields.pop("standing", None)  # The name that release 0.2.0 gave to the status.
    fields["status"] = lot_status(session, kept["lot_id"])
    return Receipt(**fields)


def _earlier_answer(session: Session, actor: Actor, key: str, request: str) -> list[Receipt] | None:
    answer = earlier_answer(session, actor, key, request)
    return [_kept_receipt(session, kept) for kept in json.loads(answer)] if answer else None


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
    made_from: Sequence[str] = (),
) -> list[Receipt]:
    """Judge the files, and record all of them or none. A `retry_key` that was used before gets the same receipts.

    `heed` is given any warning of the wrong standard before anything is recorded, and may refuse.
    `made_from` names the lots that went into each lot of these files.
    A supplier's account comes here through `portal/sending.py`, which keeps the lab's words from it.
    """
    right = Outsider.SUPPLIER if to.facts.sender else Role.OPERATOR
    actor.require(right)
    sources = source_names(made_from)
    key, request = clean(retry_key or ""), ""
    if key:
        request = _request_digest(uploads, to, options, sources)
        with db.read() as session:
            if earlier := _earlier_answer(session, actor, key, request):
                return earlier
    parts = plan(db, uploads, to, options, progress)  # Before the write lock, so that other writers need not wait.
    if heed and (warnings := mix_ups(part.judgement for part in parts)):
        heed(warnings)
    with writing_readings(db, actor, right) as journal:
        if key and (earlier := _earlier_answer(journal.session, actor, key, request)):
            return earlier
        receipts = record(journal, parts, options, progress)
        if sources:
            # Only here, since linking imports the code that loads whole lots.
            from huegate.specs.lots.intake.linking import with_sources

            receipts = with_sources(journal, receipts, sources, with_change=all(part.facts.change for part in parts))
        if key:
            kept = [vars(receipt) | {"status": None} for receipt in receipts]  # The lot may change before a retry.
            keep_answer(journal, key, request, kept)
        return receipts
