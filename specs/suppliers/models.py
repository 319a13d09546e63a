"""The table of suppliers."""

from sqlalchemy import Index
from sqlalchemy.orm import Mapped

from huegate.specs.storage.base import Attributed


class SupplierRow(Attributed):
    """The newest of a `key` is in force. `same_as` is the key of the supplier that this is another name for."""

    __tablename__ = "suppliers"
    __table_args__ = (Index(None, "key", "id"),)

    key: Mapped[str]
    name: Mapped[str]
    contact: Mapped[str]
    in_use: Mapped[bool]
    same_as: Mapped[str | None]
