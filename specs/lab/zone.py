"""The lab's time zone, in which times are shown and days begin. They are stored in UTC."""

import json
import os
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import cache
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from sqlalchemy import ColumnElement
from sqlalchemy.orm import InstrumentedAttribute, Session

from huegate.core.errors import InputError
from huegate.specs.lab.models import SettingsRow
from huegate.specs.storage.database import Database
from huegate.specs.storage.prepared import Lookup

_SETTINGS = Lookup(SettingsRow, last=True)


@cache
def zone_names() -> list[str]:
    return sorted(available_timezones() - {"localtime", "Factory"})


def parse_zone(text: str) -> str:
    """A zone's own spelling; or nothing, for the default."""
    wanted = text.strip().replace(" ", "_").casefold()
    if not wanted:
        return ""
    if found := next((name for name in zone_names() if name.casefold() == wanted), None):
        return found
    near = [name for name in zone_names() if name.casefold().endswith(f"/{wanted}")] or ["Asia/Tokyo"]
    raise InputError(f'"{text}" is not a time zone. Give its region and city, such as {near[0]}.')


def zone_named(name: str) -> tzinfo | None:
    """Without a name, the zone that TZ names; without that, None, which `astimezone` takes for the system's.

    TZ is read here because Windows' own clock functions take "Asia/Tokyo" for something else.
    """
    for key in filter(None, (name, os.environ.get("TZ", "").lstrip(":"))):
        try:
            return ZoneInfo(key)
        except (KeyError, ValueError, OSError):
            continue
    return None


def stored_settings(session: Session) -> dict[str, Any]:
    row = _SETTINGS.first(session)
    return dict(json.loads(row.document)) if row else {}


def zone_in(session: Session) -> tzinfo | None:
    return zone_named(stored_settings(session).get("time_zone", ""))


def day_of(session: Session, moment: datetime) -> date:
    return moment.astimezone(zone_in(session)).date()


def time_text(moment: datetime, zone: tzinfo | None = UTC) -> str:
    """For people: to the minute, with its zone."""
    return f"{moment.astimezone(zone):%Y-%m-%d %H:%M %Z}"


def today_in_lab(db: Database) -> date:
    with db.read() as session:
        return day_of(session, db.clock())


def on_days(
    session: Session, column: InstrumentedAttribute[datetime], first: date | None, last: date | None
) -> list[ColumnElement[bool]]:
    """Times on these days in the lab, both included."""

    def start(day: date, later: int = 0) -> datetime:
        day = min(max(day, date(1971, 1, 1)), date(2999, 1, 1)) + timedelta(later)
        return datetime.combine(day, time.min, zone_in(session)).astimezone(UTC)

    return ([column >= start(first)] if first else []) + ([column < start(last, 1)] if last else [])
