"""Finding records by name, alike on both engines."""

from sqlalchemy import Index
from sqlalchemy.orm import Mapped, mapped_column

from huegate.specs.storage.base import SORTED_TEXT, Derived


class NameKey(Derived):
    """The `name_key` of a row in the table `kind`, where the row itself does not give it.

    That is so for some rows of 0.1.0, which set aside letter case alone, and for samples, which have no key.
    """

    __tablename__ = "name_keys"
    __table_args__ = (Index(None, "kind", "key"),)

    kind: Mapped[str]
    key: Mapped[str] = mapped_column(SORTED_TEXT)
    row_id: Mapped[int]
