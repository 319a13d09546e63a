"""Releasing lots: for one password, each gets its own disposition, signature and certificate, or nothing."""

from collections.abc import Iterable
from typing import NamedTuple

from huegate.core.errors import InputError
from huegate.specs.actor import Actor, Role
from huegate.specs.certificates.content import MOST_SAMPLES, Details, sample_count
from huegate.specs.certificates.service import Certificate, Printed, load_tools, record_certificate
from huegate.specs.decisions.seals import checked_digest
from huegate.specs.decisions.service import (
    MEANINGS,
    add_signature,
    lot_to_act_on,
    needs_another_signer,
    record_disposition,
    require_as_checked,
)
from huegate.specs.errors import Conflict, StorageError
from huegate.specs.lab.settings import Settings, named_lab, settings_in
from huegate.specs.lots.views.loading import lot_view, lot_views
from huegate.specs.lots.views.lot import Decision, LotView
from huegate.specs.people.accounts import Person
from huegate.specs.people.sign_in import authenticate
from huegate.specs.storage.database import Database

MOST_LOTS = 200


class Asked(NamedTuple):
    """`seen` is the lot's `state` when the signer looked at it."""

    lot_id: int
    seen: str | None


class Released(NamedTuple):
    lot: LotView
    certificate: Certificate
    printed: Printed


class LeftOut(NamedTuple):
    """There is no `lot` where none has that id."""

    lot_id: int
    lot: LotView | None
    reason: str


class Release(NamedTuple):
    released: list[Released]
    left_out: list[LeftOut]

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(warning for each in self.released for warning in each.printed.warnings))


def obstacle(lot: LotView, settings: Settings, signer: Actor) -> str | None:
    """Why this person cannot release the lot as it stands."""
    if lot.in_error:
        return "it was entered in error, and its readings were moved."
    if lot.released:
        return "it is released already."
    if lot.disposition and lot.disposition.decision is Decision.REJECT:
        return "it was rejected."
    if lot.facts.candidates and not lot.approved:
        return "it holds candidates, and none is approved."
    if not lot.verdict.acceptable:
        return "it has not passed."
    if lot.doubt:
        return f"{lot.doubt}."
    if needs_another_signer(settings, signer, lot):
        return "you measured it, and this lab requires a second person to sign."
    if sample_count(lot) > MOST_SAMPLES:
        return f"a certificate holds {MOST_SAMPLES:,} samples at most."
    return None


def _release_one(db: Database, person: Person, actor: Actor, asked: Asked) -> Released:
    """An acceptance that is in force is kept, with its reason."""
    checked = checked_digest(db, asked.lot_id)
    with db.write(actor, Role.REVIEWER) as journal:
        session = journal.session
        if reason := obstacle(lot_view(session, asked.lot_id), settings_in(session), actor):
            raise Conflict(reason)
        require_as_checked(journal, lot := lot_to_act_on(journal, asked.lot_id, asked.seen), checked)
        if not lot.disposition:
            record_disposition(journal, lot, Decision.ACCEPT, "")
        signed = add_signature(journal, lot_view(session, lot.id), person, MEANINGS[0])
        certificate, printed = record_certificate(journal, db.keys, lot.id, Details(), signed)
        return Released(lot_view(session, lot.id), certificate, printed)


def release(db: Database, via: str, login: str, password: str, lots: Iterable[Asked]) -> Release:
    """One lot's refusal does not stop the others. Once the database or a key cannot be used, no more are tried."""
    wanted = list({asked.lot_id: asked for asked in lots}.values())
    if not 0 < len(wanted) <= MOST_LOTS:
        raise InputError(f"choose the lots to release: at least one, and at most {MOST_LOTS}.")
    with db.read() as session:
        named_lab(session)
        views = {lot.id: lot for lot in lot_views(session, [asked.lot_id for asked in wanted])}
    person = authenticate(db, via, login, password, "release lots")
    (actor := person.actor(via)).require(Role.REVIEWER)
    load_tools()
    done = Release([], [])
    for place, asked in enumerate(wanted):
        try:
            done.released.append(_release_one(db, person, actor, asked))
        except InputError as refusal:
            done.left_out.append(LeftOut(asked.lot_id, views.get(asked.lot_id), str(refusal)))
        except StorageError as fault:
            if not done.released:
                raise
            reason = str(fault).replace("Nothing was stored.", "Nothing was stored for this lot.")
            done.left_out.extend(LeftOut(each.lot_id, views.get(each.lot_id), reason) for each in wanted[place:])
            break
    return done
