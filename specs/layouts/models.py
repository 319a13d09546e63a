"""The table of saved layouts."""

from sqlalchemy import UniqueConstraint
from sqlalchemy.orm import Mapped

from huegate.specs.storage.base import Attributed


class StoredLayout(Attributed):
    """One version of a layout. A version with no `document` retires the name."""

    __tablename__ = "layouts"
    __table_args__ = (UniqueConstraint("key", "number"),)

    name: Mapped[str]
    key: Mapped[str]
    number: Mapped[int]
    document: Mapped[str | None]
