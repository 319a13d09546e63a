"""Judging files for a lot, and recording them."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby

from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from huegate.core.errors import InputError
from huegate.core.fields import clean
from huegate.core.formats.options import Progress, ReadOptions, no_progress
from huegate.core.tolerance.verdict import Verdict
from huegate.specs.actor import Actor, Role
from huegate.specs.errors import Conflict
from huegate.specs.lab.zone import day_of
from huegate.specs.lots.drift import drift
from huegate.specs.lots.identity import NamedLot, begin_lot, give_supplier, meant, namesakes, only_lot
from huegate.specs.lots.models import RetryKey, Submission
from huegate.specs.lots.outcomes import DriftWarning, SignatureRow
from huegate.specs.lots.rejections import place_skipped, take_over_rejections
from huegate.specs.lots.routing import Judged, Upload, reader_of, route
from huegate.specs.lots.shares import Destination
from huegate.specs.lots.standing import Standing, standing_of
from huegate.specs.lots.writing import StoredFile, same_readings, store_file, write_submission
from huegate.specs.standards.queries import judging_id
from huegate.specs.storage.base import to_json
from huegate.specs.storage.database import Database
from huegate.specs.storage.journal import Journal
from huegate.specs.storage.prepared import Lookup

_WITH_FILE = Lookup(Submission, Submission.lot_id == bindparam("lot_id"), Submission.file_id == bindparam("file_id"))
_SIGNATURES = Lookup(SignatureRow, SignatureRow.lot_id == bindparam("lot_id"))


@dataclass(frozen=True)
class Receipt:
    """Where a file is recorded. If it is a `duplicate`, that is where it was recorded before.

    `verdict` is the submission's own, and `standing` the whole lot's.
    """

    lot_id: int
    submission_id: int
    duplicate: bool
    code: str
    lot: str
    verdict: Verdict
    standing: Standing
    drift: str | None = None
    copied: str | None = None
    namesake: str | None = None

    @property
    def warnings(self) -> list[str]:
        return [warning for warning in (self.copied, self.namesake, self.drift) if warning]


def _check(session: Session, parts: Sequence[Judged]) -> None:
    for judged in parts:
        if objections := judged.judgement.readings.objections:
            raise InputError("\n".join(objections))
    for version in {judged.version.version_id: judged.version for judged in parts}.values():
        if judging_id(session, version.standard_id, version.code) != version.version_id:
            raise Conflict(f"{version.code} was revised while the file was being read. Submit it again.")


def _lot(journal: Journal, judged: Judged, lot_id: int | None) -> tuple[NamedLot, str | None]:
    """The lot that the readings go to, begun if it is new; and a warning if another lot has its name."""
    version, name, supplier = judged.version, judged.lot, judged.supplier
    lots = namesakes(journal.session, name, version.standard_id)
    lot = only_lot([each for each in lots if each.id == lot_id] or meant(lots, name, supplier), name)
    if lot is None:
        lot = begin_lot(journal, name, version.standard_id, version.code, supplier)
        take_over_rejections(journal, lot)
    if other := next((each for each in reversed(lots) if each.id != lot.id), None):
        verdict = standing_of(journal.session, other.id).verdict
        return lot, f"Warning: {other.title} is another lot, and is kept apart. Its verdict is: {verdict.word.lower()}."
    return lot, None


def _earlier(
    journal: Journal, lot: NamedLot, judged: Judged, file: StoredFile, options: ReadOptions
) -> Submission | None:
    """The submission by which the lot has this file already."""
    earlier = _WITH_FILE.first(journal.session, lot_id=lot.id, file_id=file.id)
    if (
        earlier
        and earlier.options != to_json(options.chosen())
        and not same_readings(journal, earlier, judged.judgement)
    ):
        source = judged.judgement.readings.source
        raise Conflict(f"{source} is recorded in lot {lot.name} already, and was read in another way then.")
    return earlier


def _log(journal: Journal, lot: NamedLot, judged: Judged, file: StoredFile, lot_verdict: Verdict) -> None:
    judgement, version = judged.judgement, judged.version
    whole = "" if lot_verdict is judgement.verdict else f"; the whole lot: {lot_verdict.word.lower()}"
    journal.log(
        "lot.submit",
        f"{judgement.readings.source} for lot {lot.name} of {version.code} version {version.number}: "
        f"{judgement.verdict.word.lower()}{whole}",
        {
            "file_sha256": file.sha256,
            "samples": {verdict.value: count for verdict, count in judgement.counts.items() if count},
            "skipped_rows": len(judgement.readings.skipped),
            "lot_verdict": lot_verdict,
        },
        standard_id=version.standard_id,
        lot_id=lot.id,
    )


def _duplicate(session: Session, lot: NamedLot, earlier: Submission) -> Receipt:
    return Receipt(
        lot_id=lot.id,
        submission_id=earlier.id,
        duplicate=True,
        code=lot.code,
        lot=lot.name,
        verdict=Verdict(earlier.verdict),
        standing=standing_of(session, lot.id),
    )


def _add(
    journal: Journal, lot: NamedLot, judged: Judged, file: StoredFile, options: ReadOptions, progress: Progress
) -> Receipt:
    session = journal.session
    if _SIGNATURES(session, lot_id=lot.id):
        raise Conflict(f"lot {lot.name} of {lot.code} is signed, and so closed. Use a new lot.")
    written = write_submission(journal, lot.id, judged, file, options, progress)
    if drifting := drift(session, judged.version, written.submission, judged.judgement):
        journal.add(DriftWarning(submission_id=written.submission.id, words=drifting))
    standing = standing_of(session, lot.id)
    _log(journal, lot, judged, file, standing.verdict)
    return Receipt(
        lot_id=lot.id,
        submission_id=written.submission.id,
        duplicate=False,
        code=lot.code,
        lot=lot.name,
        verdict=judged.judgement.verdict,
        standing=standing,
        drift=drifting and f"{lot.code} may be drifting. {drifting}.",
        copied=written.copied,
    )


def record(
    journal: Journal,
    parts: Sequence[Judged],
    options: ReadOptions,
    progress: Progress = no_progress,
    *,
    lot_id: int | None = None,
) -> list[Receipt]:
    """Store each part with its audit entry, unless its lot has that file already.

    `lot_id` chooses among lots of one name.
    """
    _check(journal.session, parts)
    receipts = []
    for _, group in groupby(parts, lambda part: id(part.upload)):
        of_one_file = place_skipped(journal, list(group), options)
        file, given = store_file(journal, of_one_file[0], options), set()
        for judged in of_one_file:
            lot, namesake = _lot(journal, judged, lot_id)
            if lot.id in given:
                raise Conflict(f"{judged.upload.name} holds several suppliers' readings, and {lot.title} is one's.")
            if earlier := _earlier(journal, lot, judged, file, options):
                receipts.append(_duplicate(journal.session, lot, earlier))
                continue
            receipts.append(replace(_add(journal, lot, judged, file, options, progress), namesake=namesake))
            given.add(lot.id)
            if judged.supplier and not lot.supplier:
                give_supplier(journal, lot, judged.supplier)
    in_the_end = {receipt.lot_id: receipt.standing for receipt in receipts}
    return [replace(receipt, standing=in_the_end[receipt.lot_id]) for receipt in receipts]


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
) -> list[Receipt]:
    """Judge the files, and record all of them or none. A `retry_key` that was used before gets the same receipts."""
    key, request = clean(retry_key or ""), ""
    if key:
        request = hashlib.sha256(
            to_json([vars(to), options.chosen(), [hashlib.sha256(u.content).hexdigest() for u in uploads]]).encode()
        ).hexdigest()
        with db.read() as session:
            if earlier := _earlier_answer(session, actor, key, request):
                return earlier
    parts = plan(db, uploads, to, options, progress)  # Before the write lock, so that other writers need not wait.
    with db.write(actor, Role.OPERATOR) as journal:
        if key and (earlier := _earlier_answer(journal.session, actor, key, request)):
            return earlier
        receipts = record(journal, parts, options, progress)
        if key:
            kept = [vars(receipt) | {"standing": None} for receipt in receipts]  # It may be another by the retry.
            journal.add(RetryKey(key=key, request=request, receipts=to_json(kept)))
            journal.log("lot.retry_key", f"Idempotency key {key}")
        return receipts
