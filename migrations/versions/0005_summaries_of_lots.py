"""The derived tables of lots. Their rows change, so they get no triggers. The upgrade fills them when it ends."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"

WHOLE = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
_HAS_SUPPLIER = "supplier_key IS NOT NULL"
# The end of each index's name, its columns, and the condition of a partial index.
_INDEXES_OF_SUMMARIES = (
    ("last_submission_id_name_key", ["last_submission_id", "name_key"], None),
    ("last_at_last_submission_id", ["last_at", "last_submission_id"], None),
    ("standard_id_last_submission_id", ["standard_id", "last_submission_id"], None),
    ("verdict_last_submission_id", ["verdict", "last_submission_id"], None),
    ("supplier_key_last_submission_id", ["supplier_key", "last_submission_id"], _HAS_SUPPLIER),
    ("customer_key_last_submission_id", ["customer_key", "last_submission_id"], "customer_key IS NOT NULL"),
    ("decision_last_submission_id", ["decision", "last_submission_id"], "decision IS NOT NULL"),
    ("open", ["last_submission_id"], "is_open"),
    ("awaiting", ["last_submission_id"], "awaiting"),
    ("undecided", ["verdict", "last_submission_id"], "awaiting AND needs_decision"),
    ("held", ["last_submission_id"], "held"),
    ("stale", ["last_submission_id"], "stale"),
    ("long_lived", ["last_at"], "long_lived"),
    ("from_turn", ["from_turn"], "from_turn IS NOT NULL"),
    ("total", ["supplier_key", "standard_id", "began_month"], _HAS_SUPPLIER),
)


def _columns(kind: sa.types.TypeEngine[Any], *names: str, nullable: bool = False) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=nullable) for name in names]


def _table(name: str, *columns: sa.Column[Any]) -> None:
    key = sa.Column("id", WHOLE, autoincrement=False, nullable=False)
    op.create_table(name, key, *columns, sa.PrimaryKeyConstraint("id", name=f"pk_{name}"))


def upgrade() -> None:
    _table(
        "lot_summaries",
        *_columns(sa.Text(), "name_key", "search_keys", "began_month", "last_month", "verdict"),
        *_columns(sa.Text(), "supplier_key", "customer_key", "decision", nullable=True),
        *_columns(WHOLE, "standard_id", "last_submission_id", "rounds", "offset_samples"),
        *_columns(WHOLE, "from_turn", nullable=True),
        *_columns(sa.DateTime(), "first_at", "last_at", "began_at"),
        *_columns(sa.Double(), "offset_l", "offset_a", "offset_b", nullable=True),
        *_columns(sa.Boolean(), "names_customer", "long_lived", "passed", "candidates", "additive"),
        *_columns(sa.Boolean(), "is_open", "awaiting", "needs_decision", "held", "stale"),
    )
    for name, columns, condition in _INDEXES_OF_SUMMARIES:
        where = sa.text(condition) if condition else None
        op.create_index(
            f"ix_lot_summaries_{name}", "lot_summaries", columns, sqlite_where=where, postgresql_where=where
        )
    _table(
        "supplier_totals",
        *_columns(sa.Text(), "supplier_key", "began_month", "last_month"),
        *_columns(WHOLE, "standard_id", "lots", "right_first_time", "passed", "rounds", "offset_lots"),
        *_columns(sa.Double(), "offset_l", "offset_a", "offset_b"),
    )
    for columns in (["supplier_key", "standard_id", "began_month"], ["last_month"]):
        op.create_index(f"ix_supplier_totals_{'_'.join(columns)}", "supplier_totals", columns)
    copied = sa.text("(notes LIKE '%lot.copied_readings%' OR notes LIKE '%were already recorded for lot%')")
    op.create_index("ix_submissions_copied", "submissions", ["lot_id"], sqlite_where=copied, postgresql_where=copied)
