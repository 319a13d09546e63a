"""The lab's settings."""

import io
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import tzinfo
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from huegate.core.errors import InputError, unknown
from huegate.core.fields import as_flag, as_number, clean
from huegate.specs.actor import Actor, Role
from huegate.specs.lab.models import Logo, SettingsRow
from huegate.specs.lab.zone import parse_zone, stored_settings, zone_named
from huegate.specs.storage.base import to_json
from huegate.specs.storage.database import Database
from huegate.specs.storage.journal import Journal, changes

_RANGES = {"idle_minutes": (1, 1440), "password_days": (0, 3650)}


@dataclass(frozen=True)
class Settings:
    """With `second_person`, nobody approves their own version of a standard or signs their own measurements.

    `password_days` of 0 lets passwords last. `key_fingerprint` is that of the key that signs certificates.
    Without a `time_zone`, it is the one that TZ names, or else the server's.
    """

    lab_name: str = ""
    lab_address: str = ""
    second_person: bool = False
    idle_minutes: int = 30
    password_days: int = 0
    key_fingerprint: str = ""
    time_zone: str = ""

    @property
    def zone(self) -> tzinfo | None:
        return zone_named(self.time_zone)


def settings_in(session: Session) -> Settings:
    return Settings(**stored_settings(session))


def get_settings(db: Database) -> Settings:
    with db.read() as session:
        return settings_in(session)


def _parsed(key: str, value: object) -> Any:
    if key not in vars(Settings()):
        raise unknown("setting", key, vars(Settings()))
    if key in _RANGES:
        low, high = _RANGES[key]
        if (number := as_number(value, key)) not in range(low, high + 1):
            raise InputError(f"{key} must be a whole number from {low} to {high}.")
        return int(number)
    if key == "time_zone":
        return parse_zone(clean(str(value)))
    return as_flag(value, key) if key == "second_person" else clean(str(value))[:300]


def store_settings(journal: Journal, given: Mapping[str, object]) -> Settings:
    old = settings_in(journal.session)
    new = replace(old, **{key: _parsed(key, value) for key, value in given.items()})
    if new != old:
        journal.add(SettingsRow(document=to_json(vars(new))))
        journal.log(
            "settings.change",
            ", ".join(key for key in given if vars(new)[key] != vars(old)[key]),
            changes(vars(old), vars(new)),
        )
    return new


def _png(image: bytes) -> bytes:
    """Drawn again, so that only pixels are kept."""
    from PIL import Image

    try:
        with Image.open(io.BytesIO(image), formats=["PNG", "JPEG"]) as opened:
            if opened.width * opened.height > 40_000_000:
                raise ValueError
            drawn = opened.convert("RGBA")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise InputError("the logo must be a PNG or JPEG picture of up to 40 megapixels.") from None
    drawn.thumbnail((900, 300))
    drawn.save(file := io.BytesIO(), "PNG")
    return file.getvalue()


def change_settings(db: Database, actor: Actor, given: Mapping[str, object], logo: bytes | None = None) -> Settings:
    """An empty `logo` takes the present one away."""
    with db.write(actor, Role.ADMINISTRATOR) as journal:
        if logo is not None:
            journal.add(Logo(content=logo and _png(logo)))
            journal.log("settings.change", "A new logo" if logo else "No logo")
        return store_settings(journal, given)


def logo_in(session: Session) -> bytes:
    return session.scalar(select(Logo.content).order_by(Logo.id.desc()).limit(1)) or b""
