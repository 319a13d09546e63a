"""Proving who one is. Every attempt is in the audit trail, and the trail is what throttles guessing."""

import hashlib
from datetime import datetime, timedelta
from functools import cache
from typing import NamedTuple

from sqlalchemy import func, select
from sqlalchemy.orm import Session
from werkzeug.security import check_password_hash, generate_password_hash

from huegate.core.errors import InputError
from huegate.specs.actor import Actor
from huegate.specs.errors import Forbidden
from huegate.specs.lab.settings import Settings, settings_in
from huegate.specs.people.accounts import Person, find_account, hashed, next_state, person_of
from huegate.specs.people.models import AccountState, EndedSession
from huegate.specs.storage.database import Database
from huegate.specs.storage.journal import Journal
from huegate.specs.storage.models import AuditEntry

ATTEMPTS, WINDOW = 5, timedelta(minutes=15)
_FAILED, _CHANGE = "account.wrong_password", "change the password"


@cache
def _decoy() -> str:
    """Checked for an unknown login, so that the time taken does not tell which logins exist."""
    return generate_password_hash("", "scrypt")


def _recent_failures(journal: Journal, state: AccountState | None) -> int:
    """Those since the account last changed, so that a reset password works at once."""
    since = max(journal.now - WINDOW, state.created_at) if state else journal.now - WINDOW
    of_login = (AuditEntry.at >= since, AuditEntry.actor == journal.actor.name, AuditEntry.action == _FAILED)
    return journal.session.scalar(select(func.count()).where(*of_login)) or 0


def _must_change(now: datetime, person: Person, settings: Settings) -> bool:
    return person.must_change or now - person.password_set_at > timedelta(days=settings.password_days) > timedelta()


def authenticate(db: Database, via: str, login: str, password: str, purpose: str = "sign in") -> Person:
    """The person, if the password is theirs and their account is active."""
    with db.read() as session:
        found = find_account(session, login)
        name = found[0].login if found else None
    # What was typed as an unknown login may be a password, so only a few bits of its digest are kept.
    name = name or f"unknown login {hashlib.sha256(login.strip().lower().encode(errors='replace')).hexdigest()[:3]}"
    with db.write(Actor(name, via)) as journal:
        found = find_account(journal.session, login)
        if _recent_failures(journal, found and found[1]) >= ATTEMPTS:
            journal.log("account.throttled", f"Refused: too many wrong passwords ({purpose})")
            refusal = f"too many wrong passwords. Wait {WINDOW.seconds // 60} minutes, or ask an administrator."
        elif check_password_hash(found[1].password_hash if found else _decoy(), password) and found and found[1].active:
            if purpose == "sign in":
                journal.log("account.sign_in", "Signed in")
            elif purpose != _CHANGE and _must_change(journal.now, person_of(*found), settings_in(journal.session)):
                raise Forbidden(f"change your password before you {purpose}.")
            return person_of(*found)
        else:
            journal.log(_FAILED, f"Wrong login or password, or an inactive account ({purpose})")
            refusal = "the login or the password is wrong."
    raise Forbidden(refusal)  # Outside the transaction, so that the attempt stays on record.


class Standing(NamedTuple):
    """An account as it is now. `must_change` is set after a reset, and once the password is too old."""

    person: Person
    settings: Settings
    must_change: bool


def _has_ended(session: Session, session_name: str) -> bool:
    return session.scalar(select(EndedSession.id).where(EndedSession.name == session_name)) is not None


def standing(db: Database, login: str, session_name: str) -> Standing | None:
    """None once that session was signed out of."""
    with db.read() as session:
        if _has_ended(session, session_name) or not (found := find_account(session, login)):
            return None
        person, settings = person_of(*found), settings_in(session)
    return Standing(person, settings, _must_change(db.clock(), person, settings))


def change_password(db: Database, via: str, login: str, old: str, new: str) -> Person:
    """This ends the account's other sessions."""
    person = authenticate(db, via, login, old, _CHANGE)
    if new == old:
        raise InputError("the new password must differ from the old one.")
    with db.write(person.actor(via)) as journal:
        found = find_account(journal.session, login)
        assert found
        account, state = found
        state = next_state(
            journal,
            state,
            password_hash=hashed(new, account.login),
            password_set_at=journal.now,
            must_change=False,
            epoch=state.epoch + 1,
        )
        journal.log("account.change_password", account.login)
        return person_of(account, state)


def end_session(db: Database, actor: Actor, session_name: str) -> None:
    """The person's sessions on other computers go on."""
    with db.write(actor) as journal:
        if not _has_ended(journal.session, session_name):
            journal.add(EndedSession(name=session_name))
            journal.log("account.sign_out", "Signed out")
