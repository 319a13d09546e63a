"""Fitting, approving and retiring the profiles that make an instrument agree with a master."""

from sqlalchemy.orm import Session

from huegate.core.errors import InputError
from huegate.core.fields import clean
from huegate.core.messages import Message, message
from huegate.core.readings.profile import Profile
from huegate.core.statistics.agreement import Agreement, compare
from huegate.core.statistics.tiles import way_of
from huegate.specs.actor import Actor, Role
from huegate.specs.errors import Conflict, Forbidden, NotFound
from huegate.specs.instruments.calibrations import (
    History,
    history_of,
    instrument_for,
    register_in,
    registered,
    taken_on,
)
from huegate.specs.instruments.models import ProfileEvent, ProfileFault, ProfileRow
from huegate.specs.instruments.profile_choice import APPROVED, RETIRED, Fitted, in_force, last_in_force
from huegate.specs.instruments.profile_versions import DRAFT, ProfileView, last_retired_id, versions_in
from huegate.specs.instruments.tile_files import TileFile
from huegate.specs.lab.settings import settings_in
from huegate.specs.storage.base import to_json
from huegate.specs.storage.database import Database
from huegate.specs.storage.journal import Journal


class Refused(InputError):
    """No profile is stored, but the `agreement` still shows how far the instruments differ."""

    def __init__(self, agreement: Agreement) -> None:
        super().__init__(message("profile.refused", "no profile was made: {cause}.", cause=agreement.refusal))
        self.agreement = agreement


def list_profiles(db: Database, serial: str) -> list[ProfileView]:
    """Return the versions of an instrument's profile, newest first."""
    with db.read() as session:
        return versions_in(session, registered(session, serial))


def get_profile(db: Database, profile_id: int) -> ProfileView:
    with db.read() as session:
        row = session.get(ProfileRow, profile_id)
        if row is None:
            raise NotFound(message("profile.not_found", "there is no profile {id}.", id=profile_id))
        return _version(session, history_of(session, row.instrument), row.number)


def _newest(session: Session, instrument: History) -> ProfileView:
    versions = versions_in(session, instrument)
    if not versions:
        raise NotFound(message("profile.none", "{instrument} has no profile.", instrument=instrument.name))
    return versions[0]


def _version(session: Session, instrument: History, number: int) -> ProfileView:
    for view in versions_in(session, instrument):
        if view.number == number:
            return view
    raise NotFound(
        message(
            "profile.no_version", "{instrument} has no profile {number}.", instrument=instrument.name, number=number
        )
    )


def _summary(instrument: History, number: int) -> Message:
    return message("profile.summary", "{instrument}: profile {number}", instrument=instrument.name, number=number)


def _master_name(session: Session, instrument: History, master: TileFile) -> str:
    """Return the name of the instrument that read the master's file, or else the file's name."""
    setup = master.readings.batches[0].batch.setup
    registered_master = instrument_for(register_in(session), setup, None, master.name)
    if registered_master is None:
        return " ".join(filter(None, (setup.instrument, setup.serial))) or master.name
    if registered_master.key == instrument.key:
        raise InputError(
            message(
                "profile.own_master",
                "{file} was measured on {instrument} itself. Give the master's readings.",
                file=master.name,
                instrument=instrument.name,
            )
        )
    if in_force(registered_master.profiles):
        raise Conflict(
            message(
                "profile.master_is_corrected",
                "{instrument} is itself corrected to a master. Give that master's readings.",
                instrument=registered_master.name,
            )
        )
    return registered_master.name


def _fitted(profile: Profile, file: TileFile, master: TileFile) -> Fitted:
    """Return the profile with the setup that it is for. The master's file gives the settings that `file` omits."""
    batch = file.readings.batches[0].batch
    way, master_way = way_of(batch), way_of(master.readings.batches[0].batch)
    return Fitted(profile, way._replace(setup=way.setup.over(master_way.setup)), tuple(batch.wavelengths.tolist()))


def _approve(journal: Journal, instrument: History, view: ProfileView) -> None:
    journal.add(ProfileEvent(profile_id=view.id, status=APPROVED, reason=""))
    journal.log("profile.approve", _summary(instrument, view.number))


def save_profile(
    db: Database, actor: Actor, serial: str, file: TileFile, master: TileFile, reason: str = "", *, draft: bool = False
) -> ProfileView:
    """Fit the next version. It is approved at once, unless it is a `draft` or the lab requires a second person."""
    agreement = compare(file.readings, master.readings)
    with db.write(actor, Role.MANAGER) as journal:
        session = journal.session
        instrument = taken_on(session, serial, file.readings)
        master_name = _master_name(session, instrument, master)
        if agreement.refusal:
            raise Refused(agreement)
        number = len(versions_in(session, instrument)) + 1
        profile = Profile(version=number, master=master_name, coefficients=tuple(map(tuple, agreement.coefficients)))
        journal.add(
            ProfileRow(
                instrument=instrument.key,
                number=number,
                read_at=min(span.first for span in file.spans(instrument.zone, journal.now)),
                reason=clean(reason),
                document=to_json(_fitted(profile, file, master).document()),
                agreement=to_json(agreement.document()),
                file_name=file.name,
                master_file_name=master.name,
                content=file.content,
                master_content=master.content,
            )
        )
        details = {"reason": clean(reason), "master": master_name, "fit": agreement.summary}
        journal.log("profile.create", _summary(instrument, number), details)
        if not draft and not settings_in(session).second_person:
            _approve(journal, instrument, _newest(session, instrument))
        return _newest(session, instrument)


