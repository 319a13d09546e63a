"""Tile baselines and checks, profiles, and gauge studies."""

import sqlalchemy as sa
from alembic import op

from huegate.migrations.triggers import protect

revision = "0003"
down_revision = "0002"

WHOLE = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def _attributed(name: str, *parts: sa.schema.SchemaItem) -> None:
    op.create_table(
        name,
        sa.Column("id", WHOLE, autoincrement=False, nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("created_by", sa.Text(), nullable=False),
        *parts,
        sa.PrimaryKeyConstraint("id", name=f"pk_{name}"),
    )
    protect(name)


def _texts(*names: str) -> list[sa.Column[str]]:
    return [sa.Column(name, sa.Text(), nullable=False) for name in names]


def upgrade() -> None:
    _attributed(
        "tile_baselines",
        *_texts("instrument"),
        sa.Column("read_at", sa.DateTime(), nullable=False),
        *_texts("fingerprint", "reason", "document", "file_name"),
        sa.Column("content", sa.LargeBinary(), nullable=False),
    )
    _attributed(
        "tile_checks",
        *_texts("instrument"),
        sa.Column("baseline_id", WHOLE, nullable=False),
        sa.Column("began_at", sa.DateTime(), nullable=False),
        sa.Column("checked_at", sa.DateTime(), nullable=False),
        sa.Column("passed", sa.Boolean(), nullable=False),
        sa.Column("temperature", sa.Double(), nullable=True),
        sa.Column("stated_time", sa.Text(), nullable=True),
        *_texts("fingerprint", "document", "file_name"),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.ForeignKeyConstraint(["baseline_id"], ["tile_baselines.id"], name="fk_tile_checks_baseline_id"),
    )
    _attributed(
        "profiles",
        *_texts("instrument"),
        sa.Column("number", WHOLE, nullable=False),
        sa.Column("read_at", sa.DateTime(), nullable=False),
        *_texts("reason", "document", "agreement", "file_name", "master_file_name"),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.Column("master_content", sa.LargeBinary(), nullable=False),
        sa.UniqueConstraint("instrument", "number", name="uq_profiles_instrument_number"),
    )
    _attributed(
        "profile_events",
        sa.Column("profile_id", WHOLE, nullable=False),
        *_texts("status", "reason"),
        sa.CheckConstraint("status = 'approved' OR status = 'retired'", name=op.f("ck_profile_events_status")),
        sa.ForeignKeyConstraint(["profile_id"], ["profiles.id"], name="fk_profile_events_profile_id"),
    )
    _attributed(
        "gauge_studies",
        sa.Column("instrument", sa.Text(), nullable=True),
        *_texts("document", "file_name"),
        sa.Column("content", sa.LargeBinary(), nullable=False),
    )
    for table, columns in (
        ("tile_baselines", ["instrument"]),
        ("tile_checks", ["instrument", "checked_at"]),
        ("tile_checks", ["instrument", "created_at"]),
        ("tile_checks", ["fingerprint"]),
        ("profile_events", ["profile_id"]),
        ("gauge_studies", ["instrument"]),
    ):
        op.create_index(f"ix_{table}_{'_'.join(columns)}", table, columns)
