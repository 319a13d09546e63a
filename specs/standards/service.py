"""Creating, revising, approving and retiring standards."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from huegate.core.errors import InputError, located
from huegate.core.fields import clean
from huegate.core.messages import Message, message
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
from huegate.specs.standards.usable import check_reference, never_judges
from huegate.specs.standards.versions import specification_of, standard_by_code, store_version
from huegate.specs.standards.wording import all_of, set_as_reason, version_title
from huegate.specs.storage.database import Database
from huegate.specs.storage.journal import Journal, changes


@dataclass(frozen=True)
class Saved:
    """The result of saving a standard. `changed` is false if the newest version already said the same."""

    version: VersionSummary
    changed: bool

    @property
    def sentence(self) -> Message:
        version = self.version
        facts = {
            "code": version.code,
            "number": version.number,
            "conditions": version.conditions,
            "status": version.status.word,
        }
        if self.changed:
            return message("standard.stored", "{code} version {number}: stored ({conditions}), {status}.", **facts)
        return message("standard.unchanged", "{code} version {number}: unchanged ({conditions}), {status}.", **facts)


def required_reason(reason: str) -> str:
    text = clean(reason)
    if not text:
        raise InputError(message("reason.missing", "give a reason: it goes on record."))
    return text[:2000]


def _status(journal: Journal, newest: StandardVersion) -> Status:
    return status_of(newest, last_event(journal.session, newest.standard_id), newest=True)


def _approve(journal: Journal, standard: Standard, version: StandardVersion, spec: Specification) -> None:
    """Approve a version, and pass its reference and conditions on to the standards that are based on it."""
    if obstacle := never_judges(spec):
        raise InputError(
            message(
                "standard.cannot_be_approved",
                "{code} cannot be approved. {obstacle}. Change that criterion or the reference.",
                code=standard.code,
                obstacle=obstacle,
            )
        )
    journal.add(StandardEvent(standard_id=standard.id, version_id=version.id, status=Status.APPROVED.value, reason=""))
    title = version_title(standard.code, version.number)
    details = changes({"status": Status.DRAFT}, {"status": Status.APPROVED})
    journal.log("standard.approve", title, details, standard_id=standard.id)
    for follower in links.followers_of_standard(journal.session, standard):
        authors = follower.drafted_by or authors_of(journal.session, version)
        reason = message("standard.follows", "Follows {version}", version=title)
        with located(
            message("standard.follower", "{code} is based on {base}", code=follower.spec.code, base=standard.code)
        ):
            add_version(journal, follower.spec, reason, draft=bool(follower.drafted_by), authors=authors)


def _check_still_newest(newest: StandardVersion, code: str, edited: int | None) -> None:
    """Refuse if the actor `edited` a version that is not the newest. 0 means that the actor expected a new code."""
    if edited == 0:
        raise Conflict(
            message(
                "standard.code_taken",
                "a standard with the code {code} exists already. Revise it, or choose another code.",
                code=code,
            )
        )
    if edited is not None and edited != newest.number:
        raise Conflict(
            message(
                "standard.revised_meanwhile",
                "{person} saved version {newest} of {code} while you were editing version {edited}. "
                "Nothing was overwritten: look at their version, and revise that.",
                person=newest.created_by,
                newest=newest.number,
                code=code,
                edited=edited,
            )
        )


def add_version(
    journal: Journal,
    spec: Specification,
    reason: str,
    based_on: int | None = None,
    *,
    draft: bool = False,
    authors: Sequence[str] = (),
) -> Saved:
    """Store `spec` as the next version of its code, unless the newest version says the same.

    `based_on` is the number of the version that must still be the newest; 0 means that the code must be new.
    The version is approved at once, unless it is a `draft` or the lab requires a second person. `authors` are the
    people who wrote it, if the actor did not.
    """
    session = journal.session
    standard = standard_by_code(session, spec.code)
    newest = find_version(session, standard) if standard else None
    if newest:
        _check_still_newest(newest, spec.code, based_on)
    if standard is None:
        key = new_key(spec.code, message("standard.its_code", "the code"))
        standard = journal.add(Standard(code=spec.code, key=key))
    spec = links.without_broken_links(session, replace(spec, code=standard.code))
    earlier = specification_of(session, newest) if newest else None
    check_reference(spec, earlier)
    before = specification_document(earlier) if earlier else {}
    changed = changes(before, specification_document(spec))
    if newest and not changed["changes"]:
        status = _status(journal, newest)
        if status is not Status.RETIRED:
            return Saved(summary(standard, newest, status), changed=False)
    if newest:
        action, number, reason = "standard.revise", newest.number + 1, required_reason(reason)
    else:
        action, number, reason = "standard.create", 1, clean(reason)
    version = store_version(journal, standard, number, spec, reason, authors or [journal.actor.name])
    details = {"reason": version.reason, "authors": stated_authors(version), "assumptions": spec.assumptions, **changed}
    journal.log(action, version_title(standard.code, number), details, standard_id=standard.id)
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
    """Store all the specifications, or none. See `add_version`."""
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
    """Where the lab requires a second person, refuse an author of the version, and anyone without an account."""
    if not settings_in(journal.session).second_person:
        return
    actor, authors = journal.actor, authors_of(journal.session, version)
    if actor.account_id is None or any(actor.is_(author) for author in authors):
        raise Forbidden(
            message(
                "standard.second_person",
                "this lab requires a second person: someone other than {authors} must approve it, "
                "from their own account.",
                authors=all_of(authors),
            )
        )


def approve_in(journal: Journal, which: str | int, number: int | None) -> VersionSummary:
    standard = find_standard(journal.session, which)
    version = find_version(journal.session, standard)
    if number not in (None, version.number):
        raise Conflict(
            message(
                "standard.newer_version",
                "{code} has a newer version, {number}. Look at that one.",
                code=standard.code,
                number=version.number,
            )
        )
    status = _status(journal, version)
    if status is not Status.DRAFT:
        raise Conflict(
            message(
                "standard.not_a_draft",
                "{code} version {number} is {status}, not a draft.",
                code=standard.code,
                number=version.number,
                status=status.word,
            )
        )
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
    """Stop a standard from judging. Its results stay, and a new version brings it back."""
    with db.write(actor, Role.MANAGER) as journal:
        standard = find_standard(journal.session, which)
        version = find_version(journal.session, standard)
        status = _status(journal, version)
        if status is Status.RETIRED:
            raise Conflict(message("standard.retired_already", "{code} is retired already.", code=standard.code))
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
                set_as_reason(name, reason),
                draft=bool(user.drafted_by),
                authors=[*user.drafted_by, *drafted_by, actor.name],
            )
            for user in users
        ]
