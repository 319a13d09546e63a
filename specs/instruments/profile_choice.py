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

from huegate.core.readings.batch import Batch
from huegate.core.readings.profile import Profile
from huegate.core.readings.setup import Way
from huegate.core.statistics.tiles import way_of
from huegate.specs.instruments.models import ProfileEvent, ProfileRow
from huegate.specs.storage.prepared import Prepared

APPROVED, RETIRED = "approved", "retired"
_EVENTS = Prepared(
    select(ProfileEvent.status, ProfileRow.read_at, ProfileRow.document)
    .join(ProfileRow, ProfileRow.id == ProfileEvent.profile_id)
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
    """A profile, with the readings that it is for."""

    profile: Profile
    way: Way
    wavelengths: tuple[float, ...]

    @property
    def scope(self) -> str:
        return f"{self.way}, {self.wavelengths[0]:g}–{self.wavelengths[-1]:g} nm, {len(self.wavelengths)} values"

    def on_grid(self, batch: Batch) -> bool:
        grid = batch.wavelengths
        return len(grid) == len(self.wavelengths) and np.allclose(grid, self.wavelengths, rtol=0, atol=0.01)

    def document(self) -> dict[str, Any]:
        return {"profile": self.profile._asdict(), "way": self.way.document(), "wavelengths": self.wavelengths}


@lru_cache(maxsize=64)
def fitted_of(text: str) -> Fitted:
    document: Mapping[str, Any] = json.loads(text)
    return Fitted(Profile.parse(document["profile"]), Way.parse(document["way"]), tuple(document["wavelengths"]))


class Approved(NamedTuple):
    """It serves readings from the day on which its own tiles were read."""

    since: date
    fitted: Fitted


def approved_in(session: Session, key: str, zone: tzinfo | None) -> list[Approved]:
    """Those approved since the last retirement, oldest first."""
    rows = _EVENTS(session, key=key)
    first = max((place + 1 for place, row in enumerate(rows) if row.status == RETIRED), default=0)
    return [Approved(row.read_at.astimezone(zone).date(), fitted_of(row.document)) for row in rows[first:]]


def profiled_in(session: Session) -> set[str]:
    """The keys of the instruments that have a profile in force."""
    return {key for key, status in dict(_STATUSES(session)).items() if status == APPROVED}


def in_force(approved: Sequence[Approved], day: date = date.max) -> list[Fitted]:
    """A version takes the place of earlier ones for the same setup."""
    begun = [each.fitted for each in approved if each.since <= day]
    return [
        fitted
        for place, fitted in enumerate(begun)
        if all(fitted.way.difference(later.way, "") for later in begun[place + 1 :])
    ]


def correction_for(batch: Batch, approved: Sequence[Approved], day: date) -> tuple[Profile | None, str | None]:
    """The profile for readings of this day; or why there is none, though the instrument had one."""
    if not (profiles := in_force(approved, day)):
        return None, None
    fitting = [each for each in profiles if not way_of(batch).difference(each.way, "")]
    if len(fitting) > 1:
        return None, "its instrument has profiles for several setups, and the reading does not say which it had"
    if fitting and fitting[0].on_grid(batch):
        return fitting[0].profile, None
    nearest, settings = (fitting or profiles)[-1], way_of(batch).setup.stated().values()
    return None, (
        f"profile {nearest.profile.version} of its instrument corrects {nearest.scope}, "
        f"and the reading is {', '.join([batch.summary, *settings])}"
    )
