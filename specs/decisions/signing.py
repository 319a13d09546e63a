"""Signing a lot, which closes it."""

from huegate.core.fields import as_choice
from huegate.core.messages import message
from huegate.specs.actor import Actor, Role
from huegate.specs.decisions.acting import has_changed, lot_to_act_on
from huegate.specs.decisions.manifest import manifest, manifest_digest
from huegate.specs.decisions.seals import checked_digest
from huegate.specs.errors import Conflict, Forbidden
from huegate.specs.lab.settings import Settings, settings_in
from huegate.specs.lots.tables.outcomes import SignatureRow
from huegate.specs.lots.views.lot import LotView
from huegate.specs.people.accounts import Person
from huegate.specs.people.sign_in import authenticate
from huegate.specs.storage.database import Database
from huegate.specs.storage.journal import Journal
from huegate.specs.storage.stored_messages import messages_column

# A signature stores its meaning in English.
MEANINGS = (
    message("signature.authorised", "Reviewed and authorised"),
    message("signature.reviewed", "Reviewed"),
    message("signature.witnessed", "Witnessed"),
)


def needs_another_signer(settings: Settings, actor: Actor, lot: LotView) -> bool:
    """Return whether the lab requires a second person, and this one recorded readings of any of the lot's rounds."""
    people = (name for submission in lot.every_submission for name in (submission.created_by, submission.measured_by))
    return settings.second_person and any(map(actor.is_, people))


def require_as_checked(journal: Journal, lot: LotView, checked: str) -> None:
    """`checked` is the digest of the records whose seals were checked, before the write began."""
    if manifest_digest(manifest(journal.session, lot)) != checked:
        raise has_changed(lot)


def _check_can_sign(journal: Journal, lot: LotView, meaning: str) -> None:
    if lot.decided is None:
        raise Conflict(
            message(
                "signature.no_disposition",
                "lot {lot} needs a disposition of its present results before it is signed.",
                lot=lot.name,
            )
        )
    if lot.withdrawal:
        raise Conflict(message("signature.withdrawn", "lot {lot} is withdrawn, and takes no signature.", lot=lot.name))
    if lot.decided.accepts and lot.holds:
        raise Conflict(
            message(
                "signature.held",
                "lot {lot} is held, and must be decided on again before it is signed. {holds}",
                lot=lot.name,
                holds=lot.holds_in_words,
            )
        )
    if needs_another_signer(settings_in(journal.session), journal.actor, lot):
        raise Forbidden(
            message(
                "signature.second_person",
                "this lab requires a second person: you measured this lot, so someone else must sign it.",
            )
        )
    if any(journal.actor.is_(earlier.created_by) and earlier.meaning == meaning for earlier in lot.signatures):
        raise Conflict(message("signature.signed_already", "you have signed lot {lot} already.", lot=lot.name))


def add_signature(journal: Journal, lot: LotView, person: Person, meaning: str) -> str:
    """Sign for a person who has given their password. Return the digest that was signed."""
    _check_can_sign(journal, lot, meaning)
    digest = manifest_digest(manifest(journal.session, lot))
    exceptions = [exception.message for exception in lot.exceptions]
    journal.add(
        SignatureRow(
            lot_id=lot.id,
            account_id=person.id,
            full_name=person.full_name,
            meaning=str(meaning),
            digest=digest,
            exceptions=messages_column(exceptions),
        )
    )
    summary = message(
        "audit.signed",
        "Lot {lot}: signed by {person}. {meaning}",
        lot=lot.name,
        person=person.full_name,
        meaning=meaning,
    )
    details: dict[str, object] = {"digest": digest, "verdict": lot.verdict, "samples": lot.tally}
    if exceptions:
        details["exceptions"] = exceptions
    journal.log("lot.sign", summary, details, standard_id=lot.standard_id, lot_id=lot.id)
    return digest


def record_signature(db: Database, via: str, person: Person, lot_id: int, meaning: str, seen: str | None) -> None:
    """Do the part of `sign` that follows the password. Only the demo's simulated signatures call it alone."""
    actor = person.actor(via)
    actor.require(Role.REVIEWER)
    checked = checked_digest(db, lot_id)
    with db.write(actor, Role.REVIEWER) as journal:
        lot = lot_to_act_on(journal, lot_id, seen, must_be_open=False)
        require_as_checked(journal, lot, checked)
        add_signature(journal, lot, person, meaning)


def sign(db: Database, via: str, login: str, password: str, lot_id: int, meaning: str, seen: str | None = None) -> None:
    """Signing takes the password every time."""
    meaning = as_choice(meaning, message("signature.the_meaning", "the meaning"), MEANINGS)
    person = authenticate(db, via, login, password, message("purpose.sign", "sign a lot"))
    record_signature(db, via, person, lot_id, meaning, seen)
