"""Changing many standards at once: all of them, or none."""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace
from datetime import date
from typing import TypeVar

from sqlalchemy.orm import Session

from huegate.core.errors import InputError, located
from huegate.core.fields import Document
from huegate.core.tolerance.files.spec_file import parse_specification, specification_document
from huegate.core.tolerance.specification import Specification
from huegate.specs.actor import Actor, Role
from huegate.specs.errors import Conflict
from huegate.specs.standards import links
from huegate.specs.standards.authors import authors_of
from huegate.specs.standards.followers import check_followers_shown
from huegate.specs.standards.models import StandardVersion
from huegate.specs.standards.queries import Version, VersionSummary, find_standard, find_version, version_by_id
from huegate.specs.standards.service import Saved, add_version, approve_in, check_approver, required_reason
from huegate.specs.standards.status import Status
from huegate.specs.standards.usable import never_judges
from huegate.specs.storage.database import Database
from huegate.specs.storage.journal import Journal

T = TypeVar("T")
Shown = Mapping[int, int]  # By a standard's id, the number of the version that the actor has looked at.


def _newest(session: Session, standard_id: int) -> Version:
    return version_by_id(session, find_version(session, find_standard(session, standard_id)).id)


def newest_of(db: Database, standard_ids: Iterable[int]) -> list[Version]:
    with db.read() as session:
        return [_newest(session, standard_id) for standard_id in dict.fromkeys(standard_ids)]


def _each(journal: Journal, shown: Shown, prepare: Callable[[Version], T]) -> list[tuple[Version, T]]:
    """What `prepare` makes of each standard, or one error that names all those that are refused.

    Those that are based on another come first, since a change to their base may give them a version that nobody saw.
    """
    if not shown:
        raise InputError("tick at least one standard.")
    ready, refused, kind = [], dict[str, list[str]](), InputError
    for standard_id, number in shown.items():
        version = _newest(journal.session, standard_id)
        try:
            if version.number != number:
                raise Conflict("it has a newer version than the one shown. Tick it again in the list.")
            if version.status is Status.RETIRED:
                raise Conflict("it is retired.")
            ready.append((version, prepare(version)))
        except InputError as error:
            refused.setdefault(str(error), []).append(version.code)
            kind = type(error)
    if refused:
        lines = [f"{', '.join(codes)}: {cause}" for cause, codes in refused.items()]
        raise kind("\n".join([*lines, "Nothing was changed. Put that right, or untick those standards."]))
    return sorted(ready, key=lambda pair: not pair[0].specification.based_on)


def _revise(journal: Journal, shown: Shown, change: Callable[[Specification], Specification], why: str) -> list[Saved]:
    """A draft stays a draft, and keeps its authors: what else it changes has not been approved."""
    saved = []
    for version, spec in _each(journal, shown, lambda version: change(version.specification)):
        draft = version.status is Status.DRAFT
        drafted_by = authors_of(journal.session, _row(journal, version)) if draft else ()
        with located(version.code):
            authors = [*drafted_by, journal.actor.name]
            saved.append(add_version(journal, spec, why, version.number, draft=draft, authors=authors))
    return saved


def _row(journal: Journal, version: Version) -> StandardVersion:
    return journal.session.get_one(StandardVersion, version.version_id)


def _usable(spec: Specification) -> Specification:
    if obstacle := never_judges(spec):
        raise InputError(f"{obstacle}.")
    return spec


def _give_set(journal: Journal, shown: Shown, name: str, reason: str) -> list[Saved]:
    def with_set(spec: Specification) -> Specification:
        document = specification_document(spec) | {"criteria": [], "tolerance_set": name}
        return _usable(parse_specification(links.completed_in(journal.session, document)))

    return _revise(journal, shown, with_set, f"Tolerance set {name}: {reason}")


def give_set(db: Database, actor: Actor, shown: Shown, name: str, set_id: int | None, reason: str) -> list[Saved]:
    """Replace their criteria with those of a shared set. `set_id` is the version of it that was shown."""
    with db.write(actor, Role.MANAGER) as journal:
        found = links.newest_set(journal.session, name)
        if not found or found.id != set_id:
            raise Conflict(f'the tolerance set "{name}" is not as it was shown. Reload the page to look at it.')
        return _give_set(journal, shown, found.name, required_reason(reason))


def give_new_set(db: Database, actor: Actor, shown: Shown, name: str, tables: Document, reason: str) -> list[Saved]:
    """Store a new shared set, and replace their criteria with its own."""
    with db.write(actor, Role.MANAGER) as journal:
        if taken := links.newest_set(journal.session, name):
            raise Conflict(f'a tolerance set called "{taken.name}" exists already. Choose it, or use another name.')
        reason = required_reason(reason)
        return _give_set(journal, shown, links.store_set_tables(journal, name, tables, reason), reason)


def set_review(db: Database, actor: Actor, shown: Shown, day: date, reason: str) -> list[Saved]:
    with db.write(actor, Role.MANAGER) as journal:
        return _revise(journal, shown, lambda spec: replace(spec, review_by=day), required_reason(reason))


def approve_all(db: Database, actor: Actor, shown: Shown, followers_shown: Collection[int]) -> list[VersionSummary]:
    with db.write(actor, Role.MANAGER) as journal:

        def check(version: Version) -> None:
            if version.status is not Status.DRAFT:
                raise Conflict(f"it is {version.status}, not a draft.")
            check_approver(journal, _row(journal, version))
            _usable(version.specification)
            check_followers_shown(journal.session, version.standard_id, followers_shown)

        return [approve_in(journal, each.standard_id, each.number) for each, _ in _each(journal, shown, check)]
