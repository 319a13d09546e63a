"""From release 0.1.0 to 0.2.0. New columns of sealed tables are null in old rows, so no digest changes."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import Any

import sqlalchemy as sa
from alembic import op

from huegate.migrations.triggers import check_by_statement, protect
from huegate.specs.lots.copies import marks_of
from huegate.specs.standards.color_names import index_color_names
from huegate.specs.storage.names import keys_that_differ

revision = "0002"
down_revision = "0001"

WHOLE = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
KEY = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
_AT_ONCE = 5000


def _table(name: str, *parts: sa.schema.SchemaItem) -> sa.Table:
    table = op.create_table(
        name,
        sa.Column("id", WHOLE, autoincrement=False, nullable=False),
        *parts,
        sa.PrimaryKeyConstraint("id", name=f"pk_{name}"),
    )
    protect(name)
    return table


def _attributed(name: str, *parts: sa.schema.SchemaItem) -> None:
    _table(
        name,
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("created_by", sa.Text(), nullable=False),
        *parts,
    )


def _rows(table: str, columns: str, first: int = 1, last: int = 2**62) -> Iterator[sa.Row[*tuple[Any, ...]]]:
    query = sa.text(f"SELECT id, {columns} FROM {table} WHERE id BETWEEN :first AND :last ORDER BY id LIMIT {_AT_ONCE}")
    while rows := op.get_bind().execute(query, {"first": first, "last": last}).all():
        yield from rows
        first = rows[-1].id + 1


def _lots_by_supplier() -> None:
    if op.get_bind().dialect.name == "sqlite":  # It can drop a constraint only by making the table again.
        op.execute("PRAGMA defer_foreign_keys = ON")
        op.execute("CREATE TABLE lots_kept AS SELECT * FROM lots")
        op.drop_table("lots")
        _attributed(
            "lots",
            sa.Column("standard_id", WHOLE, nullable=False),
            sa.Column("name", sa.Text(), nullable=False),
            sa.Column("key", KEY, nullable=False),
            sa.Column("supplier", sa.Text(), nullable=True),
            sa.ForeignKeyConstraint(["standard_id"], ["standards.id"], name="fk_lots_standard_id"),
        )
        op.execute("INSERT INTO lots SELECT * FROM lots_kept")
        op.drop_table("lots_kept")
        op.create_index("ix_lots_standard_id_id", "lots", ["standard_id", "id"])
    else:
        op.drop_constraint("uq_lots_key_standard_id", "lots")
    op.create_index("ix_lots_key", "lots", ["key", "standard_id", sa.text("coalesce(supplier, '')")], unique=True)
    _attributed(
        "lot_suppliers",
        sa.Column("lot_id", WHOLE, nullable=False),
        sa.Column("supplier", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["lot_id"], ["lots.id"], name="fk_lot_suppliers_lot_id"),
        sa.UniqueConstraint("lot_id", name="uq_lot_suppliers_lot_id"),
    )


def _keys_that_differ() -> Iterator[dict[str, object]]:
    sources = {"standards": "key", "standard_versions": "search_text", "lots": "key", "samples": "name"}
    for table, column in sources.items():
        for row_id, stored in _rows(table, column):
            for _, key in keys_that_differ([row_id], [stored]):
                yield {"kind": table, "key": key, "row_id": row_id}


def _name_keys() -> None:
    table = _table(
        "name_keys",
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("key", KEY, nullable=False),
        sa.Column("row_id", WHOLE, nullable=False),
    )
    rows = ({"id": number, **row} for number, row in enumerate(_keys_that_differ(), 1))
    while some := list(islice(rows, _AT_ONCE)):
        op.bulk_insert(table, some)
    op.create_index("ix_name_keys_kind_key", "name_keys", ["kind", "key"])


def _reading_marks() -> None:
    _table(
        "reading_marks",
        sa.Column("lot_id", WHOLE, nullable=False),
        sa.ForeignKeyConstraint(["lot_id"], ["lots.id"], name="fk_reading_marks_lot_id"),
    )
    add = sa.text("INSERT INTO reading_marks (id, lot_id) VALUES (:mark, :lot_id) ON CONFLICT DO NOTHING")
    for _, lot_id, first, count in _rows("submissions", "lot_id, first_sample_id, sample_count"):
        if marks := marks_of(row.reading for row in _rows("samples", "reading", first, first + count - 1)):
            op.get_bind().execute(add, [{"mark": mark, "lot_id": lot_id} for mark in marks])


def _watched_folder() -> None:
    _attributed(
        "rejections",
        sa.Column("lot_id", WHOLE, nullable=True),
        sa.Column("lot_key", sa.Text(), nullable=False),
        sa.Column("standard_id", WHOLE, nullable=True),
        sa.Column("supplier", sa.Text(), nullable=True),
        sa.Column("file_name", sa.Text(), nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.Column("rejected_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["lot_id"], ["lots.id"], name="fk_rejections_lot_id"),
        sa.ForeignKeyConstraint(["standard_id"], ["standards.id"], name="fk_rejections_standard_id"),
    )
    op.create_index("ix_rejections_lot_id", "rejections", ["lot_id"])
    op.create_index("ix_rejections_lot_key", "rejections", ["lot_key"])
    _attributed(
        "bookmarks",
        sa.Column("place", sa.Text(), nullable=False),
        sa.Column("size", WHOLE, nullable=False),
        sa.Column("sha256", sa.Text(), nullable=False),
        sa.Column("heading", sa.LargeBinary(), nullable=False),
    )
    op.create_index("ix_bookmarks_place_id", "bookmarks", ["place", "id"])


def _reading() -> None:
    op.add_column("measurements", sa.Column("angle", sa.Text(), nullable=True))
    _attributed(
        "layouts",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("number", WHOLE, nullable=False),
        sa.Column("document", sa.Text(), nullable=True),
        sa.UniqueConstraint("key", "number", name="uq_layouts_key_number"),
    )


def _submissions_again() -> None:
    """A lot may have the same file twice: in two rounds, or after it was moved away."""
    name, bind = "uq_submissions_lot_id_file_id", op.get_bind()
    if bind.dialect.name != "sqlite":
        op.drop_constraint(name, "submissions")
        return
    query = "SELECT sql FROM sqlite_master WHERE tbl_name = 'submissions' AND sql IS NOT NULL ORDER BY type <> 'table'"
    table, *indexes_and_triggers = bind.exec_driver_sql(query).scalars().all()
    op.execute("CREATE TABLE submissions_kept AS SELECT * FROM submissions")
    op.drop_table("submissions")
    bind.exec_driver_sql(re.sub(rf",\s*CONSTRAINT {name} UNIQUE \([^)]*\)", "", table))
    op.execute("INSERT INTO submissions SELECT * FROM submissions_kept")
    op.drop_table("submissions_kept")
    for statement in indexes_and_triggers:
        bind.exec_driver_sql(statement)


def _a_lots_life() -> None:
    _submissions_again()
    _attributed(
        "rounds",
        sa.Column("lot_id", WHOLE, nullable=False),
        sa.Column("adjusted", sa.Text(), nullable=False),
        sa.Column("added", sa.Text(), nullable=False),
        sa.Column("caution", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["lot_id"], ["lots.id"], name="fk_rounds_lot_id"),
    )
    op.create_index("ix_rounds_lot_id", "rounds", ["lot_id"])
    _attributed(
        "moves",
        sa.Column("lot_id", WHOLE, nullable=False),
        sa.Column("submission_id", WHOLE, nullable=False),
        sa.Column("to_submission_id", WHOLE, nullable=False),
        sa.Column("reason", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["lot_id"], ["lots.id"], name="fk_moves_lot_id"),
        sa.ForeignKeyConstraint(["submission_id"], ["submissions.id"], name="fk_moves_submission_id"),
        sa.ForeignKeyConstraint(["to_submission_id"], ["submissions.id"], name="fk_moves_to_submission_id"),
        sa.UniqueConstraint("submission_id", name="uq_moves_submission_id"),
    )
    op.create_index("ix_moves_lot_id", "moves", ["lot_id"])
    _attributed(
        "suppliers",
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("contact", sa.Text(), nullable=False),
        sa.Column("in_use", sa.Boolean(), nullable=False),
        sa.Column("same_as", sa.Text(), nullable=True),
    )
    op.create_index("ix_suppliers_key_id", "suppliers", ["key", "id"])
    op.create_index("ix_lots_supplier", "lots", ["supplier"])
    op.add_column("submissions", sa.Column("round_id", WHOLE, nullable=True))
    for name in ("customer", "order_number", "size", "coverage", "first_by"):
        op.add_column("submissions", sa.Column(name, sa.Text(), nullable=True))
    op.add_column("submissions", sa.Column("first_at", sa.DateTime(), nullable=True))
    op.add_column("submissions", sa.Column("candidates", sa.Boolean(), nullable=True))
    op.create_index("ix_submissions_lot_id_file_id", "submissions", ["lot_id", "file_id"])
    some = sa.text("(round_id IS NOT NULL OR coverage IS NOT NULL OR candidates IS NOT NULL)")
    op.create_index("ix_submissions_not_plain", "submissions", ["lot_id"], sqlite_where=some, postgresql_where=some)
    op.add_column("samples", sa.Column("others", sa.Text(), nullable=True))
    op.add_column("voids", sa.Column("coverage", sa.Text(), nullable=True))
    op.add_column("dispositions", sa.Column("sample", sa.Text(), nullable=True))


def _certificates() -> None:
    for name in ("token", "sha256"):
        op.add_column("certificates", sa.Column(name, sa.Text(), nullable=True))
        op.create_index(f"ix_certificates_{name}", "certificates", [name])
    _attributed("signing_certificates", sa.Column("pem", sa.Text(), nullable=False))


def _texts(*names: str) -> list[sa.Column[str]]:
    return [sa.Column(name, sa.Text(), nullable=False) for name in names]


def _instruments() -> None:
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


def upgrade() -> None:
    _reading()
    check_by_statement("samples", "measurement_id", "measurements")
    check_by_statement("results", "id", "samples")
    if op.get_bind().dialect.name != "sqlite":  # Compressing a large file takes longer than recording its readings.
        op.execute("ALTER TABLE files ALTER COLUMN content SET STORAGE EXTERNAL")
    _lots_by_supplier()
    op.create_index("ix_submissions_lot_id_verdict", "submissions", ["lot_id", "verdict"])
    some = sa.text("skipped <> '[]'")
    op.create_index("ix_submissions_skipped", "submissions", ["lot_id"], sqlite_where=some, postgresql_where=some)
    _name_keys()
    index_color_names(op.get_bind())
    _reading_marks()
    _watched_folder()
    _a_lots_life()
    _certificates()
    _instruments()
    op.add_column("standard_versions", sa.Column("authors", sa.Text(), nullable=True))
    _attributed(
        "ended_sessions",
        sa.Column("name", sa.Text(), nullable=False),
        sa.UniqueConstraint("name", name="uq_ended_sessions_name"),
    )
