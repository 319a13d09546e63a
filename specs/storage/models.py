"""The audit chain's table."""

from datetime import datetime

from sqlalchemy import ForeignKey, Index
from sqlalchemy.orm import Mapped, mapped_column

from huegate.specs.storage.base import Base


class AuditEntry(Base):
    """`seals` lists the table, id and digest of each record that the action wrote; `details` is JSON.

    `message` is the summary's code and parameters, as JSON. Entries of releases 0.1.0 and 0.2.0 have none.
    """

    __tablename__ = "audit_entries"
    __table_args__ = (Index(None, "standard_id", "id"), Index(None, "lot_id", "id"), Index(None, "actor", "id"))

    at: Mapped[datetime] = mapped_column(index=True)
    actor: Mapped[str]
    via: Mapped[str]
    action: Mapped[str]
    summary: Mapped[str]
    standard_id: Mapped[int | None] = mapped_column(ForeignKey("standards.id"))
    lot_id: Mapped[int | None] = mapped_column(ForeignKey("lots.id"))
    details: Mapped[str]
    seals: Mapped[str]
    previous: Mapped[str] = mapped_column(unique=True)
    hash: Mapped[str]
    message: Mapped[str | None]
