"""Saving, finding and retiring layouts."""

import json
from dataclasses import replace
from functools import lru_cache

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from huegate.core.errors import InputError
from huegate.core.fields import checked_name
from huegate.core.formats.layouts.answers import Answers, parse_answers
from huegate.core.formats.options import ReadOptions
from huegate.core.names import name_key, new_key
from huegate.specs.actor import Actor, Role
from huegate.specs.errors import NotFound
from huegate.specs.layouts.models import StoredLayout
from huegate.specs.storage.base import to_json
from huegate.specs.storage.database import Database
from huegate.specs.storage.journal import Journal, changes
from huegate.specs.storage.prepared import Prepared

KEEPERS = (Role.OPERATOR, Role.MANAGER)
_NEWEST = Prepared(
    select(StoredLayout.name, StoredLayout.number, StoredLayout.document)
    .where(StoredLayout.id.in_(select(func.max(StoredLayout.id)).group_by(StoredLayout.key)))
    .order_by(StoredLayout.key)
)


@lru_cache(maxsize=256)
def _loaded(name: str, number: int, document: str) -> Answers:
    return parse_answers(json.loads(document), name, number)


def layouts_in(session: Session) -> list[Answers]:
    """The newest version of each that is not retired, by name."""
    return [_loaded(name, number, document) for name, number, document in _NEWEST(session) if document]


def list_layouts(db: Database) -> list[Answers]:
    with db.read() as session:
        return layouts_in(session)


def with_layouts(session: Session, options: ReadOptions) -> ReadOptions:
    return replace(options, saved=layouts_in(session)) if options.saved is None else options


def _add_version(journal: Journal, name: str, answers: Answers | None) -> StoredLayout:
    query = select(StoredLayout).where(StoredLayout.key == new_key(name, "the layout's name"))
    newest = journal.session.scalar(query.order_by(StoredLayout.number.desc()).limit(1))
    document = answers and to_json(answers.document())
    if newest and newest.document == document:
        return newest
    row = journal.add(
        StoredLayout(
            name=newest.name if newest else name,
            key=name_key(name),
            number=newest.number + 1 if newest else 1,
            document=document,
        )
    )
    old, new = (json.loads(text or "{}") for text in (newest and newest.document, document))
    journal.log("layout.save" if answers else "layout.retire", f"{row.name} version {row.number}", changes(old, new))
    return row


def save_layout(db: Database, actor: Actor, name: str, answers: Answers) -> Answers:
    """Store the next version of its name, unless the newest says the same."""
    name = checked_name(name, "the layout's name")
    if name.lower().endswith(".toml"):
        raise InputError("a layout's name cannot end in .toml, which stands for a file.")
    if not (answers.columns or answers.facts or answers.ignore or answers.sheet):
        raise InputError("this layout says nothing: it has no columns, no facts and nothing to ignore.")
    with db.write(actor, *KEEPERS) as journal:
        row = _add_version(journal, name, answers)
        return replace(answers, name=row.name, version=row.number)


def retire_layout(db: Database, actor: Actor, name: str) -> None:
    """No file is read by it from now on. What was read by it stays as it is."""
    with db.write(actor, *KEEPERS) as journal:
        if not any(name_key(each.name) == name_key(name) for each in layouts_in(journal.session)):
            raise NotFound(f'there is no layout called "{name}".')
        _add_version(journal, name, None)
