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
from huegate.core.messages import message
from huegate.core.names import name_key, new_key
from huegate.specs.actor import Actor, Role
from huegate.specs.errors import NotFound
from huegate.specs.lab.zone import stored_settings
from huegate.specs.layouts.models import StoredLayout
from huegate.specs.storage.base import to_json
from huegate.specs.storage.database import Database
from huegate.specs.storage.journal import Journal, changes
from huegate.specs.storage.prepared import Prepared

KEEPERS = (Role.OPERATOR, Role.MANAGER)  # The roles that may save and retire layouts.
_ITS_NAME = message("saved_layout.its_name", "the layout's name")
_NEWEST = Prepared(
    select(StoredLayout.name, StoredLayout.number, StoredLayout.document)
    .where(StoredLayout.id.in_(select(func.max(StoredLayout.id)).group_by(StoredLayout.key)))
    .order_by(StoredLayout.key)
)


@lru_cache(maxsize=256)
def _loaded(name: str, number: int, document: str) -> Answers:
    return parse_answers(json.loads(document), name, number)


def layouts_in(session: Session) -> list[Answers]:
    """Return the newest version of each layout that is not retired, sorted by name."""
    return [_loaded(name, number, document) for name, number, document in _NEWEST(session) if document]


def list_layouts(db: Database) -> list[Answers]:
    with db.read() as session:
        return layouts_in(session)


def with_layouts(session: Session, options: ReadOptions) -> ReadOptions:
    """Return the options with the lab's saved layouts and its usual date order, unless they have those already."""
    if options.saved is None:
        options = replace(options, saved=layouts_in(session))
    if options.usual_date_order is None:
        options = replace(options, usual_date_order=stored_settings(session).get("date_order", ""))
    return options


def as_the_lab_reads(db: Database, options: ReadOptions) -> ReadOptions:
    """Return `with_layouts`, for a caller that has no session."""
    with db.read() as session:
        return with_layouts(session, options)


def _add_version(journal: Journal, name: str, answers: Answers | None) -> StoredLayout:
    """Store the next version of a layout, unless the newest says the same. With no `answers`, retire the layout."""
    query = select(StoredLayout).where(StoredLayout.key == new_key(name, _ITS_NAME))
    newest = journal.session.scalar(query.order_by(StoredLayout.number.desc()).limit(1))
    document = to_json(answers.document()) if answers else None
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
    old = json.loads(newest.document) if newest and newest.document else {}
    new = json.loads(document) if document else {}
    summary = message("saved_layout.version_title", "{name} version {number}", name=row.name, number=row.number)
    journal.log("layout.save" if answers else "layout.retire", summary, changes(old, new))
    return row


def save_layout(db: Database, actor: Actor, name: str, answers: Answers) -> Answers:
    """Store the answers as the next version of this name, unless the newest version says the same."""
    name = checked_name(name, _ITS_NAME)
    if name.lower().endswith(".toml"):
        raise InputError(
            message("saved_layout.named_like_a_file", "a layout's name cannot end in .toml, which stands for a file.")
        )
    if not (answers.columns or answers.facts or answers.ignore or answers.sheet):
        raise InputError(
            message(
                "saved_layout.empty", "this layout says nothing: it has no columns, no facts and nothing to ignore."
            )
        )
    with db.write(actor, *KEEPERS) as journal:
        row = _add_version(journal, name, answers)
        return replace(answers, name=row.name, version=row.number)


def retire_layout(db: Database, actor: Actor, name: str) -> None:
    """Stop reading files by a layout. What the layout has read stays as it is."""
    with db.write(actor, *KEEPERS) as journal:
        if not any(name_key(layout.name) == name_key(name) for layout in layouts_in(journal.session)):
            raise NotFound(message("saved_layout.not_found", 'there is no layout called "{name}".', name=name))
        _add_version(journal, name, None)
