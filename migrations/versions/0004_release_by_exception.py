"""The records that the gate reads. New columns of sealed tables are null in old rows, so no digest changes."""

from typing import Any

import sqlalchemy as sa
from alembic import op

from huegate.migrations.triggers import protect

revision = "0004"
down_revision = "0003"

WHOLE = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
_NEW_COLUMNS: tuple[tuple[str, str, sa.types.TypeEngine[Any]], ...] = (
    ("lots", "tag", WHOLE),
    ("rounds", "first_id", WHOLE),
    ("rounds", "first_at", sa.DateTime()),
    ("rounds", "by_file", sa.Boolean()),
    ("rounds", "message", sa.Text()),
    ("submissions", "file_time", sa.DateTime()),
    ("submissions", "claims", sa.Text()),
    ("rejections", "change", sa.Text()),
    ("rejections", "message", sa.Text()),
    ("dispositions", "cleared", sa.Text()),
    ("signatures", "exceptions", sa.Text()),
    ("drift_warnings", "message", sa.Text()),
    ("instruments", "coverage_factor", sa.Double()),
)


def _table(name: str, *parts: sa.schema.SchemaItem) -> None:
    op.create_table(
        name,
        sa.Column("id", WHOLE, autoincrement=False, nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("created_by", sa.Text(), nullable=False),
        *parts,
        sa.PrimaryKeyConstraint("id", name=f"pk_{name}"),
    )
    protect(name)


def _reference(table: str, column: str, parent: str, *, nullable: bool = False) -> sa.Column[int]:
    return sa.Column(column, WHOLE, sa.ForeignKey(f"{parent}.id", name=f"fk_{table}_{column}"), nullable=nullable)


def upgrade() -> None:
    for table, column, kind in _NEW_COLUMNS:
        op.add_column(table, sa.Column(column, kind, nullable=True))
    _table(
        "moved_rounds",
        _reference("moved_rounds", "lot_id", "lots"),
        _reference("moved_rounds", "round_id", "rounds"),
        _reference("moved_rounds", "to_round_id", "rounds"),
        sa.UniqueConstraint("round_id", name="uq_moved_rounds_round_id"),
    )
    _table(
        "incidents",
        _reference("incidents", "lot_id", "lots"),
        sa.Column("message", sa.Text(), nullable=False),
        sa.Column("holds", sa.Boolean(), nullable=False),
        sa.Column("until_round_after", WHOLE, nullable=True),
        _reference("incidents", "file_id", "files", nullable=True),
        sa.Column("file_name", sa.Text(), nullable=True),
        sa.Column("sha256", sa.Text(), nullable=True),
    )
    _table(
        "release_reviews",
        _reference("release_reviews", "lot_id", "lots"),
        sa.Column("withdrawn", sa.Boolean(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("cleared", sa.Text(), nullable=False),
    )
    _table(
        "profile_faults",
        _reference("profile_faults", "profile_id", "profiles"),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.UniqueConstraint("profile_id", name="uq_profile_faults_profile_id"),
    )
    for table, column in (
        ("moved_rounds", "lot_id"),
        ("incidents", "lot_id"),
        ("release_reviews", "lot_id"),
        ("moves", "to_submission_id"),
    ):
        op.create_index(f"ix_{table}_{column}", table, [column])
