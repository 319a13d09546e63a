"""The versions of an instrument's profile, each with its status."""

import json
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from huegate.core.messages import Message, message
from huegate.core.statistics.agreement import Agreement
from huegate.specs.instruments.calibrations import History
from huegate.specs.instruments.models import ProfileEvent, ProfileFault, ProfileRow
from huegate.specs.instruments.profile_choice import APPROVED, RETIRED, Fitted, approved_in, fitted_of, in_force
from huegate.specs.instruments.register import Instrument

DRAFT, SUPERSEDED = "draft", "superseded"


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


def last_retired_id(session: Session, instrument: History) -> int:
    """Return the id of the newest profile that was retired with all before it, or 0."""
    query = (
        select(func.max(ProfileEvent.profile_id))
        .join(ProfileRow)
        .where(ProfileRow.instrument == instrument.key, ProfileEvent.status == RETIRED)
    )
    return session.scalar(query) or 0


def versions_in(session: Session, instrument: History) -> list[ProfileView]:
    """Return the instrument's profiles, newest first."""
    of_instrument = ProfileRow.instrument == instrument.key
    rows = session.scalars(select(ProfileRow).where(of_instrument).order_by(ProfileRow.number.desc())).all()
    events = session.scalars(select(ProfileEvent).join(ProfileRow).where(of_instrument))
    approvers = {event.profile_id: event.created_by for event in events if event.status == APPROVED}
    faults = {
        fault.profile_id: Fault(fault.reason, fault.created_at, fault.created_by)
        for fault in session.scalars(select(ProfileFault).join(ProfileRow).where(of_instrument))
    }
    retired_up_to = last_retired_id(session, instrument)
    in_use = {fitted.profile.version for fitted in in_force(approved_in(session, instrument.key, instrument.zone))}

    def status(row: ProfileRow) -> str:
        if row.id <= retired_up_to or row.id in faults:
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
