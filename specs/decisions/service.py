"""Voiding, re-measuring, deciding and signing."""

from collections.abc import Sequence
from dataclasses import replace

from huegate.core.fields import as_choice, clean
from huegate.core.formats.options import ReadOptions
from huegate.specs.actor import Actor, Role
from huegate.specs.decisions.manifest import manifest, manifest_digest
from huegate.specs.decisions.seals import checked_digest
from huegate.specs.errors import Conflict, Forbidden
from huegate.specs.lab.settings import settings_in
from huegate.specs.lots.outcomes import DispositionRow, SignatureRow, Void
from huegate.specs.lots.queries import get_lot, lot_view
from huegate.specs.lots.routing import Upload
from huegate.specs.lots.samples import find_sample, get_sample
from huegate.specs.lots.shares import Destination
from huegate.specs.lots.standing import standing_of
from huegate.specs.lots.submit import Receipt, plan, record
from huegate.specs.lots.views import Decision, LotView
from huegate.specs.people.accounts import Person
from huegate.specs.people.sign_in import authenticate
from huegate.specs.standards.service import required_reason
from huegate.specs.storage.database import Database
from huegate.specs.storage.journal import Journal, changes

MEANINGS = ("Reviewed and authorised", "Reviewed", "Witnessed")


def _lot(journal: Journal, lot_id: int, seen: str | None = None, *, must_be_open: bool = True) -> LotView:
    """`seen` is the lot's `state` when the person looked at it."""
    lot = lot_view(journal.session, lot_id)
    if lot.closed and must_be_open:
        raise Conflict(f"lot {lot.name} is signed, and so closed.")
    if seen not in (None, lot.state):
        raise Conflict(f"lot {lot.name} has changed since you looked at it. Look again.")
    return lot


def _void(journal: Journal, sample_id: int, reason: str, remeasured_in: int | None) -> None:
    submission, sample = find_sample(journal.session, sample_id)
    lot, result = _lot(journal, submission.lot_id), sample.result
    if sample.void:
        raise Conflict(f"sample {sample_id} is void already.")
    reason = required_reason(reason)
    journal.add(
        Void(
            sample_id=sample_id,
            submission_id=submission.id,
            verdict=result.verdict.value,
            conditional=result.conditional,
            reason=reason,
            remeasured_in=remeasured_in,
        )
    )
    journal.log(
        "sample.remeasure" if remeasured_in else "sample.void",
        f"{sample.name} (sample {sample_id}, {result.verdict.word.lower()}) in lot {lot.name}",
        {
            "reason": reason,
            **changes({"lot verdict": lot.verdict}, {"lot verdict": lot_view(journal.session, lot.id).verdict}),
        },
        standard_id=lot.standard_id,
        lot_id=lot.id,
    )


def void(db: Database, actor: Actor, sample_id: int, reason: str) -> None:
    """The sample stops counting for its lot. Its reading and its verdict stay in view."""
    with db.write(actor, Role.OPERATOR, Role.REVIEWER) as journal:
        _void(journal, sample_id, reason, None)


def remeasure(
    db: Database,
    actor: Actor,
    sample_id: int,
    reason: str,
    uploads: Sequence[Upload],
    options: ReadOptions,
    instrument: str | None = None,
) -> list[Receipt]:
    """Record new readings in the sample's lot and void the sample, both or neither."""
    actor.require(Role.OPERATOR)
    lot = get_lot(db, get_sample(db, sample_id)[0].lot_id)
    to = Destination(standard=lot.code, lot=lot.name, supplier=lot.supplier, instrument=instrument)
    parts = plan(db, uploads, to, options)
    with db.write(actor, Role.OPERATOR) as journal:
        receipts = record(journal, parts, options, lot_id=lot.id)
        if any(receipt.duplicate for receipt in receipts):
            raise Conflict("those readings are in the lot already, so they are no new measurement.")
        _void(journal, sample_id, reason, receipts[0].submission_id)
        standing = standing_of(journal.session, lot.id)
        return [replace(receipt, standing=standing) for receipt in receipts]


def decide(db: Database, actor: Actor, lot_id: int, decision: str, reason: str, seen: str | None = None) -> None:
    """Anything but accepting a lot that passed needs a reason."""
    chosen = Decision(as_choice(decision, "the disposition", list(Decision)))
    with db.write(actor, Role.REVIEWER) as journal:
        lot = _lot(journal, lot_id, seen)
        if chosen is Decision.ACCEPT and not lot.verdict.acceptable:
            raise Conflict(f"lot {lot.name} has not passed, so it can be accepted only by concession, with a reason.")
        reason = clean(reason)[:2000] if chosen is Decision.ACCEPT else required_reason(reason)
        journal.add(DispositionRow(lot_id=lot.id, decision=chosen.value, reason=reason, basis=lot.basis))
        old = {"disposition": lot.disposition.decision} if lot.disposition else {}
        details = {"reason": reason, "verdict": lot.verdict, **changes(old, {"disposition": chosen})}
        journal.log(
            "lot.decide", f"Lot {lot.name}: {chosen.word.lower()}", details, standard_id=lot.standard_id, lot_id=lot.id
        )


def sign(db: Database, via: str, login: str, password: str, lot_id: int, meaning: str, seen: str | None = None) -> None:
    """Signing takes the password every time, and closes the lot."""
    meaning = as_choice(meaning, "the meaning", MEANINGS)
    record_signature(db, via, authenticate(db, via, login, password, "sign a lot"), lot_id, meaning, seen)


def record_signature(db: Database, via: str, person: Person, lot_id: int, meaning: str, seen: str | None) -> None:
    """The part of `sign` after the password. Only the demo, which simulates a hundred signatures, calls it alone."""
    (actor := person.actor(via)).require(Role.REVIEWER)
    checked = checked_digest(db, lot_id)
    with db.write(actor, Role.REVIEWER) as journal:
        lot = _lot(journal, lot_id, seen, must_be_open=False)
        if lot.disposition is None:
            raise Conflict(f"lot {lot.name} needs a disposition of its present results before it is signed.")
        if settings_in(journal.session).second_person and any(actor.is_(s.created_by) for s in lot.submissions):
            raise Forbidden("this lab requires a second person: you measured this lot, so someone else must sign it.")
        if any(actor.is_(earlier.created_by) and earlier.meaning == meaning for earlier in lot.signatures):
            raise Conflict(f"you have signed lot {lot.name} already.")
        if (digest := manifest_digest(manifest(journal.session, lot))) != checked:
            raise Conflict(f"lot {lot.name} has changed since you looked at it. Look again.")
        journal.add(
            SignatureRow(
                lot_id=lot.id, account_id=person.id, full_name=person.full_name, meaning=meaning, digest=digest
            )
        )
        journal.log(
            "lot.sign",
            f"Lot {lot.name}: {meaning.lower()} by {person.full_name}",
            {"digest": digest, "verdict": lot.verdict, "samples": lot.tally},
            standard_id=lot.standard_id,
            lot_id=lot.id,
        )
