"""Which of an instrument's profiles corrects a reading."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, tzinfo
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import bindparam, select
from sqlalchemy.orm import Session

from huegate.core.messages import Message, joined, message
from huegate.core.readings.batch import Batch
from huegate.core.readings.profile import Profile
from huegate.core.readings.setup import Way
from huegate.core.statistics.tiles import way_of
from huegate.specs.instruments.models import ProfileEvent, ProfileFault, ProfileRow
from huegate.specs.storage.prepared import Prepared

APPROVED, RETIRED = "approved", "retired"
_EVENTS = Prepared(
    select(ProfileEvent.status, ProfileRow.read_at, ProfileRow.document, ProfileFault.id.label("fault_id"))
    .join(ProfileRow, ProfileRow.id == ProfileEvent.profile_id)
    .outerjoin(ProfileFault, ProfileFault.profile_id == ProfileRow.id)
    .where(ProfileRow.instrument == bindparam("key"))
    .order_by(ProfileEvent.id)
)
_STATUSES = Prepared(
    select(ProfileRow.instrument, ProfileEvent.status)
    .join(ProfileRow, ProfileRow.id == ProfileEvent.profile_id)
    .order_by(ProfileEvent.id)
)


@dataclass(frozen=True)
class Fitted:
    """A profile, with the setup and the wavelengths of the readings that it can correct."""

    profile: Profile
    way: Way
    wavelengths: tuple[float, ...]

    @property
    def scope(self) -> Message:
        return message(
            "profile.scope",
            "{way}, {first:g}–{last:g} nm, {count} values",
            way=self.way.label,
            first=self.wavelengths[0],
            last=self.wavelengths[-1],
            count=len(self.wavelengths),
        )

    def on_grid(self, batch: Batch) -> bool:
        grid = batch.wavelengths
        return len(grid) == len(self.wavelengths) and np.allclose(grid, self.wavelengths, rtol=0, atol=0.01)

    def document(self) -> dict[str, Any]:
        return {"profile": self.profile._asdict(), "way": self.way.document(), "wavelengths": self.wavelengths}


@lru_cache(maxsize=64)
def fitted_of(text: str) -> Fitted:
    """Return the profile of a stored document."""
    document: Mapping[str, Any] = json.loads(text)
    return Fitted(Profile.parse(document["profile"]), Way.parse(document["way"]), tuple(document["wavelengths"]))


class Approved(NamedTuple):
    """An approved profile. It corrects readings from `since`, the day on which its own tiles were read."""

    since: date
    fitted: Fitted
    faulty: bool


def _periods(session: Session, key: str, zone: tzinfo | None) -> list[list[Approved]]:
    """Return an instrument's approved profiles, oldest first. Each retirement begins a new list."""
    periods: list[list[Approved]] = [[]]
    for event in _EVENTS(session, key=key):
        if event.status == RETIRED:
            periods.append([])
        else:
            since = event.read_at.astimezone(zone).date()
            periods[-1].append(Approved(since, fitted_of(event.document), faulty=event.fault_id is not None))
    return periods


def approved_in(session: Session, key: str, zone: tzinfo | None) -> list[Approved]:
    """Return the profiles that were approved since the instrument's last retirement, oldest first."""
    return _periods(session, key, zone)[-1]


def profiled_in(session: Session) -> set[str]:
    """Return the keys of the instruments that have had a profile approved since their last retirement."""
    last_status = {event.instrument: event.status for event in _STATUSES(session)}
    return {key for key, status in last_status.items() if status == APPROVED}


def _newest_of_each_setup(approved: Sequence[Approved]) -> list[Approved]:
    newest = []
    for place, profile in enumerate(approved):
        if not any(profile.fitted.way.matches(later.fitted.way) for later in approved[place + 1 :]):
            newest.append(profile)
    return newest


def in_force(approved: Sequence[Approved], day: date = date.max) -> list[Fitted]:
    """Return the profiles that correct readings of this day.

    A version takes the place of earlier ones for the same setup. A faulty version corrects nothing, and the versions
    that it replaced do not come back.
    """
    begun = [profile for profile in approved if profile.since <= day]
    return [profile.fitted for profile in _newest_of_each_setup(begun) if not profile.faulty]


def last_in_force(session: Session, key: str, zone: tzinfo | None) -> list[int]:
    """Return the versions that are in force, or were when they were last retired. Faulty versions are included."""
    for period in reversed(_periods(session, key, zone)):
        if period:
            return [profile.fitted.profile.version for profile in _newest_of_each_setup(period)]
    return []


def correction_for(batch: Batch, approved: Sequence[Approved], day: date) -> tuple[Profile | None, Message | None]:
    """Return the profile that corrects a batch read on this day, or else the reason why no profile in force fits it.

    Both are None if no profile was in force.
    """
    profiles = in_force(approved, day)
    if not profiles:
        return None, None
    way = way_of(batch)
    of_this_setup = [fitted for fitted in profiles if way.matches(fitted.way)]
    if len(of_this_setup) > 1:
        return None, message(
            "profile.setup_not_stated",
            "its instrument has profiles for several setups, and the reading does not say which it had",
        )
    if of_this_setup and of_this_setup[0].on_grid(batch):
        return of_this_setup[0].profile, None
    nearest = of_this_setup[0] if of_this_setup else profiles[-1]
    return None, message(
        "profile.does_not_fit",
        "profile {version} of its instrument corrects {scope}, and the reading is {reading}",
        version=nearest.profile.version,
        scope=nearest.scope,
        reading=joined([batch.summary, *way.setup.stated().values()], ", "),
    )
