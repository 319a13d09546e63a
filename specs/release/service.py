"""Releasing lots: for one password, each gets its own disposition, signature and certificate, or nothing."""

from collections.abc import Sequence
from typing import NamedTuple

from huegate.core.errors import InputError
from huegate.core.messages import Message, message
from huegate.specs.actor import Actor, Role
from huegate.specs.certificates.content import Details, too_many_samples
from huegate.specs.certificates.issued import Certificate, Printed
from huegate.specs.certificates.language import paper_language
from huegate.specs.certificates.service import load_tools, record_certificate
from huegate.specs.decisions.acting import SeenLot, lot_to_act_on
from huegate.specs.decisions.dispositions import chosen_lots, record_disposition
from huegate.specs.decisions.seals import checked_digest
from huegate.specs.decisions.signing import MEANINGS, add_signature, needs_another_signer, require_as_checked
from huegate.specs.errors import Conflict, StorageError, Stored
from huegate.specs.lab.settings import Settings, named_lab, settings_in
from huegate.specs.lots.record.decisions import Decision
from huegate.specs.lots.views.loading import lot_view, lot_views
from huegate.specs.lots.views.lot import LotView
from huegate.specs.people.accounts import Person
from huegate.specs.people.sign_in import authenticate
from huegate.specs.storage.database import Database


class Released(NamedTuple):
    lot: LotView
    certificate: Certificate
    printed: Printed


class LeftOut(NamedTuple):
    """`lot` is None if no lot has that id."""

    lot_id: int
    lot: LotView | None
    reason: Message


class Release(NamedTuple):
    released: list[Released]
    left_out: list[LeftOut]

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(warning for released in self.released for warning in released.printed.warnings))


def obstacle(lot: LotView, settings: Settings, signer: Actor) -> Message | None:
    """Return why this person cannot release the lot as it stands. The gate speaks first."""
    if lot.obstacle:
        return lot.obstacle
    if lot.released:
        return message("release.already", "it is released already.")
    if needs_another_signer(settings, signer, lot):
        return message("release.second_person", "you measured it, and this lab requires a second person to sign.")
    if lot.has_too_many_readings:
        return too_many_samples()
    return None


def _release_one(db: Database, person: Person, actor: Actor, chosen: SeenLot, language: str) -> Released:
    """An acceptance that is in force is kept, with its reason."""
    checked = checked_digest(db, chosen.lot_id)
    with db.write(actor, Role.REVIEWER) as journal:
        session = journal.session
        if reason := obstacle(lot_view(session, chosen.lot_id), settings_in(session), actor):
            raise Conflict(reason)
        lot = lot_to_act_on(journal, chosen.lot_id, chosen.seen)
        require_as_checked(journal, lot, checked)
        if not lot.decided:
            record_disposition(journal, lot, Decision.ACCEPT, "")
        signed = add_signature(journal, lot_view(session, lot.id), person, MEANINGS[0])
        certificate, printed = record_certificate(journal, db.keys, lot.id, Details(language=language), signed)
        return Released(lot_view(session, lot.id), certificate, printed)


def release(db: Database, via: str, login: str, password: str, lots: Sequence[SeenLot], language: str = "") -> Release:
    """One lot's refusal does not stop the others. Once the database or a key cannot be used, no more are tried.

    The certificates are in this `language`, or else in the lab's.
    """
    lots = chosen_lots(lots)
    with db.read() as session:
        named_lab(session)
        language = paper_language(session, language).code
        views = {lot.id: lot for lot in lot_views(session, [chosen.lot_id for chosen in lots])}
    person = authenticate(db, via, login, password, message("purpose.release", "release lots"))
    actor = person.actor(via)
    actor.require(Role.REVIEWER)
    load_tools()
    done = Release([], [])
    for place, chosen in enumerate(lots):
        try:
            done.released.append(_release_one(db, person, actor, chosen, language))
        except InputError as refusal:
            done.left_out.append(LeftOut(chosen.lot_id, views.get(chosen.lot_id), refusal.message))
        except StorageError as fault:
            if not done.released:
                raise
            not_stored = message("release.not_stored", "{fault} Nothing was stored for this lot.", fault=fault.fault)
            for lot_id, _ in lots[place:]:
                unknown = lot_id == chosen.lot_id and fault.stored is Stored.UNKNOWN
                done.left_out.append(LeftOut(lot_id, views.get(lot_id), fault.message if unknown else not_stored))
            break
    return done
