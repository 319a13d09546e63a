"""The tables of the lab's settings and logo. The newest row of each is in force."""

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
