"""Tokens for the API. Only a digest is stored: a token is 256 random bits, so a slow hash would add nothing."""

import hashlib
import secrets
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import bindparam, exists, select

from huegate.core.fields import checked_name
from huegate.specs.actor import Actor, Role
from huegate.specs.errors import Conflict, Forbidden, NotFound
from huegate.specs.people.accounts import account_called, person_of, roles_text
from huegate.specs.people.models import Account, AccountState, Token, TokenRevocation
from huegate.specs.storage.database import Database
from huegate.specs.storage.prepared import Lookup

_REVOKED = exists().where(TokenRevocation.token_id == Token.id)
_TOKEN = Lookup(Token, Token.digest == bindparam("digest"), ~_REVOKED)
_ACCOUNT = Lookup(Account, Account.id == bindparam("id"))
_STATE = Lookup(AccountState, AccountState.account_id == bindparam("id"), last=True)


@dataclass(frozen=True)
class TokenView:
    id: int
    name: str
    login: str
    roles: str
    created_at: datetime
    revoked: bool


def _digest(secret: str) -> str:
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def create_token(db: Database, actor: Actor, login: str, name: str, roles: Iterable[str] = ()) -> str:
    """A token with these of the account's roles, or all of them. On the pages, people make only their own."""
    with db.write(actor) as journal:
        person = person_of(*account_called(journal.session, login))
        if actor.account_id is None:
            actor.require(Role.ADMINISTRATOR)
        elif actor.account_id != person.id:
            raise Forbidden("a token can be made only for one's own account.")
        granted, secret = roles_text(list(roles) or person.roles), f"huegate_{secrets.token_urlsafe(32)}"
        if not person.active or not set(granted.split()) <= person.roles | {Role.VIEWER}:
            raise Forbidden(f"a token cannot do more than its account, {person.login}, can.")
        token = journal.add(
            Token(
                account_id=person.id, name=checked_name(name, "the token's name"), roles=granted, digest=_digest(secret)
            )
        )
        journal.log("token.create", f"Token {token.id} ({token.name}) of {person.login}", {"roles": granted})
        return secret


def list_tokens(db: Database, actor: Actor) -> list[TokenView]:
    """One's own; for an administrator, everyone's."""
    query = select(Token.id, Token.name, Account.login, Token.roles, Token.created_at, _REVOKED.label("revoked")).join(
        Account, Account.id == Token.account_id
    )
    query = query if Role.ADMINISTRATOR in actor.roles else query.where(Token.account_id == actor.account_id)
    with db.read() as session:
        return [TokenView(**row) for row in session.execute(query.order_by(Token.id.desc())).mappings()]


def revoke_token(db: Database, actor: Actor, token_id: int) -> None:
    with db.write(actor) as journal:
        if not (token := journal.session.get(Token, token_id)):
            raise NotFound(f"there is no token {token_id}.")
        if token.account_id != actor.account_id:
            actor.require(Role.ADMINISTRATOR)
        if journal.session.scalar(select(TokenRevocation.id).where(TokenRevocation.token_id == token_id)):
            raise Conflict(f"token {token_id} is revoked already.")
        journal.add(TokenRevocation(token_id=token_id))
        journal.log("token.revoke", f"Token {token_id} ({token.name})")


def token_actor(db: Database, secret: str) -> Actor | None:
    """Who a token stands for. It loses any role that its account has lost."""
    with db.read() as session:
        if not (token := _TOKEN.first(session, digest=_digest(secret))):
            return None
        person = person_of(_ACCOUNT(session, id=token.account_id)[0], _STATE(session, id=token.account_id)[0])
        roles = frozenset(map(Role, token.roles.split())) & (person.roles | {Role.VIEWER})
        return Actor(person.login, f"API token {token.id}", roles, person.id) if person.active else None
