"""Triggers that make the database itself refuse any change to a record."""

from alembic import op

_REFUSAL = "Huegate records cannot be changed or deleted"


def protect(*tables: str) -> None:
    if op.get_bind().dialect.name == "sqlite":
        for table in tables:
            for change in ("UPDATE", "DELETE"):
                op.execute(
                    f"CREATE TRIGGER {table}_no_{change.lower()} BEFORE {change} ON {table} "
                    f"BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
                )
        return
    op.execute(
        "CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS "
        f"$$ BEGIN RAISE EXCEPTION '{_REFUSAL}' USING ERRCODE = 'restrict_violation'; END $$"
    )
    for table in tables:
        op.execute(
            f"CREATE TRIGGER {table}_no_change BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
            "FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
        )


def check_by_statement(table: str, column: str, parent: str) -> None:
    """On PostgreSQL, put one check for each statement in the place of a foreign key, which is checked row by row.

    That is enough, since no row is ever changed or deleted.
    """
    if op.get_bind().dialect.name == "sqlite":
        return
    name = f"fk_{table}_{column}"
    op.drop_constraint(name, table)
    op.execute(
        f"CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql AS $$ "
        "DECLARE low bigint; high bigint; BEGIN "
        f"SELECT min({column}), max({column}) INTO low, high FROM added; "
        # Where every id in the range is there, no row need be looked up.
        f"IF (SELECT count(*) FROM {parent} WHERE id BETWEEN low AND high) <= high - low THEN "
        f"IF EXISTS (SELECT FROM added WHERE NOT EXISTS (SELECT FROM {parent} WHERE id = added.{column})) THEN "
        f"RAISE EXCEPTION '{table}.{column} names no row of {parent}' USING ERRCODE = 'foreign_key_violation'; "
        "END IF; END IF; RETURN NULL; END $$"
    )
    op.execute(
        f"CREATE TRIGGER {name} AFTER INSERT ON {table} REFERENCING NEW TABLE AS added "
        f"FOR EACH STATEMENT EXECUTE FUNCTION {name}()"
    )
