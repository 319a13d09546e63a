"""What standards share: a set of tolerances, or another standard's reference.

Each version holds its own copy, so a result never depends on anything that can change. The link only says
which standards get a new version when the shared thing changes.
"""

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, bindparam, select
from sqlalchemy.orm import Session

from huegate.core.errors import InputError, located, unknown
from huegate.core.fields import Document, Fields, checked_name, entry
from huegate.core.names import new_key
from huegate.core.tolerance.files.spec_file import parse_specification, specification_document
from huegate.core.tolerance.rules import parse_policy
from huegate.core.tolerance.specification import Specification
from huegate.specs.standards.authors import authors_of
from huegate.specs.standards.models import Standard, StandardVersion, ToleranceSet
from huegate.specs.standards.queries import find_standard, judging_row, newest_versions
from huegate.specs.standards.status import Status, last_event, status_of
from huegate.specs.standards.versions import specification_of, standard_by_code
from huegate.specs.storage.base import to_json
from huegate.specs.storage.database import Database
from huegate.specs.storage.journal import Journal, changes
from huegate.specs.storage.names import key_in
from huegate.specs.storage.prepared import Lookup

_A_FOLLOWER = Lookup(StandardVersion, StandardVersion.based_on == bindparam("key"), last=True)
_OF_A_SET = ("criteria", "decision_rule", "accept_estimates")
_OF_A_BASE = ("reference", "illuminant", "observer", "measurement")
_OF_A_TILE_CHECK = ("checked_within_hours", "on_unchecked")


def _part(spec: Specification, keys: tuple[str, ...]) -> Document:
    document = specification_document(spec)
    return {key: document.get(key) for key in keys}


def newest_set(session: Session, name: str) -> ToleranceSet | None:
    query = select(ToleranceSet).where(ToleranceSet.key == key_in(session, ToleranceSet.key, name))
    return session.scalar(query.order_by(ToleranceSet.number.desc()).limit(1))


def store_set(journal: Journal, name: str, spec: Specification, reason: str) -> str:
    """Make a standard's tolerance the next version of a set. Returns the set's name as it is spelled."""
    return store_set_tables(journal, name, _part(spec, (*_OF_A_SET, "definitions")), reason)


def store_set_tables(journal: Journal, name: str, shared: Document, reason: str) -> str:
    newest = newest_set(journal.session, name := checked_name(name, "the set's name"))
    name = newest.name if newest else name
    if not newest or newest.document != to_json(shared):
        row = journal.add(
            ToleranceSet(
                name=name,
                key=newest.key if newest else new_key(name, "the set's name"),
                number=newest.number + 1 if newest else 1,
                document=to_json(shared),
            )
        )
        journal.log(
            "tolerance_set.save",
            f"{name} version {row.number}",
            {"reason": reason, **changes(json.loads(newest.document) if newest else {}, shared)},
        )
    return name


def _base(session: Session, code: str) -> Specification:
    base = specification_of(session, judging_row(session, find_standard(session, code)))
    if base.based_on or not base.reference:
        raise InputError(f"{base.code} has no reference of its own, so nothing can be based on it.")
    return base


def _keep_tile_check(measurement: object, base: Specification) -> None:
    """The base's way of measuring replaces a standard's own, which must not undo a tile check that it asks for."""
    asked = {key: value for key in _OF_A_TILE_CHECK if (value := entry(measurement, key))}
    policy, given = parse_policy(Fields(asked, _OF_A_TILE_CHECK)), base.policy
    if policy.checked_within_hours and any(getattr(policy, key) != getattr(given, key) for key in _OF_A_TILE_CHECK):
        raise InputError(
            f"a standard that is based on {base.code} is measured as that one is, so it cannot have a tile check of "
            f"its own. Ask for the check in {base.code}, or give this standard its own reference."
        )


def completed_in(session: Session, document: Mapping[str, Any]) -> Mapping[str, Any]:
    """A specification's tables, with what its `tolerance_set` and `based_on` stand for, where it leaves that out."""
    shared: Document = {}
    if (name := entry(document, "tolerance_set")) and not entry(document, "criteria"):
        if not (tolerance_set := newest_set(session, str(name))):
            raise unknown("tolerance set", str(name), session.scalars(select(ToleranceSet.name).distinct()))
        shared |= json.loads(tolerance_set.document)
    if (code := entry(document, "based_on")) and not entry(document, "reference"):
        base = _base(session, str(code))
        _keep_tile_check(entry(document, "measurement"), base)
        shared |= _part(base, _OF_A_BASE)
    given = {key: value for key, value in document.items() if key.strip().casefold() not in shared}
    definitions = [
        table for table in (entry(document, "definitions"), shared.get("definitions")) if isinstance(table, Mapping)
    ]
    if len(definitions) == 2 or (definitions and "definitions" in shared):
        shared["definitions"] = {name: table for tables in definitions for name, table in tables.items()}
    return given | shared


def completed(db: Database, document: Mapping[str, Any]) -> Mapping[str, Any]:
    with db.read() as session:
        return completed_in(session, document)


def _refreshed(session: Session, spec: Specification, dropped: tuple[str, ...]) -> Specification:
    document = {key: value for key, value in specification_document(spec).items() if key not in dropped}
    with located(spec.code):
        return parse_specification(completed_in(session, document))


def without_broken_links(session: Session, spec: Specification) -> Specification:
    """A standard that no longer says what its set or its base says has left them."""
    if spec.tolerance_set:
        known = newest_set(session, spec.tolerance_set)
        if not known or _part(_refreshed(session, spec, _OF_A_SET), _OF_A_SET) != _part(spec, _OF_A_SET):
            spec = replace(spec, tolerance_set="")
    if spec.based_on:
        base = standard_by_code(session, spec.based_on)
        last = last_event(session, base.id) if base and base.code != spec.code else None
        if (
            not last
            or last.status != Status.APPROVED
            or _part(_base(session, spec.based_on), _OF_A_BASE) != _part(spec, _OF_A_BASE)
        ):
            spec = replace(spec, based_on="")
    return spec


class Follower(NamedTuple):
    """A standard brought up to date with what it shares. If it was a draft, `drafted_by` are its authors."""

    spec: Specification
    drafted_by: tuple[str, ...]


def _followers(session: Session, link: ColumnElement[bool], dropped: tuple[str, ...]) -> list[Follower]:
    """Retired ones are left alone."""
    return [
        Follower(
            spec=_refreshed(session, specification_of(session, version), dropped),
            drafted_by=authors_of(session, version) if status is Status.DRAFT else (),
        )
        for _, version, event in session.execute(newest_versions().where(link)).all()
        if (status := status_of(version, event, newest=True)) is not Status.RETIRED
    ]


def followers_of_set(session: Session, name: str) -> list[Follower]:
    return _followers(session, StandardVersion.tolerance_set == key_in(session, ToleranceSet.key, name), _OF_A_SET)


def followers_of_standard(session: Session, standard: Standard) -> list[Follower]:
    if not _A_FOLLOWER(session, key=standard.key):
        return []
    return _followers(session, StandardVersion.based_on == standard.key, _OF_A_BASE)