def _require_draft(newest: ProfileView, seen_number: int | None) -> None:
    """Refuse unless the newest version is a draft, and is the version that the approver has looked at."""
    names = {"number": newest.number, "instrument": str(newest.instrument)}
    if seen_number not in (None, newest.number):
        raise Conflict(
            message("profile.not_newest", "the newest profile of {instrument} is {number}. Look at that one.", **names)
        )
    if newest.status == APPROVED:
        raise Conflict(
            message("profile.approved_not_draft", "profile {number} of {instrument} is approved, not a draft.", **names)
        )
    if newest.status != DRAFT:
        raise Conflict(
            message("profile.retired_not_draft", "profile {number} of {instrument} is retired, not a draft.", **names)
        )


def approve_profile(db: Database, actor: Actor, serial: str, number: int | None = None) -> ProfileView:
    """Approve the newest version. With `number`, it must be the one that the approver has looked at."""
    with db.write(actor, Role.MANAGER) as journal:
        instrument = registered(journal.session, serial)
        draft = _newest(journal.session, instrument)
        _require_draft(draft, number)
        is_second_person = actor.account_id is not None and not actor.is_(draft.created_by)
        if settings_in(journal.session).second_person and not is_second_person:
            raise Forbidden(
                message(
                    "profile.needs_second_person",
                    "this lab requires a second person: someone other than {author} must approve it, "
                    "from their own account.",
                    author=draft.created_by,
                )
            )
        _approve(journal, instrument, draft)
        return _newest(journal.session, instrument)


def _retire_all(journal: Journal, instrument: History, reason: str) -> bool:
    """Retire every version, and return True. Return False if they are retired already."""
    newest = _newest(journal.session, instrument)
    if newest.id == last_retired_id(journal.session, instrument):
        return False
    journal.add(ProfileEvent(profile_id=newest.id, status=RETIRED, reason=reason))
    journal.log("profile.retire", _summary(instrument, newest.number), {"reason": reason})
    return True


def _never_approved(view: ProfileView) -> Conflict:
    return Conflict(
        message(
            "profile.never_approved",
            "profile {number} of {instrument} was never approved. It corrected no reading, so it cannot be declared "
            "faulty.",
            number=view.number,
            instrument=str(view.instrument),
        )
    )


def _faulty_already(view: ProfileView) -> Conflict:
    return Conflict(
        message(
            "profile.faulty_already",
            "profile {number} of {instrument} is declared faulty already.",
            number=view.number,
            instrument=str(view.instrument),
        )
    )


def _declare_faulty(journal: Journal, instrument: History, view: ProfileView, reason: str) -> None:
    if view.approved_by is None:
        raise _never_approved(view)
    if view.fault:
        raise _faulty_already(view)
    journal.add(ProfileFault(profile_id=view.id, reason=reason))
    journal.log("profile.fault", _summary(instrument, view.number), {"reason": reason})


def _retire_all_as_faulty(journal: Journal, instrument: History, reason: str) -> None:
    session = journal.session
    numbers = last_in_force(session, instrument.key, instrument.zone)
    if not numbers:
        raise _never_approved(_newest(session, instrument))
    last_used = [_version(session, instrument, number) for number in numbers]
    undeclared = [view for view in last_used if not view.fault]
    retired_now = _retire_all(journal, instrument, reason)
    if not undeclared and not retired_now:
        raise _faulty_already(last_used[-1])
    for view in undeclared:
        _declare_faulty(journal, instrument, view, reason)


def retire_profiles(
    db: Database, actor: Actor, serial: str, reason: str, *, faulty: bool = False, version: int | None = None
) -> ProfileView:
    """Retire all of an instrument's profiles, so that its readings are judged as measured. Return the newest.

    With `faulty`, the versions in force are declared faulty; if all are retired already, those that were last in force.
    With `version` too, only that version is declared faulty and returned, and the others stay as they are.
    Results on record never change.
    """
    reason = clean(reason)
    if not reason:
        raise InputError(message("profile.no_reason", "give a reason: it goes on record."))
    if version is not None and not faulty:
        raise InputError(
            message(
                "profile.version_not_faulty",
                "one version can be retired alone only as faulty. Declare it faulty, or name no version.",
            )
        )
    with db.write(actor, Role.MANAGER) as journal:
        session = journal.session
        instrument = registered(session, serial)
        if version is not None:
            _declare_faulty(journal, instrument, _version(session, instrument, version), reason)
            return _version(session, instrument, version)
        if faulty:
            _retire_all_as_faulty(journal, instrument, reason)
        elif not _retire_all(journal, instrument, reason):
            raise Conflict(
                message(
                    "profile.retired_already",
                    "the profile of {instrument} is retired already.",
                    instrument=instrument.name,
                )
            )
        return _newest(session, instrument)
