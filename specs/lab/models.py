"""The tables about the lab itself. In each, the newest row is in force."""

from sqlalchemy import Index
from sqlalchemy.orm import Mapped

from huegate.specs.storage.base import Attributed


class SettingsRow(Attributed):
    """`document` is JSON."""

    __tablename__ = "settings"

    document: Mapped[str]


class Logo(Attributed):
    """A PNG; empty where the logo was taken away."""

    __tablename__ = "logos"

    content: Mapped[bytes]


class InstrumentRow(Attributed):
    """`key` is the `name_key` of the serial number. Dates are ISO text, and `uncertainty` is JSON."""

    __tablename__ = "instruments"
    __table_args__ = (Index(None, "key", "id"),)

    key: Mapped[str]
    serial: Mapped[str]
    name: Mapped[str]
    calibrated_on: Mapped[str]
    due_on: Mapped[str]
    uncertainty: Mapped[str]
    in_service: Mapped[bool]
