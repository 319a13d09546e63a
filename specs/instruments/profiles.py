"""Fitting, approving and retiring the profiles that make an instrument agree with a master."""

import json
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from huegate.core.errors import InputError
from huegate.core.fields import clean
from huegate.core.messages import Message, message
from huegate.core.readings.profile import Profile
from huegate.core.statistics.agreement import Agreement, compare
from huegate.core.statistics.tiles import way_of
from huegate.specs.actor import Actor, Role
from huegate.specs.errors import Conflict, Forbidden, NotFound
from huegate.specs.instruments.calibrations import History, instrument_for, register_in, registered, taken_on
from huegate.specs.instruments.models import ProfileEvent, ProfileFault, ProfileRow
from huegate.specs.instruments.profile_choice import (
    APPROVED,
    RETIRED,
    Fitted,
    approved_in,
    fitted_of,
    in_force,
    last_in_force,
)
from huegate.specs.instruments.register import Instrument
from huegate.specs.instruments.tile_files import TileFile
from huegate.specs.lab.settings import settings_in
from huegate.specs.storage.base import to_json
from huegate.specs.storage.database import Database
from huegate.specs.storage.journal import Journal

DRAFT, SUPERSEDED = "draft", "superseded"


class Refused(InputError):
    """No profile is stored, but the `agreement` still shows how far the instruments differ."""

    def __init__(self, agreement: Agreement) -> None:
        super().__init__(f"no profile was made: {agreement.refusal}.")
        self.agreement = agreement


@dataclass(frozen=True)
class Fault:
    """Who declared a profile faulty, when and why."""

    reason: str
    created_at: datetime
    created_by: str


@dataclass(frozen=True)
class ProfileView:
    """One version of a profile. `status` is draft, approved, superseded or retired. A faulty version is retired."""

    id: int
    instrument: Instrument
    number: int
    status: str
    fitted: Fitted
    agreement: Agreement
    reason: str
    files: tuple[str, str]
    created_at: datetime
    created_by: str
    approved_by: str | None
    fault: Fault | None

    @property
    def sentence(self) -> Message:
        """Return a sentence that gives the version's status."""
        names = {"number": self.number, "instrument": str(self.instrument)}
        if self.fault:
            return message(
                "profile.is_faulty",
                "Profile {number} of {instrument} is retired as faulty. The lots that it corrected are held until a "
                "reviewer accepts them, also those that were released.",
                **names,
            )
        if self.status == DRAFT:
            return message(
                "profile.is_draft",
                "Profile {number} of {instrument} is a draft, and corrects nothing until it is approved.",
                **names,
            )
        if self.status == APPROVED:
            return message("profile.is_approved", "Profile {number} of {instrument} is approved, and in use.", **names)
        if self.status == SUPERSEDED:
            return message("profile.is_superseded", "Profile {number} of {instrument} is superseded.", **names)
        return message("profile.is_retired", "Profile {number} of {instrument} is retired.", **names)

    def document(self) -> dict[str, object]:
        return {
            "id": self.id,
            "serial": self.instrument.serial,
            "version": self.number,
            "status": self.status,
            "master": self.fitted.profile.master,
            "scope": self.fitted.scope,
            "created_by": self.created_by,
            "approved_by": self.approved_by,
            "faulty": self.fault is not None,
            "fault_reason": self.fault.reason if self.fault else None,
            **self.agreement.figures(),
        }


def _last_retired_id(session: Session, instrument: History) -> int:
    """Return the id of the newest profile that was retired with all before it, or 0."""
    query = (
        select(func.max(ProfileEvent.profile_id))
        .join(ProfileRow)
        .where(ProfileRow.instrument == instrument.key, ProfileEvent.status == RETIRED)
    )
    return session.scalar(query) or 0


def _views(session: Session, instrument: History) -> list[ProfileView]:
    """Return the instrument's profiles, newest first."""
    of_instrument = ProfileRow.instrument == instrument.key
    rows = session.scalars(select(ProfileRow).where(of_instrument).order_by(ProfileRow.number.desc())).all()
    events = session.scalars(select(ProfileEvent).join(ProfileRow).where(of_instrument))
    approvers = {event.profile_id: event.created_by for event in events if event.status == APPROVED}
    faults = {
        fault.profile_id: Fault(fault.reason, fault.created_at, fault.created_by)
        for fault in session.scalars(select(ProfileFault).join(ProfileRow).where(of_instrument))
    }
    last_retired_id = _last_retired_id(session, instrument)
    in_use = {fitted.profile.version for fitted in in_force(approved_in(session, instrument.key, instrument.zone))}

    def status(row: ProfileRow) -> str:
        if row.id <= last_retired_id or row.id in faults:
            return RETIRED
        if row.number in in_use:
            return APPROVED
        return DRAFT if row is rows[0] else SUPERSEDED

    return [
        ProfileView(
            id=row.id,
            instrument=instrument.now,
            number=row.number,
            status=status(row),
            fitted=fitted_of(row.document),
            agreement=Agreement.parse(json.loads(row.agreement)),
            reason=row.reason,
            files=(row.file_name, row.master_file_name),
            created_at=row.created_at,
            created_by=row.created_by,
            approved_by=approvers.get(row.id),
            fault=faults.get(row.id),
        )
        for row in rows
    ]


