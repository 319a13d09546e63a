"""An audit entry stores its summary as a message too. Old entries have none, so their hashes stay."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.add_column("audit_entries", sa.Column("message", sa.Text(), nullable=True))
