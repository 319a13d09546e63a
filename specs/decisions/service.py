"""Voiding, re-measuring, deciding and signing."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from huegate.core.fields import as_choice, clean
from huegate.core.formats.options import ReadOptions
from huegate.core.names import called
from huegate.core.tolerance.judging.lot_tests import Coverage, coverage
from huegate.specs.actor import Actor, Role
from huegate.specs.decisions.manifest import manifest, manifest_digest
from huegate.specs.decisions.seals import checked_digest
from huegate.specs.errors import Conflict, Forbidden
from huegate.specs.lab.settings import Settings, settings_in
from huegate.specs.lots.facts import LotFacts
from huegate.specs.lots.intake.recording import Receipt, as_lot_stands, record
from huegate.specs.lots.intake.routing import Upload
from huegate.specs.lots.intake.split_by_lot import Destination
from huegate.specs.lots.intake.submit import plan
from huegate.specs.lots.tables.models import Result
from huegate.specs.lots.tables.outcomes import DispositionRow, SignatureRow, Void
from huegate.specs.lots.views.loading import lot_view
from huegate.specs.lots.views.lot import Candidate, Decision, LotView, SubmissionView
from huegate.specs.lots.views.lot_status import standing_of
from huegate.specs.lots.views.queries import get_lot
from huegate.specs.lots.views.samples import find_sample, get_sample
from huegate.specs.people.accounts import Person
from huegate.specs.people.sign_in import authenticate
from huegate.specs.standards.service import required_reason
from huegate.specs.storage.base import to_json
from huegate.specs.storage.database import Database
from huegate.specs.storage.journal import Journal, changes

MEANINGS = ("Reviewed and authorised", "Reviewed", "Witnessed")


def lot_to_act_on(journal: Journal, lot_id: int, seen: str | None = None, *, must_be_open: bool = True) -> LotView:
    """`seen` is the lot's `state` when the person looked at it."""
    lot = lot_view(journal.session, lot_id)
    if lot.closed and must_be_open:
        raise Conflict(f"lot {lot.name} is signed, and so closed.")
    if lot.in_error:
        raise Conflict(
            f"lot {lot.name} was entered in error, and its readings were moved to lot {lot.moved[-1].to_lot}."
        )
    if seen not in (None, lot.state):
        raise Conflict(f"lot {lot.name} has changed since you looked at it. Look again.")
    return lot


def _coverage_of(journal: Journal, submission: SubmissionView, sample_id: int) -> Coverage | None:
    ranks = np.frombuffer(journal.session.get_one(Result, sample_id).ranks, "u1").astype(np.intp)
    return coverage(submission.version.specification, ranks[None])


def record_void(journal: Journal, sample_id: int, reason: str, remeasured_in: int | None) -> None:
    submission, sample = find_sample(journal.session, sample_id)
    lot, result = lot_to_act_on(journal, submission.lot_id), sample.result
    if any(each.submission.id == submission.id for each in lot.moved):
        raise Conflict(f"sample {sample_id} was moved to another lot, and no longer counts here.")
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
            coverage=None if submission.coverage is None else to_json(_coverage_of(journal, submission, sample_id)),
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
        record_void(journal, sample_id, reason, None)


def remeasure(
    db: Database,
    actor: Actor,
    sample_id: int,
    reason: str,
    uploads: Sequence[Upload],
    options: ReadOptions,
    instrument: str | None = None,
) -> list[Receipt]:
    """Record new readings in the sample's lot and void the sample, both or neither.

    They were taken on the sample's instrument, unless they or the person name another.
    """
    actor.require(Role.OPERATOR)
    submission, sample = get_sample(db, sample_id)
    lot = get_lot(db, submission.lot_id)
    facts = LotFacts(candidates=lot.facts.candidates)
    to = Destination(standard=lot.code, lot=lot.name, supplier=lot.supplier, instrument=instrument, facts=facts)
    parts, old = plan(db, uploads, to, options), sample.reading.setup
    setups = [batch.setup for part in parts for _, batch in part.judgement.readings.batches]
    if sample.reading.calibration and all(
        not new.serial and new.instrument in (None, old.instrument) for new in setups
    ):
        parts = plan(db, uploads, replace(to, instrument=old.serial), options)
    parts = [part._replace(facts=part.facts._replace(change=None)) for part in parts]
    with db.write(actor, Role.OPERATOR) as journal:
        if submission.id not in (each.id for each in lot_to_act_on(journal, lot.id).submissions):
            raise Conflict(f"the material has been changed since sample {sample_id}, so it cannot be measured again.")
        receipts = record(journal, parts, options, lot_id=lot.id)
        if any(receipt.duplicate for receipt in receipts):
            raise Conflict("those readings are in the lot already, so they are no new measurement.")
        record_void(journal, sample_id, reason, receipts[0].submission_id)
        standing = standing_of(journal.session, lot.id)
        return [as_lot_stands(receipt, standing) for receipt in receipts]