def list_profiles(db: Database, serial: str) -> list[ProfileView]:
    """Newest first."""
    with db.read() as session:
        return _views(session, registered(session, serial))


def get_profile(db: Database, profile_id: int) -> ProfileView:
    with db.read() as session:
        if (row := session.get(ProfileRow, profile_id)) is None:
            raise NotFound(f"there is no profile {profile_id}.")
        instrument = next(each for each in register_in(session) if each.key == row.instrument)
        return next(view for view in _views(session, instrument) if view.id == profile_id)


def _master_name(session: Session, instrument: History, master: TileFile) -> str:
    setup = master.readings.batches[0].batch.setup
    known = instrument_for(register_in(session), setup, None, master.name)
    if known and known.key == instrument.key:
        raise InputError(f"{master.name} was measured on {instrument.now} itself. Give the master's readings.")
    if known and in_force(known.profiles):
        raise Conflict(f"{known.now} is itself corrected to a master. Give that master's readings.")
    return str(known.now) if known else " ".join(filter(None, (setup.instrument, setup.serial))) or master.name


def _approve(journal: Journal, instrument: History, view: ProfileView) -> None:
    journal.add(ProfileEvent(profile_id=view.id, status=APPROVED, reason=""))
    journal.log("profile.approve", f"{instrument.now}: profile {view.number}")


def save_profile(
    db: Database, actor: Actor, serial: str, file: TileFile, master: TileFile, reason: str = "", *, draft: bool = False
) -> ProfileView:
    """Fit the next version. It is approved at once, unless it is a `draft` or the lab requires a second person."""
    agreement, batch = compare(file.readings, master.readings), file.readings.batches[0].batch
    with db.write(actor, Role.MANAGER) as journal:
        session = journal.session
        instrument = taken_on(session, serial, file.readings)
        name = _master_name(session, instrument, master)
        if agreement.refusal:
            raise Refused(agreement)
        number = len(_views(session, instrument)) + 1
        profile = Profile(version=number, master=name, coefficients=tuple(map(tuple, agreement.coefficients)))
        way = way_of(batch)
        way = way._replace(setup=way.setup.over(way_of(master.readings.batches[0].batch).setup))
        journal.add(
            ProfileRow(
                instrument=instrument.key,
                number=number,
                read_at=min(span.first for span in file.spans(instrument.zone, journal.now)),
                reason=clean(reason),
                document=to_json(Fitted(profile, way, tuple(batch.wavelengths.tolist())).document()),
                agreement=to_json(agreement.document()),
                file_name=file.name,
                master_file_name=master.name,
                content=file.content,
                master_content=master.content,
            )
        )
        details = {"reason": clean(reason), "master": name, "fit": agreement.summary}
        journal.log("profile.create", f"{instrument.now}: profile {number}", details)
        if not draft and not settings_in(session).second_person:
            _approve(journal, instrument, _views(session, instrument)[0])
        return _views(session, instrument)[0]


def _newest(session: Session, instrument: History) -> ProfileView:
    if not (views := _views(session, instrument)):
        raise NotFound(f"{instrument.now} has no profile.")
    return views[0]


def approve_profile(db: Database, actor: Actor, serial: str, number: int | None = None) -> ProfileView:
    """Approve the newest version. With `number`, it must be the one that the approver has looked at."""
    with db.write(actor, Role.MANAGER) as journal:
        instrument = registered(journal.session, serial)
        view = _newest(journal.session, instrument)
        if number not in (None, view.number):
            raise Conflict(f"the newest profile of {instrument.now} is {view.number}. Look at that one.")
        if view.status != DRAFT:
            raise Conflict(f"profile {view.number} of {instrument.now} is {view.status}, not a draft.")
        if settings_in(journal.session).second_person and (actor.account_id is None or actor.is_(view.created_by)):
            raise Forbidden(
                f"this lab requires a second person: someone other than {view.created_by} must approve it, "
                "from their own account."
            )
        _approve(journal, instrument, view)
        return _newest(journal.session, instrument)


def _version(session: Session, instrument: History, number: int) -> ProfileView:
    for view in _views(session, instrument):
        if view.number == number:
            return view
    raise NotFound(
        message(
            "profile.no_version", "{instrument} has no profile {number}.", instrument=instrument.name, number=number
        )
    )


def _summary(instrument: History, number: int) -> Message:
    return message("profile.summary", "{instrument}: profile {number}", instrument=instrument.name, number=number)


def _retire_all(journal: Journal, instrument: History, reason: str) -> bool:
    """Retire every version, and return True. Return False if they are retired already."""
    newest = _newest(journal.session, instrument)
    if newest.id == _last_retired_id(journal.session, instrument):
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
