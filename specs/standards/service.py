"""Creating, revising, approving and retiring standards."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from huegate.core.errors import InputError, located
from huegate.core.fields import clean
from huegate.core.names import new_key
from huegate.core.tolerance.files.spec_file import specification_document
from huegate.core.tolerance.specification import Specification
from huegate.specs.actor import Actor, Role
from huegate.specs.errors import Conflict, Forbidden
from huegate.specs.lab.settings import settings_in
from huegate.specs.standards import links
from huegate.specs.standards.authors import authors_of, stated_authors
from huegate.specs.standards.followers import check_followers_shown
from huegate.specs.standards.models import Standard, StandardEvent, StandardVersion
from huegate.specs.standards.queries import VersionSummary, find_standard, find_version, summary
from huegate.specs.standards.status import Status, last_event, status_of
from huegate.specs.standards.usable import never_judges
from huegate.specs.standards.versions import specification_of, standard_by_code, store_version
from huegate.specs.storage.database import Database
from huegate.specs.storage.journal import Journal, changes


@dataclass(frozen=True)
class Saved:
    """`changed` is false where the newest version already said the same."""

    version: VersionSummary
    changed: bool

    @property
    def sentence(self) -> str:
        version = self.version
        done = "stored" if self.changed else "unchanged"
        return f"{version.code} version {version.number}: {done} ({version.conditions}), {version.status}."


def required_reason(reason: str) -> str:
    if not (text := clean(reason)):
        raise InputError("give a reason: it goes on record.")
    return text[:2000]


def _status(journal: Journal, newest: StandardVersion) -> Status:
    return status_of(newest, last_event(journal.session, newest.standard_id), newest=True)


def _approve(journal: Journal, standard: Standard, version: StandardVersion, spec: Specification) -> None:
    """Standards that are based on this one get a version with its reference."""
    if obstacle := never_judges(spec):
        raise InputError(f"{standard.code} cannot be approved. {obstacle}. Change that criterion or the reference.")
    journal.add(StandardEvent(standard_id=standard.id, version_id=version.id, status=Status.APPROVED.value, reason=""))
    named = f"{standard.code} version {version.number}"
    journal.log(
        "standard.approve",
        named,
        changes({"status": Status.DRAFT}, {"status": Status.APPROVED}),
        standard_id=standard.id,
    )
    for follower in links.followers_of_standard(journal.session, standard):
        authors = follower.drafted_by or authors_of(journal.session, version)
        with located(f"{follower.spec.code} is based on {standard.code}"):
            add_version(journal, follower.spec, f"Follows {named}", draft=bool(follower.drafted_by), authors=authors)


def add_version(
    journal: Journal,
    spec: Specification,
    reason: str,
    based_on: int | None = None,
    *,
    draft: bool = False,
    authors: Sequence[str] = (),
) -> Saved:
    """Store `spec` as the next version of its code. With `based_on`, that must still be the newest; 0 means none.

    It is approved at once, unless it is a `draft` or the lab requires a second person. `authors` are those who
    wrote it, if the actor did not.
    """
    session = journal.session
    standard = standard_by_code(session, spec.code)
    newest = find_version(session, standard) if standard else None
    if newest and based_on == 0:
        raise Conflict(f"a standard with the code {spec.code} exists already. Revise it, or choose another code.")
    if newest and based_on not in (None, newest.number):
        raise Conflict(
            f"{newest.created_by} saved version {newest.number} of {spec.code} while you were editing "
            f"version {based_on}. Nothing was overwritten: look at their version, and revise that."
        )
    standard = standard or journal.add(Standard(code=spec.code, key=new_key(spec.code, "the code")))
    spec = links.without_broken_links(session, replace(spec, code=standard.code))
    changed = changes(
        specification_document(specification_of(session, newest)) if newest else {}, specification_document(spec)
    )
    if newest and not changed["changes"] and _status(journal, newest) is not Status.RETIRED:
        return Saved(summary(standard, newest, _status(journal, newest)), changed=False)
    version = store_version(
        journal,
        standard,
        newest.number + 1 if newest else 1,
        spec,
        required_reason(reason) if newest else clean(reason),
        authors or [journal.actor.name],
    )
    details = {"reason": version.reason, "authors": stated_authors(version), "assumptions": spec.assumptions, **changed}
    journal.log(
        "standard.revise" if newest else "standard.create",
        f"{standard.code} version {version.number}",
        details,
        standard_id=standard.id,
    )
    if not draft and not settings_in(session).second_person:
        _approve(journal, standard, version, spec)
    return Saved(summary(standard, version, _status(journal, version)), changed=True)


def save_standards(
    db: Database,
    actor: Actor,
    specifications: Sequence[Specification],
    reason: str = "",
    based_on: int | None = None,
    *,
    draft: bool = False,
) -> list[Saved]:
    """Store all of them, or none."""
    with db.write(actor, Role.MANAGER) as journal:
        return [add_version(journal, spec, reason, based_on, draft=draft) for spec in specifications]


def revise_standard(
    db: Database,
    actor: Actor,
    spec: Specification,
    reason: str,
    number: int,
    followers_shown: Collection[int],
    *,
    draft: bool,
) -> Saved:
    """Store the version after `number`. `followers_shown` must have the id of every standard that follows this one."""
    with db.write(actor, Role.MANAGER) as journal:
        check_followers_shown(journal.session, spec.code, followers_shown)
        return add_version(journal, spec, reason, number, draft=draft)


def check_approver(journal: Journal, version: StandardVersion) -> None:
    actor, authors = journal.actor, authors_of(journal.session, version)
    if settings_in(journal.session).second_person and (actor.account_id is None or any(map(actor.is_, authors))):
        raise Forbidden(
            f"this lab requires a second person: someone other than {' and '.join(authors)} must approve "
            "it, from their own account."
        )


def approve_in(journal: Journal, which: str | int, number: int | None) -> VersionSummary:
    standard = find_standard(journal.session, which)
    version = find_version(journal.session, standard)
    if number not in (None, version.number):
        raise Conflict(f"{standard.code} has a newer version, {version.number}. Look at that one.")
    if (status := _status(journal, version)) is not Status.DRAFT:
        raise Conflict(f"{standard.code} version {version.number} is {status}, not a draft.")
    check_approver(journal, version)
    _approve(journal, standard, version, specification_of(journal.session, version))
    return summary(standard, version, Status.APPROVED)


def approve(
    db: Database,
    actor: Actor,
    which: str | int,
    number: int | None = None,
    followers_shown: Collection[int] | None = None,
) -> VersionSummary:
    """Approve the newest version.

    A form gives the `number` of the version that it showed, and the ids of the following standards that it named.
    """
    with db.write(actor, Role.MANAGER) as journal:
        if followers_shown is not None:
            check_followers_shown(journal.session, which, followers_shown)
        return approve_in(journal, which, number)


def retire(db: Database, actor: Actor, which: str | int, reason: str) -> None:
    """It judges nothing from now on. Its results stay, and a new version brings it back."""
    with db.write(actor, Role.MANAGER) as journal:
        standard = find_standard(journal.session, which)
        version = find_version(journal.session, standard)
        if (status := _status(journal, version)) is Status.RETIRED:
            raise Conflict(f"{standard.code} is retired already.")
        event = journal.add(
            StandardEvent(
                standard_id=standard.id,
                version_id=version.id,
                status=Status.RETIRED.value,
                reason=required_reason(reason),
            )
        )
        details = {"reason": event.reason, **changes({"status": status}, {"status": Status.RETIRED})}
        journal.log("standard.retire", standard.code, details, standard_id=standard.id)


def share_tolerance(db: Database, actor: Actor, which: str | int, name: str, reason: str) -> list[Saved]:
    """Make a standard's criteria the next version of a shared set. Every standard that uses the set is revised."""
    with db.write(actor, Role.MANAGER) as journal:
        session, reason = journal.session, required_reason(reason)
        source = find_version(session, find_standard(session, which))
        spec = specification_of(session, source)
        name = links.store_set(journal, name, spec, reason)
        drafted_by = authors_of(session, source) if _status(journal, source) is Status.DRAFT else ()
        users = [links.Follower(spec=replace(spec, tolerance_set=name), drafted_by=drafted_by)]
        users += [user for user in links.followers_of_set(session, name) if user.spec.code != spec.code]
        return [
            add_version(
                journal,
                user.spec,
                f"Tolerance set {name}: {reason}",
                draft=bool(user.drafted_by),
                authors=[*user.drafted_by, *drafted_by, actor.name],
            )
            for user in users
        ]