def _chosen(lot: LotView, decision: Decision, sample: str | None) -> Candidate | None:
    """The candidate that a disposition approves."""
    candidates = lot.final.candidates
    if sample and (candidates is None or decision is Decision.REJECT):
        raise Conflict("a sample is named only to approve one of a lot's candidates, and this does not.")
    if candidates is None or decision is Decision.REJECT:
        return None
    if found := called(sample or "", candidates, lambda each: each.name):
        return found[0]
    names = ", ".join(f'"{each.name}"' for each in candidates[:20])
    raise Conflict(
        f"lot {lot.name} holds candidates ({names or 'none counts'}). Name the one to approve, with --sample."
    )


def record_disposition(
    journal: Journal, lot: LotView, chosen: Decision, reason: str, sample: str | None = None
) -> None:
    candidate = _chosen(lot, chosen, sample)
    verdict, what = (candidate.verdict, f'"{candidate.name}"') if candidate else (lot.final.verdict, f"lot {lot.name}")
    if chosen is Decision.ACCEPT and not verdict.acceptable:
        raise Conflict(f"{what} has not passed, so it can be accepted only by concession, with a reason.")
    if chosen is Decision.ACCEPT and not clean(reason) and lot.doubt:
        raise Conflict(f"lot {lot.name} can be accepted only with a reason: {lot.doubt}.")
    reason = clean(reason)[:2000] if chosen is Decision.ACCEPT else required_reason(reason)
    name = candidate.name if candidate else None
    journal.add(DispositionRow(lot_id=lot.id, decision=chosen.value, reason=reason, basis=lot.basis, sample=name))
    old = {"disposition": lot.disposition.decision} if lot.disposition else {}
    details = {"reason": reason, "verdict": verdict, **changes(old, {"disposition": chosen})}
    summary = f"Lot {lot.name}: {f'{what} ' * bool(candidate)}{chosen.word.lower()}"
    journal.log("lot.decide", summary, details, standard_id=lot.standard_id, lot_id=lot.id)


def decide(
    db: Database,
    actor: Actor,
    lot_id: int,
    decision: str,
    reason: str,
    seen: str | None = None,
    sample: str | None = None,
) -> None:
    """Anything but accepting a lot that passed needs a reason. Of candidates, `sample` names the one to approve."""
    chosen = Decision(as_choice(decision, "the disposition", list(Decision)))
    with db.write(actor, Role.REVIEWER) as journal:
        record_disposition(journal, lot_to_act_on(journal, lot_id, seen), chosen, reason, sample)


def sign(db: Database, via: str, login: str, password: str, lot_id: int, meaning: str, seen: str | None = None) -> None:
    """Signing takes the password every time, and closes the lot."""
    meaning = as_choice(meaning, "the meaning", MEANINGS)
    record_signature(db, via, authenticate(db, via, login, password, "sign a lot"), lot_id, meaning, seen)


def needs_another_signer(settings: Settings, actor: Actor, lot: LotView) -> bool:
    measured_by = (name for each in lot.every_submission for name in (each.created_by, each.measured_by))
    return settings.second_person and any(map(actor.is_, measured_by))


def require_as_checked(journal: Journal, lot: LotView, checked: str) -> None:
    """`checked` is the digest of the records whose seals were checked, before the write began."""
    if manifest_digest(manifest(journal.session, lot)) != checked:
        raise Conflict(f"lot {lot.name} has changed since you looked at it. Look again.")


def add_signature(journal: Journal, lot: LotView, person: Person, meaning: str) -> str:
    """Of a person who has given their password. Returns the digest that was signed."""
    if lot.disposition is None:
        raise Conflict(f"lot {lot.name} needs a disposition of its present results before it is signed.")
    accepted = lot.disposition.decision is not Decision.REJECT
    if accepted and not lot.closed and lot.doubt:
        raise Conflict(f"lot {lot.name} must be decided on again before it is signed: {lot.doubt}.")
    if needs_another_signer(settings_in(journal.session), journal.actor, lot):
        raise Forbidden("this lab requires a second person: you measured this lot, so someone else must sign it.")
    if any(journal.actor.is_(earlier.created_by) and earlier.meaning == meaning for earlier in lot.signatures):
        raise Conflict(f"you have signed lot {lot.name} already.")
    digest = manifest_digest(manifest(journal.session, lot))
    journal.add(
        SignatureRow(lot_id=lot.id, account_id=person.id, full_name=person.full_name, meaning=meaning, digest=digest)
    )
    journal.log(
        "lot.sign",
        f"Lot {lot.name}: {meaning.lower()} by {person.full_name}",
        {"digest": digest, "verdict": lot.verdict, "samples": lot.tally},
        standard_id=lot.standard_id,
        lot_id=lot.id,
    )
    return digest


def record_signature(db: Database, via: str, person: Person, lot_id: int, meaning: str, seen: str | None) -> None:
    """The part of `sign` after the password. Only the demo, which simulates a hundred signatures, calls it alone."""
    (actor := person.actor(via)).require(Role.REVIEWER)
    checked = checked_digest(db, lot_id)
    with db.write(actor, Role.REVIEWER) as journal:
        lot = lot_to_act_on(journal, lot_id, seen, must_be_open=False)
        require_as_checked(journal, lot, checked)
        add_signature(journal, lot, person, meaning)
