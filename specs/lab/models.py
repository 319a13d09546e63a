"""The tables of the lab's settings and logo. The newest row of each is in force."""

from sqlalchemy.orm import Mapped

from huegate.specs.storage.base import Attributed


class SettingsRow(Attributed):
    """All settings after a change. `document` is JSON."""

    __tablename__ = "settings"

    document: Mapped[str]


class Logo(Attributed):
    """The lab's logo. `content` is a PNG, or empty if the logo was taken away."""

    __tablename__ = "logos"

    content: Mapped[bytes]
