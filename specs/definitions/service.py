"""Storing and finding a lab's own definitions."""

import json
from dataclasses import replace

from sqlalchemy import select
from sqlalchemy.orm import Session

from huegate.core.definitions.definition import KINDS, Definition, parse_definition
from huegate.core.messages import message
from huegate.core.metrics.parameters import Lookup
from huegate.specs.actor import Actor, Role
from huegate.specs.definitions.models import StoredDefinition
from huegate.specs.errors import Conflict
from huegate.specs.storage.base import to_json
from huegate.specs.storage.database import Database
from huegate.specs.storage.names import key_in


def _loaded(row: StoredDefinition) -> Definition:
    return parse_definition(row.name, json.loads(row.document))


def _newest(session: Session, name: str) -> Definition | None:
    query = select(StoredDefinition).where(StoredDefinition.key == key_in(session, StoredDefinition.key, name))
    row = session.scalar(query.order_by(StoredDefinition.number.desc()).limit(1))
    return _loaded(row) if row else None


def lookup(db: Database) -> Lookup:
    """Return a function that finds the newest version of a definition by its name."""

    def find(name: str) -> Definition | None:
        with db.read() as session:
            return _newest(session, name)

    return find


def list_definitions(db: Database) -> list[Definition]:
    """Return the newest version of each definition, sorted by name."""
    with db.read() as session:
        rows = session.scalars(select(StoredDefinition).order_by(StoredDefinition.key, StoredDefinition.number))
        newest = {row.key: row for row in rows}  # A later version replaces an earlier one.
        return [_loaded(row) for row in newest.values()]


def save_definition(db: Database, actor: Actor, definition: Definition) -> Definition:
    """Store the definition as the next version of its name, unless the newest version says the same."""
    with db.write(actor, Role.MANAGER) as journal:
        newest = _newest(journal.session, definition.name)
        if newest and newest.kind != definition.kind:
            raise Conflict(
                message(
                    "definition.name_taken",
                    '"{name}" is the name of a {kind}. Choose another.',
                    name=newest.name,
                    kind=KINDS[newest.kind],
                )
            )
        if newest and replace(definition, version=newest.version).document() == newest.document():
            return newest
        if newest:
            saved = replace(definition, name=newest.name, version=(newest.version or 0) + 1)
        else:
            saved = replace(definition, version=1)
        journal.add(
            StoredDefinition(
                name=saved.name,
                key=key_in(journal.session, StoredDefinition.key, saved.name),
                number=saved.version,
                document=to_json(saved.document()),
            )
        )
        summary = message("definition.saved", "The {kind} {definition}", kind=KINDS[saved.kind], definition=saved.label)
        journal.log("definition.save", summary, {"method": saved.method})
        return saved
