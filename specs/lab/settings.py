"""The lab's settings."""

import io
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import tzinfo
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import Session

from huegate.core.errors import InputError, unknown
from huegate.core.fields import as_flag, as_number, clean
from huegate.specs.actor import Actor, Role
from huegate.specs.errors import Conflict
from huegate.specs.lab.models import Logo, SettingsRow
from huegate.specs.lab.zone import parse_zone, stored_settings, zone_named
from huegate.specs.storage.base import to_json
from huegate.specs.storage.database import Database
from huegate.specs.storage.journal import Journal, changes

PAPERS = ("A4", "Letter")
_ADDRESS = re.compile(r"(https://[a-z0-9][a-z0-9.-]{0,99}|http://(localhost|127\.0\.0\.1))(:[0-9]{1,5})?")
_RANGES = {"idle_minutes": (1, 1440), "password_days": (0, 3650)}


@dataclass(frozen=True)
class Settings:
    """With `second_person`, nobody approves their own version of a standard or signs their own measurements.

    `password_days` of 0 lets passwords last. `key_fingerprint` is that of the key that signs certificates.
    Without a `time_zone`, it is the one that TZ names, or else the server's.
    With `public_page`, anyone may ask whether the lab issued a certificate, and finds the server at `public_address`.
    """

    lab_name: str = ""
    lab_address: str = ""
    second_person: bool = False
    idle_minutes: int = 30
    password_days: int = 0
    key_fingerprint: str = ""
    time_zone: str = ""
    paper: str = "A4"
    public_page: bool = False
    public_address: str = ""

    @property
    def zone(self) -> tzinfo | None:
        return zone_named(self.time_zone)


def settings_in(session: Session) -> Settings:
    return Settings(**stored_settings(session))


def get_settings(db: Database) -> Settings:
    with db.read() as session:
        return settings_in(session)


def named_lab(session: Session) -> str:
    if not (name := settings_in(session).lab_name):
        raise Conflict(
            "a certificate must name the lab. An administrator can give its name in the settings (lab_name)."
        )
    return name


def _paper(text: str) -> str:
    if not (found := [paper for paper in PAPERS if paper.lower() == text.lower()]):
        raise InputError(f"the paper must be {' or '.join(PAPERS)}.")
    return found[0]


def _public_address(text: str) -> str:
    if (address := text.lower().removesuffix("/")) and not _ADDRESS.fullmatch(address):
        raise InputError("the public address must be like https://huegate.example.org, with no path.")
    return address


def _parsed(key: str, value: object) -> Any:
    if key not in vars(Settings()):
        raise unknown("setting", key, vars(Settings()))
    if key in _RANGES:
        low, high = _RANGES[key]
        if (number := as_number(value, key)) not in range(low, high + 1):
            raise InputError(f"{key} must be a whole number from {low} to {high}.")
        return int(number)
    if parse := {"time_zone": parse_zone, "paper": _paper, "public_address": _public_address}.get(key):
        return parse(clean(str(value)))
    return as_flag(value, key) if key in ("second_person", "public_page") else clean(str(value))[:300]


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
