"""The table of a lab's own definitions."""

from sqlalchemy import UniqueConstraint
from sqlalchemy.orm import Mapped

from huegate.specs.storage.base import Attributed


class StoredDefinition(Attributed):
    """One version of a definition. A standard holds its own copy, so a later version changes no standard."""

    __tablename__ = "definitions"
    __table_args__ = (UniqueConstraint("key", "number"),)

    name: Mapped[str]
    key: Mapped[str]
    number: Mapped[int]
    document: Mapped[str]
